import { expect, test } from "vitest";
import { createProfile, toCoreUrl } from "../../support/definitions.ts";
import { ABSENT, describeCases, loadRegistry } from "../cases.ts";

const withClaim = (url: string) => ({ meta: { profile: [url] } });
const URI = "urn:ietf:rfc:3986";

describeCases(
  "the specification's prose rules",
  { type: "Patient" },
  {
    "an absolute identifier system": [{ identifier: [{ system: "ldap:example" }] }],
    "a relative one": [{ identifier: [{ system: "mrn" }] }, "primitive identifier[0].system"],
    "a URI as an identifier": [{ identifier: [{ system: URI, value: "urn:oid:1.2.3.4" }] }],
    "a bare OID there": [
      { identifier: [{ system: URI, value: "1.2.3.4" }] },
      "primitive identifier[0].value",
    ],
    "a Coding whose system has an unusual scheme": [
      { meta: { tag: [{ system: "ttp://a", code: "a" }] } },
      "binding meta.tag[0].system",
    ],
    "which a CodeableConcept may have": [
      { maritalStatus: { coding: [{ system: "ldap:a", code: "a" }] } },
    ],
    "a code in a case that only an early version of its system allows": [
      {
        identifier: [
          {
            type: {
              coding: [{ system: "http://terminology.hl7.org/CodeSystem/v2-0203", code: "mr" }],
            },
          },
        ],
      },
      { guard: "registry" },
      "binding identifier[0].type.coding[0].code",
    ],
    "a reference with a space": [
      { managingOrganization: { reference: "Organization/a b" } },
      "reference managingOrganization.reference",
    ],
    "a relative canonical": [withClaim("us-core-patient"), "primitive meta.profile[0]"],
    "one by type and id, as in R4's examples": [
      withClaim("StructureDefinition/a"),
      "unchecked meta.profile[0]",
    ],
    "an extension whose URL has no value": [
      { extension: [{ _url: ABSENT, valueBoolean: true }] },
      "extension extension[0].url",
    ],
  },
);

describeCases(
  "canonicals after R4",
  { type: "Patient", fhirVersion: "5.0" },
  { "are never relative": [withClaim("StructureDefinition/a"), "primitive meta.profile[0]"] },
);

const constraint = {
  key: "advice-1",
  severity: "error",
  human: "Has a name",
  expression: "name.exists()",
  extension: [{ url: toCoreUrl("elementdefinition-bestpractice"), valueBoolean: true }],
};

describeCases(
  "a best practice",
  { definitions: [createProfile("advised", "Patient", { "": { constraint: [constraint] } })] },
  {
    "is a warning, whatever its severity": [
      {},
      { guard: "bare", rules: { "dom-6": "off" } },
      "warning",
    ],
  },
);

test("truncates the issues at 10,000 errors, and reports that", async () => {
  const name = Array.from({ length: 10_500 }, () => ({}));
  const { valid, issues } = (await loadRegistry([])).validate({ resourceType: "Patient", name });
  expect(valid).toBe(false);
  expect(issues.filter(({ severity }) => severity === "error")).toHaveLength(10_000);
  expect(issues.at(-1)).toMatchObject({ kind: "limit", path: "Patient" });
});
