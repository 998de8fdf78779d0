// Prints the conditions that identify slices as calls of the runtime's matchers.

import {
  getRuntimeRef,
  join,
  js,
  printArray,
  printLiteral,
  type Code,
  type RuntimeExport,
} from "../../code/code.ts";
import type { Condition } from "../../model/conditions.ts";
import { identifySlice } from "../../model/discriminators.ts";
import type { ElementNode, Slicing } from "../../model/profile.ts";
import { printProfileRef } from "./profile-rules.ts";
import type { RuleTable } from "./rule-table.ts";
import type { TableContext } from "./table-context.ts";
import { recordOpenCodes } from "./variant.ts";

export function addSliceIdentity(
  rules: RuleTable,
  sliced: ElementNode,
  slice: ElementNode,
  slicing: Slicing | undefined,
  context: TableContext,
): void {
  const { url, conditions } = identifySlice(sliced, slice, slicing);
  if (url !== undefined) rules.fields.set("url", printLiteral(url));
  if (conditions && (conditions.length > 0 || url === undefined)) {
    const matchers = conditions.map((condition) => printMatcher(condition, slice, context));
    rules.fields.set("when", printArray(matchers));
  }
  if (slicing?.ordered) rules.fields.set("order", printLiteral(sliced.slices.indexOf(slice) + 1));
}

function printMatcher(condition: Condition, slice: ElementNode, context: TableContext): Code {
  const { profile, tables } = context;
  const call = (name: RuntimeExport, ...values: (Code | undefined)[]): Code =>
    js`${getRuntimeRef(name)}(${join(values.filter((value) => value !== undefined))})`;
  const printOperand = (test: Condition | undefined): Code | undefined =>
    test && printMatcher(test, slice, context);
  switch (condition.kind) {
    case "at": {
      const { key, test } = condition;
      if (test.kind === "at")
        return printMatcher({ ...test, key: `${key}.${test.key}` }, slice, context);
      return call("at", printLiteral(key), printOperand(test));
    }
    case "extension":
      return call("extension", printLiteral(condition.url), printOperand(condition.test));
    case "target":
      return call("target", printLiteral(condition.types), printOperand(condition.test));
    case "pattern": {
      const { value } = condition;
      return call(typeof value === "object" ? "contains" : "equals", printLiteral(value));
    }
    case "binding": {
      const { codes } = condition;
      recordOpenCodes(codes, `membership of the slice, by ${codes.url}`, slice, context);
      return call("codeIn", tables.printCodes(codes));
    }
    case "has":
      return call("has", ...condition.keys.map(printLiteral));
    case "not":
      return call("not", printOperand(condition.test));
    case "anyOf":
    case "allOf":
      return call(condition.kind, ...condition.tests.map(printOperand));
    case "resourceType":
      return call("resourceType", ...condition.types.map(printLiteral));
    case "profile":
      return call("conformsTo", ...condition.profiles.map((ref) => printProfileRef(ref, context)));
    case "ownRules":
      return call("conformsTo", js`${tables.getTable(profile, slice)}`);
    case "position": {
      const end = condition.end === Infinity ? undefined : printLiteral(condition.end);
      return call("position", printLiteral(condition.first), end);
    }
    case "undecidable": {
      const { reason } = condition;
      const rule = "membership of the slice";
      context.recordUnchecked({ element: slice.id, rule, reason, isMissing: false });
      return call("undecidable", printLiteral(reason));
    }
  }
}
