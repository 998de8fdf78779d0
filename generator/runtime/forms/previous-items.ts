// Copies what an answers object cannot represent, such as ids and extensions, from the items of a
// previous response to the items that replace them.

import { findChoice, getObjects } from "../checks/questionnaire/items.ts";
import { setMember, type Mutable } from "../classes/tree.ts";
import { boxMembers, unboxDecimal } from "../support/decimals.ts";
import { CORE_URL } from "../support/fhir.ts";
import { appendItem, isJson, type Json } from "../support/json.ts";
import { getSourceText } from "../support/source-text.ts";
import type { AnswerField } from "./fields.ts";
import { findOptionKey, hasAnswers } from "./read-items.ts";
import type { ItemWriter } from "./write-items.ts";

/**
 * Changes `target`, which `writer` built, and takes ownership of the objects in `previous`. An item
 * without answers is kept if it has an id or extension.
 */
export function mergePreviousItems(target: Mutable, previous: Json, writer: ItemWriter): void {
  const [written, old] = [groupItems(target), groupItems(previous)];
  const fields = writer.origins.get(target)?.children?.fields ?? [];
  const fieldsByLinkId = new Map<unknown, AnswerField>(
    fields.map((field) => [field.item.linkId, field]),
  );
  // Unlike `fields`, these include the display items.
  const linkIds = fields[0]?.item.parent?.children.keys() ?? [];
  const items = [...new Set([...linkIds, ...old.keys()])].flatMap((linkId) => {
    const [newItems = [], oldItems = []] = [written.get(linkId), old.get(linkId)];
    const field = fieldsByLinkId.get(linkId);
    // The guard reports an item that the Questionnaire lacks.
    if (field === undefined) return oldItems.filter((item) => hasExtras(item) || hasAnswers(item));
    const unanswered = oldItems.filter((item) => !hasAnswers(item) && hasExtras(item));
    const [newItem] = newItems;
    if (newItem === undefined) return unanswered;
    if (field.format) mergeQuestion(newItem, oldItems, field, writer);
    else if (!field.repeats) mergeGroups(newItems, oldItems, field, writer);
    else {
      mergeGroups(newItems, oldItems.filter(hasAnswers), field, writer);
      return [...newItems, ...unanswered];
    }
    return newItems;
  });
  if (items.length > 0) target["item"] = items;
}

function mergeGroups(
  groups: readonly Json[],
  oldGroups: readonly Json[],
  field: AnswerField,
  writer: ItemWriter,
): void {
  const pairs = pairRepetitions(
    groups,
    oldGroups,
    [(group) => getItemsKey(group, field)],
    (group, oldGroup) => !field.repeats || isPartlyChanged(group, oldGroup, field),
  );
  for (const [group, oldGroup] of pairs) {
    copyItemProperties(group, oldGroup);
    mergePreviousItems(group, oldGroup, writer);
  }
  checkUnpaired(groups, oldGroups.filter(hasExtras), pairs, field, writer);
}

function mergeQuestion(
  item: Mutable,
  oldItems: readonly Json[],
  field: AnswerField,
  writer: ItemWriter,
): void {
  const [oldItem = {}, ...otherItems] = oldItems;
  copyItemProperties(item, oldItem);
  if (otherItems.some((other) => hasExtras({ ...other, answer: undefined }))) {
    const message = "expected one previous item, found several with an id or extension";
    writer.errors.add(writer.origins.get(item)?.path ?? [], field, "structure", message);
  }
  const answers = getObjects(item["answer"]);
  const oldAnswers = oldItems.flatMap((other) => getObjects(other["answer"]));
  const pairs = pairRepetitions(answers, oldAnswers, [
    (answer) => getValueKey(answer, field) + getItemsKey(answer, field),
    (answer) => getValueKey(answer, field),
  ]);
  for (const [answer, oldAnswer] of pairs) {
    // The extensions of an answer, such as its score or author, describe its previous value.
    if (getValueKey(answer, field) === getValueKey(oldAnswer, field))
      copyAnswerProperties(answer, oldAnswer, field);
    mergePreviousItems(answer, oldAnswer, writer);
  }
  const annotated = oldAnswers.filter((answer) => getObjects(answer["item"]).some(hasExtras));
  checkUnpaired(answers, annotated, pairs, field, writer);
}

/**
 * Pairs by each of `keyFunctions` in turn. If that leaves one repetition at the same index of both
 * arrays, `isEdited` decides whether it was changed or replaced.
 */
function pairRepetitions(
  repetitions: readonly Json[],
  oldRepetitions: readonly Json[],
  keyFunctions: readonly ((repetition: Json) => string)[],
  isEdited: (repetition: Json, old: Json) => boolean = () => true,
): Map<Mutable, Json> {
  const pairs = new Map<Mutable, Json>();
  const unpaired = new Set(oldRepetitions);
  const addPair = (repetition: Json, old: Json | undefined): void => {
    if (old && !pairs.has(repetition) && unpaired.delete(old)) pairs.set(repetition, old);
  };
  if (repetitions.length > 1 || oldRepetitions.length > 1) {
    for (const getKey of keyFunctions) {
      const candidates = groupBy([...unpaired].reverse(), getKey);
      for (const repetition of repetitions)
        if (!pairs.has(repetition)) addPair(repetition, candidates.get(getKey(repetition))?.pop());
    }
  }
  const index = repetitions.findIndex((repetition) => !pairs.has(repetition));
  const [changed, old] = [repetitions[index], oldRepetitions[index]];
  const isOnlyChange = repetitions.length === oldRepetitions.length && unpaired.size === 1;
  if (isOnlyChange && changed && old && isEdited(changed, old)) addPair(changed, old);
  return pairs;
}

/** Whether `group` keeps one of the answers of `oldGroup`, or that has only one to change. */
function isPartlyChanged(group: Json, oldGroup: Json, field: AnswerField): boolean {
  const keys = listChildKeys(group, field);
  const oldKeys = listChildKeys(oldGroup, field);
  const answeredCount = oldKeys.filter(Boolean).length;
  return answeredCount < 2 || oldKeys.some((key, index) => key !== "" && key === keys[index]);
}

/** An unpaired repetition is either new, or a changed form of an unpaired one of `annotated`. */
function checkUnpaired(
  repetitions: readonly Json[],
  annotated: readonly Json[],
  pairs: ReadonlyMap<Json, Json>,
  field: AnswerField,
  writer: ItemWriter,
): void {
  const unpaired = repetitions.find((repetition) => !pairs.has(repetition));
  const paired = new Set(pairs.values());
  if (unpaired === undefined || annotated.every((old) => paired.has(old))) return;
  const message =
    "cannot determine which repetition has the previous ids and extensions; change one repetition per call, and add, remove or reorder them in a separate call";
  writer.errors.add(writer.origins.get(unpaired)?.path ?? [], field, "structure", message);
}

function copyItemProperties(item: Mutable, oldItem: Json): void {
  for (const [key, value] of Object.entries(oldItem))
    if (key !== "item" && key !== "answer") setMember(item, key, value);
  if (hasAnswers(oldItem) || !Array.isArray(item["extension"])) return;
  const extensions = getObjects(item["extension"]).filter(
    ({ url }) => url !== `${CORE_URL}data-absent-reason`,
  );
  if (extensions.length > 0) item["extension"] = extensions;
  else delete item["extension"];
}

/** The two have equal values. A listed option keeps its previous form, with any extensions. */
function copyAnswerProperties(answer: Mutable, oldAnswer: Json, field: AnswerField): void {
  for (const [key, value] of Object.entries(boxMembers(oldAnswer))) {
    const isWritten = isJson(answer[key])
      ? findOptionKey(answer, field) === undefined
      : getSourceText(answer, key) !== undefined;
    if (key === "item" || isWritten) continue;
    setMember(answer, key, value);
    unboxDecimal(answer, key);
  }
}

function getValueKey(answer: Json, field: AnswerField): string {
  const sortKeys = (_key: string, value: unknown): unknown =>
    isJson(value)
      ? Object.entries(value).sort(([left], [right]) => (left < right ? -1 : 1))
      : value;
  return JSON.stringify([findOptionKey(answer, field) ?? findChoice(answer)], sortKeys);
}

/** Equal for two groups or answers whose nested items have the same answers. */
function getItemsKey(parent: Json, field: AnswerField): string {
  return `[${listChildKeys(parent, field).join(";")}]`;
}

/** For each child of a field, a key of its answers in `parent`, or "" if it has none. */
function listChildKeys(parent: Json, { children }: AnswerField): string[] {
  const items = groupItems(parent);
  return children.map((field) =>
    (items.get(field.item.linkId) ?? [])
      .filter(hasAnswers)
      .flatMap((item) =>
        field.format
          ? getObjects(item["answer"]).map(
              (answer) => getValueKey(answer, field) + getItemsKey(answer, field),
            )
          : getItemsKey(item, field),
      )
      .join(),
  );
}

/** Whether an item or answer, or one within it, has a property that `ItemWriter` does not write. */
function hasExtras(json: Json): boolean {
  return Object.keys(json).some((key) =>
    key === "item" || key === "answer"
      ? getObjects(json[key]).some(hasExtras)
      : !/^(?:linkId$|text$|value)/.test(key),
  );
}

function groupItems(parent: Json): Map<unknown, Json[]> {
  return groupBy(getObjects(parent["item"]), (item) => item["linkId"]);
}

function groupBy(objects: readonly Json[], getKey: (json: Json) => unknown): Map<unknown, Json[]> {
  const groups = new Map<unknown, Json[]>();
  for (const json of objects) {
    const key = getKey(json);
    groups.set(key, appendItem(groups.get(key), json));
  }
  return groups;
}
