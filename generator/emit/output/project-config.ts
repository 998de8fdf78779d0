// Reads the toolchain configuration of the project that contains the output directory. Unreadable
// files are ignored, because the project's own tools report them.

import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix, relative, resolve } from "node:path";
import { parseTsconfig, type TsConfigJson } from "get-tsconfig";
import type * as yaml from "yaml";
import { getItems, getProperty, isJson } from "../../util/json.ts";

export interface ProjectConfig {
  /** Undefined without a tsconfig.json. */
  readonly compilerOptions: TsConfigJson.CompilerOptions | undefined;
  /** Whether package.json has `"type": "module"`. */
  readonly isModule: boolean;
  /** The `name` in package.json. */
  readonly name: unknown;
  /** Includes `devDependencies`. */
  readonly dependencies: ReadonlySet<string>;
  /** `dependencies` and `peerDependencies`. */
  readonly runtimeDependencies: ReadonlySet<string>;
  /** The commands in `scripts` of package.json. */
  readonly scripts: readonly string[];
  /** The source text of the Jest configuration, or "". */
  readonly jestConfiguration: string;
  /** Whether a deno.json is nearer to the output directory than any tsconfig.json. */
  readonly isDeno: boolean;
  readonly hasOutputAsWorkspace: boolean;
}

const JEST_FILES = ["js", "ts", "mjs", "mts", "cjs", "cts", "json"].map(
  (extension) => `jest.config.${extension}`,
);

export function readProjectConfig(outputDirectory: string): ProjectConfig {
  const parent = dirname(resolve(outputDirectory));
  const packageFile = findUp(parent, ["package.json", "pnpm-workspace.yaml"]);
  const root = packageFile === undefined ? parent : dirname(packageFile);
  const read = (name: string): string | undefined =>
    tryCall(() => readFileSync(join(root, name), "utf8").replace(/^\uFEFF/, ""));
  const manifest = tryCall<unknown>(() => JSON.parse(read("package.json") ?? ""));
  const listEntries = (key: string): [string, unknown][] => {
    const value = getProperty(manifest, key);
    return isJson(value) ? Object.entries(value) : [];
  };
  const listNames = (...keys: string[]): Set<string> =>
    new Set(keys.flatMap(listEntries).map(([name]) => name));
  const npm = getProperty(manifest, "workspaces");
  const pnpm = tryCall<unknown>(() => parseYaml(read("pnpm-workspace.yaml")));
  const lists = [npm, getProperty(npm, "packages"), getProperty(pnpm, "packages")];
  const workspaces = lists.flatMap(getItems);
  const outputPath = relative(root, outputDirectory).replaceAll("\\", "/");
  const tsconfig = findUp(parent, ["tsconfig.json"]);
  const nearest = findUp(parent, ["tsconfig.json", "deno.json", "deno.jsonc"]);
  return {
    compilerOptions:
      tsconfig === undefined
        ? undefined
        : (tryCall(() => parseTsconfig(tsconfig).compilerOptions) ?? {}),
    isModule: getProperty(manifest, "type") === "module",
    name: getProperty(manifest, "name"),
    dependencies: listNames("dependencies", "devDependencies"),
    runtimeDependencies: listNames("dependencies", "peerDependencies"),
    scripts: listEntries("scripts").map(([, script]) => String(script)),
    jestConfiguration:
      JEST_FILES.map(read).join("") + (JSON.stringify(getProperty(manifest, "jest")) ?? ""),
    isDeno: nearest !== tsconfig,
    hasOutputAsWorkspace: isListed(outputPath, workspaces),
  };
}

/** Loads the parser lazily: it is slow to load, and few projects have a YAML file to read. */
function parseYaml(text: string | undefined): unknown {
  return text && (createRequire(import.meta.url)("yaml") as typeof yaml).parse(text);
}

function isListed(path: string, workspaces: readonly unknown[]): boolean {
  const patterns = workspaces.map(String);
  // `matchesGlob` matches neither a leading "./" nor a trailing "/" in the pattern.
  const matches = (pattern: string): boolean =>
    posix.matchesGlob(path, posix.normalize(pattern).replace(/\/$/, ""));
  return (
    patterns.some((pattern) => !pattern.startsWith("!") && matches(pattern)) &&
    !patterns.some((pattern) => pattern.startsWith("!") && matches(pattern.slice(1)))
  );
}

function findUp(directory: string, names: readonly string[]): string | undefined {
  const match = names.map((name) => join(directory, name)).find((file) => existsSync(file));
  const parent = dirname(directory);
  return match ?? (parent === directory ? undefined : findUp(parent, names));
}

function tryCall<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
