// Registry profiles that no input references. They get tables, but no types.

import { getRuntimeType, js } from "../../code/code.ts";
import { toBrokenEntries } from "../../model/broken-profiles.ts";
import { tryGetProfile } from "../../model/model.ts";
import { findProfileSources } from "../../model/profile-sources.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirVersion, Workspace } from "../../packages/lookup/workspace.ts";
import type { BrokenEntry } from "../../runtime/tooling.ts";
import { DefinitionError } from "../../util/diagnostics.ts";
import { TABLE_TYPES } from "../guards/declarations.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import { collectReachableTables, getTableName, type Table } from "../guards/table.ts";
import { NameScope, toPascalCase } from "../names.ts";
import type { Statement } from "../statements.ts";
import type { Module } from "./module.ts";
import { findShippedTables } from "./output-symbols.ts";
import { findLogicalSource } from "../../model/logical-sources.ts";

export interface DependencyTables {
  /** The non-input definitions that `loadProfiles` finds for each URL, in order of precedence. */
  readonly entries: readonly (Profile | BrokenEntry)[];
  readonly declared: readonly Table[];
  readonly modules: readonly Module[];
}

const DEPENDENCIES = "core/dependencies";

export function isProfile(entry: Profile | BrokenEntry): entry is Profile {
  return !("error" in entry);
}

/** Assigns a location to each table that is not in `written`, but reachable from it, from `otherRoots` or from the definitions of `versions`. */
export function buildDependencyTables(
  written: ReadonlySet<Table>,
  versions: readonly FhirVersion[],
  tables: GuardTables,
  workspace: Workspace,
  otherRoots: readonly Table[],
): DependencyTables {
  const entries: (Profile | BrokenEntry)[] = [];
  const logicalModels: BrokenEntry[] = [];
  for (const url of workspace.listUrls("StructureDefinition")) {
    for (const version of versions) {
      const sources = findProfileSources(url, workspace, version, version);
      for (const [index, source] of sources.entries()) {
        const { isEmbedded, role } = source.package;
        // Extension URLs in instances have no version, and embedded definitions are shipped.
        const isNeeded = index === 0 || !(isEmbedded || source.resource.type === "Extension");
        if (!isNeeded || role === "input") continue;
        // A claim to a logical model is always an error, which needs none of its tables.
        if (findLogicalSource(source)) {
          const error = "it is a logical model, which no resource can claim";
          const identity = { url, version: source.resource.version, fhirVersion: version };
          if (!isEmbedded) logicalModels.push({ ...identity, error });
          continue;
        }
        const profile = tryGetProfile(source);
        if (profile instanceof DefinitionError)
          entries.push(...toBrokenEntries(url, profile.diagnostics, source));
        else entries.push(profile);
      }
    }
  }
  const reached = collectReachableTables([
    ...entries.filter(isProfile).map((profile) => tables.getTable(profile)),
    ...written,
    ...otherRoots,
  ]);
  const shipped = findShippedTables(reached);
  const added = [...reached.difference(written)];
  const scope = new NameScope([]);
  for (const table of added) {
    table.location = shipped.get(table) ?? {
      module: DEPENDENCIES,
      name: scope.claim(getTableName(table.subject.kind, toPascalCase(getTitle(table)))),
    };
  }
  const declared = added.filter((table) => !shipped.has(table));
  const summary = ["The definitions of dependencies that no input references, one per line."];
  const module = { path: DEPENDENCIES, summary, statements: declared.map(buildPackedStatement) };
  const writtenUrls = new Set(
    [...written].flatMap(({ subject }) => ("profile" in subject ? subject.profile.url : [])),
  );
  entries.push(...logicalModels.filter(({ url }) => !writtenUrls.has(url)));
  return { entries, declared, modules: declared.length > 0 ? [module] : [] };
}

function buildPackedStatement(table: Table): Statement {
  const { name, subject, code } = table;
  const type = getRuntimeType(TABLE_TYPES[subject.kind]);
  return {
    name,
    isType: false,
    isPublic: false,
    // Literals are escaped, so every line break is whitespace that can be removed.
    declare: (print) =>
      `// prettier-ignore\nexport function ${name}${print(js`(): ${type} { return ${code}; }`).replace(/\n */g, " ")}`,
  };
}

function getTitle({ subject }: Table): string {
  if (subject.kind === "release") return subject.package.name;
  if (subject.kind === "shape") return subject.element.id;
  const { url } = "codeSet" in subject ? subject.codeSet : subject.profile;
  return url.slice(url.lastIndexOf("/") + 1);
}
