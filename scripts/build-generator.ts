// Replaces the generator's modules in dist/ by a few chunks. `validate` needs 190 of the modules,
// which Node took 150 ms to resolve and load.

import { globSync, rmSync } from "node:fs";
import { dirname, isAbsolute, join, posix, relative, sep } from "node:path";
import { build, type Plugin } from "rolldown";

/** The modules that are loaded by their path. */
const ENTRY_POINTS = ["index.js", "cli/main.js", "cli/**/worker.js"];
/** Each chunk also takes the dependencies of its modules. Rolldown splits the rest by command. */
const CHUNKS = [
  { name: "util", test: /[\\/]util[\\/][\w-]+\.js$/, priority: 1 },
  { name: "load-profiles", test: /[\\/]api[\\/](load-profiles|rule-keys)\.js$/ },
];
/** Every command loads these libraries. The others stay imports. */
const INLINED_LIBRARIES = ["commander", "fastest-levenshtein"];
const DIST_PLACEHOLDER = "__DIST__";

/** Keeps each use of `import.meta` relative to the path that its module had before bundling. */
function createImportMetaPlugin(dist: string): Plugin {
  return {
    name: "keep-import-meta",
    transform(code, id) {
      const path = posix.join(DIST_PLACEHOLDER, ...relative(dist, id).split(sep));
      const replacements: Record<string, string> = {
        url: `new URL("${path}", import.meta.url).href`,
        filename: `(import.meta.dirname + "/${path}")`,
        dirname: `(import.meta.dirname + "/${dirname(path)}")`,
      };
      return code.replace(/import\.meta\.(\w+)/g, (text, key: string) => replacements[key] ?? text);
    },
    renderChunk: (code, { fileName }) =>
      code.replaceAll(DIST_PLACEHOLDER, posix.relative(posix.dirname(`/${fileName}`), "/") || "."),
  };
}

/** An `import` of a built-in module reads all of its lazy getters, which took 13 ms in total. */
const builtinModulesPlugin: Plugin = {
  name: "get-builtin-modules",
  renderChunk: (code) =>
    code.replace(
      /^import (\{[^}]*\}|[\w$]+) from ("node:[\w/]+");$/gm,
      (_statement, bindings: string, specifier: string) =>
        `const ${bindings.replaceAll(" as ", ": ")} = globalThis.process.getBuiltinModule(${specifier});`,
    ),
};

/** `dist` must contain the compiler's output. Its runtime stays apart, as generated code shares it. */
export async function bundleGenerator(dist: string): Promise<void> {
  const runtime = join(dist, "runtime", sep);
  const entryPoints = globSync(ENTRY_POINTS, { cwd: dist });
  const modules = globSync("**/*.js", { cwd: dist, exclude: ["runtime/**", "core/**"] });
  await build({
    cwd: dist,
    platform: "node",
    input: Object.fromEntries(
      entryPoints.map((file) => [file.replaceAll(sep, "/").replace(/\.js$/, ""), join(dist, file)]),
    ),
    external: (id, _importer, isResolved) =>
      isResolved
        ? id.startsWith(runtime)
        : !id.startsWith(".") && !isAbsolute(id) && !INLINED_LIBRARIES.includes(id),
    makeAbsoluteExternalsRelative: true,
    plugins: [createImportMetaPlugin(dist), builtinModulesPlugin],
    output: { dir: dist, chunkFileNames: "chunks/[name].js", codeSplitting: { groups: CHUNKS } },
  });
  for (const file of modules) if (!entryPoints.includes(file)) rmSync(join(dist, file));
}
