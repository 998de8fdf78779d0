import { expect, test } from "vitest";
import {
  createProfile,
  runWithDefinitions,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { runGenerated } from "../../support/generated.ts";

const { registry, guards } = await runWithDefinitions(
  [createProfile("born", "Patient", { birthDate: { min: 1 } })],
  (directory) => runGenerated({ inputs: [directory], checks: "profile" }),
);
const rules = { "unknown-extension": "error", "dom-6": "off" } as const;
const createPatient = (extensionUrl: string) => ({
  resourceType: "Patient",
  birthDate: "2000",
  extension: [{ url: extensionUrl, valueAddress: { city: "Bern" } }],
});

test("a generated registry rejects a misspelt URL", () => {
  const misspelt = createPatient(toCoreUrl("patient-birthplace"));
  const { issues } = registry.validate(misspelt, { rules });
  expect(issues).toMatchObject([{ severity: "error", key: "unknown-extension" }]);
  expect(issues[0]!.message).toMatch(/add its definition to the inputs$/);
  expect(registry.get(toTestUrl("born"))!.is(misspelt, { rules })).toBe(false);
});

test("a guard of --checks profile names the registry as the remedy", () => {
  const { validate } = guards.get(toTestUrl("born"))!;
  const { issues } = validate(createPatient(toCoreUrl("patient-birthPlace")), { rules });
  expect(issues).toMatchObject([{ severity: "error", message: expect.stringMatching(/registry/) }]);
});

test("a guard of --checks profile reports a claim to another profile as unchecked", () => {
  const profile = [toTestUrl("born"), toTestUrl("other")];
  const patient = { resourceType: "Patient", meta: { profile }, birthDate: "2000" };
  const { issues } = guards.get(toTestUrl("born"))!.validate(patient, { rules });
  expect(issues).toMatchObject([{ kind: "unchecked", path: "Patient.meta.profile[1]" }]);
});
