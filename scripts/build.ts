// Builds dist/: the generator, the runtime, and `fhir-profilegen/core` from the embedded packages.

import { execFileSync } from "node:child_process";
import { globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build, type BuildOptions, type Plugin } from "esbuild";
import { build as bundle } from "rolldown";
import { emitCorePackage } from "../generator/emit/output/core-package.ts";
import { loadWorkspace } from "../generator/packages/load.ts";
import { bundleGenerator } from "./build-generator.ts";
import { RUNTIME_ENTRY_POINTS } from "./imports/layers.ts";
import { writeFiles } from "./install/shell.ts";

const root = join(import.meta.dirname, "..");
const dist = join(root, "dist");

/** Large libraries that only some guards load, and the entry points that import them. */
const LAZY_LIBRARIES = ["fhirpath", "re2js"];
const LAZY_IMPORTERS = /(fallback|linear-regex)\.ts$/;
/** The license files of the libraries that are bundled into each directory of dist/. */
const INLINED_LICENSES = {
  runtime: ["@noble/hashes/LICENSE", "fastest-levenshtein/LICENSE.md"],
  chunks: ["commander/LICENSE", "fastest-levenshtein/LICENSE.md"],
};

function readLicense(path: string): string {
  return `${dirname(path)}\n\n${readFileSync(join(root, "node_modules", path), "utf8")}`;
}

function runCompiler(project: string): void {
  const tsc = join(root, "node_modules/@typescript/native/bin/tsc");
  execFileSync(process.execPath, [tsc, "--project", project], { cwd: root, stdio: "inherit" });
}

/** Emits one file per module, and inlines the libraries that have no CommonJS build. */
const preserveModulesPlugin: Plugin = {
  name: "keep-modules-apart",
  setup({ onResolve }) {
    onResolve({ filter: /^\..*\.c?ts$/ }, ({ path, kind }) =>
      kind === "entry-point" ? undefined : { path: path.replace(/c?ts$/, "cjs"), external: true },
    );
  },
};

rmSync(dist, { recursive: true, force: true });
runCompiler("tsconfig.build.json");
await bundleGenerator(dist);

// Node loads one chunk five times as fast as the runtime's modules. Unlike esbuild, Rolldown marks
// what it adds as pure, so an app's bundler still drops the unused parts.
for (const file of globSync("runtime/**/*.js", { cwd: dist })) rmSync(join(dist, file));
await bundle({
  cwd: root,
  input: Object.fromEntries(
    RUNTIME_ENTRY_POINTS.map((name) => [name, `generator/runtime/${name}.ts`]),
  ),
  external: LAZY_LIBRARIES.map((name) => new RegExp(`^${name}(/|$)`)),
  // This module stays CommonJS, as the compiler wrote it. Its importer is directly in dist/runtime.
  plugins: [
    {
      name: "keep-commonjs",
      resolveId: (id) =>
        id.endsWith("/load-parser.cts") ? { id: "./xml/load-parser.cjs", external: true } : null,
    },
  ],
  makeAbsoluteExternalsRelative: false,
  output: {
    dir: join(dist, "runtime"),
    chunkFileNames: "chunk-[name].js",
    codeSplitting: { groups: [{ name: "shared", test: (id) => !LAZY_IMPORTERS.test(id) }] },
  },
});
for (const [directory, paths] of Object.entries(INLINED_LICENSES))
  writeFileSync(join(dist, directory, "LICENSES.txt"), paths.map(readLicense).join("\n"));

// This path does not exist, so that no fetched value set gets into the package.
const workspace = await loadWorkspace({ inputs: [], terminology: join(dist, "no-terminology") });
writeFiles(
  dist,
  Object.fromEntries(emitCorePackage(workspace).map(({ path, content }) => [path, content])),
);
const coreSources = globSync("dist/core/**/*.ts", { cwd: root });

// Jest loads CommonJS only. Node and bundlers take the ES modules, also for `require`.
const commonJs = { format: "cjs", outExtension: { ".js": ".cjs" } } satisfies BuildOptions;
const shared = {
  absWorkingDir: root,
  outdir: dist,
  logLevel: "error",
} satisfies BuildOptions;
const core = { ...shared, entryPoints: coreSources, outbase: "dist", tsconfigRaw: {} };
await Promise.all([
  build(core),
  build({ ...core, ...commonJs, minifyWhitespace: true }),
  build({
    ...shared,
    ...commonJs,
    entryPoints: ["generator/runtime/**/*.ts"],
    outbase: "generator",
    bundle: true,
    external: LAZY_LIBRARIES,
    plugins: [preserveModulesPlugin],
  }),
]);
runCompiler("tsconfig.core.json");
for (const source of coreSources) {
  // An app without `skipLibCheck` would spend seconds on these. The tests check them.
  const declarations = join(root, source.replace(/ts$/, "d.ts"));
  writeFileSync(declarations, `// @ts-nocheck\n${readFileSync(declarations, "utf8")}`);
  rmSync(join(root, source));
}
