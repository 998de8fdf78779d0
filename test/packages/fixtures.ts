import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { Header, type HeaderData } from "tar";
import { onTestFinished } from "vitest";
import type { WorkspaceOptions } from "../../generator/packages/discovery/options.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { Workspace } from "../../generator/packages/lookup/workspace.ts";

/** Contents by path. An object is written as JSON. */
export type Files = Record<string, string | Uint8Array | object>;

export const hl7 = "http://hl7.org/fhir";
export const toUrl = (name: string) => `http://example.org/${name}`;

export const buildProfile = (name: string, rest: object = {}) => ({
  resourceType: "StructureDefinition",
  url: toUrl(name),
  name,
  kind: "resource",
  type: "Patient",
  baseDefinition: `${hl7}/StructureDefinition/Patient`,
  derivation: "constraint",
  differential: { element: [{ id: "Patient.name", path: "Patient.name", min: 1 }] },
  ...rest,
});

export const buildValueSet = (name: string, rest: object = {}) => ({
  resourceType: "ValueSet",
  url: toUrl(name),
  ...rest,
});

/** A package with one profile, which has the package's name and version. */
export function buildPackage(name: string, version: string, dependencies: object = {}): Files {
  return {
    "package/package.json": { name, version, fhirVersions: ["4.0.1"], dependencies },
    "package/profile.json": buildProfile(name, { version }),
  };
}

export function prefixPaths(directory: string, files: Files): Files {
  return Object.fromEntries(
    Object.entries(files).map(([path, body]) => [`${directory}/${path}`, body]),
  );
}

export function toBytes(content: Files[string]): Buffer {
  if (content instanceof Uint8Array) return Buffer.from(content);
  return Buffer.from(typeof content === "string" ? content : JSON.stringify(content, null, 2));
}

export function buildTarEntry(header: HeaderData, body: Buffer = Buffer.alloc(0)): Buffer {
  const block = Buffer.alloc(512);
  new Header({ type: "File", mode: 0o644, size: body.length, ...header }).encode(block);
  return Buffer.concat([block, body, Buffer.alloc(-body.length & 511)]);
}

export function buildTgz(files: Files, ...more: Buffer[]): Buffer {
  const entries = Object.entries(files).map(([path, body]) =>
    buildTarEntry({ path }, toBytes(body)),
  );
  return gzipSync(Buffer.concat([...entries, ...more, Buffer.alloc(1024)]));
}

/** Writes `files` into a directory that is removed after the current test. */
export function createDirectory(files: Files): string {
  const root = mkdtempSync(join(tmpdir(), "profilegen-"));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), toBytes(content));
  }
  return root;
}

/** Loads with paths relative to `root`, which also has the only cache and `node_modules`. */
export function loadFrom(root: string, options: WorkspaceOptions): Promise<Workspace> {
  return loadWorkspace({
    ...options,
    inputs: options.inputs.map((input) => (/[@#]/.test(input) ? input : join(root, input))),
    packages: options.packages?.map((directory) => join(root, directory)),
    cache: join(root, "cache"),
    project: root,
  });
}

export function load(files: Files, inputs: string[], options: Partial<WorkspaceOptions> = {}) {
  return loadFrom(createDirectory(files), { ...options, inputs });
}

/** Each input package as `name fhirVersion: profile names`. */
export function summarizePackages({ packages }: Workspace): string[] {
  return packages.map(
    (guide) =>
      `${guide.name} ${guide.fhirVersion}: ${guide
        .listStructures()
        .map(({ name }) => name)
        .join(" ")}`,
  );
}
