import { createElements, toCoreUrl, toTestUrl, type Rules } from "./definitions.ts";

/** A logical model that specializes `Base`. The keys of `rules` are paths below the root. */
export function createModel(name: string, rules: Rules, overrides: object = {}) {
  const getId = (key: string) => (key === "" ? name : `${name}.${key}`);
  return {
    resourceType: "StructureDefinition",
    id: name,
    url: toTestUrl(name),
    name,
    status: "active",
    fhirVersion: "4.0.1",
    kind: "logical",
    abstract: false,
    type: toTestUrl(name),
    baseDefinition: toCoreUrl("Base"),
    derivation: "specialization",
    differential: { element: createElements({ "": {}, ...rules }, getId) },
    ...overrides,
  };
}

/** `cardinality` is as in `0..*`. */
export function defineElement(cardinality: string, types: string | string[], rules: object = {}) {
  const [min, max] = cardinality.split("..");
  return { min: Number(min), max, type: [types].flat().map((code) => ({ code })), ...rules };
}

export const addToolingExtension = (id: string, value: object) => ({
  extension: [{ url: `http://hl7.org/fhir/tools/StructureDefinition/${id}`, ...value }],
});
