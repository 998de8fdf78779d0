import { createResource, describeCases, toReference } from "../cases.ts";

const withNameId = (id: string) => ({ name: [{ id, text: "a" }] });
const createLabel = (code: string) => ({
  system: "http://terminology.hl7.org/CodeSystem/v3-Confidentiality",
  code,
});

describeCases(
  "the id of an element",
  { type: "Patient", instance: withNameId("a") },
  {
    "may be that of the resource": [{ id: "a" }],
    "may recur in a contained resource": [
      {
        contained: [createResource("Practitioner", { id: "p", ...withNameId("a") })],
        generalPractitioner: [toReference("#p")],
      },
    ],
    "is that of another element": [
      { address: [{ id: "a", text: "a" }] },
      "structure address[0].id",
    ],
    "or of a primitive": [{ gender: "other", _gender: { id: "a" } }, "structure _gender.id"],
  },
);

describeCases(
  "security labels",
  { type: "Patient" },
  {
    differ: [{ meta: { security: [createLabel("R"), createLabel("N")] } }],
    "are the same": [
      { meta: { security: [createLabel("R"), createLabel("N"), createLabel("R")] } },
      "structure meta.security[2]",
    ],
  },
);

describeCases(
  "a canonical with #",
  {
    type: "Questionnaire",
    instance: { item: [{ linkId: "a", type: "choice", answerValueSet: "#v" }] },
  },
  {
    "names a contained resource": [
      { contained: [createResource("ValueSet", { id: "v", status: "draft" })] },
    ],
    "names nothing": [{}, "reference item[0].answerValueSet"],
  },
);
