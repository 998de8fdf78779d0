import { createHash } from "node:crypto";
import { posix } from "node:path";
import { printLiteral, type Code, type Ref } from "../../code/code.ts";
import { INTERNAL_RUNTIME, isPackageModule, NAMESPACES } from "../../code/entry-points.ts";
import { printCode } from "../../code/evaluate.ts";
import { compareText } from "../../util/strings.ts";
import { printDeclarations, type Declaration } from "../declarations.ts";
import { NameScope } from "../names.ts";
import type { Statement } from "../statements.ts";
import type { ModuleTemplate } from "./module-template.ts";

export interface Module {
  /** Relative to the output directory, without extension. */
  readonly path: string;
  readonly summary: readonly string[];
  readonly statements: readonly Statement[];
}

/** A file whose source is printed only if its `cacheKey` differs from the previous run's. */
export interface PendingFile {
  readonly path: string;
  /** Everything that the source text depends on. */
  readonly cacheKey: string;
  printSource(): string;
}

interface Import {
  /** The exported name, or `*` for the whole module. */
  readonly name: string;
  readonly local: string;
  isType: boolean;
}

export function prepareModule(
  { path, summary, statements }: Module,
  template: ModuleTemplate,
): PendingFile {
  const scope = new NameScope(statements.map(({ name }) => name));
  const imports = new Map<string, Map<string, Import>>();
  const addImport = ({ module, isType }: Ref, name: string, preferred: string): string => {
    const entry = imports
      .getOrInsertComputed(module, () => new Map())
      .getOrInsertComputed(name, () => ({ name, local: scope.claim(preferred), isType: true }));
    entry.isType &&= isType === true;
    return entry.local;
  };
  const resolveName = (ref: Ref): string => {
    if (ref.module === path) return ref.name;
    // Type imports are erased, so they need no namespace prefix.
    const namespace =
      ref.isType && ref.module === INTERNAL_RUNTIME ? undefined : NAMESPACES.get(ref.module);
    return namespace
      ? `${addImport(ref, "*", namespace)}.${ref.name}`
      : addImport(ref, ref.name, ref.name);
  };
  const declarations = statements.map((statement) =>
    statement.declare((code) => printCode(code, resolveName)),
  );
  const lines = [...imports].flatMap(([module, names]) =>
    formatImports(module, [...names.values()], path),
  );
  lines.sort((left, right) => compareText(left.order, right.order));
  const renderModule = (parts: readonly string[]): string =>
    template.render({ summary, imports: lines.map(({ text }) => text), parts });
  return {
    path: `${path}.ts`,
    cacheKey: renderModule(declarations.map(computeDigest)),
    printSource: () => renderModule(printDeclarations(declarations)),
  };
}

function computeDigest(declaration: Declaration): string {
  const text = typeof declaration === "string" ? declaration : JSON.stringify(declaration);
  return createHash("sha256").update(text).digest("base64");
}

export function printSpecifier(module: string, from: string): Code {
  if (isPackageModule(module)) return printLiteral(module);
  const relative = posix.relative(posix.dirname(`/${from}`), `/${module}`);
  return printLiteral(`${relative.startsWith("../") ? "" : "./"}${relative}.js`);
}

function formatImports(
  module: string,
  group: readonly Import[],
  path: string,
): { order: string; text: string }[] {
  const from = printCode(printSpecifier(module, path), () => "");
  const formatLine = (isType: boolean, clause: string): { order: string; text: string } => ({
    order: `${isPackageModule(module) ? 0 : from.startsWith('"../') ? 1 : 2} ${module} ${clause}`,
    text: `import ${isType ? "type " : ""}${clause} from ${from};`,
  });
  const namespaces = group.filter(({ name }) => name === "*");
  const bindings = group.filter(({ name }) => name !== "*");
  const areTypes = bindings.every(({ isType }) => isType);
  const names = bindings
    .sort(
      (left, right) =>
        Number(left.isType) - Number(right.isType) || compareText(left.name, right.name),
    )
    .map(
      ({ name, local, isType }) =>
        `${isType && !areTypes ? "type " : ""}${name}${local === name ? "" : ` as ${local}`}`,
    );
  return [
    ...namespaces.map(({ local, isType }) => formatLine(isType, `* as ${local}`)),
    ...(names.length > 0 ? [formatLine(areTypes, `{ ${names.join(", ")} }`)] : []),
  ];
}
