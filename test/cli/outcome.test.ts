import fhirpath from "fhirpath";
import r4 from "fhirpath/fhir-context/r4";
import { describe, expect, it } from "vitest";
import { enterProject, runCli } from "./support.ts";

interface Outcome {
  issue: { severity: string; expression?: string[] }[];
}

const observation = { resourceType: "Observation", status: "final", code: { text: "x" } };
const createPatient = (rest: object) => ({ resourceType: "Patient", ...rest });
const badExtension = { extension: [{ url: "http://example.org/a", valueInteger: "1" }] };

async function listErrorExpressions(resource: unknown) {
  enterProject({ "a.json": JSON.stringify(resource) });
  const { issue } = JSON.parse(
    (await runCli("validate a.json --format outcome")).stdout,
  ) as Outcome;
  return issue.filter(({ severity }) => severity === "error").map((error) => error.expression?.[0]);
}

describe("validate --format outcome", () => {
  it.each([
    ["Observation.value.ofType(Quantity).unit", { ...observation, valueQuantity: { unit: 1 } }],
    ["Patient.deceased.ofType(dateTime)", createPatient({ deceasedDateTime: "2020-13" })],
    [
      "Patient.name[0].given[1].extension[0].value.ofType(integer)",
      createPatient({ name: [{ given: ["a", "b"], _given: [null, badExtension] }] }),
    ],
    ["Patient.text.`div`", createPatient({ text: { status: "generated", div: 1 } })],
    ["Patient.name[0]", createPatient({ name: [{ family: "a", "no such": 1 }] })],
    [
      "Bundle.entry[0].resource.component[0].value.ofType(boolean)",
      {
        resourceType: "Bundle",
        type: "collection",
        entry: [
          {
            fullUrl: "urn:uuid:0d1c5c8e-3f4e-4b6a-9d7e-2a1b3c4d5e6f",
            resource: { ...observation, component: [{ code: { text: "x" }, valueBoolean: 0 }] },
          },
        ],
      },
    ],
  ])("reports the FHIRPath expression %s", async (expression, resource) => {
    expect(new Set(await listErrorExpressions(resource))).toEqual(new Set([expression]));
    expect(fhirpath.evaluate(resource, expression, {}, r4)).toHaveLength(1);
  });

  it.each([[[]], [{ resourceType: "No such" }]])("reports no expression for %j", async (value) => {
    expect(await listErrorExpressions(value)).toEqual([undefined]);
  });

  it.each(["3.0", "4.0", "4.3", "5.0"])("is valid FHIR %s, and deterministic", async (fhir) => {
    const lines = [createPatient({}), createPatient({}), createPatient({ active: 1, "\u0001": 1 })];
    enterProject({ "a.ndjson": `${lines.map((line) => JSON.stringify(line)).join("\n")}\n{` });
    const { stdout } = await runCli("validate a.ndjson --format outcome");
    expect((await runCli("validate a.ndjson --format outcome")).stdout).toBe(stdout);
    const check = await runCli(`validate - --fhir-version ${fhir}`, { stdin: [stdout] });
    expect(check.stdout).not.toContain("error");
    expect(check.code).toBe(0);
  });
});
