import * as guide from "../../generated/qicore/index.ts";
import { request } from "./instances/qicore.ts";
import {
  describeProfile,
  expectError,
  expectRejectedTargets,
  expectRequired,
  expectValid,
  repeatTwice,
} from "./rules.ts";

const valueDuration = { value: 2, system: "http://unitsofmeasure.org", code: "h" };
const valueRatio = { numerator: { value: 10 }, denominator: { value: 1 } };

const pharmacyExtensions = Object.entries({
  doseType: { valueCodeableConcept: { text: "Loading dose" } },
  infuseOver: { valueDuration },
  rateIncrement: { valueRatio },
  rateIncrementInterval: { valueDuration },
  rateGoal: { valueRatio },
  minDosePerPeriod: { valueRatio },
  maxDeliveryRate: { valueRatio },
  maxDeliveryVolume: { valueQuantity: { value: 500 } },
}).map(([name, value]) => ({
  url: `http://hl7.org/fhir/StructureDefinition/pharmacy-core-${name}`,
  ...value,
}));

const extension = "dosageInstruction[0].extension";

describeProfile(
  "QICoreMedicationRequest",
  {
    is: guide.isQICoreMedicationRequest,
    validate: guide.validateQICoreMedicationRequest,
    type: "MedicationRequest",
    valid: request,
  },
  [
    expectRequired("status", "authoredOn", "requester"),
    expectRejectedTargets({
      medicationReference: "Substance",
      subject: "Device",
      context: "EpisodeOfCare",
      "requester.agent": "Device",
      "requester.onBehalfOf": "Practitioner",
    }),
    expectValid({ "subject.reference": "Group/1" }),
    expectValid({ medicationReference: undefined, medicationCodeableConcept: { text: "Heparin" } }),
    expectValid({ [extension]: pharmacyExtensions }),
    pharmacyExtensions.flatMap((item) => [
      expectError("slicing", { [extension]: repeatTwice(item) }),
      expectError(
        "structure",
        { [extension]: [{ url: item.url, valueString: "fast" }] },
        `${extension}[0].valueString`,
      ),
    ]),
  ],
);
