import { expect, test } from "vitest";
import { createProfile, toTestUrl } from "../../support/definitions.ts";
import { describeCases, loadRegistry } from "../cases.ts";

const createSuite = (type: string) => ({
  definitions: [createProfile("identified", type, { id: { min: 1 } })],
});

describeCases("a profile of DomainResource", createSuite("DomainResource"), {
  "accepts a Patient": [{ resourceType: "Patient", id: "a", active: true }],
  "checks the profile": [{ resourceType: "Patient", active: true }, "cardinality id"],
  "checks the resource's own type": [
    { resourceType: "Patient", id: "a", active: "yes" },
    "primitive active",
    { guard: "registry" },
  ],
  "reports an unavailable type as unchecked": [
    { resourceType: "Patient", id: "a", active: "yes" },
    "unchecked",
    { guard: "bare" },
  ],
  "rejects a Bundle": [{ resourceType: "Bundle", id: "a" }, "structure resourceType"],
  "rejects an abstract type": [
    { resourceType: "DomainResource", id: "a" },
    "structure resourceType",
  ],
});

describeCases("a profile of Resource", createSuite("Resource"), {
  "accepts a Bundle": [{ resourceType: "Bundle", id: "a", type: "collection" }],
  "checks the profile": [{ resourceType: "Bundle", type: "collection" }, "cardinality id"],
});

describeCases(
  "a profile of R5's CanonicalResource",
  {
    definitions: [createProfile("named", "CanonicalResource", { name: { min: 1 } })],
    fhirVersion: "5.0",
  },
  {
    "accepts a type that implements it": [
      { resourceType: "ActorDefinition", name: "A", status: "draft", type: "person" },
    ],
    "and one that implements MetadataResource": [
      { resourceType: "ValueSet", name: "A", status: "draft" },
    ],
    "checks the profile": [{ resourceType: "ValueSet", status: "draft" }, "cardinality name"],
    "rejects any other type": [
      { resourceType: "Organization", name: "A" },
      "structure resourceType",
    ],
    "rejects the interface itself": [{ name: "A", status: "draft" }, "structure resourceType"],
  },
);

test("only a domain resource may claim a profile of DomainResource", async () => {
  const registry = await loadRegistry(createSuite("DomainResource").definitions);
  const claim = { id: "a", meta: { profile: [toTestUrl("identified")] } };
  expect(registry.validate({ resourceType: "Patient", ...claim }).valid).toBe(true);
  const bundle = { resourceType: "Bundle", type: "collection", ...claim };
  expect(registry.validate(bundle).valid).toBe(false);
});
