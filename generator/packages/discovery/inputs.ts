import { basename, dirname, join, resolve } from "node:path";
import { InputError, type Diagnostic } from "../../util/diagnostics.ts";
import { statPath } from "../../util/files.ts";
import { compareText } from "../../util/strings.ts";
import { isArchive } from "../archives/archive.ts";
import { compareNames, openDirectory, openFile, type SourceFile } from "../archives/directory.ts";
import { isResourceFile } from "../formats/file-names.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import type { PackageRequest } from "../remote/choose-version.ts";
import { findGuides, findGuidesInArchive, type GuideFiles } from "./guides.ts";
import { isPackageName } from "./manifest.ts";
import { isSushiConfig } from "./sushi.ts";

export interface ResolvedInputs {
  readonly guides: readonly GuideFiles[];
  readonly requests: readonly PackageRequest[];
}

export async function findInputs(
  inputs: readonly string[],
  limits: ReadLimits,
): Promise<ResolvedInputs> {
  const guides: GuideFiles[] = [];
  const requests: PackageRequest[] = [];
  for (const input of [...new Set(inputs)].sort(compareText)) {
    const stats = statPath(input);
    if (!stats) requests.push(parseRequest(input));
    else if (stats.isDirectory()) guides.push(...(await findInDirectory(input, limits)));
    else if (stats.isFile())
      guides.push(...(await findInFile(openFile(input, stats.size), limits)));
    else throw new InputError(`${input} is neither a file nor a directory.`);
  }
  return { guides, requests };
}

/** FHIR's own tools write `name#version`. */
function parseRequest(input: string): PackageRequest {
  const [, name = "", version = ""] = /^(.+)[@#]([\w.+*$^~-]+)$/.exec(input) ?? [];
  const isFileName = isResourceFile(input, "tgz", "gz", "zip", "fsh");
  if (isPackageName(name) && !isFileName) return { name, version };
  const looksLikeName = isPackageName(input) && input.includes(".") && !isFileName;
  const hint = looksLikeName ? ` If it is a package, add a version: ${input}@latest.` : "";
  throw new InputError(`${input} does not exist.${hint}`);
}

async function findInDirectory(path: string, limits: ReadLimits): Promise<GuideFiles[]> {
  const directory = openDirectory(findSushiProject(path) ?? path);
  const guides = await findGuides(directory, limits);
  if (guides.length > 0) return guides;
  // Return an empty guide, so that the input is reported.
  return [{ name: directory.name, label: path, manifest: undefined, files: [] }];
}

/** SUSHI's output lacks the guide's name and dependencies, which are in the project directory. */
function findSushiProject(path: string): string | undefined {
  const generated = basename(resolve(path)) === "resources" ? join(path, "..") : path;
  if (basename(resolve(generated)) !== "fsh-generated") return undefined;
  const project = join(generated, "..");
  return openDirectory(project).listFiles().some(isSushiConfig) ? project : undefined;
}

async function findInFile(file: SourceFile, limits: ReadLimits): Promise<GuideFiles[]> {
  const directory = dirname(file.label);
  if (file.name === "package.json" || isSushiConfig(file))
    return findInDirectory(directory, limits);
  const guides = isArchive(file, limits) ? await findGuidesInArchive(file, limits) : undefined;
  if (guides?.length) return guides;
  const files = guides ? [] : [file];
  return [{ name: openDirectory(directory).name, label: file.label, manifest: undefined, files }];
}

/** Merges loose files by directory name, and drops duplicate inputs. */
export function mergeGuides(
  guides: readonly GuideFiles[],
  diagnostics: Diagnostic[],
): GuideFiles[] {
  const packages = new Map<string, GuideFiles>();
  for (const guide of guides.toSorted((left, right) => compareNames(left.label, right.label))) {
    if (!guide.manifest) continue;
    const id = [guide.name, guide.manifest.version].filter(Boolean).join("@");
    const first = packages.get(id.toLowerCase()) ?? guide;
    packages.set(id.toLowerCase(), first);
    if (resolve(first.label) === resolve(guide.label)) continue;
    const message = `${id} is also at ${first.label}, which is used instead.`;
    diagnostics.push({ severity: "warning", file: guide.label, message });
  }

  const seenPaths = new Set(
    [...packages.values()].flatMap(({ files }) => files.map(({ label }) => resolve(label))),
  );
  const loose = new Map<string, GuideFiles & { files: SourceFile[] }>();
  for (const guide of guides.filter(({ manifest }) => !manifest)) {
    const merged = loose.get(guide.name) ?? { ...guide, files: [] };
    for (const file of guide.files) {
      if (!seenPaths.has(resolve(file.label))) merged.files.push(file);
      seenPaths.add(resolve(file.label));
    }
    if (merged.files.length > 0 || guide.files.length === 0) loose.set(guide.name, merged);
  }
  return [...packages.values(), ...loose.values()];
}
