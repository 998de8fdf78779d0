// What the definitions of two FHIR versions do not tell: which elements correspond despite their
// names. The facts are those of hl7.fhir.uv.xver-r5.r4 0.1.0, which the tests compare with.

import type { FhirVersion } from "../../runtime/tooling.ts";

export interface VersionMap {
  /** The resource types that have another name in the target version. */
  readonly resources: Readonly<Record<string, string>>;
  /** By path, the types of an extension whose element was renamed, or has another meaning in the target. */
  readonly types: Readonly<Record<string, readonly string[]>>;
  /** A further type that a reference to each resource type may have. */
  readonly targets: Readonly<Record<string, string>>;
  /** The elements that are modifier extensions although they are not modifiers. */
  readonly modifiers: readonly string[];
  /** The value sets that HL7 cannot expand, and so does not bind. */
  readonly unbound: readonly string[];
  /** By path, the URL of an existing extension that is used as the sub-extension. */
  readonly urls: Readonly<Record<string, string>>;
}

const R5_TO_R4: VersionMap = {
  resources: {
    DeviceUsage: "DeviceUseStatement",
    EncounterHistory: "Encounter",
    MedicinalProductDefinition: "MedicinalProduct",
    RequestOrchestration: "RequestGroup",
    SubstanceDefinition: "SubstanceSpecification",
  },
  types: {
    "AdverseEvent.occurrence": ["Period", "Timing"],
    "AuditEvent.occurred": ["dateTime"],
    "ChargeItem.product": ["CodeableReference"],
    "ChargeItem.service": ["CodeableReference"],
    "ConceptMap.group.element.target.dependsOn.value": ["Coding", "boolean", "Quantity"],
    "Device.property.value": ["string", "boolean", "integer", "Range", "Attachment"],
    "DeviceDefinition.property.value": ["string", "boolean", "integer", "Range", "Attachment"],
    "DeviceRequest.performer": ["CodeableReference"],
    "DocumentReference.bodySite": ["Reference"],
    "DocumentReference.event": ["Reference"],
    "MeasureReport.group.measureScore": ["dateTime", "CodeableConcept", "Period", "Range"],
    "MeasureReport.group.stratifier.stratum.measureScore": [
      "dateTime",
      "CodeableConcept",
      "Period",
      "Range",
    ],
    "MedicationAdministration.occurence": ["Timing"],
    "MedicationAdministration.performer.actor": ["CodeableReference"],
    "MedicationKnowledge.definitional.drugCharacteristic.value": ["Attachment"],
    "MedicationKnowledge.definitional.ingredient.strength": ["CodeableConcept", "Quantity"],
    "MedicationKnowledge.indicationGuideline.dosingGuideline.patientCharacteristic.value": [
      "Range",
    ],
    "MolecularSequence.relative.startingSequence.sequence": ["CodeableConcept", "Reference"],
    "NutritionOrder.enteralFormula.additive.type": ["Reference"],
    "Procedure.occurrence": ["Timing"],
    "ProductShelfLife.period": ["string"],
    "Provenance.authorization": ["Reference"],
    "ResearchStudy.focus": ["CodeableReference"],
    "SupplyRequest.item": ["CodeableReference"],
  },
  targets: {
    DocumentReference: "Media",
    SubstanceNucleicAcid: "Basic",
    SubstancePolymer: "Basic",
    SubstanceProtein: "Basic",
    SubstanceReferenceInformation: "Basic",
  },
  modifiers: ["Permission.rule"],
  unbound: [
    "http://hl7.org/fhir/ValueSet/all-languages",
    "http://hl7.org/fhir/ValueSet/country",
    "http://hl7.org/fhir/ValueSet/timezones",
    "http://hl7.org/fhir/ValueSet/ucum-units",
    "http://loinc.org/LL2938-0/",
  ],
  urls: { "AuditEvent.agent.who": "http://hl7.org/fhir/StructureDefinition/alternate-reference" },
};

const EMPTY_MAP: VersionMap = {
  resources: {},
  types: {},
  targets: {},
  modifiers: [],
  unbound: [],
  urls: {},
};

export function getVersionMap(source: FhirVersion, target: FhirVersion): VersionMap {
  return source === "5.0" && target === "4.0" ? R5_TO_R4 : EMPTY_MAP;
}
