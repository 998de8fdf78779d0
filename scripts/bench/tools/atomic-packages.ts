// Writes definitions as the local packages that @atomic-ehr/codegen reads.

import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readJson } from "../../../test/support/generated.ts";
import { CORE_URL, listStructureFiles, R4_DIRECTORY, type Workload } from "../workloads.ts";

export interface LocalPackage {
  readonly package: { readonly name: string; readonly version: string };
  readonly path: string;
}

interface Structure {
  readonly url: string;
  readonly type: string;
  readonly baseDefinition?: string;
}

const DEFINITION_FILE = /^(StructureDefinition|ValueSet|CodeSystem)-/;

/**
 * Writes only R4 and the guides, because @atomic-ehr/codegen generates every dependency in full.
 */
export function writeLocalPackages({ directories }: Workload, root: string): LocalPackage[] {
  const dependencies: Record<string, string> = {};
  const packages = [R4_DIRECTORY, ...directories].map((source): LocalPackage => {
    const manifest = readJson(join(source, "package.json")) as LocalPackage["package"];
    const { version } = manifest;
    const name = source === R4_DIRECTORY ? "hl7.fhir.r4.core" : manifest.name;
    const path = join(root, name);
    mkdirSync(path, { recursive: true });
    for (const file of readdirSync(source).filter((file) => DEFINITION_FILE.test(file))) {
      copyFileSync(join(source, file), join(path, file));
    }
    const local = { name, version, fhirVersions: ["4.0.1"], dependencies };
    writeFileSync(join(path, "package.json"), JSON.stringify(local));
    dependencies[name] = version;
    return { package: { name, version }, path };
  });
  replaceMissingBases(packages.slice(1).flatMap(({ path }) => listStructureFiles(path)));
  return packages;
}

/** @atomic-ehr/codegen aborts if a `baseDefinition` is in a package that the corpus lacks. */
function replaceMissingBases(files: readonly string[]): void {
  const structures = new Map(files.map((file) => [file, readJson(file) as Structure]));
  const urls = new Set([...structures.values()].map(({ url }) => url));
  for (const [file, structure] of structures) {
    const [base = CORE_URL] = structure.baseDefinition?.split("|") ?? [];
    if (base.startsWith(CORE_URL) || urls.has(base)) continue;
    const baseDefinition = CORE_URL + structure.type;
    writeFileSync(file, JSON.stringify({ ...structure, baseDefinition }));
  }
}
