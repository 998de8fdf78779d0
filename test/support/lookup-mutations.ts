// Mutations that add a URL which no profile names, so that only a registry can resolve it.

import { getItems, getProperty, isJson, type JsonObject } from "../../generator/util/json.ts";
import type { Mutation, Picker } from "./mutations.ts";

const CORE = "http://hl7.org/fhir/StructureDefinition/";
const R5 = "http://hl7.org/fhir/5.0/StructureDefinition/extension-";
const VERSION_SUFFIXES = ["", "", "|4.0.1", "|4.0", "|3.0.2", "|8.0.0", "|6", "|0.0.0"];
const CLAIMS = ["vitalsigns", "bp", "Patient", "Resource", "SimpleQuantity", "patient-birthPlace"];
const VALUE_SETS = ["administrative-gender", "yesnodontknow", "observation-category|4.0.1"];

const EXTENSIONS = [
  { url: `${R5}Encounter.status`, valueCode: "discharged" },
  { url: `${R5}Encounter.status`, valueCode: "arrived" },
  { url: `${R5}Encounter.noSuchElement`, valueString: "text" },
  { url: `${R5}DeviceRequest.doNotPerform`, valueBoolean: true },
  { url: `${R5}Encounter.reason`, extension: [{ url: "use", valueString: "text" }] },
  { url: `${CORE}request-doNotPerform`, valueBoolean: true },
  { url: `${CORE}patient-birthPlace|4.0.1`, valueAddress: { city: "Bern" } },
];

/** `apply` receives the root resource, or a bundled or contained one. */
function mutateResource(
  kind: string,
  apply: (resource: JsonObject, pick: Picker) => object,
): Mutation {
  return {
    kind,
    weight: 1,
    appliesTo: ({ key, container }) => key === "resourceType" && isJson(container),
    apply({ container }, pick) {
      Object.assign(container, apply(container as JsonObject, pick));
    },
  };
}

export const LOOKUP_MUTATIONS: Mutation[] = [
  mutateResource("extension that no profile names", (resource, pick) => {
    const key = pick(["extension", "modifierExtension"]);
    return { [key]: [...getItems(resource[key]), pick(EXTENSIONS)] };
  }),
  mutateResource("claim", ({ meta }, pick) => {
    const urls = [...getItems(getProperty(meta, "profile")), ...CLAIMS.map((name) => CORE + name)];
    return { meta: { profile: [String(pick(urls)).replace(/\|.*/, "") + pick(VERSION_SUFFIXES)] } };
  }),
  mutateResource("response with its Questionnaire", ({ contained }, pick) => {
    const answerValueSet = `http://hl7.org/fhir/ValueSet/${pick(VALUE_SETS)}`;
    const item = [{ linkId: "a", type: "choice", answerValueSet }];
    const system = "http://hl7.org/fhir/administrative-gender";
    const answer = [{ valueCoding: { system, code: "male" } }];
    const response = {
      questionnaire: "#form",
      status: "completed",
      item: [{ linkId: "a", answer }],
    };
    const added = [
      { resourceType: "Questionnaire", id: "form", status: "active", item },
      { resourceType: "QuestionnaireResponse", id: "response", ...response },
    ];
    return { contained: [...getItems(contained), ...added] };
  }),
];
