import { getRuntimeRef, join, js, printArray, printLiteral, type Code } from "../../code/code.ts";
import { compileSelector } from "../../fhirpath/compile.ts";
import { findBaseType } from "../../model/model.ts";
import { getChildren, getPathName, isPrimitive } from "../../model/navigate.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import { splitCanonical } from "../../packages/definitions/canonical.ts";
import { addInvariant, createInvariantSite } from "./invariant-rules.ts";
import { createRuleTable, printMember, printObject, type RuleTable } from "./rule-table.ts";
import type { TableContext } from "./table-context.ts";
import { markUnchecked } from "./variant.ts";

/** Prints the contexts of an extension, and adds those that cannot be checked to `rules.unchecked`. */
export function printExtensionContext(rules: RuleTable, context: TableContext): Code {
  const { profile } = context;
  const site = { ...createInvariantSite(profile.root, context), isFocusUnknown: true };
  const listExpressions = (type: string): string[] =>
    profile.contexts.filter((entry) => entry.type === type).map((entry) => entry.expression);
  const elements = [...new Set(listExpressions("element").map(toElementPath))];
  const extensions = listExpressions("extension").map(
    (url) => splitCanonical(url.split("#")[0] ?? url).url,
  );
  const selectors = listExpressions("fhirpath").map((source) => compileSelector(source, site));

  const members: Code[] = [];
  if (selectors.every((selector) => selector !== undefined)) {
    if (elements.length > 0) members.push(printMember("elements", printLiteral(elements)));
    if (extensions.length > 0) members.push(printMember("extensions", printLiteral(extensions)));
    if (selectors.length > 0) members.push(printMember("selectors", printArray(selectors)));
  } else {
    const reason = "its expression cannot be compiled";
    markUnchecked({ rules, element: profile.root, context }, "the context", reason);
  }
  const invariants = { ...createRuleTable(), unchecked: rules.unchecked };
  const onPrimitives = createRuleTable();
  const primitive =
    profile.contextInvariants.length > 0 ? findPrimitiveChoice(elements, profile) : undefined;
  profile.contextInvariants.forEach((expression, index) => {
    const human = `the extension may only stand where ${expression}`;
    const key = `context-${index + 1}`;
    const invariant = { key, severity: "error", human, expression, source: undefined } as const;
    addInvariant(invariants, invariant, site, context);
    const silentContext = { ...context, recordUnchecked: () => undefined, warn: () => undefined };
    if (primitive)
      addInvariant(onPrimitives, invariant, createInvariantSite(primitive, context), silentContext);
  });
  const tables = [invariants, onPrimitives]
    .filter((table) => table.invariants.size > 0)
    .map((table) =>
      printObject([...table.invariants].map(([key, rule]) => printMember(key, rule))),
    );
  if (invariants.invariants.size > 0) {
    const call = js`${getRuntimeRef("hostInvariants")}(${join(tables)})`;
    members.push(printMember("invariants", call));
  }
  if (profile.root.isModifier) members.push(printMember("isModifier", printLiteral(true)));
  return printObject(members);
}

/** Returns a choice of all primitive types, if any of `paths` may refer to a primitive. */
function findPrimitiveChoice(paths: readonly string[], profile: Profile): ElementNode | undefined {
  const from = profile.source.package;
  const mayBePrimitive = (path: string): boolean => {
    const [type = "", ...names] = path.split(".");
    const element = names.reduce(
      (parent, name) => parent && getChildren(parent).find((child) => getPathName(child) === name),
      findBaseType(from, type)?.root,
    );
    if (names.length === 0)
      return isPrimitive({ code: type }) || /^(?:Element|\w+Type)$/.test(type);
    return element?.types.some(isPrimitive) ?? true;
  };
  const value = findBaseType(from, "Extension")?.root.children.find((child) => child.isChoice);
  return value && paths.some(mayBePrimitive)
    ? { ...value, types: value.types.filter(isPrimitive) }
    : undefined;
}

/** A context may name an element of a profile, or a slice, but only its path can be checked. */
function toElementPath(expression: string): string {
  if (expression === "*" || expression === "Any") return "Element";
  return expression.replace(/^.*#/, "").replace(/:[^.]*/g, "");
}
