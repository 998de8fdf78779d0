// The minimal input of `create` for each profile in input-profiles/. It is compiled with the other
// files here, and run by test/emit/classes-profiles.test.ts.

import * as g from "../../generated/index.ts";

export interface Case {
  readonly name: string;
  readonly input: object;
  create(input: object): { readonly resource: unknown };
}

function defineCase<Input extends object>(
  profile: { readonly name: string; create(input: Input): { readonly resource: unknown } },
  input: NoInfer<Input>,
): Case {
  const create = (candidate: object) => profile.create(candidate as Input);
  return { name: profile.name.replace(/Profile$/, ""), input, create };
}

const text = { text: "Text" };
const instruction = { patientInstruction: "With food" };
const display = { display: "Name" };
const createReference = (type: string) => ({ reference: `${type}/1` });
const uuid = { value: "urn:uuid:5b1c2f0e-7a4d-4c8e-9f36-0d2a6e81b7c4" };
const day = "2024-05-06";
const ucum = "http://unitsofmeasure.org";
const mg = { value: 1, unit: "mg", system: ucum, code: "mg" } as const;
const hour = { value: 1, unit: "h", code: "h" } as const;
const order = { status: "active", intent: "order" } as const;
const link = {
  extensionId: { system: "urn:ietf:rfc:3986", ...uuid },
  externalDocumentId: { system: "urn:ietf:rfc:3986", ...uuid },
};
const when = { when: ["MORN"] } as const;
const timed = {
  timing: { repeat: { ...when, boundsPeriod: { start: day } } },
  doseAndRate: [{ doseQuantity: mg }],
};
const entry = {
  contained: [{ resourceType: "Medication", id: "drug", code: text }],
  identifier: [uuid],
  medicationReference: { reference: "#drug" },
} as const;
const forPatient = { ...entry, subject: createReference("Patient") };
const listed = {
  ...forPatient,
  authoredOn: day,
  requester: createReference("PractitionerRole"),
  baseEntry: instruction,
};
const encounter = { status: "planned", class: { code: "AMB" } } as const;
const observation = { status: "final", code: text } as const;
const card = {
  language: "de-CH",
  identifier: uuid,
  subject: createReference("Patient"),
  date: `${day}T08:30:00+02:00`,
  author: [createReference("Device")],
  title: "Medikationsplan",
  originalRepresentation: {
    title: "Original",
    text: { status: "generated", div: '<div xmlns="http://www.w3.org/1999/xhtml">Card</div>' },
    entry: [createReference("Binary")],
  },
  card: { title: "Medication", entry: [createReference("MedicationStatement")] },
} as const;

export const cases: Case[] = [
  defineCase(g.CAREWareMedicationRequestProfile, {
    ...order,
    medicationCodeableConcept: { coding: [{ code: "197361" }] },
    subject: display,
  }),

  defineCase(g.PPVEncounterProfile, encounter),
  defineCase(g.PPVMedicationRequestProfile, {
    ...order,
    id: "1",
    reportedBoolean: false,
    medicationCodeableConcept: text,
    subject: display,
    authoredOn: day,
  }),
  defineCase(g.PPVPatientProfile, {}),
  defineCase(g.VBCMessageHeaderProfile, { id: "1", source: { endpoint: "one-medical-vbc" } }),

  defineCase(g.QICoreEncounterProfile, { status: "planned" }),
  defineCase(g.QICoreMedicationProfile, {}),
  defineCase(g.QICoreMedicationRequestProfile, {
    ...order,
    medicationReference: display,
    subject: display,
    authoredOn: day,
    requester: { agent: display },
  }),
  defineCase(g.QICoreOrganizationProfile, { name: "Name" }),
  defineCase(g.QICorePatientProfile, {}),
  defineCase(g.QICorePractitionerProfile, {}),

  defineCase(g.OncoFAIRMedicationProfile, {}),
  defineCase(g.OncoFAIRMedicationRequestComponentProfile, {
    ...order,
    basedOn: [display],
    medication: {
      concept: {
        coding: [
          {
            system: "http://ltsi.univ-rennes.fr/CodeSystem/concept-medication-oncofair-codesystem",
          },
        ],
      },
    },
    subject: display,
    wording: text,
  }),
  defineCase(g.OncoFAIRMedicationRequestElementProfile, {
    ...order,
    medication: { concept: text },
    subject: display,
  }),
  defineCase(g.OncoFAIRMRComponentSoluteProfile, { valueBoolean: true }),
  defineCase(g.OncoFAIRMRExemptLTCProfile, {
    valueCodeableConcept: {
      coding: [
        {
          system: "http://ltsi.univ-rennes.fr/CodeSystem/siph-listeald-oncofair-codesystem",
          code: "ALD30",
        },
      ],
    },
  }),
  defineCase(g.OncoFAIRMRIsDosageReferentProfile, { valueBoolean: true }),

  defineCase(g.AuthorProfile, { valueReference: createReference("Patient") }),
  defineCase(g.EPRConfidentialityCodeProfile, {
    valueCodeableConcept: { coding: [{ system: "http://snomed.info/sct", code: "17621005" }] },
  }),
  defineCase(g.EPRDataEntererProfile, { enterer: display }),
  defineCase(g.EPRInformationRecipientProfile, { valueReference: display }),
  defineCase(g.EPRTimeProfile, { valueDateTime: day }),
  defineCase(g.CHCoreCompositionEPRProfile, {
    status: "final",
    type: text,
    date: day,
    author: [display],
    title: "Title",
  }),
  defineCase(g.CHCoreDosageProfile, text),
  defineCase(g.CHCoreEncounterProfile, encounter),
  defineCase(g.CHCoreMedicationProfile, {}),
  defineCase(g.CHCoreOrganizationProfile, { name: "Name" }),
  defineCase(g.CHCoreOrganizationEPRProfile, { name: "Name" }),
  defineCase(g.CHCorePatientProfile, {}),
  defineCase(g.CHCorePatientEPRProfile, {}),
  defineCase(g.CHCorePractitionerProfile, {}),
  defineCase(g.CHCorePractitionerEPRProfile, {}),
  defineCase(g.CHCorePractitionerRoleProfile, {}),
  defineCase(g.CHCorePractitionerRoleEprProfile, {}),
  defineCase(g.CHCoreQuantityWithEmedUnitsProfile, mg),
  defineCase(g.CHCoreRangeWithEmedUnitsProfile, { low: mg }),
  defineCase(g.CHCoreRatioWithEmedUnitsProfile, { numerator: mg, denominator: mg }),

  defineCase(g.CHEMEDCompositionMedicationCardProfile, {
    ...card,
    confidentiality: "N",
    confidentialityCode: { coding: [{ system: "http://snomed.info/sct", code: "17621005" }] },
  }),
  defineCase(g.CHEMEDDosageProfile, text),
  defineCase(g.CHEMEDDosageMedicationRequestProfile, instruction),
  defineCase(g.CHEMEDDosageNonStructuredProfile, text),
  defineCase(g.CHEMEDDosageSplitProfile, {
    sequence: 2,
    timing: { repeat: when },
    doseAndRate: timed.doseAndRate,
  }),
  defineCase(g.CHEMEDDosageStructuredProfile, { doseAndRate: timed.doseAndRate }),
  defineCase(g.CHEMEDDosageStructuredNormalProfile, { doseAndRate: timed.doseAndRate }),
  defineCase(g.CHEMEDDosageStructuredNormalMedicationRequestProfile, timed),
  defineCase(g.CHEMEDDosageStructuredSplitProfile, { sequence: 1 }),
  defineCase(g.CHEMEDDosageStructuredSplitMedicationRequestProfile, { sequence: 1, ...timed }),
  defineCase(g.CHEMEDExtDispenseProfile, link),
  defineCase(g.CHEMEDExtPharmaceuticalAdviceProfile, link),
  defineCase(g.CHEMEDExtPrescriptionProfile, link),
  defineCase(g.CHEMEDExtSubstitutionProfile, {
    valueCodeableConcept: {
      coding: [
        {
          system: "http://terminology.hl7.org/CodeSystem/v3-substanceAdminSubstitution",
          code: "E",
        },
      ],
    },
  }),
  defineCase(g.CHEMEDExtTreatmentPlanProfile, link),
  defineCase(g.CHEMEDExtTreatmentReasonProfile, { valueString: "Pain" }),
  defineCase(g.CHEMEDMedicationProfile, {}),
  defineCase(g.CHEMEDMedicationAdministrationListProfile, {
    ...forPatient,
    effectiveDateTime: day,
    performer: [{ actor: createReference("PractitionerRole") }],
    dosage: { dose: mg },
  }),
  defineCase(g.CHEMEDMedicationDispenseProfile, {
    ...entry,
    quantity: { value: 1 },
    dosageInstruction: [text],
  }),
  defineCase(g.CHEMEDMedicationDispenseListProfile, {
    ...entry,
    performer: [{ actor: createReference("PractitionerRole") }],
    quantity: { value: 1 },
    whenHandedOver: day,
    baseEntry: text,
  }),
  defineCase(g.CHEMEDMedicationMedicationDispenseProfile, {}),
  defineCase(g.CHEMEDMedicationRequestProfile, {
    ...forPatient,
    intent: "order",
    dosageInstruction: [text],
  }),
  defineCase(g.CHEMEDMedicationRequestChangedListProfile, {
    ...listed,
    ...order,
    partOf: createReference("Observation"),
  }),
  defineCase(g.CHEMEDMedicationRequestListProfile, { ...listed, ...order }),
  defineCase(g.CHEMEDMedicationStatementCardProfile, {
    status: "active",
    medicationReference: display,
    subject: display,
  }),
  defineCase(g.CHEMEDMedicationStatementChangedProfile, {
    ...forPatient,
    partOf: [createReference("Observation")],
    status: "active",
    dateAsserted: day,
    informationSource: createReference("PractitionerRole"),
    baseEntry: text,
  }),
  defineCase(g.CHEMEDMedicationStatementTreatmentPlanProfile, { ...forPatient, dosage: [text] }),
  defineCase(g.CHEMEDObservationProfile, observation),
  defineCase(g.CHEMEDPractitionerRoleProfile, {}),
  defineCase(g.CHEMEDQuantityWithEmedUnitsProfile, mg),
  defineCase(g.CHEMEDRangeWithEmedUnitsProfile, { low: mg }),

  defineCase(g.CHEMEDEPRAmountQuantityProfile, mg),
  defineCase(g.CHEMEDEPRAmountRangeProfile, { low: mg, high: mg }),
  defineCase(g.CHEMEDEPRCompositionMedicationCardProfile, card),
  defineCase(g.CHEMEDEPRDeviceProfile, {}),
  defineCase(g.CHEMEDEPRDosageMedicationRequestProfile, instruction),
  defineCase(g.CHEMEDEPRDosageSplitProfile, {
    sequence: 2,
    timing: { repeat: when },
    doseAndRate: timed.doseAndRate,
  }),
  defineCase(g.CHEMEDEPRMedicationProfile, {}),
  defineCase(g.CHEMEDEPRMedicationRequestChangedListProfile, {
    ...listed,
    treatmentplan: link,
    parentDocument: link,
    partOf: createReference("Observation"),
  }),
  defineCase(g.CHEMEDEPRMedicationRequestListProfile, {
    ...listed,
    status: "active",
    treatmentplan: link,
    parentDocument: link,
  }),
  defineCase(g.CHEMEDEPRObservationProfile, observation),
  defineCase(g.CHEMEDEPRObservationBodyWeightProfile, observation),
  defineCase(g.CHEMEDEPROrganizationProfile, { name: "Name" }),
  defineCase(g.CHEMEDEPRPatientProfile, {}),
  defineCase(g.CHEMEDEPRPractitionerProfile, {}),
  defineCase(g.CHEMEDEPRPractitionerRoleProfile, {}),
  defineCase(g.CHEMEDEPRRatioAmountPerTimeProfile, { numerator: mg, denominator: hour }),
  defineCase(g.CHEMEDEPRRelatedPersonProfile, { patient: display }),
  defineCase(g.CHEMEDEPRTimeQuantityProfile, hour),
];
