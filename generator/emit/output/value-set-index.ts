// The value sets that a guard finds by URL, for a Questionnaire that comes with its response.

import { js, printArray, printLiteral, type Code } from "../../code/code.ts";
import { abbreviateValueSet, type CodeSystemTable } from "../../runtime/tooling.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { printCodesTable } from "../guards/codes-table.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import type { Table } from "../guards/table.ts";

export type CodeSystems = readonly (readonly [string, readonly CodeSystemTable[]])[];

export interface ValueSetCandidate {
  readonly url: string;
  readonly codeSet: CodeSet;
  /** Whether to print its codes if no table has them. */
  readonly isInlined: boolean;
  /** Whether it replaces a value set of the shipped index. */
  readonly isOverride?: boolean;
}

export interface ValueSetIndex {
  /** For each version of a code system, the abbreviations of the value sets that equal it. */
  readonly complete: ReadonlyMap<CodeSystemTable, readonly string[]>;
  /** The runtime's `TerminologyTable.otherValueSets`. */
  readonly others: Code;
  readonly urls: readonly string[];
}

export function listCodes({ concepts }: CodeSystemTable): Set<string> {
  return new Set(concepts.map((row) => row.split("\t", 1)[0] ?? ""));
}

/** `bound` has the tables that every guard bundles. */
export function buildValueSetIndex(
  candidates: readonly ValueSetCandidate[],
  codeSystems: CodeSystems,
  bound: ReadonlyMap<CodeSet, Table>,
): ValueSetIndex {
  const bySystem = new Map(codeSystems);
  const complete = new Map<CodeSystemTable, string[]>();
  const members: Code[] = [];
  const urls: string[] = [];
  for (const { url, codeSet, isInlined, isOverride } of candidates) {
    const version = codeSet.definition?.resource.version ?? "";
    const system = codeSet.concepts[0]?.system ?? "";
    const equal = bySystem.get(system)?.find((table) => equalsCodeSystem(codeSet, system, table));
    const table = bound.get(codeSet);
    if (equal && /^\w+:[^\s|]*$/.test(url + version)) {
      const abbreviation = abbreviateValueSet(url, version, system, equal.version ?? "");
      complete.getOrInsert(equal, []).push(abbreviation);
    } else if (table || isInlined || isOverride) {
      const inline = isInlined ? [js`() => (${printCodesTable(codeSet)})`] : [];
      const entry = [printLiteral(version), ...(table ? [js`${table}`] : inline)];
      members.push(printMember(url, printArray(entry)));
    } else continue;
    urls.push(url);
  }
  return { complete, others: printObject(members, true), urls };
}

function equalsCodeSystem(codeSet: CodeSet, system: string, table: CodeSystemTable): boolean {
  const { concepts, open, allowsExpressions, caseInsensitiveSystems } = codeSet;
  if (open.length > 0 || allowsExpressions) return false;
  if (caseInsensitiveSystems.includes(system) !== Boolean(table.isCaseInsensitive)) return false;
  if (concepts.some((concept) => concept.system !== system)) return false;
  return listCodes(table).symmetricDifference(new Set(concepts.map(({ code }) => code))).size === 0;
}

/** Returns the table of each value set among `tables`. */
export function mapCodeTables(tables: Iterable<Table>): Map<CodeSet, Table> {
  return new Map(
    [...tables].flatMap((table) =>
      "codeSet" in table.subject ? [[table.subject.codeSet, table] as const] : [],
    ),
  );
}
