import { join } from "node:path";
import ts from "typescript";
import type { Code } from "../../generator/code/code.ts";
import { FHIRPATH_RUNTIME, LINEAR_REGEX } from "../../generator/code/entry-points.ts";
import { projectRoot } from "../support/corpus.ts";
import { print } from "./support.ts";

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2023.d.ts", "lib.webworker.d.ts"],
  module: ts.ModuleKind.NodeNext,
  types: [],
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noPropertyAccessFromIndexSignature: true,
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  allowImportingTsExtensions: true,
  noEmit: true,
};

const SOURCES: Record<string, string> = {
  [FHIRPATH_RUNTIME]: "fhirpath/index",
  [LINEAR_REGEX]: "support/linear-regex",
};

/** Prints a module that exports `functions`, typed as `(focus, env) => resultType`. */
export function printModule(functions: readonly Code[], resultType: string): string {
  const imports = new Map<string, Set<string>>();
  for (const fragment of functions.flatMap(({ fragments }) => fragments)) {
    if (typeof fragment === "string") continue;
    imports.set(
      fragment.module,
      (imports.get(fragment.module) ?? new Set<string>()).add(fragment.name),
    );
  }
  return [
    ...[...imports].map(
      ([module, names]) =>
        `import { ${[...names]} } from "./runtime/${SOURCES[module] ?? "fhirpath/fallback"}.ts";`,
    ),
    `import type { Environment } from "./runtime/tables/environment.js";`,
    `import type { Json } from "./runtime/support/json.js";`,
    `export declare function named(url: string): never;`,
    `type Test = (focus: Json, env: Environment) => ${resultType};`,
    ...[...new Set(functions.map(print))].map(
      (text, index) => `export const t${index}: Test = ${text};`,
    ),
  ].join("\n");
}

/** Returns the diagnostics for `modules` and for the FHIRPath runtime that they import. */
export function listTypeErrors(...modules: readonly string[]): string[] {
  const texts = new Map(
    modules.map((text, index) => [
      join(projectRoot, "generator", `m${index}.ts`).replaceAll("\\", "/"),
      text,
    ]),
  );
  const host = ts.createCompilerHost(OPTIONS);
  host.readFile = (path) => texts.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...texts.keys()], OPTIONS, host);
  return program
    .getSourceFiles()
    .filter(({ fileName }) => texts.has(fileName) || fileName.includes("/runtime/fhirpath/"))
    .flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ])
    .map(({ file, start = 0, messageText }) => {
      const line = file?.text.split("\n")[file.getLineAndCharacterOfPosition(start).line];
      return `${ts.flattenDiagnosticMessageText(messageText, " ")} in ${line}`;
    });
}
