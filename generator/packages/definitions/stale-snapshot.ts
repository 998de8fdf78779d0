// Finds the rules of a differential that the snapshot beside it lacks, and that would be ignored.

import { getItems, getProperty } from "../../util/json.ts";
import { isObject } from "../formats/json-object.ts";
import type { SchemaError } from "./check-schema.ts";
import type { ElementDefinition, StructureDefinition } from "./resources.ts";

const RULE_KEY =
  /^(?:min|max|maxLength|type|binding|constraint|slicing|mustSupport|mustHaveValue|(?:fixed|pattern|minValue|maxValue)[A-Z]\w*)$/;

/** The properties that define a rule, for the keys whose value also has documentation. */
const RULE_MEMBERS: Readonly<Record<string, readonly string[]>> = {
  type: ["code", "profile", "targetProfile"],
  binding: ["strength", "valueSet"],
  constraint: ["key", "severity", "expression"],
  slicing: ["discriminator", "rules", "ordered"],
};

export function findStaleRules({ snapshot, differential }: StructureDefinition): SchemaError[] {
  if (!snapshot?.element?.length || !differential?.element) return [];
  const choices = new Set(
    snapshot.element.flatMap(({ path }) => /(\w+)\[x]$/.exec(path)?.[1] ?? []),
  );
  const byId = Map.groupBy(snapshot.element, ({ id, path }) => normalizeId(id ?? path, choices));
  const byPath = Map.groupBy(snapshot.element, ({ path }) => normalizeId(path, choices));
  return differential.element.flatMap((element) => {
    const { id, path, sliceName } = element;
    // Authors write ids freely, and a snapshot generator replaces those that omit the slice name.
    const hasUsableId =
      id !== undefined &&
      id.replace(/:[^.]*/g, "") === path &&
      (sliceName === undefined || id.endsWith(`:${sliceName}`)) &&
      snapshot.element?.[0]?.id !== undefined;
    const candidates = hasUsableId
      ? byId.get(normalizeId(id, choices))
      : byPath.get(normalizeId(path, choices));
    const missingKeys = Object.keys(element).filter(
      (key) => RULE_KEY.test(key) && !candidates?.some((other) => hasRule(other, element, key)),
    );
    if (missingKeys.length === 0) return [];
    const keyList = missingKeys.map((key) => `"${key}"`).join(", ");
    const message = `The snapshot lacks the differential's rules for ${keyList}. Generate the snapshot again, or remove it.`;
    return { message, element: id ?? path, isRepaired: false };
  });
}

/** Makes `valueQuantity` and `value[x]:valueQuantity` equal to `value[x]`, since tools use all three. */
function normalizeId(id: string, choices: ReadonlySet<string>): string {
  return id
    .split(".")
    .map((segment) => {
      const choice = choices
        .values()
        .find((name) => segment.startsWith(name) && /^[A-Z[]/.test(segment.slice(name.length)));
      return choice === undefined ? segment : `${choice}[x]`;
    })
    .join(".");
}

function hasRule(actual: ElementDefinition, expected: ElementDefinition, key: string): boolean {
  const [actualValue, expectedValue] = [getProperty(actual, key), getProperty(expected, key)];
  if (key === "min") return (actual.min ?? 0) >= (expected.min ?? 0);
  if (key === "max") return expected.max === "*" || Number(actual.max) <= Number(expected.max);
  if (actual.max === "0" || expectedValue === false) return true;
  // Snapshot generators rewrite the slicing of a choice element by its types.
  if (key === "slicing" && actual.path.endsWith("[x]")) return true;
  const members = RULE_MEMBERS[key];
  if (!members) return containsValue(actualValue, expectedValue);
  const toItems = (value: unknown): readonly unknown[] =>
    isObject(value) ? [value] : getItems(value);
  return toItems(expectedValue).every((item) =>
    toItems(actualValue).some((other) =>
      members.every((name) => containsValue(getProperty(other, name), getProperty(item, name))),
    ),
  );
}

/** A snapshot may add members and items from its base, and may pin the version of a canonical URL. */
function containsValue(actual: unknown, expected: unknown): boolean {
  if (expected === undefined || (expected === false && actual === undefined)) return true;
  if (Array.isArray(expected))
    return expected.every((item) => getItems(actual).some((other) => containsValue(other, item)));
  if (isObject(expected))
    return Object.entries(expected).every(([key, value]) =>
      containsValue(getProperty(actual, key), value),
    );
  const areStrings = typeof expected === "string" && typeof actual === "string";
  return actual === expected || (areStrings && actual.startsWith(`${expected}|`));
}
