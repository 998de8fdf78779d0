import type * as guide from "../../../generated/ch-emed/index.ts";
import * as valid from "../../profiles/instances/ch-emed.ts";
import { identifier, practitioner } from "../../profiles/instances/swiss.ts";

export const links: guide.CHEMEDExtDispense[] = [
  // @ts-expect-error the URL is fixed
  { ...valid.dispenseLink, url: "http://example.org/other" },
  // @ts-expect-error the parts are required
  { ...valid.dispenseLink, extension: undefined },
  // @ts-expect-error there is no value
  { ...valid.dispenseLink, valueString: "Dispense" },
];

export const quantities: guide.CHEMEDQuantityWithEmedUnits[] = [
  // @ts-expect-error value is required
  { ...valid.quantity, value: undefined },
  // @ts-expect-error unit is required
  { ...valid.quantity, unit: undefined },
  // @ts-expect-error system is required
  { ...valid.quantity, system: undefined },
  // @ts-expect-error the unit code has a required binding
  { ...valid.quantity, code: "[lb_av]" },
  // @ts-expect-error there is no comparator
  { ...valid.quantity, comparator: "<" },
];

export const requests: guide.CHEMEDMedicationRequest[] = [
  // @ts-expect-error contained is required
  { ...valid.request, contained: undefined },
  // @ts-expect-error dosageInstruction is required
  { ...valid.request, dosageInstruction: undefined },
  // @ts-expect-error the status is fixed
  { ...valid.request, status: "stopped" },
  // @ts-expect-error exactly one identifier
  { ...valid.request, identifier: [identifier, identifier] },
  // @ts-expect-error the identifier's system is fixed
  { ...valid.request, identifier: [{ system: "http://example.org", value: "1" }] },
  // @ts-expect-error the medication is a reference
  { ...valid.request, medicationCodeableConcept: { text: "Ibuprofen" } },
  // @ts-expect-error the subject needs a literal reference
  { ...valid.request, subject: { display: "Anna Muster" } },
  // @ts-expect-error substitution is coded
  { ...valid.request, substitution: { allowedBoolean: true } },
];

export const dispenses: guide.CHEMEDMedicationDispense[] = [
  // @ts-expect-error quantity is required
  { ...valid.dispense, quantity: undefined },
  // @ts-expect-error the status is fixed
  { ...valid.dispense, status: "stopped" },
  // @ts-expect-error a substitution needs a type
  { ...valid.dispense, substitution: { wasSubstituted: true } },
];

export const plans: guide.CHEMEDMedicationStatementTreatmentPlan[] = [
  // @ts-expect-error the status is fixed
  { ...valid.treatmentPlan, status: "stopped" },
  // @ts-expect-error a dosage is required
  { ...valid.treatmentPlan, dosage: [] },
  // @ts-expect-error at most one note
  { ...valid.treatmentPlan, note: [{ text: "One" }, { text: "Two" }] },
  // @ts-expect-error the closed slices have text or structure, never both
  { ...valid.treatmentPlan, dosage: [{ text: "Daily", sequence: 1 }] },
];

export const administrations: guide.CHEMEDMedicationAdministrationList[] = [
  // @ts-expect-error dosage is required
  { ...valid.listedAdministration, dosage: undefined },
  // @ts-expect-error the status is fixed
  { ...valid.listedAdministration, status: "stopped" },
  // @ts-expect-error exactly one performer
  { ...valid.listedAdministration, performer: [{ actor: practitioner }, { actor: practitioner }] },
  // @ts-expect-error a dose needs its unit
  { ...valid.listedAdministration, dosage: { dose: { value: 400 } } },
];

export const listedDispenses: guide.CHEMEDMedicationDispenseList[] = [
  // @ts-expect-error performer is required
  { ...valid.listedDispense, performer: undefined },
  // @ts-expect-error whenHandedOver is required
  { ...valid.listedDispense, whenHandedOver: undefined },
  // @ts-expect-error the actor needs a literal reference
  { ...valid.listedDispense, performer: [{ actor: { display: "Dr Meier" } }] },
];

export const changes: guide.CHEMEDMedicationStatementChanged[] = [
  // @ts-expect-error partOf is required
  { ...valid.changedStatement, partOf: undefined },
  // @ts-expect-error dateAsserted is required
  { ...valid.changedStatement, dateAsserted: undefined },
  // @ts-expect-error informationSource is required
  { ...valid.changedStatement, informationSource: undefined },
  // @ts-expect-error at most one reason
  { ...valid.changedStatement, reasonCode: [{ text: "Pain" }, { text: "Fever" }] },
];
