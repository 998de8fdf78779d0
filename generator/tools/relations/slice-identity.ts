// A slice is identified by the items that it matches, not by its name.

import type { Condition } from "../../model/conditions.ts";
import { identifySlice, type SliceIdentity } from "../../model/discriminators.ts";
import type { Slicing } from "../../model/profile.ts";
import { isJson } from "../../util/json.ts";
import { compareText } from "../../util/strings.ts";
import { getAddress, listTypeCodes, type Element } from "./element.ts";
import { getTestKey, type ItemTest } from "./item-test.ts";

export interface IdentifiedSlice extends SliceIdentity {
  readonly element: Element;
  readonly test: ItemTest;
}

export interface ResolvedSlicing {
  readonly rules: Slicing["rules"];
  readonly isOrdered: boolean;
  readonly slices: readonly IdentifiedSlice[];
}

export function resolveSlicing(sliced: Element): ResolvedSlicing {
  const slices = sliced.slices.map((element) => {
    const identity = identifySlice(sliced, element, sliced.slicing);
    return { ...identity, element, test: buildSliceTest(identity, element) };
  });
  return {
    // `closed` has no effect on a slicing without slices.
    rules: slices.length > 0 ? (sliced.slicing?.rules ?? "open") : "open",
    isOrdered: slices.length > 1 && sliced.slicing?.ordered === true,
    slices,
  };
}

function buildSliceTest({ url, conditions }: SliceIdentity, slice: Element): ItemTest {
  const tests = conditions
    ?.map(buildConditionTest)
    .sort((a, b) => compareText(getTestKey(a), getTestKey(b)));
  const types = slice.isChoice ? listTypeCodes(slice).sort() : [];
  return {
    signature: JSON.stringify([url, types, tests?.map(({ signature }) => signature)]),
    references: tests?.flatMap(({ references }) => references) ?? [],
  };
}

function buildConditionTest(condition: Condition): ItemTest {
  const signature = JSON.stringify(condition, (name, value: unknown) => {
    if (name === "codes" || name === "profiles") return [value].flat().length;
    if (!isJson(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareText(a, b)));
  });
  const references = flattenConditions([condition]).flatMap((part): ItemTest["references"] => {
    if (part.kind !== "profile") return part.kind === "binding" ? [part.codes] : [];
    return part.profiles.toSorted((a, b) => compareText(getAddress(a), getAddress(b)));
  });
  return { signature, references };
}

function flattenConditions(conditions: readonly Condition[] = []): Condition[] {
  return conditions.flatMap((condition) => [
    condition,
    ...("tests" in condition ? flattenConditions(condition.tests) : []),
    ...("test" in condition && condition.test ? flattenConditions([condition.test]) : []),
  ]);
}

export function hasCondition({ conditions }: SliceIdentity, kind: Condition["kind"]): boolean {
  return flattenConditions(conditions).some((part) => part.kind === kind);
}

/** Whether any constraint of `slice` may affect which items it matches. */
export function isOpaque(slice: SliceIdentity): boolean {
  return hasCondition(slice, "ownRules") || hasCondition(slice, "undecidable");
}

export function isDefault({ url, conditions }: SliceIdentity): boolean {
  return url === undefined && conditions === undefined;
}

export function describeMembers({ url, conditions }: SliceIdentity): string {
  const tests = [
    ...(url === undefined ? [] : [`url is ${url}`]),
    ...(conditions ?? []).map((condition) => describeTest(condition, "")),
  ];
  return tests.join(" and ") || (conditions ? "of its type" : "in no other slice");
}

function describeTest(condition: Condition, path: string): string {
  const prefixPath = (text: string): string => `${path} ${text}`.trim();
  const appendStep = (step: string): string => (path === "" ? step : `${path}.${step}`);
  switch (condition.kind) {
    case "at":
      return describeTest(condition.test, appendStep(condition.key));
    case "extension": {
      const step = appendStep(`extension(${condition.url})`);
      return condition.test ? describeTest(condition.test, step) : `${step} exists`;
    }
    case "target": {
      const { types, test } = condition;
      return describeTest(test ?? { kind: "resourceType", types }, appendStep("resolve()"));
    }
    case "pattern":
      return prefixPath(`matches ${JSON.stringify(condition.value)}`);
    case "binding":
      return prefixPath(`is in ${condition.codes.url}`);
    case "has":
      return prefixPath(`has ${condition.keys.join(" or ")}`);
    case "not":
      return `not (${describeTest(condition.test, path)})`;
    case "anyOf":
    case "allOf": {
      const tests = condition.tests.map((test) => describeTest(test, path));
      return `(${tests.join(condition.kind === "anyOf" ? " or " : " and ")})`;
    }
    case "resourceType":
      return prefixPath(`is a ${condition.types.join(" or ") || "resource"}`);
    case "profile":
      return prefixPath(`conforms to ${condition.profiles.map(getAddress).join(" or ")}`);
    case "ownRules":
      return "meets the slice's rules";
    case "position":
      return `stands at position ${condition.first} or after`;
    case "undecidable":
      return `unknown, as ${condition.reason}`;
  }
}
