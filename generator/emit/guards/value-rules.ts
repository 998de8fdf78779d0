// The rules that depend on the type of a value: bindings, limits and the form of references.

import {
  getRuntimeRef,
  join,
  js,
  printArray,
  printLiteral,
  type Code,
  type RuntimeExport,
} from "../../code/code.ts";
import { compileGuideRegex, translateRegex } from "../../code/regex.ts";
import { isCoded, isQuantity } from "../../model/coded-types.ts";
import { isPrimitive } from "../../model/navigate.ts";
import type {
  AdditionalBinding,
  Binding,
  ElementNode,
  ElementTypeRef,
  TypedValue,
  ValueLimits,
  ValueSetRef,
} from "../../model/profile.ts";
import { capitalize } from "../../util/strings.ts";
import { printContentChecks } from "./content-rules.ts";
import { addProfiles, addTargets } from "./profile-rules.ts";
import { printProseRules } from "./prose-rules.ts";
import type { RuleTable } from "./rule-table.ts";
import type { TableContext } from "./table-context.ts";
import { isReference, markUnchecked, recordOpenCodes, type Variant } from "./variant.ts";

export function addValueRules(
  rules: RuleTable,
  element: ElementNode,
  type: ElementTypeRef,
  context: TableContext,
): void {
  const baseType = element.base?.types.find(({ code }) => code === type.code);
  const variant: Variant = { rules, element, type, baseType, context };
  const checks = [
    ...printProseChecks(variant),
    ...addBindings(variant),
    ...printLimitChecks(variant),
    ...printContentChecks(variant),
    ...printReferenceChecks(variant),
    ...addProfiles(variant),
  ];
  addExtensibleBinding(variant);
  addTargets(variant);
  if (checks.length > 0) rules.fields.set("checks", printArray(checks));
}

/** The prose checks of a complex type or a backbone element are in its shape instead. */
function printProseChecks({ element, type, context: { profile } }: Variant): Code[] {
  // `Meta.profile` is skipped for speed: most resources have it, and it is never a `#id`.
  const isPlain = profile.isBase && isPrimitive(type) && element.id !== "Meta.profile";
  if (isPlain) return [element.id, type.code].flatMap(printProseRules);
  return element === profile.root ? printProseRules(profile.url) : [];
}

/** With an extensible binding and a maximum, the reference validator rejects text without a code. */
function selectHelper(
  purpose: AdditionalBinding["purpose"],
  { strength }: Binding,
  { code }: ElementTypeRef,
): RuntimeExport {
  const requiresCode =
    purpose === "required" || (strength === "extensible" && code === "CodeableConcept");
  return requiresCode ? "codeRequiredFrom" : "codesWithin";
}

function addBindings(variant: Variant): Code[] {
  const { rules, element, type, context } = variant;
  const { binding } = element;
  if (binding === undefined || (binding.strength !== "required" && binding.additional.length === 0))
    return [];
  if (!isCoded(type)) return [];
  const inherited = element.base?.binding;
  const printCodes = ({ url, codes }: ValueSetRef): Code => {
    recordOpenCodes(codes, `binding to ${url}`, element, context);
    return context.tables.printCodes(codes);
  };
  const isInherited =
    inherited?.strength === "required" && inherited.valueSet?.url === binding.valueSet?.url;
  if (binding.strength === "required" && !isInherited) {
    if (binding.valueSet) rules.fields.set("binding", printCodes(binding.valueSet));
    else markUnchecked(variant, "the required binding", "it names no value set");
  }
  return binding.additional.flatMap(({ purpose, valueSet, usage, isUndecidable }) => {
    const helper = selectHelper(purpose, binding, type);
    const isRepeated = inherited?.additional.some(
      (other) =>
        other.valueSet.url === valueSet.url &&
        selectHelper(other.purpose, inherited, type) === helper,
    );
    if (isRepeated) return [];
    if (isUndecidable) {
      const rule = `the additional binding to ${valueSet.url}`;
      markUnchecked(variant, rule, "it holds only in some uses");
      return [];
    }
    const check = js`${getRuntimeRef(helper)}(${printCodes(valueSet)})`;
    return usage.reduce(
      (nested, { path, codings }) =>
        js`${getRuntimeRef("whereResourceHas")}(${path}, ${printLiteral(codings)}, ${nested})`,
      check,
    );
  });
}

function addExtensibleBinding({ rules, element, type, context }: Variant): void {
  const { strength, valueSet } = element.binding ?? {};
  const inherited = element.base?.binding;
  const isInherited =
    inherited?.strength === strength && inherited?.valueSet?.url === valueSet?.url;
  // A fixed value is stricter. So is the check of `Reference.type`, the only such URI in the core.
  const isRedundant = element.fixed !== undefined || type.code === "uri";
  if (strength === "extensible" && valueSet && isCoded(type) && !isInherited && !isRedundant)
    rules.fields.set("extensible", context.tables.registerExtensible(valueSet, context.profile));
}

const TEMPORAL_TYPES = new Set(["Date", "DateTime", "Instant"]);
const NUMERIC_TYPES = new Set(["Decimal", "Integer", "Integer64", "PositiveInt", "UnsignedInt"]);

/** On a choice, a limit applies only to the types that are comparable with its value. */
function isComparable(type: ElementTypeRef, { suffix }: TypedValue): boolean {
  const name = capitalize(type.code);
  const isAmount = suffix === "Quantity" || suffix === "Duration";
  if (TEMPORAL_TYPES.has(name)) return TEMPORAL_TYPES.has(suffix) || isAmount;
  if (NUMERIC_TYPES.has(name)) return NUMERIC_TYPES.has(suffix);
  return name === suffix || (isAmount && isQuantity(type));
}

function printLimitChecks(variant: Variant): Code[] {
  const { element, type } = variant;
  const getOwnLimit = <Key extends keyof ValueLimits>(name: Key): ValueLimits[Key] | undefined => {
    const limit = element.limits[name];
    return JSON.stringify(limit) === JSON.stringify(element.base?.limits[name]) ? undefined : limit;
  };
  const checks: Code[] = [];
  for (const name of ["minValue", "maxValue"] as const) {
    const limit = getOwnLimit(name);
    if (limit && (element.types.length < 2 || isComparable(type, limit))) {
      checks.push(js`${getRuntimeRef(name)}(${printLiteral(limit.value)})`);
    }
  }
  const fractionDigits = getOwnLimit("maxDecimalPlaces");
  if (fractionDigits !== undefined && (isPrimitive(type) || isQuantity(type)))
    checks.push(js`${getRuntimeRef("maxDecimalPlaces")}(${fractionDigits})`);
  if (!isPrimitive(type)) return checks;
  const { isBase, fhirVersion } = variant.context.profile;
  if (type.code === "decimal" && isBase && fhirVersion === "5.0")
    checks.push(js`${getRuntimeRef("checkR5Digits")}`);
  for (const name of ["minLength", "maxLength"] as const) {
    const limit = getOwnLimit(name);
    if (limit !== undefined) checks.push(js`${getRuntimeRef(name)}(${limit})`);
  }
  const typeRegex = type.regex === variant.baseType?.regex ? undefined : type.regex;
  for (const source of new Set([getOwnLimit("regex"), typeRegex])) {
    if (source === undefined) continue;
    const regex =
      (variant.context.profile.source.package.isEmbedded && translateRegex(source, "whole")) ||
      compileGuideRegex(source, "whole");
    if (typeof regex !== "string") checks.push(js`${getRuntimeRef("matchesRegex")}(${regex})`);
    else markUnchecked(variant, "the regular expression", regex);
  }
  const alternatives = getOwnLimit("mustHaveValue") ? [] : getOwnLimit("valueAlternatives");
  if (alternatives)
    checks.push(js`${getRuntimeRef("valueRequired")}(${join(alternatives.map(printLiteral))})`);
  if (getOwnLimit("forbidsValue")) checks.push(js`${getRuntimeRef("valueForbidden")}()`);
  return checks;
}

function printReferenceChecks({ type, baseType }: Variant): Code[] {
  if (!isReference(type) && type.code !== "canonical") return [];
  const checks: Code[] = [];
  const isInherited = String(type.aggregation) === String(baseType?.aggregation);
  if (type.aggregation.length > 0 && !isInherited && isReference(type)) {
    checks.push(js`${getRuntimeRef("aggregation")}(${join(type.aggregation.map(printLiteral))})`);
  }
  if (type.versioning && type.versioning !== baseType?.versioning) {
    checks.push(js`${getRuntimeRef("versioning")}(${type.versioning})`);
  }
  return checks;
}
