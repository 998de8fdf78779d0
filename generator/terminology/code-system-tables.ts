import type { CodeSystem, CodeSystemConcept } from "../packages/definitions/resources.ts";
import type { FhirPackage, Workspace } from "../packages/lookup/workspace.ts";
import type { CodeSystemTable } from "../runtime/tooling.ts";
import { deduplicate } from "../util/collections.ts";
import { getCodeSystemIndex, LICENSED } from "./code-system-index.ts";
import { listMissingVersionCodes } from "./missing-versions.ts";

const UNLISTED: CodeSystemTable = { content: "unlisted", concepts: [] };

const tables = new WeakMap<CodeSystem, CodeSystemTable>();

/** Returns a registry table for each version of the code system `url` that `packages` can resolve. */
export function listCodeSystemTables(
  url: string,
  packages: readonly FhirPackage[],
  workspace: Workspace,
): CodeSystemTable[] {
  if (LICENSED.has(url)) return [UNLISTED];
  const versions = new Set(
    packages.flatMap((from) => from.listCodeSystemVersions(url)).map(({ resource }) => resource),
  );
  const present = [...versions].filter(({ content }) => content !== "not-present");
  if (present.length === 0) return versions.size > 0 ? [UNLISTED] : [];
  const available = deduplicate(
    present.map((resource) => tables.getOrInsertComputed(resource, () => buildTable(resource))),
    (table) => JSON.stringify(table),
  );
  if (!available.some(({ content }) => content === "complete" || content === "fragment"))
    return available;
  const others = listMissingVersionCodes(url, workspace).filter((code) =>
    present.every((resource) => !getCodeSystemIndex(resource).concepts.has(code)),
  );
  // This table has no `version`, so only a Coding without one matches it. It is not a fragment,
  // because every other unknown code would then be only a warning.
  return others.length > 0 ? [...available, { content: "complete", concepts: others }] : available;
}

/** Returns the result of `listCodeSystemTables` without the tables of the embedded packages. */
export function listGuideCodeSystemTables(
  url: string,
  packages: readonly FhirPackage[],
  workspace: Workspace,
): CodeSystemTable[] {
  const versions = packages[0]?.core.listCodeSystemVersions(url) ?? [];
  const embedded = versions.map(({ resource }) => resource);
  const shipped = new Set(
    embedded
      .filter(({ content }) => content !== "not-present")
      .map((resource) => JSON.stringify(tables.getOrInsertComputed(resource, buildTable))),
  );
  return listCodeSystemTables(url, packages, workspace).filter((table) =>
    table === UNLISTED ? embedded.length === 0 : !shipped.has(JSON.stringify(table)),
  );
}

function buildTable(codeSystem: CodeSystem): CodeSystemTable {
  const { version, content, compositional, supplements, concept = [] } = codeSystem;
  if (content === "supplement" || supplements) return { content: "supplement", concepts: [] };
  // The codes of a compositional system can be combined into further ones.
  const isListed = concept.length > 0 && !compositional;
  return {
    ...(version !== undefined && { version }),
    content: isListed && (content === "complete" || content === "fragment") ? content : "unlisted",
    ...(getCodeSystemIndex(codeSystem).isCaseInsensitive && { isCaseInsensitive: true }),
    concepts: concept.flatMap(formatRows),
  };
}

function formatRows(entry: CodeSystemConcept): string[] {
  const { code, display, designation = [], concept = [] } = entry;
  const texts = [display, ...designation.map(({ value }) => value)].flatMap((text) => text ?? []);
  return [[code, ...new Set(texts)].join("\t"), ...concept.flatMap(formatRows)];
}
