import { realpathSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { InputError, type Diagnostic } from "../../util/diagnostics.ts";
import { statPath } from "../../util/files.ts";
import { isArchiveName, readArchive, toArchiveDirectory } from "../archives/archive.ts";
import { openDirectory, openFile, type SourceFile } from "../archives/directory.ts";
import { isObject } from "../formats/json-object.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import { formatCacheName } from "../remote/cache.ts";
import { isSamePackage } from "../remote/choose-version.ts";
import { findManifest, listPackageFiles, openArchive, type GuideFiles } from "./guides.ts";
import { parseManifest, readManifest, toRequest, type PackageManifest } from "./manifest.ts";

export interface InstalledPackage {
  readonly manifest: PackageManifest;
  /** The manifest's version, except that the cache stores CI builds under `current` or `dev`. */
  readonly version: string | undefined;
  open(): Promise<GuideFiles>;
}

/** Returns every version of the package `name` in one location. Reads only manifests. */
export type PackageSource = (
  name: string,
  dependent: PackageManifest | undefined,
) => Promise<readonly InstalledPackage[]>;

export function createDirectoryScanner(
  paths: readonly string[],
  limits: ReadLimits,
  diagnostics: Diagnostic[],
): () => Promise<readonly InstalledPackage[]> {
  for (const path of paths) {
    if (!statPath(path)?.isDirectory()) {
      throw new InputError(`The packages directory ${path} does not exist or is not a directory.`);
    }
  }
  async function scan(): Promise<InstalledPackage[]> {
    const packages: InstalledPackage[] = [];
    for (const directory of paths.map((path) => openDirectory(path))) {
      const candidates = [directory, ...directory.listDirectories()];
      packages.push(...candidates.flatMap(({ label }) => findUnpacked(label) ?? []));
      for (const file of directory.listFiles().filter(({ name }) => isArchiveName(name))) {
        try {
          packages.push(...(await findPacked(file, limits)));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          diagnostics.push({ severity: "information", message: error.message });
        }
      }
    }
    return packages;
  }
  let scanned: Promise<InstalledPackage[]> | undefined;
  return () => (scanned ??= scan());
}

/** Searches like Node: upwards from a `dependent` that npm installed, and from `project`. */
export function createNodeModulesSource(project: string): PackageSource {
  return async (name, dependent) => {
    const isFromNpm =
      dependent?.file.split(sep).includes("node_modules") && statPath(dependent.file);
    const starts = dependent && isFromNpm ? [dirname(realpathSync(dependent.file))] : [];
    return [...new Set([...starts, resolve(project)].flatMap(listAncestors))]
      .flatMap((directory) =>
        [...new Set([name, name.toLowerCase()]), ...listAliases(name, directory)].flatMap(
          (installedAs) => findUnpacked(join(directory, "node_modules", installedAs)) ?? [],
        ),
      )
      .filter(({ manifest }) => isSamePackage(manifest.name, name));
  };
}

/** The shared FHIR package cache has a directory `name#version` for each package. */
export function createCacheSource(cache: string): PackageSource {
  const directory = openDirectory(cache);
  return async (name) =>
    (statPath(cache)?.isDirectory() ? directory.listDirectories() : [])
      .filter((child) =>
        isSamePackage(child.name.slice(0, name.length + 1), formatCacheName(name, "")),
      )
      .flatMap((child) => findUnpacked(child.label, child.name.slice(name.length + 1)) ?? []);
}

export function findUnpacked(path: string, cacheVersion?: string): InstalledPackage | undefined {
  for (const root of [join(path, "package"), path]) {
    const manifest = tryManifest(root, readManifest);
    if (!manifest) continue;
    const open = async (): Promise<GuideFiles> => listPackageFiles(openDirectory(root), manifest);
    return { manifest, version: cacheVersion ?? manifest.version, open };
  }
  return undefined;
}

async function findPacked(archive: SourceFile, limits: ReadLimits): Promise<InstalledPackage[]> {
  const includesPath = (path: readonly string[]): boolean =>
    path.length <= 2 && path.at(-1) === "package.json";
  const entries = await readArchive(archive, { includesPath, firstOnly: true }, limits);
  const root = toArchiveDirectory(archive, entries);
  const [child] = root.listDirectories();
  const manifest = findManifest(child ?? root);
  if (!manifest) return [];
  const open = async (): Promise<GuideFiles> => {
    const unpacked = await openArchive(archive, limits);
    const directory = unpacked.listDirectories().find(({ name }) => name === child?.name);
    return listPackageFiles(directory ?? unpacked, manifest);
  };
  return [{ manifest, version: manifest.version, open }];
}

/** Most `package.json` files in these locations are unrelated, so unreadable ones are ignored. */
function tryManifest<Result>(
  directory: string,
  read: (file: SourceFile) => Result,
): Result | undefined {
  const path = join(directory, "package.json");
  try {
    const stats = statPath(path);
    return stats?.isFile() ? read(openFile(path, stats.size)) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function listAliases(name: string, directory: string): string[] {
  const project = tryManifest(directory, parseManifest);
  if (!isObject(project)) return [];
  return [project["dependencies"], project["devDependencies"]]
    .flatMap((list) => Object.entries(isObject(list) ? list : {}))
    .filter(([alias]) => alias !== name)
    .filter(([alias, target]) => isSamePackage(toRequest(alias, String(target)).name, name))
    .map(([alias]) => alias);
}

function listAncestors(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...listAncestors(dirname(path))];
}
