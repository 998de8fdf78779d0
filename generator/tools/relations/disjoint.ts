import type { Condition } from "../../model/conditions.ts";
import type { SliceIdentity } from "../../model/discriminators.ts";
import { getPropertyName } from "../../model/navigate.ts";
import { areCompatible } from "../../snapshot/values.ts";
import { listAllChildren, type Element } from "./element.ts";

/** True only if no item of `sliced` can match both slices. */
export function areDisjoint(first: SliceIdentity, other: SliceIdentity, sliced: Element): boolean {
  if (first.url !== undefined && other.url !== undefined && first.url !== other.url) return true;
  return (first.conditions ?? []).some((left) =>
    other.conditions?.some((right) => areExclusive(left, right, sliced)),
  );
}

/** Skips repeating children, because different items of an array can satisfy the two tests. */
function findSingleChild(element: Element, key: string): Element | undefined {
  return listAllChildren(element).find(
    (child) => child.max <= 1 && child.types.some((type) => getPropertyName(child, type) === key),
  );
}

function areExclusive(left: Condition, right: Condition, element: Element): boolean {
  return excludes(left, right, element) || excludes(right, left, element);
}

function excludes(left: Condition, right: Condition, element: Element): boolean {
  switch (left.kind) {
    case "allOf":
      return left.tests.some((test) => areExclusive(test, right, element));
    case "anyOf":
      return left.tests.every((test) => areExclusive(test, right, element));
    case "not":
      return isImpliedBy(left.test, right);
    case "pattern": {
      const pattern = { kind: "pattern", suffix: "", value: left.value };
      return (
        right.kind === "pattern" && !areCompatible(pattern, { ...pattern, value: right.value })
      );
    }
    case "at": {
      if (right.kind !== "at" || right.key !== left.key) return false;
      const child = findSingleChild(element, left.key);
      return child !== undefined && areExclusive(left.test, right.test, child);
    }
    case "position":
      return right.kind === "position" && left.end <= right.first;
    default: {
      const [leftTypes, rightTypes] = [listResourceTypes(left), listResourceTypes(right)];
      const isComparable = (left.kind === "target") === (right.kind === "target");
      const areKnown = isComparable && leftTypes.length > 0 && rightTypes.length > 0;
      return areKnown && !leftTypes.some((type) => rightTypes.includes(type));
    }
  }
}

/** Whether `right` implies `left`, which is an existence test. */
function isImpliedBy(left: Condition, right: Condition): boolean {
  if (left.kind === "has" && right.kind === "has")
    return right.keys.every((key) => left.keys.includes(key));
  if (left.kind === "has" && right.kind === "at") return left.keys.includes(right.key);
  if (left.kind === "extension" && right.kind === "extension")
    return left.url === right.url && left.test === undefined;
  if (left.kind !== "at" || right.kind !== "at") return false;
  return left.key === right.key && isImpliedBy(left.test, right.test);
}

/** Returns an empty array if any type is allowed. */
function listResourceTypes(condition: Condition): readonly string[] {
  if (condition.kind === "resourceType" || condition.kind === "target") return condition.types;
  const types = condition.kind === "profile" ? condition.profiles.map(({ type }) => type) : [];
  return types.every((type) => type !== undefined) ? types : [];
}
