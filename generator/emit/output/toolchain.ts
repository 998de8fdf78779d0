// Detects the output format that the project's toolchain can load. Imports end in .js unless the
// project clearly needs otherwise, so that a working project keeps working.

import { InputError } from "../../util/diagnostics.ts";
import { readProjectConfig, type ProjectConfig } from "./project-config.ts";

export type ImportExtension = "js" | "ts" | "none";

export interface ToolchainOptions {
  /** The output directory. It is only read, for the project configuration and previous output. */
  readonly out?: string | undefined;
  /** TypeScript, or ES modules with declarations. */
  readonly format?: "ts" | "js" | undefined;
  /** The extension of generated imports. The default is detected from the project around `out`. */
  readonly importExtension?: ImportExtension | undefined;
  /** The name in the output's `package.json`. */
  readonly packageName?: string | undefined;
}

export interface Toolchain {
  /** `both` for a package imported by name, which is not compiled with the project. */
  readonly languages: "ts" | "js" | "both";
  readonly importExtension: ImportExtension;
  /** A sentence with the detected setting and its reason. Undefined if the options determine it. */
  readonly explanation: string | undefined;
}

export const DEFAULT_PACKAGE_NAME = "fhir-profiles";

const ENDINGS = { js: "end in .js", ts: "end in .ts", none: "have no extension" };

export function detectToolchain(options: ToolchainOptions): Toolchain {
  const { out: outputDirectory = "generated", format, importExtension } = options;
  const { packageName = DEFAULT_PACKAGE_NAME } = options;
  if (format === "js") {
    if (importExtension === "ts") {
      throw new InputError("--format js writes no .ts files, so its imports cannot end in .ts.");
    }
    return { languages: "js", importExtension: importExtension ?? "js", explanation: undefined };
  }
  const project = readProjectConfig(outputDirectory);
  const isPackage = project.hasOutputAsWorkspace || project.dependencies.has(packageName);
  if (isPackage && format === undefined && (importExtension ?? "js") === "js") {
    const explanation = `Each .ts file has a .js file beside it, as ${packageName} is a workspace package.`;
    return { languages: "both", importExtension: "js", explanation };
  }
  if (importExtension) return { languages: "ts", importExtension, explanation: undefined };
  const [extension, reason] = chooseExtension(project);
  const explanation = `Imports ${ENDINGS[extension]}, ${reason} (see --import-extension).`;
  return { languages: "ts", importExtension: extension, explanation };
}

/** These resolve extensionless imports, and do not map `a.js` to `a.ts`. */
const BUNDLING_FRAMEWORKS = ["next", "react-scripts", "react-native"];
const RUNS_TYPESCRIPT = /\b(?:node|deno)\s[^&|;]*\.[cm]?ts\b/;
/** Matches a `moduleNameMapper` for `.js`, or a custom resolver. */
const MAPS_EXTENSION = /js\W*\$["'`]\s*:\s*\[?\s*["'`][^"'`]*\$1|\bresolver\b/;

function chooseExtension(project: ProjectConfig): [ImportExtension, reason: string] {
  const { compilerOptions, dependencies, jestConfiguration } = project;
  if (project.isDeno) return ["ts", "as the app has a deno.json"];
  for (const name of ["allowImportingTsExtensions", "rewriteRelativeImportExtensions"] as const) {
    if (compilerOptions?.[name]) return ["ts", `as tsconfig.json sets ${name}`];
  }
  // With a tsconfig.json that sets neither option, the compiler would reject .ts imports.
  if (!compilerOptions && project.scripts.some((script) => RUNS_TYPESCRIPT.test(script))) {
    return ["ts", "as a script in package.json runs a .ts file"];
  }
  const { module = "", moduleResolution = module, noEmit } = compilerOptions ?? {};
  if (project.isModule && /^node(1[6-9]|[2-9]\d|next)$/i.test(moduleResolution)) {
    return ["js", `as tsconfig.json specifies ${moduleResolution}`];
  }
  const framework = BUNDLING_FRAMEWORKS.find((name) => dependencies.has(name));
  if (framework) return ["none", `as the app uses ${framework}`];
  const hasJest = jestConfiguration !== "" || dependencies.has("jest");
  const mayRunInNodeAsModules = project.isModule && !noEmit;
  if (hasJest && !mayRunInNodeAsModules && !MAPS_EXTENSION.test(jestConfiguration)) {
    return ["none", "as the app uses Jest"];
  }
  return ["js", "which is the default"];
}

const RELATIVE_IMPORT =
  /^((?:import|export) (?:type )?(?:\{[^}]*\}|\*(?: as \w+)?|\w+) from "\.[^"]*)\.js";/gm;

/** The relative imports of `source` must end in .js. */
export function rewriteImports(source: string, extension: ImportExtension): string {
  if (extension === "js") return source;
  return source.replace(RELATIVE_IMPORT, extension === "none" ? '$1";' : `$1.${extension}";`);
}
