// Copies a guide's definitions into the directory layout that the reference validator reads.

import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { extractSync } from "tar";
import { getProperty } from "../../generator/util/json.ts";
import { projectRoot } from "../../test/support/corpus.ts";

const INSTALLED = ["hl7.terminology.r4", "hl7.fhir.uv.extensions.r4"];

/** `sources` are archives or directories, in dependency order. */
export function prepareReferencePackages(
  sources: readonly string[],
  scratchDirectory: string,
): string[] {
  const installed = INSTALLED.map((name) => join(projectRoot, "node_modules", name));
  return [...installed, ...sources.map((source) => copyDefinitions(source, scratchDirectory))];
}

function copyDefinitions(source: string, scratchDirectory: string): string {
  const target = mkdtempSync(join(scratchDirectory, "package-"));
  let directory = source;
  if (!statSync(source).isDirectory()) {
    mkdirSync(join(target, "archive"));
    extractSync({ file: source, cwd: join(target, "archive") });
    directory = join(target, "archive", "package");
  }
  const names = readdirSync(directory).filter((name) => name.endsWith(".json"));
  for (const [index, name] of names.sort().entries()) {
    const text = readFileSync(join(directory, name), "utf8").replace(/^\uFEFF/, "");
    const type = String(getProperty(JSON.parse(text), "resourceType"));
    writeFileSync(join(target, `${type}-${index}.json`), text);
  }
  return target;
}
