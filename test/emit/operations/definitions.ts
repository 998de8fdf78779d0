export const BASE = "http://example.org/fhir";
const CORE = "http://hl7.org/fhir/StructureDefinition";

export const defineParameter = (use: string, name: string, cardinality: string, rest: object) => {
  const [min, max] = cardinality.split("..");
  return { name, use, min: Number(min), max, ...rest };
};

export const defineOperation = (name: string, parameter: unknown, rest: object = {}) => ({
  resourceType: "OperationDefinition",
  url: `${BASE}/OperationDefinition/${name}`,
  name,
  status: "active",
  kind: "operation",
  code: name.toLowerCase(),
  resource: ["Patient"],
  system: false,
  type: true,
  instance: true,
  parameter,
  ...rest,
});

const defineProfile = (name: string, type: string, element: object[]) => ({
  resourceType: "StructureDefinition",
  url: `${BASE}/StructureDefinition/${name}`,
  name,
  status: "active",
  fhirVersion: "4.0.1",
  kind: "resource",
  abstract: false,
  type,
  baseDefinition: `${CORE}/${type}`,
  derivation: "constraint",
  differential: { element },
});

const binding = { strength: "required", valueSet: `${BASE}/ValueSet/tier` };
const member = `${BASE}/StructureDefinition/Member`;

export const PROFILES = [
  defineProfile("Member", "Patient", [{ path: "Patient.birthDate", min: 1 }]),
  // It has the name that the operation Match would get.
  defineProfile("MatchOperation", "Procedure", [{ path: "Procedure.code", min: 1 }]),
  defineProfile("OneParameter", "Parameters", [{ path: "Parameters.parameter", max: "1" }]),
  {
    resourceType: "ValueSet",
    url: binding.valueSet,
    name: "Tier",
    status: "active",
    compose: { include: [{ system: `${BASE}/tier`, concept: [{ code: "a" }, { code: "b" }] }] },
  },
];

export const OPERATIONS = [
  defineOperation("Estimate", [
    defineParameter("in", "patient", "1..1", { type: "Patient", targetProfile: [member] }),
    defineParameter("in", "code", "1..2", {
      type: "code",
      binding,
      documentation: "A <b> */ tier",
    }),
    defineParameter("in", "coding", "0..1", { type: "Coding", binding }),
    defineParameter("in", "payer", "0..1", {
      type: "Reference",
      targetProfile: [`${CORE}/Organization`],
    }),
    defineParameter("in", "dry.run", "0..1", { type: "boolean" }),
    defineParameter("in", "constructor", "0..1", { type: "integer" }),
    defineParameter("out", "total", "1..1", { type: "decimal" }),
    defineParameter("out", "line", "0..*", {
      part: [
        defineParameter("out", "tier", "1..1", { type: "code", binding }),
        defineParameter("out", "detail", "0..1", {
          part: [
            defineParameter("out", "value", "1..1", {
              type: "Element",
              extension: ["string", "decimal", "Coding"].map((valueUri) => ({
                url: `${CORE}/operationdefinition-allowed-type`,
                valueUri,
              })),
            }),
          ],
        }),
      ],
    }),
  ]),
  defineOperation("Match", [
    defineParameter("in", "resource", "1..1", { type: "Patient" }),
    defineParameter("in", "count", "0..1", { type: "integer" }),
    defineParameter("out", "return", "0..1", { type: "Patient", targetProfile: [member] }),
  ]),
  defineOperation(
    "Echo",
    [
      defineParameter("in", "value", "0..*", { type: "string" }),
      defineParameter("in", "value", "0..1", { type: "Reference" }),
      defineParameter("out", "return", "1..1", { type: "Any" }),
    ],
    { inputProfile: `${BASE}/StructureDefinition/OneParameter` },
  ),
];
