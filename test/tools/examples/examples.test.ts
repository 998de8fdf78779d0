import { beforeAll, describe, expect, it } from "vitest";
import { loadRegistry } from "../../../generator/api/load-profiles.ts";
import type { Example } from "../../../generator/emit/output/examples.ts";
import { buildProfiles } from "../../../generator/model/input-profiles.ts";
import { createExampleFinder } from "../../../generator/tools/examples/examples.ts";
import {
  allowProfiles,
  allowTargets,
  allowTypes,
  bindTo,
  createCoding,
  createConcept,
  createExtension,
  createInvariant,
  createProfile,
  createUcumQuantity,
  createValueSet,
  includeCodes,
  runWithDefinitions,
  sliceBy,
  toCoreUrl,
  toTestUrl,
  type Definition,
  type Rules,
} from "../../support/definitions.ts";

const required = { min: 1 };
const createPatientProfile = (id: string, rules: Rules) => createProfile(id, "Patient", rules);
const createInvariantProfile = (id: string, type: string, expression: string, rules: Rules = {}) =>
  createProfile(id, type, { "": createInvariant("own-1", expression), ...rules });
const createIdentifierProfile = (id: string, ...expressions: string[]) =>
  createPatientProfile(id, {
    identifier: required,
    "identifier.value": {
      min: 1,
      constraint: expressions.flatMap(
        (expression, index) => createInvariant(`id-${index}`, expression).constraint,
      ),
    },
  });
const createWarningInvariant = (expression: string) => ({
  constraint: [{ key: "own-1", severity: "warning", human: "It should hold", expression }],
});
const buildDigitExpression = (index: number) => `substring(${index}, 1).toInteger()`;
const createEntrySlice = (name: string, type: object, min = 1): Rules => ({
  [`entry:${name}`]: { min, max: "1" },
  [`entry:${name}.resource`]: { min: 1, ...type },
});
const createRegexRule = (valueString: string) => ({
  extension: [{ url: toCoreUrl("regex"), valueString }],
});

const SHARED = [
  createValueSet("colours", includeCodes("red", "green")),
  createValueSet("findings", {
    system: "http://snomed.info/sct",
    filter: [{ property: "concept", op: "is-a", value: "404684003" }],
  }),
  {
    resourceType: "CodeSystem",
    id: "shades",
    url: toTestUrl("shades"),
    status: "draft",
    content: "complete",
    concept: [{ code: "dark", concept: [{ code: "black", display: "Black" }] }],
  },
  createValueSet("reworded", {
    system: toTestUrl("shades"),
    concept: [{ code: "black", display: "Noir" }],
  }),
  createExtension("flag", { "value[x]": { min: 1, ...allowTypes("boolean") } }),
  createExtension("nested", {
    "extension:part": { min: 1, max: "1" },
    "extension:part.url": { fixedUri: "part" },
    "extension:part.value[x]": { min: 1, ...allowTypes("Coding"), ...bindTo("colours") },
    "value[x]": { max: "0" },
  }),
  createExtension("endless", {
    "extension:again": { min: 1, ...allowProfiles("Extension", "endless") },
  }),
  createExtension("personal", {}, { context: [{ type: "element", expression: "Patient" }] }),
  createPatientProfile("born", { birthDate: required }),
  createPatientProfile("female", { gender: { fixedCode: "female" } }),
  createProfile("letter", "Composition", { subject: { min: 1, ...allowTargets("born") } }),
];

/** The test title, the profile, and the expected subset of its example. */
const SATISFIABLE: [string, Definition, object][] = [
  [
    "required slices, each with its discriminator",
    createPatientProfile("sliced", {
      identifier: sliceBy("value system", "closed", true),
      "identifier:a": required,
      "identifier:a.system": { min: 1, fixedUri: toTestUrl("a") },
      "identifier:b": { min: 2 },
      "identifier:b.system": { min: 1, fixedUri: toTestUrl("b") },
    }),
    { identifier: ["a", "b", "b"].map((id) => ({ system: toTestUrl(id) })) },
  ],
  [
    "the discriminator value of a slice, even where it is optional",
    createPatientProfile("told", {
      identifier: sliceBy("value type.coding.code"),
      "identifier:record": required,
      "identifier:record.type.coding.code": { fixedCode: "MR" },
    }),
    { identifier: [{ type: { coding: [{ code: "MR" }] } }] },
  ],
  [
    "the optional reference whose target discriminates a slice",
    createProfile("attended", "Appointment", {
      participant: sliceBy(["value type", "profile actor.resolve()"]),
      "participant:member": { min: 1, max: "1" },
      "participant:member.actor": allowTargets("born"),
      "participant:performer": required,
      "participant:performer.type": { min: 1, patternCodeableConcept: createConcept("red") },
      "participant:performer.actor": allowTargets("Practitioner"),
    }),
    { contained: [{ birthDate: expect.any(String) }, { resourceType: "Practitioner" }] },
  ],
  [
    "the target of a nested reference that discriminates a slice",
    createProfile("planned", "CarePlan", {
      activity: sliceBy("profile detail.performer.resolve()"),
      "activity:own": required,
      "activity:own.detail.performer": allowTargets("born"),
    }),
    { contained: [{ resourceType: "Patient", birthDate: expect.any(String) }] },
  ],
  [
    "the optional fixed value of a target that discriminates a slice",
    createProfile("listed", "List", {
      entry: sliceBy("value item.resolve().gender"),
      "entry:mother": required,
      "entry:mother.item": allowTargets("female"),
    }),
    { contained: [{ resourceType: "Patient", gender: "female" }] },
  ],
  [
    "a code from the value set that an invariant names",
    createInvariantProfile("member", "Basic", `code.memberOf('${toTestUrl("colours")}')`),
    { code: { coding: [createCoding("red")] } },
  ],
  [
    "the display of the code system, where the value set has another",
    createProfile("shaded", "Basic", { code: bindTo("reworded") }),
    { code: { coding: [{ code: "black", display: "Black" }] } },
  ],
  [
    "the element that an invariant with severity warning requires",
    createPatientProfile("advised", { "": createWarningInvariant("gender.exists()") }),
    { gender: expect.any(String) },
  ],
  [
    "the required elements, if such an invariant is unsatisfiable",
    createPatientProfile("misadvised", {
      "": createWarningInvariant("gender.exists()"),
      gender: { max: "0" },
      active: required,
    }),
    { active: expect.any(Boolean) },
  ],
  [
    "an attachment whose size and hash are those of its data",
    createProfile("attached", "DocumentReference", {
      "content.attachment.size": required,
      "content.attachment.hash": required,
    }),
    { content: [{ attachment: { data: btoa("Example"), size: 7 } }] },
  ],
  [
    "items with keys that differ",
    createProfile("form", "Questionnaire", { item: { min: 3 } }),
    { item: [1, 2, 3].map((number) => ({ linkId: `example-${number}` })) },
  ],
  [
    "a date, whatever its element is bound to",
    createPatientProfile("dated", { birthDate: { min: 1, ...bindTo("colours") } }),
    { birthDate: "1980-01-15" },
  ],
  [
    "simple and complex extensions, also on a primitive",
    createPatientProfile("extended", {
      "extension:nested": { min: 1, ...allowProfiles("Extension", "nested") },
      birthDate: required,
      "birthDate.extension:flag": { min: 1, ...allowProfiles("Extension", "flag") },
    }),
    {
      extension: [
        {
          url: toTestUrl("nested"),
          extension: [{ url: "part", valueCoding: createCoding("red") }],
        },
      ],
      _birthDate: { extension: [{ url: toTestUrl("flag"), valueBoolean: expect.any(Boolean) }] },
    },
  ],
  [
    "a pattern together with its required children",
    createProfile("patterned", "Observation", {
      code: { patternCodeableConcept: createConcept("green") },
      "code.coding.display": required,
      "code.text": required,
    }),
    { code: { coding: [{ ...createCoding("green"), display: "Example" }], text: "Example" } },
  ],
  [
    "the code that a filter names, where the system is not available",
    createProfile("filtered", "Condition", { code: { min: 1, ...bindTo("findings") } }),
    { code: { coding: [createCoding("404684003", "http://snomed.info/sct")] } },
  ],
  [
    "values within limits",
    createProfile("limited", "Observation", {
      "effective[x]": { min: 1, ...allowTypes("dateTime"), maxValueDateTime: "1999-12-31" },
      "value[x]": {
        min: 1,
        ...allowTypes("Quantity"),
        minValueQuantity: createUcumQuantity(40, "kg"),
      },
      note: required,
      "note.text": { maxLength: 3 },
    }),
    {
      effectiveDateTime: "1999-12-31",
      valueQuantity: createUcumQuantity(40, "kg"),
      note: [{ text: "Exa" }],
    },
  ],
  [
    "a text that matches the regex of its element",
    createPatientProfile("formed", {
      name: required,
      "name.text": { min: 1, ...createRegexRule("(DE|AT)-\\d{4}[a-f]") },
    }),
    { name: [{ text: expect.stringMatching(/^(DE|AT)-\d{4}[a-f]$/) }] },
  ],
  [
    "one of several elements, other than dataAbsentReason",
    createInvariantProfile("either", "Observation", "dataAbsentReason.exists() or note.exists()"),
    { note: [{}] },
  ],
  [
    "the element that an implication requires",
    createInvariantProfile("implied", "Observation", "status = 'final' implies issued.exists()"),
    { status: "final", issued: expect.any(String) },
  ],
  [
    "another code, if the first implies a forbidden element",
    createInvariantProfile("avoided", "Observation", "status = 'final' implies issued.exists()", {
      issued: { max: "0" },
    }),
    { status: expect.not.stringMatching("final") },
  ],
  [
    "an item that a condition describes",
    createInvariantProfile(
      "mobile",
      "Patient",
      "telecom.where(system = 'phone' and use = 'mobile').count() = 2",
    ),
    { telecom: Array(2).fill({ system: "phone", use: "mobile" }) },
  ],
  [
    "an extension that only an invariant names",
    createInvariantProfile("flagged", "Patient", `extension('${toTestUrl("flag")}').value = true`),
    { extension: [{ url: toTestUrl("flag"), valueBoolean: true }] },
  ],
  [
    "a number whose source text an invariant tests",
    createInvariantProfile(
      "spelled",
      "Invoice",
      "totalNet.value.toString().matches('^[0-9]+[.][0-9]{2}$')",
    ),
    { totalNet: { value: expect.toSatisfy((value) => /\.\d\d$/.test(String(value))) } },
  ],
  [
    "a length, a prefix and a check digit at once",
    createIdentifierProfile(
      "checked",
      `(${buildDigitExpression(2)} * 3 + ${buildDigitExpression(3)} + ${buildDigitExpression(4)}) mod 10 = 0`,
      "matches('^[0-9]{5}$')",
      "startsWith('76')",
    ),
    {
      identifier: [
        {
          value: expect.toSatisfy(
            (text) => /^76\d{3}$/.test(text) && (text[2] * 3 + +text[3] + +text[4]) % 10 === 0,
          ),
        },
      ],
    },
  ],
  [
    "a target that has to be contained",
    createProfile("containing", "Observation", {
      subject: {
        min: 1,
        type: [
          { code: "Reference", targetProfile: [toTestUrl("born")], aggregation: ["contained"] },
        ],
      },
    }),
    { subject: { reference: "#patient" }, contained: [{ id: "patient", birthDate: "1980-01-15" }] },
  ],
  [
    "the elements required by the vital signs profile that its code selects",
    createProfile("pulse", "Observation", {
      code: { patternCodeableConcept: { coding: [createCoding("8867-4", "http://loinc.org")] } },
    }),
    { meta: { profile: [toTestUrl("pulse")] }, valueQuantity: { code: "/min" } },
  ],
  [
    "a document with the entries that it needs, each referred to",
    createProfile("document", "Bundle", {
      type: { fixedCode: "document" },
      entry: sliceBy("profile resource"),
      ...createEntrySlice("binary", {
        type: [{ code: "Resource", profile: [toCoreUrl("Binary")] }],
      }),
      ...createEntrySlice("letter", allowProfiles("Composition", "letter")),
    }),
    {
      entry: [
        {
          resource: {
            resourceType: "Composition",
            subject: { reference: "Patient/example" },
            author: [{ reference: "Practitioner/example" }],
            section: [{ entry: [{ reference: "Binary/example" }] }],
          },
        },
        ...["Binary", "Patient", "Practitioner"].map((type) => ({
          fullUrl: `http://example.org/fhir/${type}/example`,
          resource: { resourceType: type, id: "example" },
        })),
      ],
    },
  ],
  [
    "a message whose profile does not constrain its entries",
    createProfile("message", "Bundle", { type: { fixedCode: "message" } }),
    { entry: [{ resource: { resourceType: "MessageHeader" } }] },
  ],
  [
    "a transaction with a request in its entry",
    createProfile("transaction", "Bundle", { type: { fixedCode: "transaction" }, entry: required }),
    { entry: [{ request: { method: "POST", url: "Patient" } }] },
  ],
];

const UNSOLVABLE_EXPRESSION = "substring(0, 4).toInteger() * 7 = 30247";

const guideExample = {
  resourceType: "Patient",
  id: "own",
  identifier: [{ use: "usual", system: toTestUrl("ids"), value: "4321-x" }],
  name: [{ family: "Shaw" }],
};

const UNSATISFIABLE: [Definition, string, string][] = [
  [
    createPatientProfile("uncoded", { gender: { min: 1, fixedCode: "robot" } }),
    "Patient.gender",
    "its fixed code is not in the required value set",
  ],
  [
    createPatientProfile("early", {
      birthDate: { min: 1, fixedDate: "1999-01-01", minValueDate: "2000-01-01" },
    }),
    "Patient.birthDate",
    "2000-01-01",
  ],
  [
    createProfile("misplaced", "Basic", {
      "extension:own": { min: 1, ...allowProfiles("Extension", "personal") },
    }),
    "Extension",
    "on Patient, found it on Basic",
  ],
  [
    createPatientProfile("bottomless", {
      "extension:endless": { min: 1, ...allowProfiles("Extension", "endless") },
    }),
    "Extension.extension:again",
    "it has to contain itself",
  ],
  [
    createInvariantProfile("torn", "Patient", "photo.exists() or name.empty()", {
      name: required,
      photo: { max: "0" },
    }),
    "Patient",
    "the invariant own-1 contradicts the cardinalities",
  ],
];

const examples = new Map<string, Example>();
let listErrors: (resource: unknown, id: string) => unknown[];

beforeAll(async () => {
  const definitions = [
    ...SHARED,
    ...SATISFIABLE.map(([, definition]) => definition),
    ...UNSATISFIABLE.map(([definition]) => definition),
    createIdentifierProfile("secret", UNSOLVABLE_EXPRESSION),
    createIdentifierProfile("unsolved", "substring(0, 4).toInteger() * 7 = 30254"),
    guideExample as unknown as Definition,
    {
      resourceType: "ImplementationGuide",
      id: "guide",
      url: toTestUrl("guide"),
      definition: {
        resource: [
          { reference: { reference: `Patient/${guideExample.id}` }, exampleBoolean: true },
        ],
      },
    },
  ];
  await runWithDefinitions(definitions, async (directory) => {
    const { registry, workspace } = await loadRegistry({ inputs: [directory] });
    const findExample = await createExampleFinder(workspace, {});
    const { profiles, diagnostics } = buildProfiles(workspace.structures);
    expect(diagnostics).toEqual([]);
    for (const resourceProfile of profiles.filter(({ kind }) => kind === "resource"))
      examples.set(resourceProfile.name, findExample(resourceProfile));
    listErrors = (resource, id) =>
      registry
        .validate(resource, { profile: toTestUrl(id) })
        .issues.filter(({ severity }) => severity === "error");
  });
});

describe("an example has", () => {
  it.each(SATISFIABLE)("%s", (_, { id }, expected) => {
    const example = examples.get(id)!;
    expect(example).toMatchObject({ origin: "profile", resource: expected });
    expect(listErrors("resource" in example && example.resource, id)).toEqual([]);
  });

  it("nothing that is not required", () => {
    expect(examples.get("born")).toHaveProperty("resource", {
      resourceType: "Patient",
      meta: { profile: [toTestUrl("born")] },
      birthDate: "1980-01-15",
    });
  });
});

describe("where no repair satisfies an invariant", () => {
  it("an example of the guide is minimized", () => {
    expect(examples.get("secret")).toHaveProperty("origin", "guide");
    expect(examples.get("secret")).toHaveProperty("resource", {
      resourceType: "Patient",
      meta: { profile: [toTestUrl("secret")] },
      identifier: [{ system: toTestUrl("ids"), value: "4321-x" }],
    });
  });

  it("and no example of the guide does, the invariant is named", () => {
    expect(examples.get("unsolved")).toEqual({
      obstacle: { element: "Patient.identifier.value", rule: "id-0", reason: "id-0: id-0 holds" },
      isImpossible: false,
    });
  });
});

it.each(UNSATISFIABLE)("no resource can satisfy $id", ({ id }, element, reason) => {
  expect(examples.get(id)).toMatchObject({
    obstacle: { element, reason: expect.stringContaining(reason) },
    isImpossible: true,
  });
});
