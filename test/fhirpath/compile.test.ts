import { describe, expect, it } from "vitest";
import { compileInvariant, compileSelector } from "../../generator/fhirpath/compile.ts";
import { getProfile } from "../../generator/model/model.ts";
import type { Environment } from "../../generator/runtime/tables/environment.ts";
import type { JsonObject } from "../../generator/util/json.ts";
import {
  ABSENT,
  compileTest,
  createEnvironment,
  createInvariant,
  createSite,
  createUcumQuantity,
  deepFreeze,
  getCoreSite,
  load,
  print,
  runTest,
  workspace,
} from "./support.ts";

const observation = deepFreeze({
  resourceType: "Observation",
  id: "ab",
  _status: ABSENT,
  category: [{ text: "a" }, { text: "b" }],
  code: { text: "abc" },
  effectiveDateTime: "2020-01-02",
  valueQuantity: createUcumQuantity(5, "kg"),
  component: [{ valueBoolean: true }, { valueBoolean: false }],
});

function check(
  expression: string,
  focus: JsonObject = observation,
  site = getCoreSite("Observation"),
) {
  return runTest(load(compileTest(expression, site)), focus, createEnvironment(focus));
}

// Each was run through the reference validator, version 6.10.3, on this resource.
describe("the reference validator's result", () => {
  it.each([
    "category.text",
    "code.hasValue()",
    "status.hasValue().not()",
    "valueQuantity.exists()",
    "issued.toString().empty()",
    "issued.convertsToInteger() = false",
    "(issued is instant).empty()",
    "status != 'final'",
    "(status in ('a'|'b')) = false",
    "status.startsWith('x') = false",
    "status.matches('x') = false",
    "status.length().empty()",
    "category.text.startsWith('a')",
    "category.text.matches('a') = false",
    "category.text.length().empty()",
    "category.text != 'a'",
    "(category.text is string) = false",
    "component[0].value = 'true'",
    "component[0].value.value = true",
    "(1 | '1').count() = 1",
    "effective = '2020-01-02'",
    "code.text.startsWith(id)",
    "code.matches('a').empty()",
    "code.foo.empty()",
    "(code.text as String).exists()",
    "id is string",
  ])("%s passes", (expression) => expect(check(expression)).toBe(true));

  it.each([
    "issued > @2020",
    "issued.single().empty()",
    "category.text in ('a'|'b')",
    "(category.text in ('a'|'b')).not()",
    "effective.matches('^2020')",
    "effective > '2019'",
    "effective > @2020-01-01T23:00:00-05:00",
    "code.text is String",
    "code.text.ofType(String).exists()",
  ])("%s fails", (expression) => expect(check(expression)).toBe(false));

  it("`as String` is empty in R5", () => {
    expect(
      check("(code.text as String).exists()", observation, getCoreSite("Observation", "5.0")),
    ).toBe(false);
  });

  it("short-circuits `and`, `or` and `implies`", () => {
    const throwing = "category.single().exists()";
    expect(check(`${throwing} or id.exists()`)).toBe(false);
    expect(check("category.text or id.exists()")).toBe(false);
    expect(check(`id.exists() or ${throwing}`)).toBe(true);
    expect(check(`id.empty() implies ${throwing}`)).toBe(true);
    expect(check(`(id = 'x' and ${throwing}) = false`)).toBe(true);
  });
});

describe("generated code", () => {
  it.each([
    [
      "Patient",
      "name.exists() or link.empty()",
      `focus["name"] !== undefined || focus["link"] === undefined`,
    ],
    ["Patient", "gender.exists()", `(focus["gender"] ?? focus["_gender"]) !== undefined`],
    ["Patient", "name.count() > 1", `count(focus["name"]) > 1`],
    [
      "Patient",
      "name.where(use = 'usual').exists()",
      `some(focus["name"], (name) => name["use"] === "usual")`,
    ],
    [
      "Patient",
      "name.all(period.exists())",
      `every(focus["name"], (name) => name["period"] !== undefined)`,
    ],
    ["Observation", "value is Period", `focus["valuePeriod"] !== undefined`],
    ["Identifier.value", "matches('^\\\\d+$')", `matches(focus["value"], /^\\d+$/u) === true`],
  ])("on %s, %s reads the JSON directly", (id, expression, body) => {
    expect(print(compileTest(expression, getCoreSite(id)))).toBe(`(focus) => ${body}`);
  });

  it("escapes text from a definition", () => {
    const text = '"]);throw 1;//\u2028${x}';
    const quoted = `'${text}'`;
    expect(check(`code.text = ${quoted}`, { code: { text } })).toBe(true);
    expect(check(`contained.\`${text}\`.exists()`, { contained: [{ [text]: "a" }] })).toBe(true);
    expect(
      check("contained.constructor.empty() and contained.`__proto__`.empty()", { contained: [{}] }),
    ).toBe(true);
  });

  it("counts the items of a primitive array that have only extensions", () => {
    const name = { given: ["a", null], _given: [null, ABSENT] };
    const site = getCoreSite("HumanName");
    expect(check("given.count() = 2 and given[1].extension.exists()", name, site)).toBe(true);
    expect(check("given.count() = 2", { _given: [ABSENT, ABSENT] }, site)).toBe(true);
    expect(check("given.all(hasValue())", name, site)).toBe(false);
  });

  it("does not match a sibling element as a variant of a choice", () => {
    const dosage = { asNeededFor: [{ text: "pain" }] };
    expect(check("asNeeded.empty()", dosage, getCoreSite("Dosage", "5.0"))).toBe(true);
    const target = { valueSet: "a", valueString: undefined };
    const site = getCoreSite("ConceptMap.group.element.target.dependsOn", "5.0");
    expect(check("value.empty() and value.toString().empty()", target, site)).toBe(true);
  });

  it.each([
    "descendants().exists()",
    "descendants().extension.exists()",
    "repeat(extension).exists()",
    "extension.isDistinct() and (extension | extension).exists()",
    "extension = extension.extension.first().combine(extension.first())",
    "extension ~ extension",
    "1.repeat($this + 1).exists()",
  ])("%s terminates, even on a cycle", (expression) => {
    const cycle: Record<string, unknown> = {};
    const loop = { extension: [cycle, cycle] };
    cycle["extension"] = [{ ...loop }, cycle];
    expect(check(expression, loop)).toBe(false);
  });
});

describe("invalid and oversized expressions", () => {
  it.each([
    [undefined, "no expression"],
    ["name.exists(", "does not parse: unexpected end"],
    ["name.exists() name", 'unexpected "name" at position 15'],
    [`${"(".repeat(500)}true${")".repeat(500)}`, "nested too deeply"],
    [`true${" and true".repeat(9000)}`, "too long"],
    [`active${" or active".repeat(2400)}`, "too long"],
    [`extension${".extension".repeat(1000)}.empty()`, "too long"],
    ["name.shout()", "shout() is not available"],
    ["name.where()", "where() does not take 0 arguments"],
    ["%server = 1", "%server is not defined"],
    ["deceased.ofType(Truth)", '"Truth" is no type'],
    ["id.matches('a++')", "regular expression"],
    ["conformsTo('urn:missing')", "urn:missing is not available"],
    ["gender.memberOf(id)", "memberOf() is computed"],
  ])("is unchecked, with a reason (%#)", (expression, reason) => {
    expect(compileInvariant(createInvariant(expression), getCoreSite("Patient"))).toEqual({
      kind: "unchecked",
      reason: expect.stringContaining(reason),
    });
  });

  it("warns about an unknown element", () => {
    const result = compileInvariant(
      createInvariant("name.all(givne.exists())"),
      getCoreSite("Patient"),
    );
    expect(result.kind === "compiled" && result.warnings).toEqual([
      'HumanName has no element "givne"',
    ]);
  });

  it.each([
    ["compiled", `id${" = 'a' or id".repeat(200)} = 'b'`],
    ["compiled", `experimental${" xor experimental".repeat(200)}`],
    ["compiled", `${"item.where(".repeat(30)}linkId = 'a'${").exists()".repeat(30)}`],
    ["compiled", `${"item.".repeat(60)}linkId.count() = 1`],
    ["compiled", `${"iif(id = 'a', true, ".repeat(40)}false${")".repeat(40)}`],
    ["compiled", `item${".where(linkId.exists())".repeat(60)}.exists()`],
    ["fallback", `${"item.select(".repeat(30)}linkId${")".repeat(30)}.exists()`],
    [
      "fallback",
      `defineVariable('v0', item.count())${Array.from({ length: 40 }, (_, n) => `.defineVariable('v${n + 1}', %v${n} + %v${n})`).join("")}.select(%v40) > 0`,
    ],
  ])("emits %s code of linear size for a long expression (%#)", (kind, expression) => {
    const code = compileTest(expression, getCoreSite("Questionnaire"), kind);
    expect(print(code).length).toBeLessThan(expression.length * 30);
  });
});

describe("the environment", () => {
  const run = (expression: string, id: string, focus: JsonObject, env: Environment) =>
    load(compileTest(expression, getCoreSite(id)))(focus, env);

  it("provides %resource and %rootResource, or marks the invariant indeterminate", () => {
    const env = createEnvironment(
      { resourceType: "Practitioner" },
      { rootResource: { resourceType: "Patient" } },
    );
    const names = "%context.type().name & %resource.type().name & %rootResource.type().name";
    expect(run(`${names} = 'HumanNamePractitionerPatient'`, "HumanName", {}, env)).toBe(true);
    const emptyEnv = createEnvironment();
    expect(run("%resource.id.exists()", "HumanName", {}, emptyEnv)).toBe(false);
    expect(emptyEnv.indeterminateReasons).toHaveLength(1);
  });

  it("has the Bundle as %resource on entry.resource itself", () => {
    const env = createEnvironment({ resourceType: "Bundle", type: "document" });
    const expression = "%resource.type = 'document' and $this is Patient and birthDate < @2000";
    expect(
      run(expression, "Bundle.entry.resource", { resourceType: "Patient", birthDate: "1970" }, env),
    ).toBe(true);
  });

  it("resolves a reference from the resource that contains it", () => {
    const patient = { resourceType: "Patient", managingOrganization: { reference: "b" } };
    const referrer = { resourceType: "Observation", subject: { reference: "a" } };
    const bundle = { resourceType: "Bundle", entry: [{ resource: referrer }] };
    const origins: unknown[] = [];
    const resolve: Environment["resolve"] = (_, from) =>
      origins.push(from) === 1 ? patient : { resourceType: "Organization" };
    const expression =
      "entry.resource.all(subject.resolve().managingOrganization.resolve() is Organization)";
    expect(run(expression, "Bundle", bundle, createEnvironment(bundle, { resolve }))).toBe(true);
    expect(origins).toEqual([referrer, patient]);
  });

  it("evaluates memberOf() for exactly one code", () => {
    const env = createEnvironment(undefined, {
      memberOf: (code, codes) => `${code} ${codes()}` === "a urn:vs",
    });
    const expression = "category.text.memberOf('urn:vs')";
    expect(run(expression, "Observation", { category: [{ text: "a" }] }, env)).toBe(true);
    expect(run(expression, "Observation", { category: [{ text: "b" }] }, env)).toBe(false);
    expect(run(`${expression}.empty()`, "Observation", observation, env)).toBe(true);
  });
});

describe("slice()", () => {
  const profile = getProfile(
    workspace.getCore("4.0").findStructure("http://hl7.org/fhir/StructureDefinition/bp")!,
  );
  const site = createSite(profile, profile.root);
  const createComponent = (code: string, rest = {}) => ({
    code: {
      coding: [
        { system: "urn:other", code: "a" },
        { system: "http://loinc.org", code },
      ],
    },
    ...rest,
  });

  it("keeps the items that match its discriminators", () => {
    const expression = "component.slice(%profile, 'SystolicBP').all(value.exists())";
    const measured = { valueQuantity: createUcumQuantity(120, "mm[Hg]") };
    expect(
      check(
        expression,
        { component: [createComponent("8480-6", measured), createComponent("8462-4")] },
        site,
      ),
    ).toBe(true);
    expect(
      check(
        expression,
        { component: [createComponent("8480-6"), createComponent("8462-4", measured)] },
        site,
      ),
    ).toBe(false);
  });

  it("is unchecked for a slice that the profile lacks", () => {
    expect(
      compileInvariant(createInvariant("component.slice(%profile, 'x').empty()"), site).kind,
    ).toBe("unchecked");
  });
});

describe("the context of an extension", () => {
  const site = { ...getCoreSite("Extension"), isFocusUnknown: true };

  it("evaluates invariants on the extended element", () => {
    const test = load(
      compileTest("type != 'display' and (repeats = true or %extension.valueInteger = 1)", site),
    );
    const createEnv = (valueInteger: number) =>
      createEnvironment({}, { extension: { valueInteger } });
    expect(test({ type: "string" }, createEnv(1))).toBe(true);
    expect(test({ type: "string" }, createEnv(2))).toBe(false);
    expect(test({ type: "string", repeats: true }, createEnv(2))).toBe(true);
  });

  it("infers the extended element's type from its properties", () => {
    const expression = "ofType(ElementDefinition).type.exists(code = 'integer')";
    expect(
      check(expression, { path: "A.b", fixedInteger: 1, type: [{ code: "integer" }] }, site),
    ).toBe(true);
    expect(check(expression, { linkId: "a", type: [{ code: "integer" }] }, site)).toBe(false);
    expect(check("$this is Quantity", createUcumQuantity(1, "g"), site)).toBe(true);
    expect(check("$this is Quantity", { start: "2020" }, site)).toBe(false);
    expect(check("$this is Patient", { resourceType: "Patient" }, site)).toBe(true);
  });

  it("selects objects, and primitive extensions", () => {
    const select = (expression: string, resource: JsonObject) =>
      load<(resource: JsonObject) => unknown[]>(compileSelector(expression, site)!)(resource);
    const home = { use: "home" };
    const patient = { resourceType: "Patient", address: [{ use: "work" }, home], _gender: ABSENT };
    expect(select("Patient.address.where(use = 'home')", patient)[0]).toBe(home);
    expect(select("Patient.address.where(use = 'home')", patient)).toHaveLength(1);
    expect(select("Practitioner.address", patient)).toEqual([]);
    expect(select("gender", patient)[0]).toBe(ABSENT);
    expect(compileSelector("address.(", site)).toBeUndefined();
  });
});
