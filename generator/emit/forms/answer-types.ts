// Prints the answers type of a Questionnaire.

import {
  escapeComment,
  join,
  js,
  printDocComment,
  printLiteral,
  printPropertyKey,
  type Code,
} from "../../code/code.ts";
import {
  describeField,
  type AnswerField,
  type AnswerFormat,
  type FhirVersion,
} from "../../runtime/tooling.ts";
import {
  declareInterface,
  declareType,
  type PropertySignature,
  type Statement,
  type StatementHead,
} from "../statements.ts";
import { printFhirType } from "../types/type-expressions.ts";

export interface AnswerTypeSettings {
  readonly fhirVersion: FhirVersion;
  readonly getKey: (field: AnswerField) => string;
}

export function declareAnswersType(
  head: StatementHead,
  fields: readonly AnswerField[],
  settings: AnswerTypeSettings,
): Statement {
  if (fields.length === 0) return declareType(head, printFields(fields, settings));
  return declareInterface(
    head,
    undefined,
    fields.map((field) => toMember(field, settings)),
  );
}

function toMember(field: AnswerField, settings: AnswerTypeSettings): PropertySignature {
  const type = printRepetition(field, settings);
  const description = describeField(field);
  return {
    key: printPropertyKey(settings.getKey(field)),
    isOptional: !field.isRequired,
    type: field.repeats ? js`(${type})[]` : type,
    comment: description && escapeComment(description),
  };
}

function printFields(fields: readonly AnswerField[], settings: AnswerTypeSettings): Code {
  if (fields.length === 0) return js`{ [linkId: string]: never }`;
  const members = fields.map((field) => {
    const { key, isOptional, type, comment } = toMember(field, settings);
    return js`${comment ? printDocComment(comment) : js``}${key}${printOptional(isOptional)}: ${type};\n`;
  });
  return js`{\n${join(members, "")}}`;
}

function printOptional(isOptional: boolean): Code {
  return isOptional ? js`?` : js``;
}

function printRepetition(
  { item, format, children }: AnswerField,
  settings: AnswerTypeSettings,
): Code {
  if (format === undefined) return printFields(children, settings);
  const value = printValueType(format, settings.fhirVersion);
  if (children.length === 0) return value;
  const valueMark = printOptional(item.json["required"] !== true);
  const itemsMark = printOptional(!children.some(({ isRequired }) => isRequired));
  return js`{\nvalue${valueMark}: ${value};\nitems${itemsMark}: ${printFields(children, settings)};\n}`;
}

export function printValueType(
  { options, valueType, acceptsText }: AnswerFormat,
  fhirVersion: FhirVersion,
): Code {
  const types = [...options.keys()].map(printLiteral);
  if (valueType !== undefined) types.push(printFhirValue(valueType, fhirVersion));
  if (acceptsText) types.push(js`{ text: string }`);
  return join(types, " | ");
}

function printFhirValue(valueType: string, fhirVersion: FhirVersion): Code {
  if (valueType === "Boolean") return js`boolean`;
  if (valueType === "Integer" || valueType === "Decimal") return js`number`;
  const isComplex = ["Attachment", "Coding", "Quantity", "Reference"].includes(valueType);
  return isComplex ? printFhirType(fhirVersion, valueType) : js`string`;
}
