import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import type { Manifest } from "../../generator/emit/output/manifest.ts";
import { generate, type GenerateOptions, type Registry } from "../../generator/index.ts";
import type { Options } from "../../generator/runtime/tables/issues.ts";
import { projectRoot } from "./corpus.ts";

export const readJson = (file: string) =>
  JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""));

/**
 * Creates the directory inside the project, so that `@types/fhir` and `fhirpath` resolve from it.
 */
export function createScratchDirectory(prefix: string): string {
  mkdirSync(join(projectRoot, ".scratch"), { recursive: true });
  return mkdtempSync(join(projectRoot, ".scratch", `${prefix}-`));
}

/** Generates into `outputDirectory`. Throws on any error unless `options.skipBroken` is set. */
export async function generateInto(
  outputDirectory: string,
  options: GenerateOptions,
): Promise<Manifest> {
  const { files, diagnostics } = await generate({ ...options, out: outputDirectory });
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0 && !options.skipBroken) throw new Error(JSON.stringify(errors, null, 2));
  for (const { path, content } of files) {
    mkdirSync(dirname(join(outputDirectory, path)), { recursive: true });
    writeFileSync(join(outputDirectory, path), content);
  }
  return readJson(join(outputDirectory, "manifest.json"));
}

/**
 * Bundles a module for a browser, which fails on any Node API. `source` imports from `directory`.
 */
export async function bundleModule(
  directory: string,
  source: string,
  minify = false,
): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir: directory, loader: "ts" },
    bundle: true,
    format: "esm",
    platform: "browser",
    minify,
    write: false,
    logLevel: "silent",
  });
  return outputFiles[0]?.text ?? "";
}

export interface Guard {
  is(value: unknown, options?: Options): boolean;
  validate: NonNullable<ReturnType<Registry["get"]>>["validate"];
}

export interface Output {
  readonly manifest: Manifest;
  readonly registry: Registry;
  /** The `isX` and `validateX` of each profile, by URL. */
  readonly guards: ReadonlyMap<string, Guard>;
}

/** Generates, bundles for a browser, and runs the bundle. */
export async function runGenerated(options: GenerateOptions): Promise<Output> {
  const outputDirectory = createScratchDirectory("output");
  try {
    return await importGenerated(outputDirectory, await generateInto(outputDirectory, options));
  } finally {
    rmSync(outputDirectory, { recursive: true });
  }
}

export async function importGenerated(
  outputDirectory: string,
  manifest: Manifest,
): Promise<Output> {
  const imports = manifest.profiles.map(
    ({ name, module }, index) =>
      `import { is${name} as is${index}, validate${name} as validate${index} } from "./${module}";`,
  );
  const entries = manifest.profiles.map(
    ({ url }, index) => `[${JSON.stringify(url)}, { is: is${index}, validate: validate${index} }]`,
  );
  const source = `${imports.join("\n")}
    export { registry } from "./registry.js";
    export const guards = new Map([${entries.join(",")}]);`;
  const file = join(outputDirectory, "bundle.mjs");
  writeFileSync(file, await bundleModule(outputDirectory, source));
  const { registry, guards } = await import(pathToFileURL(file).href);
  return { manifest, registry, guards };
}
