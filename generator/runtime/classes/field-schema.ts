// The JSON Schema of `createInputSchema`, in the subset that the APIs of language models share: no
// `$ref`, `allOf`, `const` or lookahead, closed objects, and null instead of an optional property.

import { linkCodes } from "../checks/bindings.ts";
import type { SchemaDocument } from "../schema/documents.ts";
import type { Schema } from "../schema/keywords.ts";
import { convertPrimitive } from "../schema/primitives.ts";
import { convertLimit, listDeclarations } from "../schema/values.ts";
import { getProperty } from "../support/json.ts";
import type { Codes } from "../tables/tables.ts";
import type { Codings } from "./class-table.ts";
import { findDescription } from "./descriptions.ts";
import type { SelectedField, FieldSelection } from "./field-selection.ts";

/** OpenAI limits the total length of a larger enum, and allows 1,000 values in a schema. */
const MAX_ENUM_SIZE = 250;

export function buildFieldDocument(selection: FieldSelection): SchemaDocument {
  const object = convertObject(selection, true, undefined);
  return { root: addDescription(object, findDescription(selection.value.scopes)) };
}

/** `valueSet` is bound to an enclosing CodeableConcept. */
function convertObject(
  selection: FieldSelection,
  isNeeded: boolean,
  valueSet: Codes | undefined,
): Schema {
  const { fields = [], value } = selection;
  const bound = listValueSets(selection).at(-1) ?? valueSet;
  // A needed object that has no other content needs its only field.
  const isSole =
    isNeeded &&
    !fields[1] &&
    value.node.slot !== undefined &&
    !value.defaults[0] &&
    !value.supplied;
  const properties = fields.map((field): [string, Schema] => {
    const { name } = field.member;
    const fieldValueSet = /^(?:concept|coding|system|code)$/.test(name) ? bound : undefined;
    return [name, convertField(field, field.isRequired || isSole, fieldValueSet)];
  });
  return {
    type: "object",
    properties: Object.fromEntries(properties),
    required: properties.map(([name]) => name),
    additionalProperties: false,
  };
}

function convertField(
  field: SelectedField,
  isRequired: boolean,
  valueSet: Codes | undefined,
): Schema {
  const { isList, min, max, description } = field.member;
  const { description: hint, ...item } = field.fields
    ? convertObject(field, isRequired || isList, valueSet)
    : convertLeaf(field, valueSet);
  let schema: Schema = item;
  if (isList) {
    const minItems = isRequired && { minItems: Math.max(min, 1) };
    schema = { type: "array", items: item, ...minItems, ...(max < Infinity && { maxItems: max }) };
  } else if (!isRequired && !canBeEmpty(field)) {
    schema = { anyOf: [item, { type: "null" }] };
  }
  return addDescription(schema, description, hint);
}

/** Such an object is absent if all its fields are, so it needs no union with null. */
function canBeEmpty({ fields }: FieldSelection): boolean {
  return fields?.every(({ isRequired }) => !isRequired) ?? false;
}

function convertLeaf(field: SelectedField, valueSet: Codes | undefined): Schema {
  if (field.codings) return convertCodes(field.codings, undefined);
  const { type, layers } = field.value.node;
  const format = convertPrimitive(type.name, true);
  const fixed = layers
    .map(({ rules }) => rules.fixed ?? rules.pattern)
    .find((value) => value !== undefined);
  if (fixed !== undefined) return { type: format.type ?? "string", enum: [fixed] };
  const limits = listDeclarations(layers)
    .map((declaration) => convertLimit(declaration, type))
    .filter(({ pattern = "" }) => !/\(\?<?[=!]/.test(pattern));
  const schema: Schema = Object.assign({}, format, ...limits, getProperty(FORMAT_HINTS, type.name));
  const codes = listValueSets(field).at(-1) ?? valueSet;
  if (codes === undefined) return schema;
  const { systems = {}, grammars = {}, open, url } = codes;
  if (codes === valueSet && field.member.name === "system") {
    const urls = [systems, grammars].flatMap(Object.keys).concat(open ?? []);
    return open === "any" || !urls[0] ? schema : { type: "string", enum: [...new Set(urls)] };
  }
  const isListed = !open && Object.keys(grammars).length === 0;
  const listed = isListed ? [...new Set(Object.values(systems).flat())] : [];
  return convertCodes(
    listed.map((code) => ({ system: "", code })),
    url,
  );
}

const FORMAT_HINTS = {
  date: { description: "YYYY, YYYY-MM or YYYY-MM-DD" },
  dateTime: {
    description: "YYYY, YYYY-MM, YYYY-MM-DD, or YYYY-MM-DDThh:mm:ss with a time zone offset",
  },
  instant: { description: "YYYY-MM-DDThh:mm:ss with a time zone offset" },
  time: { description: "hh:mm:ss" },
};

function convertCodes(codings: Codings, valueSetUrl: string | undefined): Schema {
  if (codings.length === 0 || codings.length > MAX_ENUM_SIZE) {
    const source = valueSetUrl ?? [...new Set(codings.map(({ system }) => system))].join(" or ");
    return { type: "string", description: `A code from ${source}` };
  }
  const normalize = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, "");
  const meanings = codings.flatMap(({ code, display = code }) =>
    normalize(display) === normalize(code) ? [] : [`${code}: ${display}`],
  );
  const schema: Schema = { type: "string", enum: codings.map(({ code }) => code) };
  return addDescription(schema, meanings.join("; "));
}

function listValueSets({ value }: FieldSelection): Codes[] {
  return listDeclarations(value.node.layers).flatMap((declaration) =>
    declaration[0] === "binding" ? [linkCodes(declaration[1]).table] : [],
  );
}

function addDescription(schema: Schema, ...texts: readonly (string | undefined)[]): Schema {
  const description = texts.filter(Boolean).join("\n");
  return description === "" ? schema : { description, ...schema };
}
