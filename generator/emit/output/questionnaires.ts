import { getRuntimeType, js, printArray, printLiteral, type Ref } from "../../code/code.ts";
import type { QuestionnaireSource } from "../../packages/lookup/workspace.ts";
import { printQuestionnaireTable } from "../guards/questionnaire-table.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import { declareTable } from "../statements.ts";
import type { Module } from "./module.ts";
import { getTableRef } from "./questionnaire-modules.ts";
import type { NamedQuestionnaire } from "./questionnaire-names.ts";

export const QUESTIONNAIRES: Ref = { module: "questionnaires", name: "questionnaires" };

/** Refers to the tables of `generated`, and declares those of the other `inputs`. */
export function buildQuestionnairesModule(
  inputs: readonly QuestionnaireSource[],
  generated: readonly NamedQuestionnaire[],
): Module {
  const refs = new Map(generated.map((named) => [named.source, getTableRef(named)]));
  const entries = [...new Set([...inputs, ...refs.keys()])].map((source) => {
    const { url, version } = source;
    const members = [
      printMember("url", printLiteral(url)),
      ...(version ? [printMember("version", printLiteral(version))] : []),
    ];
    const table = refs.get(source) ?? js`() => (${printQuestionnaireTable(source)})`;
    return printObject([...members, js`table: ${table}`], true);
  });
  const type = js`${getRuntimeType("QuestionnaireEntry")}[]`;
  return {
    path: QUESTIONNAIRES.module,
    summary: ["The Questionnaires that the registry checks responses against."],
    statements: [declareTable(QUESTIONNAIRES.name, type, printArray(entries))],
  };
}
