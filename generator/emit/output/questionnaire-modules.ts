// The module of each Questionnaire: its answers type, its converter and its table.

import {
  getRuntimeRef,
  getRuntimeType,
  js,
  printDocComment,
  printIdentifier,
  printLiteral,
  type Code,
  type Ref,
} from "../../code/code.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { Concept } from "../../terminology/code-set.ts";
import { buildAnswerFields, findResponseType, hasEscapedKeys } from "../forms/answer-fields.ts";
import { declareAnswersType } from "../forms/answer-types.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import { getInvariantTextsRef } from "../guards/invariant-texts.ts";
import { printQuestionnaireTable } from "../guards/questionnaire-table.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import { MAX_ROW_COUNT, printPacked } from "../packed-texts.ts";
import { declareTable, type Statement } from "../statements.ts";
import { printFhirType } from "../types/type-expressions.ts";
import { WITH_DEFAULTS } from "./defaults.ts";
import type { Module } from "./module.ts";
import type { NamedQuestionnaire } from "./questionnaire-names.ts";

export function getTableRef({ module, names }: NamedQuestionnaire): Ref {
  return { module, name: names.table };
}

export function buildQuestionnaireModule(
  questionnaire: NamedQuestionnaire,
  tables: GuardTables,
): Module {
  const { source, module, names } = questionnaire;
  const { fhirVersion } = source.package;
  const { fields, valueSets } = buildAnswerFields(source);
  const declareType = (name: string, comment: string, usesFormKeys: boolean): Statement =>
    declareAnswersType({ name, isPublic: true, comment }, fields, {
      fhirVersion,
      getKey: ({ item, formKey }) => (usesFormKeys ? formKey : item.linkId),
    });
  const types = [
    declareType(names.answers, `The answers to {@link ${names.converter}}, by linkId.`, false),
  ];
  if (hasEscapedKeys(fields))
    types.push(
      declareType(
        names.formValues,
        `{@link ${names.answers}} with the keys of \`createFormSchema\`.`,
        true,
      ),
    );

  const displays = [...valueSets].map(([canonical, concepts]) =>
    printMember(canonical, printDisplays(concepts)),
  );
  const definition = printObject(
    [
      js`url: ${source.url}`,
      ...(source.version ? [js`version: ${source.version}`] : []),
      js`table: ${getTableRef(questionnaire)}`,
      ...(displays.length > 0 ? [printMember("displays", printObject(displays, true))] : []),
      js`response: ${tables.getTable(findResponseType(source))}`,
      js`texts: ${getInvariantTextsRef(fhirVersion)}`,
      js`${WITH_DEFAULTS}`,
    ],
    true,
  );
  const answers = printIdentifier(names.answers);
  const formValues = hasEscapedKeys(fields) ? printIdentifier(names.formValues) : answers;
  const type = js`${getRuntimeType("TypedQuestionnaire")}<${answers}, ${formValues}, ${printFhirType(fhirVersion, "QuestionnaireResponse")}>`;
  const { title } = source.resource;
  const comment = printDocComment(
    typeof title === "string" ? title : "Converts between answers and responses.",
  );
  const converter: Statement = {
    name: names.converter,
    isType: false,
    isPublic: true,
    declare: (print) =>
      print(
        js`${comment}export const ${printIdentifier(names.converter)}: ${type} = /* @__PURE__ */ ${getRuntimeRef("defineQuestionnaire")}(() => (${definition}));`,
      ),
  };
  const tableType = js`${getRuntimeType("QuestionnaireTable")}`;
  return {
    path: module,
    summary: [`From ${formatCanonical(source)} (FHIR ${fhirVersion})`],
    statements: [
      ...types,
      converter,
      declareTable(names.table, tableType, printQuestionnaireTable(source)),
    ],
  };
}

function printDisplays(concepts: readonly Concept[]): Code {
  const displays = concepts.map(({ display = "" }) => display);
  if (displays.length <= MAX_ROW_COUNT) return printLiteral(displays);
  return js`${getRuntimeRef("unpack")}(${printPacked(displays)})`;
}
