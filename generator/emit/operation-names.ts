import { isIdentifierName } from "../code/code.ts";
import { formatCanonical } from "../packages/definitions/canonical.ts";
import type { OperationSource } from "../packages/lookup/operations.ts";
import { capitalize } from "../util/strings.ts";
import {
  createFileScope,
  findConfiguredName,
  NameScope,
  toIdentifier,
  toPascalCase,
  validateName,
  type ConfiguredNames,
} from "./names.ts";

function addSuffix(stem: string): string {
  return `${capitalize(toIdentifier(stem)).replace(/_?Operation$/, "")}Operation`;
}

/** In order of preference. The specification's names are prose or ambiguous, so its ids are used. */
function listCandidates(source: OperationSource, configured: ConfiguredNames): string[] {
  const { resource } = source;
  const { id, name = "", code, version = "" } = resource;
  const custom = findConfiguredName(configured, resource);
  if (custom !== undefined) return [addSuffix(validateName(custom, "an operation"))];
  const fromId = toPascalCase(id ?? code);
  const isUsable = source.package.role !== "core" && isIdentifierName(name);
  const versioned = toPascalCase(`${fromId} V${version}`);
  return [...(isUsable ? [name] : []), fromId, versioned].map(addSuffix);
}

/** The names by which `--only` selects an operation. */
export function listOperationAliases(
  source: OperationSource,
  configured: ConfiguredNames,
): string[] {
  const { resource } = source;
  const [preferred = ""] = listCandidates(source, configured);
  const name = source.package.role === "core" ? undefined : resource.name;
  const stem = preferred.replace(/Operation$/, "");
  return [resource.url, formatCanonical(resource), resource.id, name, preferred, stem].filter(
    (alias) => alias !== undefined,
  );
}

/** Assigns each operation a name that is not in `taken`, and neither are those of its types. */
export function assignOperationNames(
  sources: readonly OperationSource[],
  configured: ConfiguredNames,
  taken: Iterable<string>,
): Map<OperationSource, string> {
  const scope = new NameScope(taken);
  // The names are also those of the reference site's files.
  const preferred = createFileScope().claimAll(sources, (source) =>
    listCandidates(source, configured),
  );
  const listExports = (name: string): string[] => [name, `${name}Input`, `${name}Output`];
  return new Map(
    [...preferred].map(([source, name]) => [source, scope.claimFamily(name, listExports)]),
  );
}
