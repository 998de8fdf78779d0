// Compiles each module on its own, so that its JavaScript and its declarations depend only on its
// source, and a run that changes nothing does not load the compiler.

import { createRequire } from "node:module";
import type * as morph from "ts-morph";
import { memoize } from "../../util/memo.ts";
import type { PendingFile } from "./module.ts";

/** The comment lines at the top of a file, up to the first blank line. */
const HEADER = /^(?:\/\/.*\n)+\n/;

const COMPILER_OPTIONS = {
  target: "es2022",
  module: "esnext",
  strict: true,
  exactOptionalPropertyTypes: true,
  newLine: "lf",
};

const loadCompiler = memoize(() => (createRequire(import.meta.url)("ts-morph") as typeof morph).ts);

/** Compiles each `.ts` file to `.js`. `types` keeps the `.ts` file, or replaces it with `.d.ts`. */
export function toJavaScript(
  files: readonly PendingFile[],
  types: "sources" | "declarations",
): PendingFile[] {
  return files.flatMap((file) => {
    if (!/(?<!\.d)\.ts$/.test(file.path)) return file;
    const printSource = memoize(file.printSource);
    const derive = (extension: ".js" | ".d.ts"): PendingFile => ({
      path: file.path.replace(/\.ts$/, extension),
      cacheKey: file.cacheKey + extension + JSON.stringify(COMPILER_OPTIONS),
      printSource: () => compileModule(file.path, printSource(), extension),
    });
    return [derive(".js"), types === "sources" ? { ...file, printSource } : derive(".d.ts")];
  });
}

function compileModule(path: string, source: string, extension: ".js" | ".d.ts"): string {
  const ts = loadCompiler();
  // The compiler drops the header from declarations, so it is removed here and prepended later.
  const header = HEADER.exec(source)?.[0] ?? "";
  const transpile = extension === ".js" ? ts.transpileModule : ts.transpileDeclaration;
  const { outputText, diagnostics: [error] = [] } = transpile(source.slice(header.length), {
    fileName: `/${path}`,
    compilerOptions: ts.convertCompilerOptionsFromJson(COMPILER_OPTIONS, "/").options,
  });
  if (error) {
    const cause = ts.flattenDiagnosticMessageText(error.messageText, " ");
    throw new Error(`Cannot compile ${path} to ${extension}: ${cause}`);
  }
  return header + insertBlankLines(`module${extension}`, outputText);
}

/** The compiler drops blank lines, and Prettier adds none. */
function insertBlankLines(name: string, text: string): string {
  const ts = loadCompiler();
  const { statements } = ts.createSourceFile(name, text, ts.ScriptTarget.ES2022);
  const isImportOrExport = (node: morph.ts.Node | undefined): boolean =>
    node === undefined || ts.isImportDeclaration(node) || ts.isExportDeclaration(node);
  const parts = statements.map((statement, index) => {
    const isAdjacent =
      index === 0 || (isImportOrExport(statement) && isImportOrExport(statements[index - 1]));
    return (isAdjacent ? "" : "\n") + text.slice(statement.pos, statement.end);
  });
  return parts.join("") + text.slice(statements.end);
}
