import { createProfile, toTestUrl } from "../../support/definitions.ts";
import { describeCases } from "../cases.ts";

describeCases(
  "STU3's binding to BCP 13",
  { type: "Patient", fhirVersion: "3.0" },
  {
    "accepts a media type": [
      { photo: [{ contentType: "image/jpeg" }] },
      "checked photo[0].contentType",
    ],
    "rejects a subtype alone": [
      { photo: [{ contentType: "jpeg" }] },
      "binding photo[0].contentType",
    ],
  },
);

const withLanguage = (language: string) => ({
  action: [{ condition: [{ kind: "start", expression: { language, expression: "true" } }] }],
});

describeCases(
  "R4's Expression.language",
  { type: "PlanDefinition", instance: { status: "draft" } },
  {
    "is any media type": [
      withLanguage("text/x-rules"),
      "checked action[0].condition[0].expression.language",
    ],
    "is no other code": [
      withLanguage("fhirpath"),
      "binding action[0].condition[0].expression.language",
    ],
  },
);

const binding = { strength: "required", valueSet: "http://loinc.org/vs/LL715-4" };
const withSystem = (system: string) => ({ code: { coding: [{ system, code: "LA6568-5" }] } });

describeCases(
  "a binding to an implicit value set of LOINC",
  { definitions: [createProfile("Answer", "Basic", { code: { binding } })] },
  {
    "is unchecked for LOINC": [withSystem("http://loinc.org"), "unchecked code"],
    "rejects another system": [withSystem(toTestUrl("other")), "binding code"],
  },
);
