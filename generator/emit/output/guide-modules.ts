import type { Ref } from "../../code/code.ts";
import { isPackageModule } from "../../code/entry-points.ts";
import type { Profile } from "../../model/profile.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import { compareText } from "../../util/strings.ts";
import { declareGuardTable } from "../guards/declarations.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import { listTables, type Table } from "../guards/table.ts";
import type { Statement } from "../statements.ts";
import type { SymbolTable } from "../symbol-table.ts";
import { declareDisplays, findDisplaysRef } from "../types/code-lists.ts";
import type { Module } from "./module.ts";
import { declareCodeSet, declareProfile } from "./profile-module.ts";
import { declareLogicalBase } from "../types/interfaces.ts";
import { getTypeNames } from "../types/type-names.ts";

export interface ModuleContents {
  /** Ordered parent first. */
  readonly profiles: readonly Profile[];
  readonly declared: readonly Table[];
  /** Tables of other modules, which may refer to those in `declared`. */
  readonly referrers?: readonly Table[];
  readonly tables: GuardTables;
  readonly symbols: SymbolTable;
  /** Undefined for the modules of `fhir-profilegen/core`. */
  readonly withDefaults?: Ref;
}

export function buildGuideModules(contents: ModuleContents): Module[] {
  const { profiles, declared, referrers = [], tables, symbols, withDefaults } = contents;
  const modules = new Map<string, { summary: string[]; statements: Statement[] }>();
  const add = (path: string, summary: string, ...statements: Statement[]): void =>
    void modules
      .getOrInsert(path, { summary: [summary], statements: [] })
      .statements.push(...statements);
  for (const profile of profiles) {
    const table = tables.getTable(profile);
    const summary = `From ${formatCanonical(profile)} (FHIR ${profile.fhirVersion})`;
    const { module } = getTypeNames(symbols).getLocation(profile);
    add(module, summary, ...declareProfile(profile, table, symbols, withDefaults));
  }
  const shared = new Set(
    [...declared, ...referrers].flatMap((table) =>
      listTables(table.code).filter((other) => other.module !== table.module),
    ),
  );
  // Tables of one kind compress better side by side.
  const getSortKey = ({ subject, name }: Table): string => `${subject.kind} ${name}`;
  for (const table of declared.toSorted((left, right) =>
    compareText(getSortKey(left), getSortKey(right)),
  )) {
    const { subject, module } = table;
    if (subject.kind === "codes") {
      const { codeSet } = subject;
      const displays = symbols.findCodeSet(codeSet) && findDisplaysRef(codeSet, table);
      const summary = `The displays of ${codeSet.url}`;
      if (displays) add(displays.module, summary, declareDisplays(codeSet, table));
      const statements = declareCodeSet(codeSet, table, symbols);
      add(module, "The value sets that guards check.", ...statements);
    }
    if (subject.kind === "shape" && subject.profile.isLogical) {
      const base = declareLogicalBase(subject.profile, subject.element, getTypeNames(symbols));
      add(module, "The structures of the logical models.", base);
    }
    const isRoot =
      "profile" in subject ? subject.element === subject.profile.root : subject.kind === "codes";
    const isExported = isRoot || shared.has(table) || isPackageModule(module);
    add(module, "The shapes of the data types.", declareGuardTable(table, isExported));
  }
  return [...modules].map(([path, module]) => ({ path, ...module }));
}
