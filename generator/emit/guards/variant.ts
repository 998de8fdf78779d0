import { printLiteral } from "../../code/code.ts";
import type { ElementNode, ElementTypeRef } from "../../model/profile.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import type { RuleTable } from "./rule-table.ts";
import type { TableContext } from "./table-context.ts";

/** One type of one element. The root of a data type's profile has that type. */
export interface Variant {
  readonly rules: RuleTable;
  readonly element: ElementNode;
  readonly type: ElementTypeRef;
  /** The same type in the base, whose rules are checked already. */
  readonly baseType: ElementTypeRef | undefined;
  readonly context: TableContext;
}

export function markUnchecked(
  { rules, element, context }: Omit<Variant, "type" | "baseType">,
  rule: string,
  reason: string,
  isMissing = false,
): void {
  rules.unchecked.set(rule, printLiteral(reason));
  context.recordUnchecked({ element: element.id, rule, reason, isMissing });
}

export function isReference({ code }: ElementTypeRef): boolean {
  return code === "Reference" || code === "CodeableReference";
}

/** Records a value set that cannot be enumerated. The runtime reports it when it checks a code. */
export function recordOpenCodes(
  codes: CodeSet,
  rule: string,
  element: ElementNode,
  context: TableContext,
): void {
  const open = codes.open.filter((part) => part.grammar === undefined);
  if (open.length === 0) return;
  const reason = [...new Set(open.map((part) => part.reason))].join("; ");
  const isMissing = open.some((part) => part.isMissing);
  context.recordUnchecked({ element: element.id, rule, reason, isMissing });
}

/** Records what the base type of a logical model leaves unchecked in the JSON form of `element`. */
export function addUncheckedForm(
  rules: RuleTable,
  element: ElementNode,
  context: TableContext,
): void {
  const { uncheckedReason, isOpen, base } = element;
  const variant = { rules, element, context };
  if (uncheckedReason !== undefined && uncheckedReason !== base?.uncheckedReason)
    markUnchecked(variant, "the JSON form", uncheckedReason);
  if (isOpen && !base) markUnchecked(variant, "any other property", "it allows named elements");
}
