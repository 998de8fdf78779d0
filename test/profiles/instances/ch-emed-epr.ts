import type * as guide from "../../../generated/ch-emed-epr/index.ts";
import {
  author,
  chCore,
  createLink,
  createQuantity,
  entry,
  identifier,
  oral,
  practitioner,
  swallowing,
  time,
} from "./swiss.ts";

const perDay = { numerator: createQuantity(1200, "mg"), denominator: createQuantity(1, "d") };

export const dosage: guide.CHEMEDEPRDosageMedicationRequest = {
  text: "400 mg every morning",
  additionalInstruction: [{ text: "With food" }],
  timing: { repeat: { boundsPeriod: { start: "2024-05-06" }, when: ["MORN"] } },
  asNeededBoolean: false,
  site: { text: "Mouth" },
  route: oral,
  method: swallowing,
  doseAndRate: [{ doseQuantity: createQuantity(400, "mg"), rateRatio: perDay }],
  maxDosePerPeriod: perDay,
  maxDosePerAdministration: createQuantity(800, "mg"),
  maxDosePerLifetime: createQuantity(100, "g"),
};

export const listedRequest: guide.CHEMEDEPRMedicationRequestList = {
  resourceType: "MedicationRequest",
  ...entry,
  extension: [createLink("treatmentplan"), createLink("prescription"), author],
  status: "active",
  intent: "order",
  authoredOn: "2024-05-06",
  requester: practitioner,
  reasonCode: [{ coding: [{ system: "http://snomed.info/sct", code: "22253000" }], text: "Pain" }],
  dosageInstruction: [dosage],
  dispenseRequest: {
    initialFill: { quantity: createQuantity(4, "g") },
    quantity: createQuantity(8, "g"),
  },
  substitution: {
    allowedCodeableConcept: {
      coding: [
        {
          system: "http://terminology.hl7.org/CodeSystem/v3-substanceAdminSubstitution",
          code: "N",
          display: "none",
        },
      ],
    },
  },
};

export const changedRequest: guide.CHEMEDEPRMedicationRequestChangedList = {
  ...listedRequest,
  extension: [createLink("treatmentplan"), createLink("pharmaceuticaladvice"), author],
  status: "active",
  supportingInformation: [{ reference: "Observation/advice" }],
};

const createLoincConcept = (code: string) => ({ coding: [{ system: "http://loinc.org", code }] });
const text = {
  status: "generated",
  div: '<div xmlns="http://www.w3.org/1999/xhtml">See the card</div>',
} as const;

export const card: guide.CHEMEDEPRCompositionMedicationCard = {
  resourceType: "Composition",
  language: "de-CH",
  extension: [
    {
      url: `${chCore}/ch-ext-epr-informationrecipient`,
      valueReference: { reference: "Patient/1" },
    },
    {
      url: `${chCore}/ch-ext-epr-dataenterer`,
      extension: [{ url: "enterer", valueReference: practitioner }, time],
    },
  ],
  identifier,
  status: "final",
  type: { coding: [{ system: "http://snomed.info/sct", code: "736378000" }] },
  subject: entry.subject,
  date: "2024-05-06T08:30:00+02:00",
  author: [{ extension: [time], reference: "Device/1" }],
  title: "Medikationsplan",
  confidentiality: "N",
  _confidentiality: {
    extension: [
      {
        url: `${chCore}/ch-ext-epr-confidentialitycode`,
        valueCodeableConcept: { coding: [{ system: "http://snomed.info/sct", code: "17621005" }] },
      },
    ],
  },
  attester: [
    { mode: "legal", party: practitioner },
    { mode: "official", party: practitioner },
  ],
  custodian: { reference: "Organization/1", display: "Hospital" },
  relatesTo: [{ code: "replaces", targetIdentifier: identifier }],
  section: [
    {
      title: "Original",
      code: createLoincConcept("55108-5"),
      text,
      entry: [{ reference: "Binary/1" }],
    },
    {
      title: "Medication",
      code: createLoincConcept("10160-0"),
      entry: [{ reference: "MedicationStatement/1", display: "Ibuprofen" }],
    },
    { title: "Remark", code: createLoincConcept("48767-8"), text },
    { code: createLoincConcept("8716-3"), text, entry: [{ reference: "Observation/weight" }] },
  ],
};
