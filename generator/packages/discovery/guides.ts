import { isArchiveName, readArchive, toArchiveDirectory } from "../archives/archive.ts";
import {
  findDirectory,
  findFile,
  packageIndexName,
  type Directory,
  type SourceFile,
} from "../archives/directory.ts";
import { isResourceFile } from "../formats/file-names.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import { readManifest, type PackageManifest } from "./manifest.ts";
import { isSushiConfig, readSushiConfig } from "./sushi.ts";

export interface GuideFiles {
  readonly name: string;
  readonly label: string;
  readonly manifest: PackageManifest | undefined;
  readonly files: readonly SourceFile[];
  /** Whether it has the layout of a registry package, as opposed to a source directory. */
  readonly isPublished?: boolean;
  /** The `.index.json` of a published package. */
  readonly index?: SourceFile | undefined;
  readonly examples?: readonly SourceFile[];
}

/** Directories that group one guide's files by kind, and so are not guides themselves. */
const KIND_DIRECTORY = new RegExp(
  "^(structuredefinition|valueset|codesystem|conceptmap|namingsystem|searchparameter|" +
    "capabilitystatement|operationdefinition|implementationguide|profile|extension|datatype|type|" +
    "resource|definition|conformance|terminology|terminologie|vocabulary|model|logical|" +
    "logicalmodel|example|input|src|source|json|xml|fsh|fshgenerated|package)s?$",
);

const isKindDirectory = (directory: Directory): boolean =>
  KIND_DIRECTORY.test(directory.name.toLowerCase().replace(/[-_ ]/g, ""));

function isSourceName(name: string): boolean {
  const isTooling = /^(package(-lock)?|[tj]sconfig.*|\.index)\.json$/i.test(name);
  return isResourceFile(name, "fsh") && !isTooling;
}

/** Returns `directory` itself as a guide, or one guide for each subdirectory and archive. */
export async function findGuides(directory: Directory, limits: ReadLimits): Promise<GuideFiles[]> {
  const guides: GuideFiles[] = [];

  /** `files` belongs to the enclosing guide. With `isInGuide`, subdirectories start no new guide. */
  async function visit(current: Directory, files: SourceFile[], isInGuide: boolean): Promise<void> {
    const guide = (await findProject(current)) ?? findPackage(current);
    if (guide) {
      guides.push(guide);
      return;
    }
    for (const file of current.listFiles()) {
      if (isSourceName(file.name)) files.push(file);
      if (isArchiveName(file.name)) guides.push(...(await findGuidesInArchive(file, limits)));
    }
    for (const child of current.listDirectories()) {
      await visit(child, isInGuide || isKindDirectory(child) ? files : startGuide(child), true);
    }
  }

  function startGuide({ name, label }: Directory): SourceFile[] {
    const files: SourceFile[] = [];
    guides.push({ name, label, manifest: undefined, files });
    return files;
  }

  await visit(directory, startGuide(directory), false);
  return guides.filter((guide) => guide.manifest !== undefined || guide.files.length > 0);
}

export async function findGuidesInArchive(
  archive: SourceFile,
  limits: ReadLimits,
): Promise<GuideFiles[]> {
  let directory = await openArchive(archive, limits);
  // Downloads wrap their content in one directory, which is not a guide itself.
  const [only, ...others] = directory.listDirectories();
  if (only && others.length === 0 && directory.listFiles().length === 0 && !isKindDirectory(only))
    directory = only;
  return findGuides(directory, limits);
}

export async function openArchive(archive: SourceFile, limits: ReadLimits): Promise<Directory> {
  const includesPath = (path: readonly string[]): boolean =>
    isResourceFile(path.at(-1) ?? "", "fsh", "yml", "yaml");
  return toArchiveDirectory(archive, await readArchive(archive, { includesPath }, limits));
}

/** The directories under a project's `input/` that contain pages rather than resources. */
const PAGE_DIRECTORY = /^(page|image|include|intro|data$|translations$|cql$|tests$)/i;

/** Finds a SUSHI or IG Publisher project. Its other directories contain output and caches. */
async function findProject(directory: Directory): Promise<GuideFiles | undefined> {
  const config = directory.listFiles().find(isSushiConfig);
  const input = findDirectory(directory, "input");
  const generated = findDirectory(directory, "fsh-generated");
  if (!config && !(input && findFile(directory, "ig.ini"))) return undefined;

  const declared = config ? await readSushiConfig(config, directory.name) : findManifest(directory);
  const manifest = declared?.isFhir ? declared : undefined;
  const directories = input?.listDirectories() ?? [];
  const files = [
    ...(generated ? listSourceFiles(findDirectory(generated, "resources") ?? generated) : []),
    ...(input?.listFiles().filter((file) => isSourceName(file.name)) ?? []),
    ...directories.filter(({ name }) => !PAGE_DIRECTORY.test(name)).flatMap(listSourceFiles),
  ];
  const name = manifest?.name ?? directory.name;
  return { name, label: directory.label, manifest, files, examples: listExampleFiles(input) };
}

function findPackage(directory: Directory): GuideFiles | undefined {
  const child = findDirectory(directory, "package");
  const childManifest = child && findManifest(child);
  if (child && childManifest) return listPackageFiles(child, childManifest);
  const manifest = findManifest(directory);
  const isPackage = manifest && (manifest.isFhir || directory.name === "package");
  return isPackage ? listPackageFiles(directory, manifest) : undefined;
}

export function findManifest(directory: Directory): PackageManifest | undefined {
  const file = findFile(directory, "package.json");
  return file && readManifest(file);
}

const SUPPORT_DIRECTORY = /^(examples?(-.*)?|other|openapi|xml|tests?)$/;

export function listPackageFiles(directory: Directory, manifest: PackageManifest): GuideFiles {
  const index = findFile(directory, packageIndexName);
  const isPublished =
    directory.name === "package" ||
    index !== undefined ||
    /(^|[\\/])node_modules[\\/]/.test(directory.label);
  const rootFiles = directory.listFiles().filter((file) => isSourceName(file.name));
  const nestedFiles = directory
    .listDirectories()
    .filter((child) => !isPublished || !SUPPORT_DIRECTORY.test(child.name))
    .flatMap(listSourceFiles);
  return {
    name: manifest.name,
    label: directory.label,
    manifest,
    files: [...rootFiles, ...nestedFiles],
    isPublished,
    index,
    examples: listExampleFiles(directory),
  };
}

function listExampleFiles(parent: Directory | undefined): SourceFile[] {
  return (parent?.listDirectories() ?? [])
    .filter(({ name }) => /^examples?$/.test(name))
    .flatMap(listSourceFiles);
}

function listSourceFiles(directory: Directory): SourceFile[] {
  const rootFiles = directory.listFiles().filter((file) => isSourceName(file.name));
  return [...rootFiles, ...directory.listDirectories().flatMap(listSourceFiles)];
}
