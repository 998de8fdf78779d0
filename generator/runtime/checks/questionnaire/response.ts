import { CORE_URL } from "../../support/fhir.ts";
import { appendItem, getItems, getProperty, isJson, type Json } from "../../support/json.ts";
import { describeValue, quote } from "../../support/phrases.ts";
import type { Options } from "../../tables/issues.ts";
import type { KeyedRule } from "../../tables/rules.ts";
import type { Check } from "../../tables/tables.ts";
import { checkAnswer } from "./answers.ts";
import { evaluateEnabled, type EnabledState, type ResponseNode } from "./enable-when.ts";
import { findForm, type LinkedForm } from "./form.ts";
import {
  checkCount,
  formatItemMessage,
  QUESTIONNAIRE,
  report,
  reportUnchecked,
  type ResponseState,
} from "./issues.ts";
import {
  getExtensionValues,
  getObjects,
  groupExtensions,
  readCanonical,
  type FormItem,
} from "./items.ts";

const UNKNOWN_QUESTIONNAIRE: KeyedRule = {
  key: "unknown-questionnaire",
  kind: "unchecked",
  severity: "information",
};

const UNFINISHED: KeyedRule = {
  key: "unfinished-response",
  kind: "cardinality",
  severity: "warning",
};

export interface FormOptions extends Options {
  /** The Questionnaire of one response, which takes precedence over the one that it names. */
  readonly "~form"?: { readonly response: unknown; readonly form: LinkedForm };
}

/** Whether `response` must have all required answers. */
export function isFinished({ status }: Json): boolean {
  return status === "completed" || status === "amended";
}

export const checkResponse: Check = (response, context, _element, location) => {
  const canonical = readCanonical(getProperty(response, "questionnaire"));
  if (canonical === undefined || context.getSeverity(QUESTIONNAIRE) === "off") return;
  const given = (context.options as FormOptions)["~form"];
  const form = given && given.response === response ? given.form : findForm(canonical, context);
  if (form === undefined) {
    const message = `the answers are not checked: the Questionnaire that it names is not available`;
    return context.report(UNKNOWN_QUESTIONNAIRE, location, message, "questionnaire");
  }
  const root = { item: form.root, json: response as Json, parent: undefined };
  checkItems(root, { form, context, location }, true);
};

/** `isActive`: `node` and its ancestors are enabled, so its required items must be present. */
function checkItems(node: ResponseNode, state: ResponseState, isActive: boolean): void {
  const { context } = state;
  const { path } = context;
  const items = getItems(node.json["item"]);
  const indexes = new Map<FormItem, number[]>();
  let previous: FormItem | undefined;
  items.forEach((json, index) => {
    if (!isJson(json) || context.isStopped) return;
    path.push("item", index);
    const item = resolveItem(json, node.item, state);
    if (item) {
      if (previous && item.first < previous.first) {
        const message = `expected it before ${quote(previous.linkId)}, as in the Questionnaire, found it after`;
        report(state, item, "structure", message);
      }
      previous = item;
      indexes.set(item, appendItem(indexes.get(item), index));
    }
    path.length -= 2;
  });

  for (const [item, positions] of indexes) {
    const enabled = evaluateEnabled(item, node, state);
    for (const index of positions) {
      if (context.isStopped) return;
      path.push("item", index);
      if (index === positions[0] && item.type === "group" && enabled === true)
        checkOccurrences(item, positions.length, state);
      if (index === positions[1] && item.json["repeats"] !== true)
        checkCount(state, item, "items", positions.length, 0, 1);
      checkItem(items[index] as Json, item, node, state, enabled, isActive);
      path.length -= 2;
    }
  }
  for (const item of isActive ? node.item.requiredChildren : []) {
    if (context.isStopped) return;
    if (!indexes.has(item)) reportMissing(item, evaluateEnabled(item, node, state), state);
  }
}

function resolveItem(json: Json, parent: FormItem, state: ResponseState): FormItem | undefined {
  const { linkId } = json;
  const item = parent.children.get(linkId);
  if (item || typeof linkId !== "string") return item;
  const { form, context, location } = state;
  const elsewhere = form.byLinkId.get(linkId);
  if (elsewhere?.parent) {
    const formatParent = (group: FormItem): string =>
      group.parent ? `in ${quote(group.linkId)}` : "at the top";
    const message = `expected it ${formatParent(elsewhere.parent)}, found it ${formatParent(parent)}`;
    report(state, elsewhere, "structure", message);
  } else {
    const message = `expected a linkId of the Questionnaire, found ${describeValue(linkId, form.byLinkId.keys())}`;
    context.report(QUESTIONNAIRE, location, message, "linkId");
  }
  return undefined;
}

function reportMissing(item: FormItem, enabled: EnabledState, state: ResponseState): void {
  const { context, location } = state;
  if (typeof enabled === "string") reportUnchecked(state, item, "whether it is required", enabled);
  if (enabled !== true) return;
  const expected =
    item.type === "group" ? "this required group" : "an answer to this required question";
  const message = `expected ${expected}, found none`;
  const bounds = { of: "items", min: 1, found: 0 } as const;
  if (isFinished(context.scope.value))
    return report(state, item, "cardinality", { message, bounds });
  const { linkId } = item;
  context.report(UNFINISHED, location, {
    message: formatItemMessage(item, message),
    bounds,
    linkId,
  });
}

function checkOccurrences(item: FormItem, count: number, state: ResponseState): void {
  const [min] = getExtensionValues(item, "questionnaire-minOccurs");
  const [max] = getExtensionValues(item, "questionnaire-maxOccurs");
  checkCount(state, item, "items", count, min, max);
}

/** Extensions that declare rules of their own, from the specification or from SDC. */
const UNSUPPORTED =
  /^http:\/\/hl7\.org\/fhir\/.*[-/](?:targetConstraint|questionnaire-constraint|referenceProfile|answerExpression|answerOptionsToggleExpression)$/;

function checkItem(
  json: Json,
  item: FormItem,
  parent: ResponseNode,
  state: ResponseState,
  enabled: EnabledState,
  isParentActive: boolean,
): void {
  const { type } = item;
  const answers = getItems(json["answer"]);
  const hasItems = json["item"] !== undefined;
  const hasContent = hasItems || answers.length > 0;
  const isActive = isParentActive && enabled === true;
  if (json["text"] !== undefined && !matchesText(item, json["text"])) {
    const message = "expected the text that the Questionnaire has, found another";
    report(state, item, "fixed", message, "text");
  }
  if (hasContent && enabled === false) {
    const message = "expected it to be empty, since it is not enabled, found answers or items";
    report(state, item, "structure", message);
  }
  if (hasContent && typeof enabled === "string")
    reportUnchecked(state, item, "whether it is enabled", enabled);
  for (const url of hasContent ? item.extensions.keys() : [])
    if (typeof url === "string" && UNSUPPORTED.test(url))
      reportUnchecked(state, item, `the extension ${url}`, "it is not supported");

  if (type === "group" || type === "display") {
    if (answers.length > 0) {
      const message = `expected no answer in a ${type} item, found one`;
      report(state, item, "structure", message, "answer");
    }
    if (type === "display" && hasItems)
      report(state, item, "structure", "expected no items in a display item, found some", "item");
    if (type === "display") return;
    if (isActive && !hasItems && item.json["required"] === true)
      report(state, item, "cardinality", "expected items in this required group, found none");
    return checkItems({ item, json, parent }, state, isActive);
  }
  if (hasItems) {
    const message = "expected the items of a question inside its answers, found them beside";
    report(state, item, "structure", message, "item");
  }
  if (answers.length === 0 && isParentActive && item.json["required"] === true)
    reportMissing(item, enabled, state);
  if (item.json["repeats"] !== true) checkCount(state, item, "items", answers.length, 0, 1);
  if (isActive) checkOccurrences(item, answers.length, state);

  const { context } = state;
  const question = { answers: getObjects(answers), results: new Map() };
  answers.forEach((answer, index) => {
    if (!isJson(answer) || context.isStopped) return;
    context.path.push("answer", index);
    checkAnswer(answer, item, answers.length, state);
    if (answer["item"] !== undefined || item.requiredChildren.length > 0)
      checkItems({ item, json: answer, parent, question }, state, isActive);
    context.path.length -= 2;
  });
}

/** Accepts a translation of the text too. */
function matchesText({ json }: FormItem, text: unknown): boolean {
  if (text === json["text"]) return true;
  const translations = groupExtensions(json["_text"]).get(`${CORE_URL}translation`) ?? [];
  return translations.some((translation) =>
    groupExtensions(translation)
      .get("content")
      ?.some(({ valueString, valueMarkdown }) => text === (valueString ?? valueMarkdown)),
  );
}
