// The guides under test, unpacked for Java, and their examples.

import { existsSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { extractSync } from "tar";
import type { JsonObject } from "../../generator/util/json.ts";
import { getCorpusPath, projectRoot } from "../../test/support/corpus.ts";
import { readExampleRows } from "../../test/support/examples.ts";
import { readJson } from "../../test/support/generated.ts";

export interface Example {
  /** Such as `hl7.fhir.us.core-8.0.0/Patient-example.json`. */
  readonly name: string;
  readonly profile: string;
  readonly resource: JsonObject;
}

export const CACHE_DIRECTORY = join(projectRoot, ".scratch", "differential");

const GUIDES = [
  "ihe.formatcode.fhir-1.4.0",
  "ch.fhir.ig.ch-term-3.3.0",
  "ch.fhir.ig.ch-core-6.0.0",
  "ch.fhir.ig.ch-emed-6.0.0",
  "ch.fhir.ig.ch-emed-epr-3.0.0",
  "hl7.fhir.us.core-8.0.0",
];

export const GUIDE_ARCHIVES = GUIDES.map(getArchivePath);

/** The packages that Java needs in addition to the core definitions, in dependency order. */
export function listPackageDirectories(...extraGuides: string[]): string[] {
  const installed = ["hl7.terminology.r4", "hl7.fhir.uv.extensions.r4"];
  return [
    ...installed.map((name) => join(projectRoot, "node_modules", name)),
    ...[...GUIDES, ...extraGuides].map((guide) => join(ensureUnpacked(guide), "package")),
  ];
}

/** Returns the examples labelled valid, once for each profile that they declare. */
export function readValidExamples(): Example[] {
  const rows = readExampleRows();
  return GUIDES.flatMap((guide) =>
    rows
      .filter((row) => row.package === `${guide}.tgz` && row.expect === "valid")
      .map(({ file, profile }) => ({
        name: file.replace("package/example", guide),
        profile,
        resource: readJson(join(ensureUnpacked(guide), file)) as JsonObject,
      })),
  );
}

function getArchivePath(guide: string): string {
  return getCorpusPath("guides", `${guide}.tgz`);
}

function ensureUnpacked(guide: string): string {
  const directory = join(CACHE_DIRECTORY, guide);
  if (!existsSync(directory)) {
    const partial = `${directory}.partial`;
    mkdirSync(partial, { recursive: true });
    extractSync({ file: getArchivePath(guide), cwd: partial });
    renameSync(partial, directory);
  }
  return directory;
}
