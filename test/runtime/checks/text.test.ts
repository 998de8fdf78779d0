import { describe, expect, it } from "vitest";
import { parseJson, type FhirVersion } from "../../../generator/index.ts";
import { enterProject, runCli } from "../../cli/support.ts";
import {
  createInvariant,
  createProfile,
  toCoreUrl,
  type Rules,
} from "../../support/definitions.ts";
import { describeCases, loadRegistry } from "../cases.ts";

/** Returns a function that validates JSON twice: with the source text of numbers, and without. */
async function createValidator(rules: Rules, fhirVersion: FhirVersion = "4.0") {
  const definition = createProfile("p", "Observation", rules);
  const registry = await loadRegistry([definition], fhirVersion);
  const { is, validate } = registry.get(definition.url)!;
  return (members: string) => {
    const text = `{"resourceType":"Observation","status":"final","code":{"text":"a"},${members}}`;
    return [parseJson(text), JSON.parse(text)]
      .map((value) => {
        const { valid, issues } = validate(value);
        expect(is(value)).toBe(valid);
        if (!valid) return "error";
        return issues.some(({ kind }) => kind === "unchecked") ? "unchecked" : "valid";
      })
      .join(" ");
  };
}

const formatQuantity = (digits: string) => `"valueQuantity":{"value":${digits}}`;
const TWO_DIGITS = "matches('^\\\\d+\\\\.\\\\d{2}$')";
const createRegexRule = (valueString: string) => ({
  extension: [{ url: toCoreUrl("regex"), valueString }],
});

describe("two decimal places", () => {
  it.each<[string, Rules]>([
    ["on the element", { "valueQuantity.value": createInvariant("a", `toString().${TWO_DIGITS}`) }],
    [
      "on its value",
      { "valueQuantity.value": createInvariant("a", `value.toString().${TWO_DIGITS}`) },
    ],
    ["from its parent", { valueQuantity: createInvariant("a", `value.toString().${TWO_DIGITS}`) }],
    [
      "from the root",
      { "": createInvariant("a", `value.ofType(Quantity).value.toString().${TWO_DIGITS}`) },
    ],
    [
      "of descendants",
      {
        "": createInvariant(
          "a",
          `descendants().value.where($this is decimal).all(toString().${TWO_DIGITS})`,
        ),
      },
    ],
    [
      "of a quantity",
      { "value[x]": createInvariant("a", "toString().matches('^\\\\d+\\\\.\\\\d{2} ')") },
    ],
    ["as a precision", { "valueQuantity.value": createInvariant("a", "precision() = 2") }],
    ["as a regex", { "valueQuantity.value": createRegexRule("\\d+\\.\\d\\d") }],
  ])("%s", async (_name, rules) => {
    const validateText = await createValidator(rules);
    expect(
      ["10.50", "0.00", "10.5", "10.51", "10.510", "10.511"].map(formatQuantity).map(validateText),
    ).toEqual([
      "valid unchecked",
      "valid unchecked",
      "error unchecked",
      "valid valid",
      "error valid",
      "error error",
    ]);
  });
});

it("distinguishes equal numbers, and tries a source text for each", async () => {
  const expression = `referenceRange.all(low.value.toString().${TWO_DIGITS} and high.value.precision() = 3)`;
  const validateText = await createValidator({ "": createInvariant("a", expression) });
  const formatRange = (low: string, high: string) =>
    `"referenceRange":[{"low":{"value":${low}},"high":{"value":${high}}}]`;
  expect(validateText(formatRange("1.50", "1.500"))).toBe("valid unchecked");
  expect(validateText(formatRange("1.500", "1.50"))).toBe("error unchecked");
  expect(validateText(formatRange("1.50", "1.5555"))).toBe("error error");
});

it("assumes one source text per number, however often it is read", async () => {
  const ends = [".25", ".5", ".75", ".00"].map((end) => `toString().endsWith('${end}')`);
  const validateText = await createValidator({
    "valueQuantity.value": createInvariant("a", ends.join(" or ")),
  });
  expect(["0.3", "0.5", "1.00"].map(formatQuantity).map(validateText)).toEqual([
    "error error",
    "valid valid",
    "valid unchecked",
  ]);
});

it("takes boundaries from the digits that were written", async () => {
  const validateText = await createValidator({
    "valueQuantity.value": createInvariant("a", "highBoundary() < 1.01"),
  });
  expect(["1.00", "1", "2.00"].map(formatQuantity).map(validateText)).toEqual([
    "valid unchecked",
    "error unchecked",
    "error error",
  ]);
});

it("counts trailing zeros as decimal places", async () => {
  const extension = [{ url: toCoreUrl("maxDecimalPlaces"), valueInteger: 2 }];
  for (const path of ["valueQuantity", "valueQuantity.value"]) {
    const validateText = await createValidator({ [path]: { extension } });
    expect(["1.50", "1.500", "1.555", "1555e-2"].map(formatQuantity).map(validateText)).toEqual([
      "valid valid",
      "error valid",
      "error error",
      "valid valid",
    ]);
  }
});

it.each([{}, { fixedInteger: 3 }, { minValueInteger: 0 }])(
  "rejects 3.0 as an integer: %j",
  async (rules) => {
    const validateText = await createValidator({ valueInteger: { min: 1, ...rules } });
    expect(["3", "3.0", "3e0"].map((digits) => validateText(`"valueInteger":${digits}`))).toEqual([
      "valid valid",
      "error valid",
      "error valid",
    ]);
  },
);

it.each(["3.0", "4.0", "4.3", "5.0"] as const)(
  "rejects a Count with a point in FHIR %s",
  async (version) => {
    const validateText = await createValidator({}, version);
    const formatCountExtension = (digits: string) =>
      `"extension":[{"url":"urn:x:count","valueCount":{"value":${digits},"code":"1","system":"http://unitsofmeasure.org"}}]`;
    const isError = (result: string) => result.split(" ").map((word) => word === "error");
    expect(["3", "3.0", "0.5"].map(formatCountExtension).map(validateText).map(isError)).toEqual([
      [false, false],
      [true, false],
      [true, true],
    ]);
  },
);

it("limits the digits of a decimal in R5 alone", async () => {
  const values = ["0.01234567901234567", "0.012345679012345678", "1" + "0".repeat(18), "1e09"];
  expect(values.map(formatQuantity).map(await createValidator({}, "5.0"))).toEqual([
    "valid valid",
    "error unchecked",
    "error unchecked",
    "error valid",
  ]);
  expect(new Set(values.map(formatQuantity).map(await createValidator({})))).toEqual(
    new Set(["valid valid"]),
  );
});

const withSeconds = (digits: string) => ({
  issued: `2024-01-01T00:00:00.${digits}Z`,
  effectiveDateTime: `2024-01-01T00:00:00.${digits}+01:00`,
  valueTime: `00:00:00.${digits}`,
});

describeCases(
  "seconds in R5",
  { type: "Observation", fhirVersion: "5.0" },
  {
    "nine decimal places": [withSeconds("123456789")],
    "ten decimal places": [
      withSeconds("1234567890"),
      "primitive issued",
      "primitive effectiveDateTime",
      "primitive valueTime",
    ],
  },
);

describeCases(
  "seconds in R4",
  { type: "Observation" },
  { "ten decimal places": [withSeconds("1234567890")] },
);

it("reports a repeated key where it is, also in an entry that is checked alone", async () => {
  const registry = await loadRegistry([]);
  const patient = '{"resourceType":"Patient","name":[{"text":"a","t\\u0065xt":"b","text":"c"}]}';
  const bundle = parseJson(
    `{"resourceType":"Bundle","type":"batch","type":"collection","entry":[{"fullUrl":"urn:x:1","resource":${patient}}]}`,
  ) as { entry: { resource: unknown }[] };
  const findErrors = (value: unknown, rules = {}) =>
    registry
      .validate(value, { rules })
      .issues.flatMap(({ severity, key, path }) => (severity === "error" ? `${key} ${path}` : []));
  expect(findErrors(bundle).sort()).toEqual([
    "duplicate-key Bundle.entry[0].resource.name[0].text",
    "duplicate-key Bundle.type",
  ]);
  expect(findErrors(bundle.entry[0]?.resource)).toEqual(["duplicate-key Patient.name[0].text"]);
  expect(findErrors(bundle, { "duplicate-key": "off" })).toEqual([]);
});

it("keeps the source text in the validate command, from JSON, NDJSON and XML", async () => {
  const priced = createProfile("priced", "Invoice", {
    "totalGross.value": createInvariant("price", `toString().${TWO_DIGITS}`),
  });
  const toJson = (digits: string) =>
    `{"resourceType":"Invoice","status":"issued","totalGross":{"value":${digits}}}`;
  const toXml = (digits: string) =>
    `<Invoice xmlns="http://hl7.org/fhir"><status value="issued"/><totalGross><value value="${digits}"/></totalGross></Invoice>`;
  enterProject({
    "input-profiles/priced.json": JSON.stringify(priced),
    "data/a.json": toJson("10.50"),
    "data/b.json": toJson("10.5"),
    "data/c.ndjson": `${toJson("10.50")}\n${toJson("10.5")}\n`,
    "data/d.xml": toXml("10.50"),
    "data/e.xml": toXml("10.5"),
  });
  const { stdout } = await runCli([
    "validate",
    "data",
    "--profile",
    priced.url,
    "--format",
    "json",
  ]);
  const { results } = JSON.parse(stdout) as { results: { valid: boolean }[] };
  expect(results.map(({ valid }) => valid)).toEqual([true, false, true, false, true, false]);
  expect(stdout).not.toContain("unchecked");
});
