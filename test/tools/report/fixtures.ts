import { expect } from "vitest";
import type { QualityReport } from "../../../generator/tools/report/quality-report.ts";
import { enterProject, runCli } from "../../cli/support.ts";
import { buildProfile, hl7, toUrl, type Files } from "../../packages/fixtures.ts";

export const toNdjson = (lines: readonly (object | string)[]) =>
  lines.map((line) => `${typeof line === "string" ? line : JSON.stringify(line)}\n`).join("");

/** The keys of `elements` are element ids without the type. */
export function defineProfile(
  name: string,
  type: string,
  elements: Record<string, object>,
  rest: object = {},
) {
  const element = Object.entries(elements).map(([id, rules]) => ({
    id: `${type}.${id}`,
    path: `${type}.${id.replaceAll(/:[^.]+/g, "")}`,
    sliceName: /:([^.]+)$/.exec(id)?.[1],
    ...rules,
  }));
  const baseDefinition = `${hl7}/StructureDefinition/${type}`;
  const definition = buildProfile(name, {
    type,
    baseDefinition,
    differential: { element },
    ...rest,
  });
  return { [`input-profiles/guide/${name}.json`]: definition };
}

export const sliceBy = (path: string) => ({
  slicing: { discriminator: [{ type: "value", path }], rules: "open" },
});

export const BIRTH_PLACE = `${hl7}/StructureDefinition/patient-birthPlace`;
export const ABSENT = {
  extension: [{ url: `${hl7}/StructureDefinition/data-absent-reason`, valueCode: "unknown" }],
};
export const ABSENT_CODE = {
  coding: [{ system: "http://terminology.hl7.org/CodeSystem/data-absent-reason", code: "unknown" }],
};

const mustSupport = true;
export const PATIENT_URL = toUrl("ClinicPatient");
export const patientProfile = defineProfile("ClinicPatient", "Patient", {
  "extension:birthPlace": { mustSupport, type: [{ code: "Extension", profile: [BIRTH_PLACE] }] },
  identifier: sliceBy("system"),
  "identifier:mrn": { mustSupport },
  "identifier:mrn.system": { min: 1, fixedUri: "urn:oid:1.2.3.4.5" },
  "identifier:mrn.value": { mustSupport },
  name: { mustSupport },
  "name.family": { mustSupport },
  telecom: {
    extension: [
      { url: `${hl7}/us/core/StructureDefinition/uscdi-requirement`, valueBoolean: true },
    ],
  },
  gender: { min: 1 },
  birthDate: { mustSupport },
  "deceased[x]": { mustSupport },
  maritalStatus: { mustSupport },
});

export async function runReport(args: string, files: Files) {
  enterProject(files);
  const { code, stdout, stderr } = await runCli(`report ${args} --format json`);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout) as QualityReport;
}

export const getCoverage = ({ profiles }: QualityReport) =>
  Object.fromEntries(
    profiles
      .flatMap(({ mustSupport }) => mustSupport)
      .map((row) => [row.element, row.populatedCount]),
  );

export const getResourceCounts = ({ profiles }: QualityReport) =>
  Object.fromEntries(profiles.map(({ name, resourceCount }) => [name, resourceCount]));
