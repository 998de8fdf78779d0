import { getRuntimeRef, js, printLiteral, type Code } from "../../code/code.ts";
import type { CodeSet, Concept } from "../../terminology/code-set.ts";
import { EXPRESSIONS, SNOMED_CT } from "../../terminology/expansion.ts";
import { capitalize } from "../../util/strings.ts";
import { MAX_ROW_COUNT, printPacked } from "../packed-texts.ts";
import { printMember, printObject } from "./rule-table.ts";

/** Prints a value set as the runtime's `Codes`. */
export function printCodesTable(codeSet: CodeSet): Code {
  const { url, concepts, caseInsensitiveSystems, open, allowsExpressions } = codeSet;
  const systems = Map.groupBy(concepts, ({ system }) => system);
  const members = [js`url: ${url}`];
  if (systems.size > 0) {
    const lists = [...systems].map(([system, listed]) =>
      printMember(system, printCodeList(listed)),
    );
    members.push(printMember("systems", printObject(lists)));
  }
  if (caseInsensitiveSystems.length > 0)
    members.push(printMember("caseInsensitive", printLiteral(caseInsensitiveSystems)));
  const grammars = new Map(
    open.flatMap(({ system, grammar }) => (system && grammar ? [[system, grammar] as const] : [])),
  );
  if (grammars.size > 0) {
    const tests = [...grammars].map(([system, grammar]) =>
      printMember(system, js`${getRuntimeRef(`is${capitalize(grammar)}`)}`),
    );
    members.push(printMember("grammars", printObject(tests)));
  }
  const unknown = open.filter((part) => part.grammar === undefined);
  if (unknown.length > 0) {
    const openSystems = [...new Set(unknown.map((part) => part.system))];
    members.push(js`open: ${printLiteral(openSystems.includes(undefined) ? "any" : openSystems)}`);
    members.push(js`reason: ${[...new Set(unknown.map((part) => part.reason))].join("; ")}`);
  }
  if (allowsExpressions) {
    const test = printMember(SNOMED_CT, js`${getRuntimeRef("isSnomedExpression")}`);
    members.push(printMember("openGrammars", printObject([test])));
    if (unknown.length === 0) members.push(js`reason: ${EXPRESSIONS.reason}`);
  }
  return printObject(members, true);
}

function printCodeList(concepts: readonly Concept[]): Code {
  const codes = concepts.map(({ code }) => code);
  if (codes.length <= MAX_ROW_COUNT) return printLiteral(codes);
  return js`${getRuntimeRef("unpack")}(${printPacked(codes)})`;
}
