import type * as guide from "../../../generated/one-medical/index.ts";
import { header, request } from "../../profiles/instances/one-medical.ts";

export const headers: guide.VBCMessageHeader[] = [
  // @ts-expect-error id is required
  { ...header, id: undefined },
  // @ts-expect-error sender is required
  { ...header, sender: undefined },
  // @ts-expect-error meta.profile is required
  { ...header, meta: { versionId: "1" } },
  // @ts-expect-error the event is a Coding
  { ...header, eventUri: "http://example.org/event" },
  // @ts-expect-error the event code has a pattern
  { ...header, eventCoding: { code: "admit" } },
  // @ts-expect-error the sender needs an identifier
  { ...header, sender: { display: "One Medical" } },
  // @ts-expect-error the sender's identifier has a pattern
  { ...header, sender: { identifier: { value: "PPV" } } },
];

export const requests: guide.PPVMedicationRequest[] = [
  // @ts-expect-error id is required
  { ...request, id: undefined },
  // @ts-expect-error meta is required
  { ...request, meta: undefined },
  // @ts-expect-error authoredOn is required
  { ...request, authoredOn: undefined },
  // @ts-expect-error reportedBoolean is required
  { ...request, reportedBoolean: undefined },
  // @ts-expect-error at most one identifier
  { ...request, identifier: [{ value: "1" }, { value: "2" }] },
  // @ts-expect-error a category needs a coding
  { ...request, category: [{ text: "Outpatient" }] },
  // @ts-expect-error every tag has the pattern
  { ...request, meta: { tag: [{ code: "other" }] } },
  // @ts-expect-error the medication is a concept
  { ...request, medicationReference: { reference: "Medication/1" } },
  // @ts-expect-error the encounter needs a literal reference
  { ...request, encounter: { display: "Video visit" } },
  // @ts-expect-error a first fill needs a quantity
  { ...request, dispenseRequest: { initialFill: { duration: { value: 7 } } } },
];
