import { resolve } from "node:path";
import { InputError, type Diagnostic } from "../util/diagnostics.ts";
import { resolveDependencies } from "./discovery/dependencies.ts";
import type { GuideFiles } from "./discovery/guides.ts";
import { findInputs, mergeGuides } from "./discovery/inputs.ts";
import type { WorkspaceOptions } from "./discovery/options.ts";
import { PackageFinder } from "./discovery/package-finder.ts";
import { readGuide } from "./discovery/read-guide.ts";
import {
  readTerminologyDirectory,
  TERMINOLOGY_DIRECTORY,
  type FetchedFile,
} from "./expansions/directory.ts";
import { defaultReadLimits } from "./formats/read-limits.ts";
import { linkWithExpansions } from "./lookup/expansions.ts";
import type { Workspace } from "./lookup/workspace.ts";
import { findProperty, getProperties } from "./lookup/xml-schema.ts";
import type { PackageRequest } from "./remote/choose-version.ts";

/** Reads the inputs and what they depend on. Throws `InputError` for an input that cannot be read. */
export async function loadWorkspace(options: WorkspaceOptions): Promise<Workspace> {
  const limits = { ...defaultReadLimits, ...options.limits };
  const { fhirVersion, terminology: terminologyPath = TERMINOLOGY_DIRECTORY } = options;
  const terminology = readTerminologyDirectory(terminologyPath, limits);
  const diagnostics: Diagnostic[] = [];
  const finder = new PackageFinder(options, limits, diagnostics);
  try {
    const { guides, requests } = await findInputs(options.inputs, limits);
    const guideFiles = guides.flatMap((guide) => omitFetchedFiles(terminology.fetched, guide));
    for (const request of requests)
      guideFiles.push(await openRequested(request, finder, diagnostics));

    const schema = { findProperty, getProperties };
    const readOptions = { role: "input", fhirVersion, limits, ...schema } as const;
    const merged = mergeGuides(guideFiles, diagnostics);
    const inputs = merged.map((files) => readGuide(files, readOptions));
    const dependencies = await resolveDependencies(inputs, finder, readOptions, diagnostics);
    return linkWithExpansions(inputs, dependencies, terminology, diagnostics);
  } finally {
    await finder.close();
  }
}

/** An input may contain the terminology directory, whose files must not be read as definitions. */
function omitFetchedFiles(fetched: readonly FetchedFile[], guide: GuideFiles): GuideFiles[] {
  const paths = new Set(fetched.map(({ file }) => resolve(file)));
  const files = guide.files.filter(({ label }) => !paths.has(resolve(label)));
  return files.length === 0 && guide.files.length > 0 ? [] : [{ ...guide, files }];
}

async function openRequested(
  request: PackageRequest,
  finder: PackageFinder,
  diagnostics: Diagnostic[],
): Promise<GuideFiles> {
  const id = `${request.name}@${request.version}`;
  const search = await finder.find(request, undefined);
  if (!search.found) throw new InputError(`The package ${id} was not found. ${search.advice}`);
  const { version } = search.found;
  if (version !== request.version) {
    diagnostics.push({ severity: "information", message: `Version ${version} is used for ${id}.` });
  }
  return search.found.open();
}
