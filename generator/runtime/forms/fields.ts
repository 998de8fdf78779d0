// The representation of each item in an answers object. The generator prints types from these
// fields, and the runtime converts values with them.

import { buildAnswerRules } from "../checks/questionnaire/answers.ts";
import {
  findChoice,
  getEnableExpression,
  getObjects,
  type FormItem,
  type TypedAnswer,
} from "../checks/questionnaire/items.ts";
import { getProperty, isJson, type Json } from "../support/json.ts";

/** The representation of one answer to a question. */
export interface AnswerFormat {
  /** The listed options, by the string or number that represents each. */
  readonly options: ReadonlyMap<unknown, TypedAnswer>;
  /** The `value[x]` suffix of the answers that are represented by their FHIR value. */
  readonly valueType: string | undefined;
  /** Whether `{ text }` represents a `valueString` that is no option. */
  readonly acceptsText: boolean;
}

export interface AnswerField {
  readonly item: FormItem;
  /** `linkId` as a single segment of a form library's field name. Unique among siblings. */
  readonly formKey: string;
  readonly repeats: boolean;
  /** Whether the item is required and has no enabling condition. */
  readonly isRequired: boolean;
  /** Undefined for a group. */
  readonly format: AnswerFormat | undefined;
  readonly children: readonly AnswerField[];
}

/** Returns the Codings of a value set, or undefined unless it is fully enumerated. */
export type ListCodings = (canonical: string) => readonly Json[] | undefined;

/** The characters at which React Hook Form splits a field name. */
export const PATH_SEPARATORS = /[.[\]'"]/;

/** React Hook Form ignores these path segments, or reserves them for its own errors. */
const RESERVED_KEYS = ["", "root", "constructor", "prototype", "__proto__"];

/** Omits the children of `parent` that take no answer, such as display items. */
export function buildFields(parent: FormItem, listCodings: ListCodings): AnswerField[] {
  const takenKeys = new Set<unknown>([...RESERVED_KEYS, ...parent.children.keys()]);
  return [...parent.children.values()].flatMap((item) => {
    const { linkId, json } = item;
    const format = buildFormat(item, listCodings);
    if (format === undefined && item.type !== "group") return [];
    let formKey = linkId.split(PATH_SEPARATORS).join("_");
    if (formKey !== linkId || RESERVED_KEYS.includes(linkId)) {
      while (takenKeys.has(formKey)) formKey += "_";
      takenKeys.add(formKey);
    }
    const isConditional =
      getObjects(json["enableWhen"]).length > 0 || getEnableExpression(item) !== undefined;
    const isRequired = json["required"] === true && !isConditional;
    const children = buildFields(item, listCodings);
    return { item, formKey, repeats: json["repeats"] === true, isRequired, format, children };
  });
}

function buildFormat(item: FormItem, listCodings: ListCodings): AnswerFormat | undefined {
  const { types, valueSet, openTypes } = buildAnswerRules(item);
  const ownType = types?.[0];
  if (ownType === undefined) return undefined;
  const isChoice = ownType === "Coding";
  let listed = getObjects(item.json["answerOption"] ?? item.json["option"])
    .flatMap((option) => findChoice(option) ?? [])
    .map(({ type, value }) => ({ type: isChoice ? type : ownType, value }));
  if (listed.length === 0 && valueSet !== undefined && (isChoice || ownType === "String")) {
    listed = (listCodings(valueSet) ?? []).map((coding) => ({
      type: ownType,
      value: isChoice ? coding : coding["code"],
    }));
  }
  const acceptsText = openTypes.includes("String");
  const isOpen = openTypes.includes(ownType);
  const areStrings = listed.length > 0 && listed.every(({ type }) => type === "String");
  if (acceptsText && (ownType === "String" || (areStrings && !isOpen)))
    return { options: new Map(), valueType: "String", acceptsText: false };
  const options = indexOptions(isOpen && !isChoice ? [] : listed);
  const hasReferences = listed.some(({ type }) => type === "Reference");
  const unlistedType = isOpen || options.size === 0 ? ownType : undefined;
  return { options, valueType: hasReferences ? "Reference" : unlistedType, acceptsText };
}

/** Options that share a code get the key `system|code`, or `type|value` if they are no Codings. */
function indexOptions(listed: readonly TypedAnswer[]): Map<unknown, TypedAnswer> {
  const byKey = new Map<unknown, Map<string, TypedAnswer>>();
  for (const option of listed) {
    const { type, value } = option;
    const key =
      type === "Coding" ? (getProperty(value, "code") ?? getProperty(value, "display")) : value;
    if (typeof key !== "string" && typeof key !== "number") continue;
    const qualifier = isJson(value) ? (value["system"] ?? "") : type;
    byKey.set(key, (byKey.get(key) ?? new Map()).set(`${qualifier}|${key}`, option));
  }
  return new Map(
    [...byKey].flatMap(([key, options]) =>
      [...options].map(([qualifiedKey, option]): [unknown, TypedAnswer] => [
        options.size > 1 ? qualifiedKey : key,
        option,
      ]),
    ),
  );
}

/** A longer list of options makes a description unreadable. */
const MAX_DESCRIBED_OPTION_COUNT = 12;

/** The text of the item, followed by the displays of its options. */
export function describeField({ item, format }: AnswerField): string | undefined {
  const { text } = item.json;
  const displays = [...(format?.options ?? [])].flatMap(([key, { value }]) => {
    const display = getProperty(value, "display");
    return typeof display === "string" && display !== key ? `\`${key}\`: ${display}` : [];
  });
  const isDescribed = displays.length > 0 && displays.length <= MAX_DESCRIBED_OPTION_COUNT;
  const parts = [
    typeof text === "string" ? text : "",
    isDescribed ? `(${displays.join("; ")})` : "",
  ];
  return parts.join(" ").trim() || undefined;
}
