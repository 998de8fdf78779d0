// The content of a Questionnaire's page.

import { printCode } from "../../code/evaluate.ts";
import { buildAnswerFields } from "../../emit/forms/answer-fields.ts";
import { printValueType } from "../../emit/forms/answer-types.ts";
import { getDirectory } from "../../emit/output/layout.ts";
import type { NamedQuestionnaire } from "../../emit/output/questionnaire-names.ts";
import {
  findChoice,
  getEnableExpression,
  getObjects,
  type AnswerField,
  type FhirVersion,
} from "../../runtime/tooling.ts";
import { getProperty, isJson, type JsonObject } from "../../util/json.ts";
import { renderMarkdown } from "./markdown.ts";

const MAX_OPTION_COUNT = 50;

export interface ItemRow {
  /** The expression that reads the answer from the answers object. */
  readonly path: string;
  readonly linkId: string;
  readonly text: string;
  readonly cardinality: string;
  readonly type: string;
  readonly condition: string;
  readonly options: readonly { key: string; display: string }[];
  readonly omittedCount: number;
}

export function buildQuestionnaireContent(
  { source, module, names }: NamedQuestionnaire,
  getSpecifier: (module: string) => string,
): { title: string; rows: ItemRow[] } & Record<string, unknown> {
  const { url, version, resource, package: guide } = source;
  const specifier = JSON.stringify(getSpecifier(`${getDirectory(module)}/index`));
  return {
    title: toText(resource["title"]) || names.converter,
    descriptionHtml: renderMarkdown(toText(resource["description"])),
    url,
    version,
    fhirVersion: guide.fhirVersion,
    importLine: `import {\n  type ${names.answers},\n  ${names.converter},\n} from ${specifier};`,
    rows: listRows(buildAnswerFields(source).fields, "answers", guide.fhirVersion),
  };
}

function listRows(
  fields: readonly AnswerField[],
  parentPath: string,
  fhirVersion: FhirVersion,
): ItemRow[] {
  return fields.flatMap((field) => {
    const { item, format, repeats, children } = field;
    const path = `${parentPath}[${JSON.stringify(item.linkId)}]${repeats ? "[i]" : ""}`;
    const options = [...(format?.options ?? [])];
    const unlisted =
      format &&
      printCode(printValueType({ ...format, options: new Map() }, fhirVersion), ({ name }) => name);
    const row = {
      path: format && children.length > 0 ? `${path}.value` : path,
      linkId: item.linkId,
      text: toText(item.json["text"]),
      cardinality: `${item.json["required"] === true ? 1 : 0}..${repeats ? "*" : 1}`,
      type: unlisted ?? "group",
      condition: describeCondition(field),
      options: options.slice(0, MAX_OPTION_COUNT).map(([key, { value }]) => ({
        key: JSON.stringify(key),
        display: toText(getProperty(value, "display")),
      })),
      omittedCount: Math.max(options.length - MAX_OPTION_COUNT, 0),
    };
    return [row, ...listRows(children, format ? `${path}.items` : path, fhirVersion)];
  });
}

function describeCondition({ item }: AnswerField): string {
  const describe = (condition: JsonObject): string => {
    const { question, hasAnswer, operator = hasAnswer === undefined ? "=" : "exists" } = condition;
    const answer = hasAnswer ?? findChoice(condition, "answer")?.value;
    if (operator === "exists") return `${toText(question)} has ${answer ? "an" : "no"} answer`;
    const isCoding = isJson(answer) && answer["value"] === undefined;
    return `${toText(question)} ${toText(operator)} ${JSON.stringify((isCoding && answer["code"]) || answer)}`;
  };
  const conjunction = item.json["enableBehavior"] === "all" ? " and " : " or ";
  return (
    getEnableExpression(item) ?? getObjects(item.json["enableWhen"]).map(describe).join(conjunction)
  );
}

function toText(value: unknown): string {
  return typeof value === "string" ? value : "";
}
