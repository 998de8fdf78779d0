import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST } from "../../emit/output/manifest.ts";
import type { GeneratedFile as OutputFile } from "../../emit/output/output.ts";
import { decodeText } from "../../packages/formats/decode.ts";
import { isObject } from "../../packages/formats/json-object.ts";
import { InputError } from "../../util/diagnostics.ts";
import { DetailedError } from "../failures.ts";
import { truncateLines } from "../truncate.ts";
import { findBlockingAncestor, isPortablePath, lstatPath } from "./paths.ts";

export type { OutputFile };

export interface WritePlan {
  /** The manifest is last. */
  readonly writes: readonly (OutputFile & { readonly isNew: boolean })[];
  readonly removals: readonly string[];
  readonly unchanged: number;
  /** Existing paths that block a write and that the generator does not own. */
  readonly conflicts: readonly string[];
}

type LineEndings = "exact" | "any";

export function isEmptyPlan({ writes, removals }: WritePlan): boolean {
  return writes.length === 0 && removals.length === 0;
}

export function planChanges(
  outputDirectory: string,
  files: readonly OutputFile[],
  lineEndings: LineEndings = "exact",
): WritePlan {
  checkPaths(files);
  const exists = lstatPath(outputDirectory) !== undefined;
  if (exists && !statSync(outputDirectory, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${outputDirectory} is not a directory.`);
  }
  const owned = readOwnedPaths(outputDirectory);
  const newPaths = new Set(files.map(({ path }) => path));
  const removals = [...owned].filter(
    (path) =>
      !newPaths.has(path) &&
      !findBlockingAncestor(outputDirectory, path) &&
      lstatPath(join(outputDirectory, path))?.isFile(),
  );
  const writes: WritePlan["writes"][number][] = [];
  const conflicts = new Set<string>();
  for (const file of files) {
    const blocker = findBlockingAncestor(outputDirectory, file.path);
    const stats = blocker ? undefined : lstatPath(join(outputDirectory, file.path));
    // On a case-insensitive file system, the new name ABC.ts resolves to an obsolete Abc.ts.
    const isRenamed = (old: string): boolean =>
      old.toLowerCase() === file.path.toLowerCase() &&
      lstatPath(join(outputDirectory, old))?.ino === stats?.ino;
    const isNew = !stats || removals.some(isRenamed);
    const isFile = !isNew && stats.isFile();
    if (isFile && hasContent(join(outputDirectory, file.path), file.content, lineEndings)) continue;
    if (blocker) conflicts.add(blocker);
    else if (!isNew && !(isFile && owned.has(file.path))) conflicts.add(file.path);
    writes.push({ ...file, isNew });
  }
  writes.sort((left, right) => Number(left.path === MANIFEST) - Number(right.path === MANIFEST));
  return { writes, removals, unchanged: files.length - writes.length, conflicts: [...conflicts] };
}

export function throwOnConflicts(outputDirectory: string, conflicts: readonly string[]): void {
  if (conflicts.length === 0) return;
  const paths = conflicts.map((path) => join(outputDirectory, path));
  throw new DetailedError(
    "Nothing was written, since that would replace files that fhir-profilegen did not write. " +
      "Move them, or choose another directory with --out:",
    truncateLines(paths, 10),
  );
}

function checkPaths(files: readonly OutputFile[]): void {
  const seen = new Set<string>();
  for (const { path } of files) {
    const key = path.normalize().toLowerCase();
    if (!isPortablePath(path) || seen.has(key)) {
      throw new InputError(
        `The output would contain ${JSON.stringify(path)}, which not every system can store. ` +
          'Rename its guide, or its profile with "names" in the configuration.',
      );
    }
    seen.add(key);
  }
}

function hasContent(path: string, content: string, lineEndings: LineEndings): boolean {
  const normalize = (text: string): string =>
    lineEndings === "any" ? text.replaceAll("\r\n", "\n") : text;
  // A lone surrogate does not round-trip through UTF-8.
  return normalize(readFileSync(path, "utf8")) === normalize(Buffer.from(content).toString());
}

function readOwnedPaths(outputDirectory: string): Set<string> {
  const path = join(outputDirectory, MANIFEST);
  if (!lstatPath(path)?.isFile()) return new Set();
  const createError = (cause: string): InputError =>
    new InputError(
      `${path} ${cause}, so it is unknown which files may be replaced. Restore it, delete ` +
        "the generated files, or choose another directory with --out.",
    );
  const bytes = readFileSync(path);
  let manifest: unknown;
  try {
    manifest = JSON.parse(decodeText(bytes));
  } catch {
    throw createError("is not valid JSON");
  }
  const { formatVersion, files } = isObject(manifest) ? manifest : {};
  if (typeof formatVersion === "number" && formatVersion > 1) {
    throw createError("was written by a later version of fhir-profilegen");
  }
  if (formatVersion !== 1 || !Array.isArray(files)) {
    throw createError("was not written by fhir-profilegen");
  }
  const owned = new Set([MANIFEST]);
  for (const file of files as unknown[]) {
    if (typeof file === "string" && isPortablePath(file)) owned.add(file);
    else throw createError(`lists ${JSON.stringify(file)}, which fhir-profilegen never writes`);
  }
  return owned;
}
