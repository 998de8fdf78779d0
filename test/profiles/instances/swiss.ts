export const uuid = "urn:uuid:5b1c2f0e-7a4d-4c8e-9f36-0d2a6e81b7c4";
export const identifier = { system: "urn:ietf:rfc:3986", value: uuid } as const;

export const createQuantity = <const Code extends string>(value: number, code: Code) =>
  ({ value, unit: code, system: "http://unitsofmeasure.org", code }) as const;

function createEdqmConcept(code: string, display: string) {
  const coding = { system: "urn:oid:0.4.0.127.0.16.1.1.2.1", code, display };
  return { coding: [coding] as [typeof coding], text: display };
}

export const oral = createEdqmConcept("20053000", "Oral use");
export const swallowing = createEdqmConcept("0019", "Swallowing");

export const createSubstitution = (code: string) => ({
  coding: [{ system: "http://terminology.hl7.org/CodeSystem/v3-substanceAdminSubstitution", code }],
});

/** One of CH EMED's extensions that point at an entry of another document. */
export const createLink = (name: string) => ({
  url: `http://fhir.ch/ig/ch-emed/StructureDefinition/ch-emed-ext-${name}`,
  extension: [
    { url: "id", valueIdentifier: identifier },
    { url: "externalDocumentId", valueIdentifier: identifier },
  ],
});

export const chCore = "http://fhir.ch/ig/ch-core/StructureDefinition";
export const time = { url: `${chCore}/ch-ext-epr-time`, valueDateTime: "2024-05-06" };
export const author = {
  url: `${chCore}/ch-ext-author`,
  valueReference: { extension: [time], reference: "PractitionerRole/1" },
};

const medication = { resourceType: "Medication", id: "drug", code: { text: "Ibuprofen" } } as const;

/** The members common to all medication entries. */
export const entry = {
  contained: [medication] as [typeof medication],
  identifier: [identifier] as [typeof identifier],
  medicationReference: { reference: "#drug" },
  subject: { reference: "Patient/1", display: "Anna Muster" },
};

export const practitioner = { reference: "PractitionerRole/1", display: "Dr Meier" };
