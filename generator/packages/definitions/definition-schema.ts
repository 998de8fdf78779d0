// The types of `resources.ts` as JSON Schema. Each `description` completes the message "must be ...".

import type { SchemaObject } from "ajv";

const MAX_PATH_LENGTH = 50;

const string = { type: "string", description: "a string" };
const boolean = { type: "boolean", description: "true or false" };
const count = { type: "integer", minimum: 0, description: "a non-negative integer" };
const max = {
  type: "string",
  pattern: "^(\\*|\\d+)$",
  description: 'a string with "*" or a non-negative integer',
};
const path = {
  ...string,
  allOf: [
    {
      pattern: `^[^.]*(\\.[^.]*){0,${MAX_PATH_LENGTH - 1}}$`,
      description: `a path of at most ${MAX_PATH_LENGTH} segments`,
    },
  ],
};

const ref = (name: string): SchemaObject => ({ $ref: name });
const list = (items: SchemaObject): SchemaObject => ({
  type: "array",
  items,
  description: "an array",
});
const oneOf = (...codes: string[]): SchemaObject => ({
  enum: codes,
  description: `one of ${codes.join(", ")}`,
});
const strings = list(string);

function object(properties: Record<string, SchemaObject>, ...required: string[]): SchemaObject {
  const nonEmpty = required.map((key) => [key, { ...properties[key], minLength: 1 }]);
  return {
    type: "object",
    properties: { extension: ref("extensions"), ...properties, ...Object.fromEntries(nonEmpty) },
    required,
    description: "an object",
  };
}

const extensions = list(object({ url: string }, "url"));

const discriminator = object(
  { type: oneOf("value", "pattern", "exists", "type", "profile", "position"), path: string },
  "type",
  "path",
);

const elementType = object({
  code: string,
  profile: strings,
  _profile: list({ ...object({}), nullable: true }),
  targetProfile: strings,
  _targetProfile: list({ ...object({}), nullable: true }),
  aggregation: list(oneOf("contained", "referenced", "bundled")),
  versioning: oneOf("either", "independent", "specific"),
});

const constraint = object(
  {
    key: string,
    severity: oneOf("error", "warning"),
    human: string,
    expression: string,
    source: string,
  },
  "key",
);

const binding = object({
  strength: oneOf("required", "extensible", "preferred", "example"),
  valueSet: string,
  additional: list(
    object(
      { purpose: string, valueSet: string, usage: list(object({})), any: boolean },
      "purpose",
      "valueSet",
    ),
  ),
});

const elementDefinition = object(
  {
    id: string,
    path,
    sliceName: string,
    slicing: object({
      discriminator: list(discriminator),
      ordered: boolean,
      rules: oneOf("open", "closed", "openAtEnd"),
    }),
    short: string,
    definition: string,
    min: count,
    max,
    base: object({ path: string, min: count, max }, "path", "min", "max"),
    contentReference: string,
    type: list(elementType),
    maxLength: count,
    constraint: list(constraint),
    mustHaveValue: boolean,
    valueAlternatives: strings,
    mustSupport: boolean,
    isModifier: boolean,
    isSummary: boolean,
    binding,
  },
  "path",
);

const elements = object({ element: list(ref("elementDefinition")) }, "element");

const conceptSet = object({
  system: string,
  version: string,
  concept: list(object({ code: string, display: string }, "code")),
  filter: list(object({ property: string, op: string, value: string }, "property", "op", "value")),
  valueSet: strings,
});

const expandedConcept = object({
  contains: list(ref("expandedConcept")),
  system: string,
  code: string,
  display: string,
  version: string,
  designation: list(object({ language: string, use: object({ code: string }), value: string })),
  abstract: boolean,
  inactive: boolean,
});

const concept = object(
  {
    concept: list(ref("concept")),
    code: string,
    display: string,
    designation: list(object({ value: string })),
    property: list(object({ code: string }, "code")),
  },
  "code",
);

const metadata: Record<string, SchemaObject> = {
  id: string,
  url: string,
  version: string,
  name: string,
  title: string,
  status: string,
  description: string,
  contained: list(object({})),
};

export const DEFINITION_SCHEMAS = {
  StructureDefinition: object(
    {
      ...metadata,
      fhirVersion: string,
      kind: oneOf("primitive-type", "complex-type", "resource", "logical"),
      abstract: boolean,
      type: string,
      baseDefinition: string,
      derivation: oneOf("specialization", "constraint"),
      context: list(
        object(
          { type: oneOf("element", "extension", "fhirpath"), expression: string },
          "type",
          "expression",
        ),
      ),
      contextInvariant: strings,
      snapshot: elements,
      differential: elements,
    },
    "url",
    "kind",
    "type",
  ),
  ValueSet: object(
    {
      ...metadata,
      compose: object({
        inactive: boolean,
        include: list(ref("conceptSet")),
        exclude: list(ref("conceptSet")),
      }),
      expansion: object({
        total: count,
        offset: count,
        parameter: list(object({ name: string }, "name")),
        contains: list(ref("expandedConcept")),
      }),
    },
    "url",
  ),
  CodeSystem: object(
    {
      ...metadata,
      caseSensitive: boolean,
      content: oneOf("not-present", "example", "fragment", "complete", "supplement"),
      hierarchyMeaning: string,
      compositional: boolean,
      supplements: string,
      property: list(object({ code: string, uri: string }, "code")),
      concept: list(ref("concept")),
    },
    "url",
  ),
};

export const SHARED_SCHEMAS = {
  extensions,
  elementDefinition,
  conceptSet,
  expandedConcept,
  concept,
};

export type DefinitionType = keyof typeof DEFINITION_SCHEMAS;

export function isDefinitionType(resourceType: unknown): resourceType is DefinitionType {
  return typeof resourceType === "string" && Object.hasOwn(DEFINITION_SCHEMAS, resourceType);
}
