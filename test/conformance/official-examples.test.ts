import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadProfiles, type Issue } from "../../generator/index.ts";
import { projectRoot } from "../support/corpus.ts";
import { readJson } from "../support/generated.ts";

/** Maps each violated rule to the number of files that violate it, and the reason. */
type ExpectedErrors = Record<string, [count: number, reason: string]>;

const COMMON_ERRORS: ExpectedErrors = {
  "extension hla-genotyping-results-glstring": [1, "a part is called uri, not url"],
  "primitive CapabilityStatement.url": [1, "a UUID in upper case"],
  "cardinality ImplementationGuide.name": [2, "no name"],
  "cardinality ImplementationGuide.status": [2, "no status"],
  "cardinality Questionnaire.item.linkId": [1, "items without linkId"],
  "range attachment": [1, "a hash that is not that of the data"],
};

const STU3_ERRORS: ExpectedErrors = {
  ...COMMON_ERRORS,
  "binding unknown-code": [40, "a unit that is not UCUM, or a drug form in the wrong case"],
  "primitive Identifier": [
    5,
    "a system, or a value under urn:ietf:rfc:3986, that is no absolute URI",
  ],
  "primitive narrative": [2, "an image whose #id is not there"],
  "reference full-url": [3, "a fullUrl with another id"],
  "primitive CodeSystem.concept.code": [1, "a code that ends in a no-break space"],
  "extension unknown-modifier": [2, "a modifier extension that nothing defines"],
  "invariant txt-2": [3, "a blank narrative"],
  "binding Claim.accident.type": [1, "a code system URL that does not exist"],
  "binding Attachment.contentType": [1, "a media type without a subtype"],
  "binding Endpoint.payloadMimeType": [1, "a media type without a subtype"],
  "extension valueset-comments": [1, "a ValueSet extension on a CodeSystem"],
  "invariant dae-1": [11, "a data element with a base"],
  "invariant dae-2": [3, "a data element with slicing"],
  "primitive ElementDefinition.example.value[x]": [1, "prose in a uri"],
  "binding DeviceComponent.languageCode": [2, "the wrong system for languages"],
  "binding DeviceRequest.intent": [2, "a coding without its system"],
  "binding Extension.extension:type.value[x]": [1, "a coding without its system"],
  "binding PlanDefinition.action.type": [4, "a coding without its system"],
  "binding Practitioner.communication": [3, "the wrong system for languages"],
  "binding Extension.value[x]": [1, "a profile's name for a resource type"],
  "invariant dom-1": [1, "a contained resource with narrative"],
  "cardinality SearchParameter.base": [12, "no base"],
  "cardinality StructureDefinition.type": [3, "logical models without a type"],
  "invariant sdf-4": [3, "concrete logical models without a base"],
  "invariant sdf-5": [3, "follows from the missing type"],
  "invariant sdf-11": [3, "follows from the missing type"],
  "structure ImplementationGuide": [1, "R4's packageId"],
};

const R4_ERRORS: ExpectedErrors = {
  ...COMMON_ERRORS,
  "binding unknown-code": [31, "a unit that is not UCUM, or a drug form in the wrong case"],
  "primitive Identifier": [
    4,
    "a system, or a value under urn:ietf:rfc:3986, that is no absolute URI",
  ],
  "primitive RelatedArtifact.resource": [1, "a bare id for a canonical URL"],
  "primitive narrative": [28, "a link or an image whose #id is not there"],
  "reference full-url": [4, "a fullUrl that is missing or has another id"],
  "reference dangling-reference": [3, "a reference from another base, or to nothing contained"],
  "primitive CodeSystem.concept.code": [2, "a code that ends in a no-break space"],
  "extension unknown-modifier": [1, "a modifier extension that nothing defines"],
  "cardinality Observation.effective[x]": [1, "a vital sign without a time"],
  "profile vital-signs": [1, "follows from the missing time"],
  "invariant txt-2": [4, "a blank narrative"],
  "invariant bdl-7": [1, "a repeated fullUrl"],
  "extension translation": [1, "an extension for strings on a backbone element"],
  "extension valueset-concept-comments": [2, "a ValueSet extension on a CodeSystem"],
  "reference DeviceMetric.parent": [1, "refers to a DeviceDefinition"],
  "reference DeviceUseStatement.reasonReference": [1, "refers to a Procedure"],
  "reference MedicationRequest.dispenseRequest.performer": [1, "refers to a Practitioner"],
  "reference Observation.performer": [1, "refers to an Encounter"],
  "primitive DataRequirement.codeFilter.valueSet": [1, "urn:oid:X.Y.Z"],
  "cardinality SearchParameter.base": [10, "no base"],
  "primitive SearchParameter.id": [1, "an id of 67 characters"],
  "invariant sdf-4": [4, "concrete logical models without a base"],
  "primitive TerminologyCapabilities.url": [1, "a UUID in upper case"],
};

const formatRule = ({ kind, key, profile, element }: Issue) =>
  `${kind} ${key ?? (kind === "extension" ? profile.split("/").at(-1) : element)}`;

describe("the specification's examples, against their base resource", () => {
  it.each([
    ["hl7.fhir.r3.examples", "3.0", 8287, STU3_ERRORS],
    ["hl7.fhir.r4.core", "4.0", 5306, R4_ERRORS],
  ] as const)(
    "%s: only invalid examples are rejected",
    async (name, fhirVersion, count, expectedErrors) => {
      const registry = await loadProfiles({ inputs: [], fhirVersion });
      const directory = join(projectRoot, "node_modules", name);
      const files = readdirSync(directory).filter((file) =>
        /^(?!package\.json)[^.].*\.json$/.test(file),
      );
      const counts: Record<string, number> = {};
      for (const file of files) {
        const resource = readJson(join(directory, file));
        const base = registry.get(
          `http://hl7.org/fhir/StructureDefinition/${resource.resourceType}`,
        )!;
        if (base.is(resource)) continue;
        const errors = base
          .validate(resource)
          .issues.filter(({ severity }) => severity === "error");
        expect(errors, file).not.toEqual([]);
        for (const rule of new Set(errors.map(formatRule))) counts[rule] = (counts[rule] ?? 0) + 1;
      }
      expect(files).toHaveLength(count);
      expect(counts).toEqual(
        Object.fromEntries(Object.entries(expectedErrors).map(([rule, [files]]) => [rule, files])),
      );
    },
  );
});
