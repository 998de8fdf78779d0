import type * as guide from "../../../generated/oncofair/index.ts";
import { component, exemption, referent, solute } from "../../profiles/instances/oncofair.ts";

export const components: guide.OncoFAIRMedicationRequestComponent[] = [
  // @ts-expect-error basedOn is required
  { ...component, basedOn: undefined },
  // @ts-expect-error note is required
  { ...component, note: undefined },
  // @ts-expect-error the note array cannot be empty
  { ...component, note: [] },
  // @ts-expect-error exactly one basedOn
  { ...component, basedOn: [{ display: "One" }, { display: "Two" }] },
  // @ts-expect-error at most one dosage
  { ...component, dosageInstruction: [{ text: "One" }, { text: "Two" }] },
  // @ts-expect-error the dose is a Quantity
  { ...component, dosageInstruction: [{ doseAndRate: [{ doseRange: {} }] }] },
  // @ts-expect-error the dose is required
  { ...component, dosageInstruction: [{ doseAndRate: [{ rateQuantity: { value: 1 } }] }] },
];

export const exemptions: guide.OncoFAIRMRExemptLTC[] = [
  // @ts-expect-error the URL is fixed
  { ...exemption, url: "http://example.org/other" },
  // @ts-expect-error the value is a concept
  { ...exemption, valueString: "ALD30" },
];

export const solutes: guide.OncoFAIRMRComponentSolute[] = [
  // @ts-expect-error no nested extensions
  { ...solute, extension: [referent] },
  // @ts-expect-error the value is a boolean
  { ...solute, valueString: "yes" },
];

export const referents: guide.OncoFAIRMRIsDosageReferent[] = [
  // @ts-expect-error the URL is fixed
  { ...referent, url: solute.url },
];
