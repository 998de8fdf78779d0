import type * as guide from "../../../generated/qicore/index.ts";
import { request } from "../../profiles/instances/qicore.ts";

export const requests: guide.QICoreMedicationRequest[] = [
  // @ts-expect-error status is required
  { ...request, status: undefined },
  // @ts-expect-error authoredOn is required
  { ...request, authoredOn: undefined },
  // @ts-expect-error requester is required
  { ...request, requester: undefined },
  // @ts-expect-error the status has a required binding
  { ...request, status: "paused" },
  // @ts-expect-error in STU3 the requester wraps an agent
  { ...request, requester: { reference: "Practitioner/1" } },
];
