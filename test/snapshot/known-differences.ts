// Where computed snapshots depart from HL7's. An entry that no longer applies fails the tests.

const indexByName = (reasons: Record<string, string[]>): Record<string, string> =>
  Object.fromEntries(
    Object.entries(reasons).flatMap(([reason, names]) => names.map((name) => [name, reason])),
  );

/** Cases whose constraints differ, or that do not fail where the suite requires it. */
export const differentCases = indexByName({
  "An unsorted differential is accepted, as by the validator, which sorts it first": [
    "r5/t23a",
    "r4b/t23a",
  ],
  "Its base has the key bindingx, which we reject as a misspelling of binding": [
    "r5/pat-choice-ms",
  ],
  "We read STU3's valueSetReference in later versions too; the suite's parser drops it": [
    "r4b/pat-choice-ms",
    "r4b/au3",
  ],
  "The additionalBase extension is not supported, and is reported as an error": [
    "r5/multi-profile",
  ],
  "The expected snapshot ignores that a path such as valueString names one type": [
    "r4b/t31",
    "r4b/ca-patient",
  ],
  "The expected snapshot requires one of a required choice's four types": [
    "rX/slice-cardinality-derived",
  ],
});

/** Cases with the same constraints, where one snapshot repeats an implied rule. */
export const equivalentCases = indexByName({
  "We limit max to that of the extension's definition or of the sliced element": [
    "r5/t13",
    "r4b/t11",
    "r4b/t13",
    "r4b/t15",
    "r4b/t16",
    "r4b/params-nested-slices",
  ],
  "We raise the min of a list of extensions to what its slices require": [
    "r4b/t12",
    "r4b/t19",
    "r4b/t34",
    "r4b/t35",
    "r4b/telus-oo",
    "r4b/complex-extension2",
  ],
  "The expected snapshot unfolds a sliced content reference without constraining it": [
    "r5/t21",
    "r5/params-nested-slices",
    "r5/comp-deep",
    "r5/reslicing-profile-parent",
    "r5/reslicing-profile-child",
    "r5/comp-nested",
  ],
  "The expected snapshot was made with another version of the extension": ["r5/t31"],
  "The expected snapshot has a type slice in place of its choice": ["r4b/sushi2"],
  "The expected snapshot drops a binding on an Extension, which has no code": ["r4b/t14"],
  "The expected snapshot repeats the invariants of a resource type, and has malformed ids": [
    "r4b/nl-med",
  ],
  "We repeat the rules for all items in each slice": ["r4b/slice23", "r4b/org2b"],
  "We keep the base's targets where a Reference is restated without any": ["rX/ch-location"],
});

const repeatsInSlices = "We repeat in slices the rules of the sliced element or of a type profile";
const narrowsChoice = "Tools of that time read a path such as valueQuantity as the only type";
const sharesBinding = "The published slice lacks the binding that the sliced element is given";
const withTelecom = ["location", "organization", "patient", "practitioner"].map(
  (name) => `ch-core-${name}`,
);
const documents = ["card", "list"].map((name) => `ch-emed-epr-document-medication${name}`);
const measurements =
  "bodyheight bodytemp bodyweight bp cholesterol hdlcholesterol headcircum heartrate ldlcholesterol oxygensat resprate triglyceride".split(
    " ",
  );

/** By package and reason: profiles whose published snapshot differs from the computed one. */
export const differentProfiles: Record<string, Record<string, string[]>> = {
  "ch.fhir.ig.ch-core-5.0.0": { [repeatsInSlices]: withTelecom },
  "ch.fhir.ig.ch-core-6.0.0": { [repeatsInSlices]: [...withTelecom, "ch-core-relatedperson"] },
  "ch.fhir.ig.ch-emed-epr-2.0.0": { [repeatsInSlices]: documents },
  "ch.fhir.ig.ch-emed-epr-3.0.0": { [repeatsInSlices]: documents },
  "hl7.fhir.us.core-1.1.0": {
    "The published snapshot forbids nested extensions, which the differential does not": [
      "us-core-ethnicity",
      "us-core-race",
    ],
  },
  "hl7.fhir.us.core-8.0.0": { "Its base is not in the corpus": ["us-core-questionnaireresponse"] },
  "hl7.fhir.us.qicore-2.0.0-20171018": {
    "The differential widens its base, or has a path that no type has": [
      "qicore-condition",
      "qicore-organization",
      "qicore-practitioner-role",
    ],
    "The published snapshot lacks a rule of the US Core version in the corpus": [
      "qicore-diagnosticreport",
      "qicore-immunization",
      "qicore-patient",
    ],
    "The published snapshot drops an example binding": ["qicore-claim", "qicore-substance"],
    "The published snapshot unfolds extensions without constraining them": [
      "qicore-medicationdispense",
      "qicore-medicationrequest",
    ],
    "The published snapshot lacks rules of Extension or of the differential": [
      "qicore-military-service",
      "qicore-procedure-approachBodySite",
      "qicore-procedurerequest-approachBodySite",
      "qicore-procedurerequest-appropriatenessScore",
    ],
  },
  "hl7.fhir.uv.ips-1.1.0": {
    [repeatsInSlices]: ["Bundle-uv-ips", "Composition-uv-ips"],
    "The published snapshot opens a type slicing that the differential closes": [
      "Observation-results-laboratory-uv-ips",
      "Observation-results-pathology-uv-ips",
    ],
  },
  "hl7.fhir.r4.core": {
    [narrowsChoice]: measurements,
    [sharesBinding]: ["provenance-relevant-history"],
    "The published snapshot unfolds extensions without constraining them": ["elementdefinition-de"],
  },
  "hl7.fhir.r4b.core": {
    [narrowsChoice]: measurements,
    [sharesBinding]: ["provenance-relevant-history"],
  },
  "hl7.fhir.r5.core": {
    "The published snapshot closes the slicing of a choice that a slice names by valueQuantity": [
      "bp",
    ],
    [sharesBinding]: ["provenance-relevant-history"],
  },
};
