import { js, printLiteral, type Code } from "../../code/code.ts";
import { compileInvariant, type InvariantSite } from "../../fhirpath/compile.ts";
import { listOwnInvariants } from "../../model/invariants.ts";
import { createProfileRef } from "../../model/model.ts";
import { getInheritanceChain } from "../../model/navigate.ts";
import type { ElementNode, Invariant } from "../../model/profile.ts";
import { isEqual, type InvariantText } from "../../runtime/tooling.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import { isInEveryGuard } from "./invariant-texts.ts";
import { printMember, printObject, type RuleTable } from "./rule-table.ts";
import type { TableContext } from "./table-context.ts";
import { markUnchecked } from "./variant.ts";

export function createInvariantSite(
  element: ElementNode,
  { profile, tables }: TableContext,
): InvariantSite {
  return {
    profile,
    element,
    printDefinition(canonical) {
      const target = createProfileRef(canonical, profile.source).profile;
      return target && js`${tables.getTable(target)}`;
    },
    printValueSet: (canonical) => tables.printCodes(getCodeSet(canonical, profile.source)),
  };
}

export function addInvariants(rules: RuleTable, element: ElementNode, context: TableContext): void {
  for (const invariant of listOwnInvariants(element, context.profile))
    addInvariant(rules, invariant, createInvariantSite(element, context), context);
}

export function addImposedProfiles(rules: RuleTable, context: TableContext): void {
  const { profile } = context;
  const chain = getInheritanceChain(profile).reverse();
  for (const url of new Set(chain.flatMap(({ imposedProfiles }) => imposedProfiles))) {
    const invariant = {
      key: "imposed-profile",
      severity: "error",
      human: `the profile imposes ${url}, which must be met as well`,
      expression: `conformsTo('${url.replace(/['\\]/g, "\\$&")}')`,
      source: undefined,
    } as const;
    addInvariant(rules, invariant, createInvariantSite(profile.root, context), context);
  }
}

/** Moves `text` to the shared invariant texts. Returns false if it must stay inline. */
function extractText(key: string, text: InvariantText, { profile, tables }: TableContext): boolean {
  return (
    isInEveryGuard(profile) &&
    isEqual((tables.getInvariantTexts(profile.fhirVersion)[key] ??= text), text)
  );
}

export function addInvariant(
  rules: RuleTable,
  invariant: Invariant,
  site: InvariantSite,
  context: TableContext,
): void {
  const compiled = compileInvariant(invariant, site);
  if (compiled.kind === "unchecked") {
    const { element } = site;
    markUnchecked({ rules, element, context }, `invariant ${invariant.key}`, compiled.reason);
    return;
  }
  for (const warning of compiled.kind === "compiled" ? compiled.warnings : []) {
    context.warn(site.element.id, `invariant ${invariant.key}: ${warning}`);
  }
  const expression = (invariant.expression ?? "").replace(/\s+/g, " ").trim();
  const message = invariant.human.replace(/\s+/g, " ").trim();
  const isExtracted = extractText(invariant.key, { expression, message }, context);
  const members: Code[] = [
    ...(isExtracted ? [] : [printMember("expression", printLiteral(expression))]),
    printMember("test", compiled.test),
    ...(isExtracted ? [] : [printMember("message", printLiteral(message))]),
    ...(invariant.severity === "warning" ? [js`severity: "warning"`] : []),
  ];
  let name = invariant.key;
  for (let number = 2; rules.invariants.has(name); number++) name = `${invariant.key} #${number}`;
  rules.invariants.set(name, printObject(members, true));
}
