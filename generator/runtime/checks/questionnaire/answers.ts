import { CORE_URL } from "../../support/fhir.ts";
import { getProperty, isJson, type Json } from "../../support/json.ts";
import { describeValue, formatOneOf } from "../../support/phrases.ts";
import { describeCoding, report, reportUnchecked, type ResponseState } from "./issues.ts";
import {
  findChoice,
  getAnswerValueSet,
  getExtensionValues,
  getObjects,
  groupExtensions,
  type FormItem,
  type TypedAnswer,
} from "./items.ts";
import { checkLimits, checkMembership } from "./limits.ts";

const PLAIN_TYPES =
  /^(?:boolean|decimal|integer|date|dateTime|time|string|attachment|reference|quantity)$/;
const ANSWER_CONSTRAINT =
  "http://hl7.org/fhir/5.0/StructureDefinition/extension-Questionnaire.item.answerConstraint";
const CHOICES = /^(?:choice|open-choice|coding)$/;

/** The answers that a question allows, normalized across FHIR versions. */
export interface AnswerRules {
  /** The type suffixes of `value[x]`. Undefined for an item type that takes no answer. */
  readonly types: readonly string[] | undefined;
  /** For each option, by `getAnswerKey`: whether it is exclusive. */
  readonly options: ReadonlyMap<string, boolean>;
  /** The options that are Codings, as `system|code`. */
  readonly codes: readonly string[];
  readonly valueSet: string | undefined;
  /** The types of answers that need not be among the options. */
  readonly openTypes: readonly string[];
}

export function buildAnswerRules(item: FormItem): AnswerRules {
  const { answerOption, option } = item.json;
  const answerConstraint =
    item.json["answerConstraint"] ?? getExtensionValues(item, ANSWER_CONSTRAINT)[0];
  const type = typeof item.type === "string" ? item.type : "";
  const options = new Map<string, boolean>();
  const codes: string[] = [];
  const isChoice = CHOICES.test(type);
  const types = new Set(isChoice ? ["Coding", "Date", "Time", "Integer", "String"] : []);
  if (PLAIN_TYPES.test(type)) types.add(type.charAt(0).toUpperCase() + type.slice(1));
  if (type === "text" || type === "url") types.add(type === "text" ? "String" : "Uri");
  const takesAnswers = types.size > 0;
  for (const json of getObjects(answerOption ?? option)) {
    const typed = findChoice(json);
    if (typed === undefined) continue;
    const [exclusive] = groupExtensions(json).get(`${CORE_URL}questionnaire-optionExclusive`) ?? [];
    options.set(getAnswerKey(typed), exclusive?.["valueBoolean"] === true);
    const [system, code] = [getProperty(typed.value, "system"), getProperty(typed.value, "code")];
    if (typeof code === "string")
      codes.push(typeof system === "string" ? `${system}|${code}` : code);
    if (isChoice) types.add(typed.type);
  }
  const takesText = type === "open-choice" || answerConstraint === "optionsOrString";
  if (takesText) types.add("String");
  const openTypes = takesText ? ["String"] : [];
  if (answerConstraint === "optionsOrType") openTypes.push(...[...types].slice(0, 1));
  const valueSet = getAnswerValueSet(item);
  return { types: takesAnswers ? [...types] : undefined, options, codes, valueSet, openTypes };
}

/** Equal for an answer and its option. `display` is used only if nothing else identifies it. */
export function getAnswerKey({ type, value }: TypedAnswer): string {
  const toText = (part: unknown): string => (typeof part === "object" ? "" : String(part));
  const joinKey = (json: Json, ...names: string[]): string =>
    (names.some((name) => json[name] !== undefined) ? names : ["display"])
      .map((name) => toText(json[name]))
      .join("|");
  if (!isJson(value))
    return `${type === "Decimal" ? "Integer" : type === "DateTime" ? "Date" : type} ${toText(value)}`;
  if (type !== "Reference") return `${type} ${joinKey(value, "system", "code")}`;
  const { identifier, reference } = value;
  const isLogical = reference === undefined && isJson(identifier);
  return `${type} ${isLogical ? joinKey(identifier, "system", "value") : joinKey(value, "reference")}`;
}

export function checkAnswer(
  answer: Json,
  item: FormItem,
  count: number,
  state: ResponseState,
): void {
  const typed = findChoice(answer);
  if (typed === undefined) return;
  const rules = state.form.memoize(item, buildAnswerRules);
  const { path } = state.context;
  path.push(`value${typed.type}`);
  if (rules.types === undefined) {
    const message = `expected no answer, since its type is ${describeValue(item.type, [item.type])}, found one`;
    report(state, item, "structure", message);
  } else if (rules.types.includes(typed.type)) {
    checkOptions(typed, rules, item, count, state);
    checkLimits(typed, item, state);
  } else {
    const expected = formatOneOf(rules.types.map((type) => `value${type}`));
    report(state, item, "structure", `expected ${expected}, found value${typed.type}`);
  }
  path.pop();
}

function checkOptions(
  typed: TypedAnswer,
  { options, codes, valueSet, openTypes }: AnswerRules,
  item: FormItem,
  count: number,
  state: ResponseState,
): void {
  const { type, value } = typed;
  const isExclusive = options.size > 0 ? options.get(getAnswerKey(typed)) : undefined;
  if (isExclusive && count > 1) {
    const message = `expected this exclusive option to be the only answer, found ${count} answers`;
    report(state, item, "cardinality", message);
  }
  if (isExclusive !== undefined || openTypes.includes(type)) return;
  // A Coding that has only a display is free text.
  const codeOrSystem = getProperty(value, "code") ?? getProperty(value, "system");
  if (openTypes.length > 0 && type === "Coding" && codeOrSystem === undefined) return;
  if (options.size > 0) {
    const expected =
      codes.length === options.size ? formatOneOf(codes, "option") : "one of the options";
    const bareCodes = codes.map((code) => code.slice(code.indexOf("|") + 1));
    const actual = type === "Coding" ? describeCoding(value, bareCodes) : "another answer";
    return report(state, item, "binding", `expected ${expected}, found ${actual}`);
  }
  if (valueSet === undefined) return;
  if (type === "Coding" || (type === "String" && !CHOICES.test(item.type as string)))
    checkMembership(value, valueSet, "an answer", item, state);
  else reportUnchecked(state, item, `the value set ${valueSet}`, "the answer is no Coding");
}
