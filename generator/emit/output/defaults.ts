import { getRuntimeRef, getRuntimeType, js, printLiteral, type Ref } from "../../code/code.ts";
import { VERSION, type RuleSettings } from "../../runtime/tooling.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import { toStatement } from "../statements.ts";
import type { Module } from "./module.ts";
import { WARNING_TABLES } from "./terminology-module.ts";

export const WITH_DEFAULTS: Ref = { module: "defaults", name: "withDefaults" };
export const DEFINITIONS: Ref = { module: "core/definitions", name: "getDefinitions" };

/** Which rules the guards check without the `registry` option. */
export type Checks = "all" | "profile";

export function buildDefaultsModule(rules: RuleSettings = {}, checks: Checks = "all"): Module {
  const members = Object.keys(rules).length > 0 ? [printMember("rules", printLiteral(rules))] : [];
  if (checks === "all") {
    const needsWarnings = ["display", "extensible", "unchecked"].some(
      (key) => rules[key] === "error" || rules[key] === "warning",
    );
    const warnings = needsWarnings ? js`, ${WARNING_TABLES}()` : js``;
    members.push(
      js`createRegistry: () => ${getRuntimeRef("createDefaultRegistry")}(${DEFINITIONS}()${warnings})`,
    );
  }
  const options = members.length > 0 ? js`, ${printObject(members)}` : js``;
  const code = js`export const ${WITH_DEFAULTS}: ${getRuntimeType("WithDefaults")} = /* @__PURE__ */ ${getRuntimeRef("defineDefaults")}(${VERSION}${options});`;
  return {
    path: WITH_DEFAULTS.module,
    summary: [
      "The default options of all guards. Throws if another fhir-profilegen version is installed.",
    ],
    statements: [toStatement(code)],
  };
}
