import { beforeAll, describe, expect, test } from "vitest";
import {
  CHEMEDEPRMedicationRequestListProfile,
  validateCHEMEDEPRDosageSplit,
} from "../../../generated/ch-emed-epr/index.ts";
import type { Registry } from "../../../generator/index.ts";
import {
  allowProfiles,
  allowTargets,
  createProfile,
  sliceBy,
  toTestUrl,
} from "../../support/definitions.ts";
import { createEntry, createResource, loadRegistry, toReference } from "../cases.ts";

let registry: Registry;
beforeAll(async () => {
  registry = await loadRegistry([
    createProfile("born", "Patient", { birthDate: { min: 1 } }),
    createProfile("named", "Patient", { name: { min: 1 } }),
    createProfile("derived", "Patient", {}, { baseDefinition: toTestUrl("named") }),
    createProfile("resources", "Bundle", {
      "entry.resource": allowProfiles("Patient", "born", "named"),
    }),
    createProfile("one-slice", "Bundle", {
      entry: sliceBy("profile resource", "closed"),
      "entry:patient": {},
      "entry:patient.resource": allowProfiles("Patient", "born", "named"),
    }),
    createProfile("two-slices", "Bundle", {
      entry: sliceBy("profile resource", "closed"),
      "entry:born": {},
      "entry:born.resource": allowProfiles("Patient", "born"),
      "entry:named": {},
      "entry:named.resource": allowProfiles("Patient", "named"),
    }),
    createProfile("targets", "Observation", { subject: allowTargets("born", "named") }),
  ]);
});

describe.each(["resources", "one-slice", "two-slices", "targets"])("a Patient in %s", (profile) => {
  const findFirstError = (claim: string, options: object) => {
    const entry = createEntry("Patient", "p", { meta: { profile: [toTestUrl(claim)] } });
    const value =
      profile === "targets"
        ? createResource("Observation", { contained: [entry.resource], subject: toReference("#p") })
        : createResource("Bundle", { entry: [entry] });
    return registry.get(toTestUrl(profile))!.validate(value, options).issues[0]?.path;
  };

  test.each([
    ["born", "birthDate"],
    ["named", "name"],
    ["named|1.0.0", "name"],
  ])("that claims %s has its first error at %s", (claim, property) => {
    for (const options of [{ registry }, { registry: undefined }])
      expect(findFirstError(claim, options)?.split(".").at(-1)).toBe(property);
  });

  test("that claims a derived profile has the error of its parent", () => {
    expect(findFirstError("derived", { registry })).toMatch(/\.name$/);
  });
});

describe("a Swiss split dosage with the same error in both entries", () => {
  const when = ["MORN"];
  test.each([
    ["an invalid date", { repeat: { when, boundsPeriod: { start: "04.03.2025" } } }],
    ["a forbidden type", { repeat: { when, boundsRange: { low: { value: 1 } } } }],
    ["an invalid event", { repeat: { when }, event: ["2025-02-30"] }],
    ["a forbidden code", { repeat: { when: ["AFT"] } }],
  ])("has no error at sequence, for %s", (_, timing) => {
    const doseAndRate = [
      { doseQuantity: { value: 1, unit: "mg", system: "http://unitsofmeasure.org", code: "mg" } },
    ];
    const base = { timing, doseAndRate, text: "1 mg", patientInstruction: "With water" };
    const sequenceFirst = [
      { sequence: 1, ...base },
      { sequence: 2, timing, doseAndRate },
    ];
    const sequenceLast = sequenceFirst.map(({ sequence, ...rest }) => ({ ...rest, sequence }));
    for (const dosageInstruction of [sequenceFirst, sequenceLast]) {
      const result = CHEMEDEPRMedicationRequestListProfile.tryParse(
        createResource("MedicationRequest", { dosageInstruction }),
      );
      const paths = result.issues
        .filter(({ severity, path }) => severity === "error" && path.includes("dosageInstruction"))
        .map(({ path }) => path);
      expect(paths[0]).toContain(".timing.");
      expect(paths.filter((path) => path.endsWith(".sequence"))).toEqual([]);
    }
  });

  test("suggests no other type for a choice that is forbidden", () => {
    const timing = { repeat: { boundsPeriod: { start: "2025-03-04" } } };
    const { issues } = validateCHEMEDEPRDosageSplit({ sequence: 2, timing });
    expect(issues.map(({ message }) => message)).toContain("expected none, found boundsPeriod");
  });
});
