import { isPackageModule } from "../../code/entry-points.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import { fhirVersions } from "../../packages/formats/versions.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { getSubjectPackage, listTables, type Table } from "../guards/table.ts";
import type { SymbolLocation, SymbolTable } from "../symbol-table.ts";
import { getCodeSetKey, getDefinitionKey, getTableKey, readCatalog } from "./catalog.ts";
import { isListable, type OutputLayout } from "./layout.ts";

/**
 * Maps each of `tables` that `fhir-profilegen/core` ships to its location there. Excludes tables
 * that reference an unshipped table, such as a fetched value set.
 */
export function findShippedTables(tables: ReadonlySet<Table>): Map<Table, SymbolLocation> {
  const shipped = new Map<Table, SymbolLocation>();
  const referrers = new Map<Table, Table[]>();
  for (const table of tables) {
    const { isEmbedded, fhirVersion } = getSubjectPackage(table.subject);
    const location = isEmbedded && readCatalog(fhirVersion).tables[getTableKey(table.subject)];
    if (!location) continue;
    shipped.set(table, location);
    for (const other of listTables(table.code)) referrers.getOrInsert(other, []).push(table);
  }
  const declared = new Set(tables.values().filter((table) => !shipped.has(table)));
  for (const table of declared) {
    shipped.delete(table);
    for (const referrer of referrers.get(table) ?? []) declared.add(referrer);
  }
  return shipped;
}

/** Resolves shipped symbols to `fhir-profilegen/core`, and all others through `layout`. */
export class OutputSymbols implements SymbolTable {
  readonly #layout: OutputLayout;
  readonly #declaredProfiles = new Set<Profile>();
  readonly #codeSets = new Map<CodeSet, SymbolLocation | undefined>();

  /** `declared` are the tables that the output declares itself. */
  constructor(layout: OutputLayout, declared: Iterable<Table>) {
    this.#layout = layout;
    for (const { subject } of declared) {
      if ("profile" in subject && subject.element === subject.profile.root)
        this.#declaredProfiles.add(subject.profile);
    }
  }

  findProfile(profile: Profile): SymbolLocation | undefined {
    const { source, fhirVersion } = profile;
    const mayBeShipped = source.package.isEmbedded && !this.#declaredProfiles.has(profile);
    const shipped = mayBeShipped && readCatalog(fhirVersion).profiles[getDefinitionKey(source)];
    return shipped || this.#layout.findProfile(profile);
  }

  findCodeSet(codeSet: CodeSet): SymbolLocation | undefined {
    return this.#codeSets.getOrInsertComputed(codeSet, () => {
      const from = codeSet.definition?.package;
      const shipped =
        from?.isEmbedded &&
        isListable(codeSet) &&
        readCatalog(from.fhirVersion).codeSets[getCodeSetKey(codeSet)];
      return shipped || this.#layout.findCodeSet(codeSet);
    });
  }

  getLogicalBase(element: ElementNode): SymbolLocation {
    return this.#layout.getLogicalBase(element);
  }

  claim(module: string, preferred: string, key = preferred): string {
    const version = fhirVersions.find(
      (candidate) => isPackageModule(module) && module.split("/")[2] === candidate,
    );
    if (version === undefined) return this.#layout.claim(module, preferred);
    return readCatalog(version).renamed[key] ?? preferred;
  }
}
