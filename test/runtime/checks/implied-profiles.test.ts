import { beforeAll, describe, expect, test } from "vitest";
import type { Registry, RegistryOptions } from "../../../generator/index.ts";
import {
  createCoding,
  createProfile,
  createUcumQuantity,
  runWithDefinitions,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { runGenerated } from "../../support/generated.ts";
import { createEntry, createResource, listErrors, loadRegistry, toReference } from "../cases.ts";

const createLoincCoding = (code: string) => createCoding(code, "http://loinc.org");
const CATEGORY = "http://terminology.hl7.org/CodeSystem/observation-category";

const weight = {
  category: [{ coding: [createCoding("vital-signs", CATEGORY)] }],
  code: { coding: [createLoincCoding("29463-7")] },
  subject: toReference("Patient/1"),
  effectiveDateTime: "2020-02-03",
  valueQuantity: { ...createUcumQuantity(70, "kg"), unit: "kg" },
};

const createGuide = (...global: object[]) => ({
  resourceType: "ImplementationGuide",
  id: "guide",
  url: toTestUrl("guide"),
  global,
});
const namedProfile = createProfile("named", "Patient", { name: { min: 1 } });

describe("vital signs", () => {
  let registry: Registry;
  beforeAll(async () => {
    registry = await loadRegistry([]);
  });
  const validate = (properties: object, options?: RegistryOptions) =>
    registry.validate(createResource("Observation", { ...weight, ...properties }), options);

  test("pass if they conform, and other Observations are left alone", () => {
    expect(validate({}).valid).toBe(true);
    expect(
      validate({
        code: { coding: [createLoincCoding("2339-0"), createCoding("29463-7")] },
        subject: undefined,
      }).valid,
    ).toBe(true);
  });

  test("get every error of their profile, and then why it applied", () => {
    const { issues } = validate({ subject: undefined, effectiveDateTime: undefined });
    expect(listErrors(issues)).toEqual([
      "cardinality effective[x]",
      "cardinality subject",
      "profile code",
    ]);
    expect(issues.findLast(({ severity }) => severity === "error")).toMatchObject({
      key: "vital-signs",
      profile: toCoreUrl("bodyweight"),
      message: expect.stringContaining("the LOINC code 29463-7 marks a vital sign"),
    });
  });

  test("are selected by LOINC before SNOMED CT, and by related codes too", () => {
    const findAppliedProfile = (...codings: object[]) =>
      validate({ code: { coding: codings } }).issues.find(({ key }) => key === "vital-signs")
        ?.profile;
    const height = createCoding("50373000", "http://snomed.info/sct");
    expect(findAppliedProfile(height)).toBe(toCoreUrl("bodyheight"));
    expect(findAppliedProfile(height, createLoincCoding("8480-6"))).toBe(toCoreUrl("bp"));
  });

  test("can be lowered, with all their errors", () => {
    const { valid, issues } = validate(
      { subject: undefined },
      { rules: { "vital-signs": "warning" } },
    );
    expect(valid).toBe(true);
    expect(issues.find(({ key }) => key === "vital-signs")?.message).toContain(
      "Observation.subject",
    );
    expect(validate({ subject: undefined }, { rules: { "vital-signs": "off" } }).valid).toBe(true);
  });

  test("are checked within a Bundle", () => {
    const bundle = createResource("Bundle", {
      entry: [createEntry("Observation", "a", { ...weight, subject: undefined })],
    });
    expect(listErrors(registry.validate(bundle).issues)).toContain(
      "cardinality entry[0].resource.subject",
    );
    expect(registry.get(toCoreUrl("Bundle"))!.is(bundle)).toBe(false);
  });

  test("do not apply in STU3", () => {
    expect(validate({ subject: undefined }, { fhirVersion: "3.0" }).valid).toBe(true);
  });
});

describe.each(["loadProfiles", "generate"])("a global profile in the registry of %s", (origin) => {
  let registry: Registry;
  beforeAll(async () => {
    const definitions = [
      namedProfile,
      createProfile("any-list", "List", {}),
      createGuide(
        { type: "Patient", profile: namedProfile.url },
        { type: "List", profile: toTestUrl("missing") },
      ),
    ];
    registry =
      origin === "generate"
        ? (
            await runWithDefinitions(definitions, (directory) =>
              runGenerated({ inputs: [directory] }),
            )
          ).registry
        : await loadRegistry(definitions);
  });

  test("applies to each resource of its type", () => {
    expect(registry.validate(createResource("Patient", { name: [{ text: "a" }] })).valid).toBe(
      true,
    );
    const { issues } = registry.validate(createResource("Patient"));
    expect(listErrors(issues)).toEqual(["cardinality name", "profile"]);
    expect(issues[1]).toMatchObject({ key: "global-profile", profile: namedProfile.url });
    expect(
      registry.validate(createResource("Patient"), { rules: { "global-profile": "off" } }).valid,
    ).toBe(true);
  });

  test("is reported if it is not known", () => {
    const { valid, issues } = registry.validate(createResource("List"));
    expect(valid).toBe(true);
    expect(issues.find(({ key }) => key === "unknown-profile")?.message).toContain(
      toTestUrl("missing"),
    );
  });
});

test("a global profile is a Reference in STU3", async () => {
  const registry = await loadRegistry(
    [namedProfile, createGuide({ type: "Patient", profile: toReference(namedProfile.url) })],
    "3.0",
  );
  expect(registry.validate(createResource("Patient")).valid).toBe(false);
});
