// Converts between linkIds and the keys of a form library, which treats `2.1` as a path.

import { dropAbsent } from "../classes/absent-values.ts";
import { copyInput, isPlainObject } from "../classes/copy.ts";
import { getOrCompute, linkOnce } from "../support/caches.ts";
import { boxItems, boxMember, unboxDecimals } from "../support/decimals.ts";
import { getProperty, isJson, type Json } from "../support/json.ts";
import { PATH_SEPARATORS, type AnswerField } from "./fields.ts";

/** The members of an input object. */
export interface Members {
  readonly values: ReadonlyMap<AnswerField, unknown>;
  /** The values that belong to no field, by their first key. */
  readonly unknownValues: readonly (readonly [key: string, value: unknown])[];
  /** The fields that also have objects at their linkId, of which the split value may be only a part. */
  readonly conflicts: readonly AnswerField[];
}

interface FieldIndex {
  readonly byLinkId: ReadonlyMap<string, AnswerField>;
  readonly byFormKey: ReadonlyMap<string, AnswerField>;
  /** By the JSON of each prefix of the steps into which a form library splits the linkId. */
  readonly bySplitPath: ReadonlyMap<string, { field: AnswerField; stepCount: number }[]>;
}

function indexFields(fields: readonly AnswerField[]): FieldIndex {
  return linkOnce(fields, "index", () => {
    const bySplitPath = new Map<string, { field: AnswerField; stepCount: number }[]>();
    for (const field of fields) {
      const steps = field.item.linkId.split(PATH_SEPARATORS).filter(Boolean);
      for (let length = 1; length <= steps.length; length++) {
        const key = JSON.stringify(steps.slice(0, length));
        getOrCompute(bySplitPath, key, () => []).push({ field, stepCount: steps.length });
      }
    }
    return {
      byLinkId: new Map(fields.map((field) => [field.item.linkId, field])),
      byFormKey: new Map(fields.map((field) => [field.formKey, field])),
      bySplitPath,
    };
  });
}

/**
 * Assigns each value in `container` to a field. A value at the split linkId, such as
 * `{ 2: [, value] }`, takes precedence: React Hook Form writes there, and leaves the default value
 * at `"2.1"` unchanged.
 */
export function readMembers(
  container: object,
  fields: readonly AnswerField[],
  usesFormKeys: boolean,
): Members {
  const values = new Map<AnswerField, unknown>();
  const unknownValues: [string, unknown][] = [];
  const { byLinkId, byFormKey, bySplitPath } = indexFields(fields);
  const byKey = usesFormKeys ? byFormKey : byLinkId;
  const readSplit = (value: unknown, prefix: readonly string[]): void => {
    const matches = (!usesFormKeys && bySplitPath.get(JSON.stringify(prefix))) || [];
    const [exact, ...others] = matches.filter(({ stepCount }) => stepCount === prefix.length);
    if (exact && others.length === 0) values.set(exact.field, value);
    else if (exact || matches.length === 0 || typeof value !== "object" || value === null)
      unknownValues.push([prefix[0] ?? "", value]);
    else for (const key of Object.keys(value)) readSplit(boxMember(value, key), [...prefix, key]);
  };
  const conflicts: AnswerField[] = [];
  for (const key of Object.keys(container))
    if (!byKey.has(key)) readSplit(boxMember(container, key), [key]);
  for (const [key, field] of byKey) {
    const value = Object.hasOwn(container, key) ? boxMember(container, key) : undefined;
    if (!values.has(field)) values.set(field, value);
    else if ([value].flat().some(isPlainObject) && dropAbsent(copyInput(value)))
      conflicts.push(field);
  }
  return { values, unknownValues, conflicts };
}

/** Replaces each linkId in `answers` with its `formKey`. Other keys are kept. */
export function toFormKeys(answers: unknown, fields: readonly AnswerField[]): unknown {
  if (!isJson(answers)) return answers;
  const { byLinkId } = indexFields(fields);
  const members = Object.keys(answers).map((key) => {
    const field = byLinkId.get(key);
    const value = boxMember(answers, key);
    if (field === undefined) return [key, value];
    const convert = (repetition: unknown): unknown => convertRepetition(repetition, field);
    const converted = Array.isArray(value)
      ? unboxDecimals(boxItems(value).map(convert))
      : convert(value);
    return [field.formKey, converted];
  });
  return unboxDecimals(Object.fromEntries(members));
}

function convertRepetition(value: unknown, { format, children }: AnswerField): unknown {
  if (format === undefined) return toFormKeys(value, children);
  const items = getProperty(value, "items");
  if (items === undefined) return value;
  const members = Object.keys(value as Json).map((key) => [
    key,
    key === "items" ? toFormKeys(items, children) : boxMember(value, key),
  ]);
  return unboxDecimals(Object.fromEntries(members));
}
