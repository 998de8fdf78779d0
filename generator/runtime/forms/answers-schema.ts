// The JSON Schema of the answers to a Questionnaire. Conditions and limits are left to the guard.

import type { SchemaDocument } from "../schema/documents.ts";
import { anyOf, enumerate, type Schema } from "../schema/keywords.ts";
import { convertPrimitive } from "../schema/primitives.ts";
import { describeField, type AnswerField, type AnswerFormat } from "./fields.ts";

const ABSENT: Schema = { anyOf: [{ type: "null" }, { const: "" }] };

/** The most used properties of each complex type. The schema allows the others too. */
const COMPLEX_TYPES: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  Attachment: { contentType: "code", data: "base64Binary", url: "uri", title: "string" },
  Coding: { system: "uri", code: "code", display: "string" },
  Quantity: { value: "decimal", unit: "string", system: "uri", code: "code" },
  Reference: { reference: "string", display: "string" },
};

export interface AnswersSchemaSettings {
  readonly usesFormKeys: boolean;
  /** Whether required answers must be present. */
  readonly isFinished: boolean;
}

export function buildAnswersDocument(
  fields: readonly AnswerField[],
  settings: AnswersSchemaSettings,
): SchemaDocument {
  return { root: convertFields(fields, settings) };
}

function convertFields(fields: readonly AnswerField[], settings: AnswersSchemaSettings): Schema {
  const getKey = ({ item, formKey }: AnswerField): string =>
    settings.usesFormKeys ? formKey : item.linkId;
  const requiredFields = fields.filter(({ isRequired }) => isRequired && settings.isFinished);
  const properties = fields.map((field) => {
    const repetition = convertRepetition(field, settings);
    const present: Schema = field.repeats
      ? { type: "array", items: anyOf(repetition, ABSENT) }
      : repetition;
    const schema = requiredFields.includes(field) ? present : anyOf(present, ABSENT);
    const description = describeField(field);
    return [getKey(field), description === undefined ? schema : { description, ...schema }];
  });
  return {
    ...createObject(Object.fromEntries(properties)),
    ...(requiredFields.length > 0 && { required: requiredFields.map(getKey) }),
  };
}

function convertRepetition(
  { format, children }: AnswerField,
  settings: AnswersSchemaSettings,
): Schema {
  if (format === undefined) return convertFields(children, settings);
  const value = convertFormat(format);
  if (children.length === 0) return value;
  return createObject({
    value: anyOf(value, ABSENT),
    items: anyOf(convertFields(children, settings), ABSENT),
  });
}

function convertFormat({ options, valueType, acceptsText }: AnswerFormat): Schema {
  return anyOf(
    enumerate([...options.keys()]),
    ...(valueType === undefined ? [] : [convertType(valueType)]),
    ...(acceptsText ? [createObject({ text: anyOf(convertType("String"), ABSENT) })] : []),
  );
}

function convertType(valueType: string): Schema {
  const members = COMPLEX_TYPES[valueType];
  if (members === undefined)
    return convertPrimitive(valueType.charAt(0).toLowerCase() + valueType.slice(1));
  const properties = Object.entries(members).map(([key, type]) => [
    key,
    anyOf(convertPrimitive(type), ABSENT),
  ]);
  return { type: "object", properties: Object.fromEntries(properties) };
}

function createObject(properties: Readonly<Record<string, Schema>>): Schema {
  return { type: "object", properties, additionalProperties: false };
}
