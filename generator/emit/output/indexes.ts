import { join, js, printIdentifier, type Code } from "../../code/code.ts";
import { PUBLIC_RUNTIME } from "../../code/entry-points.ts";
import * as publicRuntime from "../../runtime/index.ts";
import type { Diagnostic } from "../../util/diagnostics.ts";
import { compareText } from "../../util/strings.ts";
import { toStatement, type Statement } from "../statements.ts";
import { getDirectory } from "./layout.ts";
import { printSpecifier, type Module } from "./module.ts";
import type { Reexport, ShippedExports } from "./shipped-exports.ts";
import { XML_FUNCTIONS, XML_MODULE } from "./xml-module.ts";

const RUNTIME_TYPES = [
  "DocumentSection",
  "Issue",
  "NonEmpty",
  "Options",
  "RegisteredProfile",
  "Registry",
  "RegistryOptions",
  "ValidationResult",
];

const RUNTIME_EXPORTS = [...Object.keys(publicRuntime).sort(compareText), ...RUNTIME_TYPES].map(
  (name) => toReexport(PUBLIC_RUNTIME, { name, isType: RUNTIME_TYPES.includes(name) }),
);

const SHARED_EXPORTS = [
  ...RUNTIME_EXPORTS,
  ...XML_FUNCTIONS.map((name) => toReexport(XML_MODULE, { name })),
];

/** Whether the root index exports `name` from the runtime. */
export function isSharedExport(name: string): boolean {
  return SHARED_EXPORTS.some((entry) => entry.name === name);
}

function toReexport(
  module: string,
  { name, isType = false }: { name: string; isType?: boolean },
): Reexport {
  return { source: { module, name, isType }, name };
}

function printReexports(reexports: readonly Reexport[], from: string): Code[] {
  return [...Map.groupBy(reexports, ({ source }) => source.module)].map(([module, group]) => {
    const list = group.map(({ source, name }) => {
      const names = join([...new Set([source.name, name])].map(printIdentifier), " as ");
      return source.isType ? js`type ${names}` : names;
    });
    return js`export { ${join(list)} } from ${printSpecifier(module, from)};`;
  });
}

function joinStatements(lines: readonly Code[]): Statement {
  return toStatement(lines.length > 0 ? join(lines, "\n") : js`export {};`);
}

export function buildIndexModules(
  modules: readonly Module[],
  shipped: readonly ShippedExports[],
): { modules: Module[]; diagnostics: Diagnostic[] } {
  const declared = modules
    .toSorted((left, right) => compareText(left.path, right.path))
    .filter(({ path }) => !isDisplaysModule(path))
    .map(({ path, statements }): ShippedExports => ({
      directory: getDirectory(path),
      reexports: statements
        .filter(({ isPublic }) => isPublic)
        .map((entry) => toReexport(path, entry)),
      statements: [],
    }));
  const guides = [...Map.groupBy([...declared, ...shipped], ({ directory }) => directory)]
    .sort(([left], [right]) => compareText(left, right))
    .map(([directory, parts]) => {
      const path = `${directory}/index`;
      const reexports = parts.flatMap((part) => part.reexports);
      const redeclared = parts.flatMap((part) => part.statements);
      const names = [...reexports.map(({ source, name }) => ({ ...source, name })), ...redeclared];
      const statements = [joinStatements(printReexports(reexports, path)), ...redeclared];
      const module = { path, summary: [`All exports of ${directory}.`], statements };
      return { directory, module, exports: names.map((entry) => toReexport(path, entry)) };
    });

  const owners = new Map(SHARED_EXPORTS.map(({ name }) => [name, ["the runtime"]]));
  for (const { directory, exports } of guides) {
    for (const { name } of exports) owners.getOrInsert(name, []).push(directory);
  }
  const fromGuides = guides.flatMap(({ module, exports }) => {
    const unique = exports.filter(({ name }) => owners.get(name)?.length === 1);
    if (unique.length < exports.length) return printReexports(unique, "index");
    return [js`export * from ${printSpecifier(module.path, "index")};`];
  });
  const index = {
    path: "index",
    summary: [
      "The exports that are unique to one guide. Import the others from their guide's index.",
    ],
    statements: [joinStatements([...printReexports(SHARED_EXPORTS, "index"), ...fromGuides])],
  };
  return {
    modules: [...guides.map(({ module }) => module), index],
    diagnostics: describeClashes(owners),
  };
}

function isDisplaysModule(path: string): boolean {
  return getDirectory(path).endsWith("/displays");
}

/** Ignores clashes between FHIR versions and between value sets, which users cannot rename. */
function describeClashes(owners: ReadonlyMap<string, readonly string[]>): Diagnostic[] {
  const clashes = [...owners].filter(
    ([name, directories]) =>
      directories.length > 1 &&
      owners.has(`validate${name}`) &&
      directories.some((directory) => !directory.startsWith("core/")),
  );
  return [...Map.groupBy(clashes, ([, directories]) => directories.join(" and "))].map(
    ([directories, shared]) => ({
      severity: "warning",
      message: `${directories} share the names ${shared.map(([name]) => name).join(", ")}, so index.ts omits them. Import them from each guide's own index, or set "names" in the configuration.`,
    }),
  );
}
