// Generated code on disk, to be compiled and run as a user's project would.

import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import ts from "typescript";
import { generate, type GenerateOptions } from "../../generator/index.ts";
import { projectRoot } from "./corpus.ts";

export const STRICTEST: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2020.d.ts"],
  module: ts.ModuleKind.NodeNext,
  types: [],
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  allowImportingTsExtensions: true,
  noEmit: true,
};

/** For code that calls a test runner, `fetch` or `console`. */
export const WITH_NODE: ts.CompilerOptions = { lib: ["lib.es2023.d.ts"], types: ["node"] };

/** The oldest supported target, with its standard library. */
export const ES2017: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2017,
  lib: ["lib.es2017.d.ts"],
};

export const BUNDLER: ts.CompilerOptions = {
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
};

export interface CompileError {
  readonly file: string;
  /** Zero-based. */
  readonly line: number;
  readonly message: string;
}

export interface ManifestEntry {
  readonly url: string;
  readonly version: string | undefined;
  readonly name: string;
  readonly type: string;
  readonly fhirVersion: string;
  readonly module: string;
}

const libraryCache = new Map<string, ts.SourceFile | undefined>();

/** The errors in `checked`; by default, in all files that the roots import. */
export function compile(
  roots: readonly string[],
  options: ts.CompilerOptions = {},
  checked?: readonly string[],
): CompileError[] {
  const compilerOptions = {
    ...STRICTEST,
    typeRoots: [join(projectRoot, "node_modules/@types")],
    ...options,
  };
  const host = ts.createCompilerHost(compilerOptions);
  const readSourceFile = host.getSourceFile;
  host.getSourceFile = (file, ...rest) => {
    if (!file.includes("/node_modules/")) return readSourceFile(file, ...rest);
    const key = `${compilerOptions.module} ${file}`;
    if (!libraryCache.has(key)) libraryCache.set(key, readSourceFile(file, ...rest));
    return libraryCache.get(key);
  };
  const program = ts.createProgram(roots, compilerOptions, host);
  const diagnostics = checked
    ? checked.flatMap((file) => ts.getPreEmitDiagnostics(program, program.getSourceFile(file)))
    : ts.getPreEmitDiagnostics(program);
  return diagnostics.map(({ file, start = 0, messageText }) => ({
    file: file ? relative(projectRoot, file.fileName) : "",
    line: file?.getLineAndCharacterOfPosition(start).line ?? 0,
    message: ts.flattenDiagnosticMessageText(messageText, "\n"),
  }));
}

export class Project {
  // Within the repository, so that @types/fhir resolves.
  readonly root: string;
  readonly files: string[] = [];

  constructor() {
    const scratch = join(projectRoot, ".scratch");
    mkdirSync(scratch, { recursive: true });
    this.root = mkdtempSync(join(scratch, "project-"));
  }

  write(path: string, content: string): string {
    const file = join(this.root, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content);
    return file;
  }

  read(file: string): string {
    return readFileSync(file, "utf8");
  }

  /** Writes to `generated/`, and returns the error messages. Broken profiles are left out. */
  async generate(inputs: readonly string[], options: GenerateOptions = {}): Promise<string[]> {
    const { files, diagnostics } = await generate({ ...options, inputs, skipBroken: true });
    for (const { path, content } of files) {
      const file = this.write(join("generated", path), content);
      if (path.endsWith(".ts")) this.files.push(file);
    }
    return diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message);
  }

  generateFrom(definitions: readonly object[], options?: GenerateOptions): Promise<string[]> {
    definitions.forEach((definition, index) => {
      this.write(`guide/${index}.json`, JSON.stringify(definition));
    });
    return this.generate([join(this.root, "guide")], options);
  }

  get profiles(): ManifestEntry[] {
    return JSON.parse(readFileSync(join(this.root, "generated/manifest.json"), "utf8")).profiles;
  }

  /** Bundles `source` and its imports from the project into one module. */
  bundle(source: string, minify = false): string {
    const { outputFiles } = buildSync({
      stdin: { contents: source, loader: "ts", resolveDir: this.root },
      bundle: true,
      format: "esm",
      external: ["vitest", "fhirpath", "node:*", "file:*"],
      minify,
      write: false,
      logLevel: "silent",
    });
    return outputFiles.map(({ text }) => text).join("");
  }

  /** Runs a module. Bundling it first is far quicker than loading hundreds of files one by one. */
  async load<Exports>(source: string, name = "bundle"): Promise<Exports> {
    return import(pathToFileURL(this.write(`${name}.mjs`, this.bundle(source))).href);
  }

  remove(): void {
    rmSync(this.root, { recursive: true, force: true });
  }
}
