import { findPackageJSON } from "node:module";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import satisfies from "semver/functions/satisfies.js";
import { PACKAGE_NAME } from "../../code/entry-points.ts";
import { TYPES_RANGE } from "../../emit/output/package-file.ts";
import { readProjectConfig } from "../../emit/output/project-config.ts";
import { VERSION } from "../../runtime/tooling.ts";
import type { Diagnostic } from "../../util/diagnostics.ts";

const TYPES = "@types/fhir";
// The release that npm tags as latest is older than this one, despite its higher number.
const INSTALL_TYPES = `npm install --save-dev --save-exact ${TYPES}@0.0.44`;

export function checkPeers(outputDirectory: string): Diagnostic[] {
  // Plug'n'Play has no node_modules directory.
  if (process.versions["pnp"]) return [];
  return [checkRuntime(outputDirectory), checkTypes(outputDirectory)].flatMap((message) =>
    message === undefined ? [] : { severity: "warning", message },
  );
}

function checkRuntime(outputDirectory: string): string | undefined {
  const version = findInstalledVersion(PACKAGE_NAME, outputDirectory);
  const subject = `The output imports ${PACKAGE_NAME} at run time`;
  if (version === undefined)
    return `${subject}, but the app cannot resolve it. Add it to the app's dependencies.`;
  if (version !== VERSION)
    return `${subject} and needs version ${VERSION}, but the app resolves ${version}. Generate with the app's own copy.`;
  const { name, dependencies, runtimeDependencies } = readProjectConfig(outputDirectory);
  const isDevelopmentOnly =
    dependencies.has(PACKAGE_NAME) && !runtimeDependencies.has(PACKAGE_NAME);
  return isDevelopmentOnly && name !== PACKAGE_NAME
    ? `${subject}, but the app has it only in devDependencies. Move it to dependencies in package.json.`
    : undefined;
}

function checkTypes(outputDirectory: string): string | undefined {
  const version = findInstalledVersion(TYPES, outputDirectory);
  if (version === undefined)
    return `The output needs ${TYPES}, which is not installed. Run: ${INSTALL_TYPES}`;
  if (satisfies(version, TYPES_RANGE)) return undefined;
  const remark = version.startsWith("3.") ? ", an old STU3-only release," : "";
  return `${TYPES} ${version}${remark} is installed, but the output needs ${TYPES_RANGE}. Run: ${INSTALL_TYPES}`;
}

function findInstalledVersion(name: string, outputDirectory: string): string | undefined {
  try {
    const file = findPackageJSON(name, resolve(outputDirectory, "index.js")) ?? "";
    return String((JSON.parse(readFileSync(file, "utf8")) as { version?: unknown }).version);
  } catch {
    return undefined;
  }
}
