import { js, printArray, type Code } from "../../code/code.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import { isHl7ValueSetUrl, toggleTexts, type CodeSystemTable } from "../../runtime/tooling.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { compareText } from "../../util/strings.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import type { Table } from "../guards/table.ts";
import { compressPrefixes, printPacked } from "../packed-texts.ts";
import { listCodes, type CodeSystems, type ValueSetIndex } from "./value-set-index.ts";

export interface TerminologyContents {
  readonly codeSystems: CodeSystems;
  /** The value sets whose tables every guard bundles. */
  readonly bound: ReadonlyMap<CodeSet, Table>;
  readonly index: ValueSetIndex;
  readonly valueSets: readonly string[];
  /** The `Codes` tables that each URL in an extensible binding resolves to. */
  readonly extensible: readonly (readonly [string, readonly Code[]])[];
}

export type TerminologyPart = "Packed" | "Codes";

/** Prints an expression for a function that returns `code`, whose runtime type is `type`. */
export type PrintSource = (code: Code, type: TerminologyPart, url: string) => Code;

export function printTerminologyTables(
  { codeSystems, bound, index, valueSets, extensible }: TerminologyContents,
  printSource: PrintSource,
  lineLength?: number,
): { codes: Code; warnings: Code } {
  const printIndex = <Item>(
    entries: readonly (readonly [string, readonly Item[]])[],
    type: TerminologyPart,
    print: (item: Item) => Code,
  ): Code =>
    printObject(
      entries
        .filter(([, items]) => items.length > 0)
        .map(([url, items]) =>
          printMember(url, printArray(items.map((item) => printSource(print(item), type, url)))),
        ),
      true,
    );
  const withTexts = codeSystems.filter(([, tables]) =>
    tables.some(({ concepts }) => concepts.some((row) => row.includes("\t"))),
  );
  const bases = selectBases(codeSystems, bound);
  const headers = codeSystems.flatMap(([url, tables]) =>
    tables.map((table, position) =>
      formatHeader(url, table, position === 0 && bases.has(url), index.complete.get(table)),
    ),
  );
  const codeChanges = codeSystems.flatMap(([url, tables]) =>
    listCodeChanges(tables, bases.get(url)?.codes),
  );
  const otherValueSets = valueSets.filter((url) => !isHl7ValueSetUrl(url));
  const codes = [
    printMember("headers", printPacked(compressPrefixes(headers), lineLength)),
    printMember("codes", printPacked(codeChanges, lineLength)),
    printMember("valueSets", printPacked(compressPrefixes(otherValueSets))),
    printMember("bases", printArray([...bases.values()].map(({ table }) => js`${table}`))),
    printMember("otherValueSets", js`() => (${index.others})`),
  ];
  const displays = printMember("displays", printIndex(withTexts, "Packed", printDisplays));
  const extensibleIndex = printIndex(extensible, "Codes", (code) => code);
  const warnings = [displays, printMember("extensible", extensibleIndex)];
  return { codes: printObject(codes, true), warnings: printObject(warnings, true) };
}

/** A reference to a table takes as much space as this many codes. */
const MIN_SAVED_CODE_COUNT = 3;

/** Returns, in the order of `codeSystems`, the table that has most codes of each first version. */
function selectBases(
  codeSystems: CodeSystems,
  bound: ReadonlyMap<CodeSet, Table>,
): Map<string, { table: Table; codes: string[] }> {
  const parts = [...bound].flatMap(([{ concepts }, table]) =>
    [...Map.groupBy(concepts, ({ system }) => system)].map(([system, listed]) => ({
      system,
      table,
      codes: listed.map(({ code }) => code),
    })),
  );
  const bySystem = Map.groupBy(parts, ({ system }) => system);
  const bases = new Map<string, { table: Table; codes: string[] }>();
  for (const [url, [first]] of codeSystems) {
    const codes = first && bySystem.has(url) ? listCodes(first) : new Set<string>();
    let limit = codes.size - MIN_SAVED_CODE_COUNT;
    for (const part of bySystem.get(url) ?? []) {
      const changeCount = codes.symmetricDifference(new Set(part.codes)).size;
      if (changeCount > limit) continue;
      bases.set(url, part);
      limit = changeCount - 1;
    }
  }
  return bases;
}

function formatHeader(
  url: string,
  table: CodeSystemTable,
  hasBase: boolean,
  valueSets: readonly string[] = [],
): string {
  const { content, version = "", isCaseInsensitive } = table;
  const flags = (isCaseInsensitive ? "i" : "") + (hasBase ? "b" : "");
  return [url, content, version, flags, valueSets.join(" ")].join("\t");
}

function listCodeChanges(versions: readonly CodeSystemTable[], base: string[] = []): string[] {
  const codes = versions.map((table) => sortConcepts(table).map(([code = ""]) => code));
  return codes.flatMap((current, index) => [
    ...compressPrefixes(toggleTexts(codes[index - 1] ?? base, current)),
    "",
  ]);
}

function printDisplays(table: CodeSystemTable): Code {
  return printPacked(sortConcepts(table).map(([, ...texts]) => texts.join("\t")));
}

/** Returns `[code, ...displays]` rows. For a duplicate code the last row wins, as in a lookup. */
function sortConcepts({ concepts }: CodeSystemTable): string[][] {
  const byCode = new Map(concepts.map((row) => [row.split("\t", 1)[0], row.split("\t")]));
  return [...byCode.values()].sort(([left = ""], [right = ""]) => compareText(left, right));
}

export function listBoundValueSets(profiles: readonly Profile[]): CodeSet[] {
  const visit = ({ binding, children, slices }: ElementNode): CodeSet[] => [
    ...[binding, ...(binding?.additional ?? [])].flatMap((item) => item?.valueSet?.codes ?? []),
    ...[...children, ...slices].flatMap(visit),
  ];
  return [...new Set(profiles.flatMap(({ root }) => visit(root)))];
}

export function sortUrls(urls: Iterable<string>): string[] {
  return [...new Set(urls)].sort(compareText);
}
