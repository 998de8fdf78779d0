import type {
  OncoFAIRMedicationRequestComponent,
  OncoFAIRMRComponentSolute,
  OncoFAIRMRExemptLTC,
  OncoFAIRMRIsDosageReferent,
} from "../../../generated/oncofair/index.ts";

const codeSystems = "http://ltsi.univ-rennes.fr/CodeSystem";

export const exemption: OncoFAIRMRExemptLTC = {
  url: "http://ltsi.univ-rennes.fr/StructureDefinition/oncofair-mr-exempt-ltc",
  valueCodeableConcept: {
    coding: [{ system: `${codeSystems}/siph-listeald-oncofair-codesystem`, code: "ALD30" }],
  },
};

export const solute: OncoFAIRMRComponentSolute = {
  url: "http://ltsi.univ-rennes.fr/StructureDefinition/oncofair-mr-component-solute",
  valueBoolean: false,
};

export const referent: OncoFAIRMRIsDosageReferent = {
  url: "http://ltsi.univ-rennes.fr/StructureDefinition/oncofair-mr-is-dosage-referent",
  valueBoolean: true,
};

export const component: OncoFAIRMedicationRequestComponent = {
  resourceType: "MedicationRequest",
  extension: [exemption, solute, referent],
  basedOn: [{ reference: "MedicationRequest/element" }],
  status: "active",
  intent: "order",
  medication: {
    concept: {
      coding: [
        { system: `${codeSystems}/concept-medication-oncofair-codesystem`, code: "component" },
      ],
    },
    reference: { reference: "Medication/cisplatin" },
  },
  subject: { reference: "Patient/1" },
  note: [
    { id: "wording", text: "Cisplatin" },
    { id: "comments", text: "Hydrate first" },
    { id: "indication", text: "Adjuvant" },
  ],
  dosageInstruction: [{ doseAndRate: [{ doseQuantity: { value: 120, unit: "mg" } }] }],
  substitution: { allowedBoolean: false },
};
