// Builds a prescription of CH EMED EPR 3.0.0. It is compiled and run beside the generated code.

import assert from "node:assert/strict";
import {
  CHEMEDEPRCompositionMedicationPrescriptionProfile as CompositionProfile,
  CHEMEDEPRDocumentMedicationPrescriptionProfile as DocumentProfile,
  CHEMEDEPRMedicationProfile as MedicationProfile,
  CHEMEDEPRMedicationRequestProfile as RequestProfile,
  CHEMEDEPROrganizationProfile as OrganizationProfile,
  CHEMEDEPRPatientProfile as PatientProfile,
  CHEMEDEPRPractitionerProfile as PractitionerProfile,
  CHEMEDEPRPractitionerRoleProfile as RoleProfile,
  referenceTo,
} from "./generated/index.js";

// The guide requires business identifiers that are UUIDs.
const newIdentifier = () =>
  ({ system: "urn:ietf:rfc:3986", value: `urn:uuid:${crypto.randomUUID()}` }) as const;
const narrative = (text: string) =>
  ({
    status: "generated",
    div: `<div xmlns="http://www.w3.org/1999/xhtml">${text}</div>`,
  }) as const;

const patient = PatientProfile.create({
  localPid: [{ system: "urn:oid:2.16.756.5.30.1.999.1", value: "8077560000" }],
  name: [{ family: "Keller", given: ["Anna"] }],
  gender: "female",
  birthDate: "1961-05-14",
});
const doctor = PractitionerProfile.create({
  gln: { value: "7601000000002" },
  name: [{ family: "Meier", given: ["Urs"] }],
});
const practice = OrganizationProfile.create({
  gln: { value: "7601000000019" },
  name: "Praxis am See",
  address: [{ city: "Thun", country: "CH" }],
});
const author = RoleProfile.create({
  practitioner: referenceTo(doctor),
  organization: referenceTo(practice),
});
const drug = MedicationProfile.create({ id: "drug", code: { text: "Ibuprofen 400 mg" } });
const request = RequestProfile.create({
  identifier: [newIdentifier()],
  treatmentplan: { extensionId: newIdentifier(), externalDocumentId: newIdentifier() },
  subject: referenceTo(patient),
  requester: referenceTo(author),
  authoredOn: "2025-03-04",
  contained: [drug.resource],
  medicationReference: { reference: "#drug" },
  baseEntry: { text: "1 Tablette bei Schmerzen", patientInstruction: "Mit Wasser einnehmen" },
});
const pdf = { resourceType: "Binary", contentType: "application/pdf", data: "JVBERi0xLjQK" };

const identifier = newIdentifier();
const timestamp = "2025-03-04T09:30:00+01:00";
const composition = CompositionProfile.create({
  identifier,
  language: "de-CH",
  type: { coding: [{ system: "http://loinc.org", code: "57833-6" }] },
  title: "Rezept",
  date: timestamp,
  subject: referenceTo(patient),
  author: [referenceTo(author)],
  prescription: {
    title: "Arzneimittelverordnung",
    text: narrative("Ibuprofen 400 mg"),
    entry: [referenceTo(request)],
  },
  originalRepresentation: {
    title: "Original Darstellung",
    text: narrative("PDF"),
    entry: [referenceTo(pdf)],
  },
});

export const document = DocumentProfile.create({ identifier, timestamp, composition });

assert.equal(document.resource.entry.length, 7);
assert.equal(document.patient[0].resource.birthDate, "1961-05-14");
assert.equal(document.binary[0].resource.contentType, "application/pdf");
