// Formats a change as the predicate of a sentence whose subject is the element.

import { isEqual, shorten } from "../../runtime/tooling.ts";
import { getItems, getProperty, isJson } from "../../util/json.ts";
import type { TypeScriptNames } from "../diff/naming.ts";
import type { MetadataChange } from "../diff/report.ts";
import type { Change } from "../relations/change.ts";
import { format, joinPhrases, shortenUrl, toPhrase, type Phrase } from "./phrase.ts";

const MAX_LISTED = 6;
const MAX_VALUE_LENGTH = 200;

/** Whether the change summarizes the changes in a profile referenced by both sides. */
export function isSummary({ cause, codes, aspect, left, right }: Change): boolean {
  const isSelfReference = cause !== undefined && left === cause.url && right === cause.url;
  return isSelfReference && codes === undefined && aspect !== "binding";
}

export function getTypeName(url: string, names: TypeScriptNames): string {
  return names.findNames(url)?.type ?? shortenUrl(url);
}

type ValueFormatter = (value: unknown) => Phrase;

function formatValue(value: unknown): Phrase {
  if (value === null) return format`none`;
  return format`${shorten(typeof value === "string" ? value : JSON.stringify(value), MAX_VALUE_LENGTH)}`;
}

/** `value` is an array if several rules apply at once. */
function formatSide(value: unknown, formatter: ValueFormatter = formatValue): Phrase {
  return value === null ? format`none` : joinPhrases([value].flat().map(formatter), " and ");
}

function formatWas(left: unknown, formatter?: ValueFormatter): Phrase {
  return left === null ? [] : format` (was ${formatSide(left, formatter)})`;
}

function describeUpdate(
  label: Phrase,
  { left, right }: Change,
  formatter?: ValueFormatter,
): Phrase {
  if (right === null) return format`no longer has ${label} ${formatSide(left, formatter)}`;
  return format`now has ${label} ${formatSide(right, formatter)}${formatWas(left, formatter)}`;
}

export function describeMetadata({ field, left, right }: MetadataChange): Phrase {
  return format`${toPhrase(field)} ${formatSide(left)} → ${formatSide(right)}`;
}

export function describeChange(change: Change, names: TypeScriptNames): Phrase {
  const { codes } = change;
  const main = describeAspect(change, names);
  if (codes === undefined) return main;
  const systems = new Set([...codes.lost, ...codes.gained].map((coding) => coding.split("|")[0]));
  const formatList = (label: string, codings: readonly string[]): Phrase[] => {
    const labels = codings.map((coding) =>
      systems.size > 1 ? shortenUrl(coding) : coding.slice(coding.indexOf("|") + 1),
    );
    if (codings.length === 0) return [];
    return [format`${toPhrase(label)} ${joinPhrases(labels, ", ", MAX_LISTED)}`];
  };
  return format`${main}: it ${joinPhrases([...formatList("loses", codes.lost), ...formatList("gains", codes.gained)], " and ")}`;
}

function describeAspect(change: Change, names: TypeScriptNames): Phrase {
  const { aspect, rule = "", left, right, cause } = change;
  if (cause && left === cause.url && right === cause.url) {
    const name = getTypeName(cause.url, names);
    if (rule === "membership") return format`takes the items that meet ${name}, which changed`;
    if (aspect === "invariant") return format`is tested by ${rule} against ${name}, which changed`;
    return format`${toPhrase(aspect === "target" ? "refers to" : "uses")} ${name}, which changed`;
  }
  switch (aspect) {
    case "element": {
      const kind = toPhrase(/:[^.]*$/.test(change.element) ? "slice" : "element");
      return left === null
        ? format`is a new ${kind}, ${formatValue(right)}`
        : format`is removed${formatWas(left)}`;
    }
    case "min":
      if (right === 0) return format`is now optional`;
      if (left === 0 && right === 1) return format`is now required`;
      return format`must now occur at least ${formatTimes(right)}${formatWas(left)}`;
    case "max":
      if (right === "0") return format`is now forbidden`;
      if (left === "0") return format`is no longer forbidden`;
      if (right === "*") return format`may now repeat without limit${formatWas(left)}`;
      return format`may now occur at most ${formatTimes(right)}${formatWas(left)}`;
    case "type":
    case "target":
    case "context": {
      const verb = VERBS[rule || aspect];
      return verb
        ? describeLists(change, toPhrase(verb), names)
        : describeUpdate(toPhrase(rule), change);
    }
    case "value":
      return right === null
        ? format`no longer has to ${formatSide(left, describeValueRule)}`
        : format`must now ${formatSide(right, describeValueRule)}${left === null ? [] : format` (had to ${formatSide(left, describeValueRule)})`}`;
    case "limit":
      return describeUpdate(toPhrase(rule), change);
    case "binding":
      return describeBinding(change, names);
    case "slicing":
      if (rule === "order")
        return format`now orders its slices ${formatValue(right)} (was ${formatValue(left)})`;
      if (rule === "membership" && left === right) return format`now takes other items`;
      if (rule === "membership")
        return format`now takes items where ${formatValue(right)}${formatWas(left)}`;
      if (right === null) return format`is no longer sliced`;
      return format`is now sliced ${describeSlicing(right)}${formatWas(left, describeSlicing)}`;
    case "invariant":
      return describeInvariant(change);
    case "mustSupport":
    case "isModifier": {
      const flag = toPhrase(aspect === "mustSupport" ? "must-support" : "a modifier");
      return right ? format`is now ${flag}` : format`is no longer ${flag}`;
    }
    case "text":
      return format`has a new text of ${rule}: ${formatValue(right)}${formatWas(left)}`;
    case "name":
      return describeUpdate(toPhrase(NAME_LABELS[rule] ?? "the name"), change);
  }
}

const VERBS: Readonly<Record<string, string>> = {
  type: "be",
  target: "refer to",
  context: "stand on",
  imposeProfile: "conform to",
};

const NAME_LABELS: Readonly<Record<string, string>> = {
  type: "the type name",
  accessor: "the accessor",
  valueSet: "the code type",
  sliceName: "the slice name",
};

function formatTimes(count: unknown): Phrase {
  return String(count) === "1" ? format`once` : format`${Number(count)} times`;
}

function describeValueRule(rule: unknown): Phrase {
  return isJson(rule) && "fixed" in rule
    ? format`be ${formatValue(rule["fixed"])}`
    : format`match ${formatValue(getProperty(rule, "pattern"))}`;
}

/** Abbreviates long arrays to their added and removed items. */
function describeLists({ left, right }: Change, verb: Phrase, names: TypeScriptNames): Phrase {
  const [oldItems = [], newItems = []] = [left, right].map((side) =>
    [side ?? []].flat(2).map(String),
  );
  const allItems = new Set([...oldItems, ...newItems]);
  const getName = (url: string): string => getTypeName(url, names);
  const isAmbiguous = new Set([...allItems].map(getName)).size < allItems.size;
  const formatList = (items: readonly string[]): Phrase =>
    joinPhrases(isAmbiguous ? items : items.map(getName), ", ", MAX_LISTED);
  const lost = oldItems.filter((item) => !newItems.includes(item));
  const gained = newItems.filter((item) => !oldItems.includes(item));
  if (newItems.length === 0) return format`no longer has to ${verb} ${formatList(oldItems)}`;
  if (gained.length === newItems.length)
    return format`must now ${verb} ${formatList(newItems)}${oldItems.length > 0 ? format` (was ${formatList(oldItems)})` : []}`;
  if (lost.length > 0 && gained.length > 0)
    return format`may now ${verb} ${formatList(gained)} instead of ${formatList(lost)}`;
  if (gained.length > 0) return format`may now also ${verb} ${formatList(gained)}`;
  const isShorter = lost.length > 0 && lost.length <= newItems.length;
  return isShorter
    ? format`may no longer ${verb} ${formatList(lost)}`
    : format`must now ${verb} ${formatList(newItems)}`;
}

function describeBinding({ left, right, codes }: Change, names: TypeScriptNames): Phrase {
  const formatValueSet = (binding: unknown): Phrase => {
    const url = getProperty(binding, "valueSet");
    if (typeof url !== "string") return format`no value set`;
    const isClosed = getProperty(binding, "strength") === "required";
    return format`${(isClosed && names.codeTypes.get(url)) || shortenUrl(url)}`;
  };
  const formatBinding = (binding: unknown): Phrase => {
    const more = getItems(getProperty(binding, "additional")).flatMap(
      (additional) =>
        format`, ${String(getProperty(additional, "purpose"))} ${formatValueSet(additional)}`,
    );
    return format`${String(getProperty(binding, "strength"))} binding to ${formatValueSet(binding)}${more}`;
  };
  if (isEqual(left, right)) {
    const label = codes ? format`codes` : format`unlisted codes or case sensitivity`;
    return format`has other ${label} in its ${formatBinding(right)}`;
  }
  if (right === null) return format`no longer has the ${formatBinding(left)}`;
  const differsInStrength =
    isJson(left) && isJson(right) && isEqual({ ...left, strength: right["strength"] }, right);
  const before = differsInStrength ? formatWas(left["strength"]) : formatWas(left, formatBinding);
  return format`now has the ${formatBinding(right)}${before}`;
}

export function describeSlicing(slicing: unknown): Phrase {
  const discriminators = getItems(getProperty(slicing, "discriminators")).map(String);
  const order = toPhrase(getProperty(slicing, "ordered") ? " and ordered" : "");
  const by = discriminators.length > 0 ? format`, by ${joinPhrases(discriminators)}` : [];
  return format`${String(getProperty(slicing, "rules"))}${order}${by}`;
}

function describeInvariant({ rule = "", left, right }: Change): Phrase {
  if (typeof left === "string")
    return format`is tested by ${rule} against ${formatValue(right)}${formatWas(left)}`;
  const isError = getProperty(right ?? left, "severity") === "error";
  const kind = toPhrase(isError ? "invariant" : "warning");
  const human = formatValue(getProperty(right ?? left, "human"));
  if (left === null) return format`gains ${kind} ${rule}: ${human}`;
  if (right === null) return format`loses ${kind} ${rule}: ${human}`;
  const differs = (name: string): boolean => getProperty(left, name) !== getProperty(right, name);
  const severity = isError ? format`an error` : format`a warning`;
  const oldKey = getProperty(left, "key");
  const parts = [
    ...(differs("key") ? [format`renames ${formatValue(oldKey)} to ${rule}`] : []),
    ...(differs("severity") ? [format`makes invariant ${rule} ${severity}`] : []),
    ...(differs("expression") ? [format`changes ${kind} ${rule}: ${human}`] : []),
  ];
  return joinPhrases(parts, " and ");
}

export function describeExpressions({ aspect, left, right }: Change): Phrase[] {
  const [previous, current] = [left, right].map((side) => getProperty(side, "expression"));
  if (aspect !== "invariant" || typeof previous !== "string" || typeof current !== "string")
    return [];
  return previous === current ? [] : [format`was ${previous}`, format`now ${current}`];
}
