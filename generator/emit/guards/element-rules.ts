// Builds the rules that an element adds to the same element of the base type.

import { printArray, printLiteral } from "../../code/code.ts";
import { getPathName, getPropertyName, isSlicedByChoiceType } from "../../model/navigate.ts";
import type { ElementNode, ElementTypeRef, Slicing } from "../../model/profile.ts";
import { addImposedProfiles, addInvariants } from "./invariant-rules.ts";
import { addContentReference, addEmbeddedResource } from "./profile-rules.ts";
import {
  covers,
  createRuleTable,
  isEmpty,
  mergeRules,
  subtractRules,
  type RuleTable,
} from "./rule-table.ts";
import { addSliceIdentity } from "./slice-rules.ts";
import type { TableContext } from "./table-context.ts";
import { addValueRules } from "./value-rules.ts";
import { addUncheckedForm } from "./variant.ts";

/** Builds the rules for each value of `element`: all but its cardinality and slices. */
export function buildValueRules(element: ElementNode, context: TableContext): RuleTable {
  let rules = createRuleTable();
  if (element.fixed) rules.fields.set("fixed", printLiteral(element.fixed.value));
  if (element.pattern) rules.fields.set("pattern", printLiteral(element.pattern.value));
  addInvariants(rules, element, context);
  addUncheckedForm(rules, element, context);
  if (element === context.profile.root) addImposedProfiles(rules, context);
  if (element.isChoice) {
    addChoice(rules, element, context);
  } else if (element.base?.types[0]?.code === "Resource") {
    addEmbeddedResource(rules, element, context);
    addChildren(rules, element, context);
  } else {
    const type = element.types[0] ?? createRootType(element, context);
    rules = mergeRules(rules, buildTypeRules(element, type, context));
  }
  addContentReference(rules, element, context);
  const [single] = element.types.length === 1 ? element.types : [];
  return single && !element.isChoice ? subtractTypeProfile(rules, single, context) : rules;
}

/** A root has no type of its own, so its bindings and limits apply to the profile's type. */
function createRootType(
  element: ElementNode,
  { profile }: TableContext,
): ElementTypeRef | undefined {
  if (element !== profile.root || profile.isBase) return undefined;
  return {
    code: profile.type,
    definition: profile,
    profiles: [],
    targets: [],
    aggregation: [],
    versioning: undefined,
  };
}

function buildTypeRules(
  element: ElementNode,
  type: ElementTypeRef | undefined,
  context: TableContext,
): RuleTable {
  const rules = createRuleTable();
  if (type) addValueRules(rules, element, type, context);
  if (element.types.length <= 1) addChildren(rules, element, context);
  return rules;
}

/** A snapshot may repeat the rules of the profile of an element's type. */
function subtractTypeProfile(
  rules: RuleTable,
  { profiles }: ElementTypeRef,
  context: TableContext,
): RuleTable {
  const [single] = profiles.length === 1 && rules.fields.has("profiles") ? profiles : [];
  const hasInlineRules = rules.elements.size + rules.invariants.size > 0;
  const checked =
    single && hasInlineRules && context.isPruning
      ? context.tables.findDeclaredRules(single)
      : undefined;
  return checked ? subtractRules(rules, checked) : rules;
}

function addChildren(rules: RuleTable, element: ElementNode, context: TableContext): void {
  // The children in a base type are members of its shape.
  if (element.base === undefined) return;
  for (const child of element.children) {
    const childRules = buildElementRules(child, context);
    if (!isEmpty(childRules)) rules.elements.set(getPathName(child), childRules);
  }
}

function addChoice(rules: RuleTable, choice: ElementNode, context: TableContext): void {
  if (choice.types.length < (choice.base?.types.length ?? 0)) {
    const properties = choice.types.map((type) => getPropertyName(choice, type));
    rules.fields.set("only", printLiteral(properties));
  }
  if (choice.types.length > 1) addChildren(rules, choice, context);
  for (const type of choice.types) {
    const key = getPropertyName(choice, type);
    let variant = subtractTypeProfile(buildTypeRules(choice, type, context), type, context);
    const slices = isSlicedByChoiceType(choice) ? choice.slices : [];
    const slice = slices.find((other) => other.types.some(({ code }) => code === type.code));
    if (slice) {
      const types = slice.types.filter(({ code }) => code === type.code);
      const sliced = buildValueRules({ ...slice, isChoice: false, types }, context);
      const shared = { ...createRuleTable(), invariants: rules.invariants };
      const sliceRules = subtractRules(sliced, shared);
      const merged = mergeRules(variant, sliceRules);
      if (covers(merged, variant)) {
        variant = merged;
        if (!isEmpty(variant)) variant.fields.set("sliceName", printLiteral(slice.sliceName));
      } else {
        const ownRules = subtractRules(sliceRules, variant);
        rules.slices.set(slice.sliceName ?? key, createVariantSlice(key, ownRules));
      }
    }
    if (!isEmpty(variant)) rules.variants.set(key, variant);
  }
}

/** For the rules of a type slice that would overwrite those of its choice if the two were merged. */
function createVariantSlice(key: string, rules: RuleTable): RuleTable {
  const slice = createRuleTable();
  slice.fields.set("when", printArray([])).set("only", printLiteral([key]));
  slice.variants.set(key, rules);
  return slice;
}

function buildElementRules(element: ElementNode, context: TableContext): RuleTable {
  const { base, min, max } = element;
  if (max === 0) {
    const forbidden = createRuleTable();
    if (base?.max !== 0) forbidden.fields.set("max", printLiteral(0));
    return forbidden;
  }
  const rules = buildValueRules(element, context);
  if (min > (base?.min ?? 0)) rules.fields.set("min", printLiteral(min));
  if (max < (base?.max ?? Infinity)) rules.fields.set("max", printLiteral(max));
  if (!isSlicedByChoiceType(element))
    addSlices(rules, element, element.slicing, [element], context);
  return rules;
}

/** `ancestors` are the element and the slices whose rules also apply to these items. */
function addSlices(
  rules: RuleTable,
  sliced: ElementNode,
  slicing: Slicing | undefined,
  ancestors: readonly ElementNode[],
  context: TableContext,
): void {
  // As in the reference validator, a slicing entry closes nothing until it has slices.
  if (sliced.slices.length === 0) return;
  const slicingRules = sliced.slicing?.rules ?? "open";
  if (slicingRules !== "open") rules.fields.set("slicing", printLiteral(slicingRules));
  const silentContext = { ...context, isPruning: false, recordUnchecked: () => undefined };
  const checked = context.isPruning
    ? ancestors.map((element) => buildValueRules(element, silentContext))
    : [];
  for (const slice of sliced.slices) {
    const values = slice.max === 0 ? createRuleTable() : buildValueRules(slice, context);
    const sliceRules = checked.reduce((rest, other) => subtractRules(rest, other), values);
    addSliceIdentity(sliceRules, sliced, slice, slicing, context);
    if (slice.min > 0) sliceRules.fields.set("min", printLiteral(slice.min));
    if (slice.max < (slice.base?.max ?? Infinity))
      sliceRules.fields.set("max", printLiteral(slice.max));
    addSlices(sliceRules, slice, slice.slicing ?? slicing, [...ancestors, slice], context);
    rules.slices.set(slice.sliceName ?? "", sliceRules);
  }
}
