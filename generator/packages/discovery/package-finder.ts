import { homedir } from "node:os";
import { join } from "node:path";
import type { Diagnostic } from "../../util/diagnostics.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import { compareVersions, toFhirVersion } from "../formats/versions.ts";
import { chooseVersion, isSamePackage, type PackageRequest } from "../remote/choose-version.ts";
import type { Downloader } from "../remote/download.ts";
import type { DownloadOptions } from "../remote/options.ts";
import { findEmbeddedRole } from "./embedded-releases.ts";
import {
  createCacheSource,
  createDirectoryScanner,
  createNodeModulesSource,
  findUnpacked,
  type InstalledPackage,
  type PackageSource,
} from "./installed.ts";
import { isPackageName, type PackageManifest } from "./manifest.ts";
import type { WorkspaceOptions } from "./options.ts";
import type { Guide } from "./read-guide.ts";

export type PackageSearchResult =
  | { readonly found: InstalledPackage }
  /** Complete sentences: the installed versions, and how to get the package. */
  | { readonly found?: undefined; readonly advice: string };

export class PackageFinder {
  readonly #sources: readonly PackageSource[];
  readonly #listLocal: () => Promise<readonly InstalledPackage[]>;
  readonly #cache: string;
  readonly #limits: ReadLimits;
  readonly #downloadOptions: DownloadOptions | undefined;
  #downloader: Downloader | undefined;

  constructor(options: WorkspaceOptions, limits: ReadLimits, diagnostics: Diagnostic[]) {
    this.#cache = options.cache ?? join(homedir(), ".fhir", "packages");
    this.#limits = limits;
    this.#downloadOptions = options.download === true ? {} : options.download || undefined;
    this.#listLocal = createDirectoryScanner(options.packages ?? [], limits, diagnostics);
    this.#sources = [
      async (name) =>
        (await this.#listLocal()).filter(({ manifest }) => isSamePackage(manifest.name, name)),
      createNodeModulesSource(options.project ?? "."),
      createCacheSource(this.#cache),
    ];
  }

  /** `dependent` is undefined for a package that is an input. */
  async find(
    request: PackageRequest,
    dependent: PackageManifest | undefined,
  ): Promise<PackageSearchResult> {
    if (!isPackageName(request.name))
      return { advice: `"${request.name}" is not a valid package name.` };
    const { found, otherVersions } = await this.findInstalled(request, dependent);
    if (found) return { found };
    // Nearly every package requests another release of HL7's terminology, and each is large.
    const isEmbedded = dependent !== undefined && findEmbeddedRole(request.name) === "terminology";
    if (this.#downloadOptions && !isEmbedded) {
      const { Downloader } = await import("../remote/download.ts");
      this.#downloader ??= new Downloader(this.#downloadOptions, this.#cache, this.#limits);
      const cached = await this.#downloader.download(request);
      if (typeof cached === "string") return { advice: cached };
      const found = findUnpacked(cached.directory, cached.version);
      if (found) return { found };
      return { advice: `The cache entry ${cached.directory} is damaged. Remove it.` };
    }
    const versions = [...otherVersions].sort(compareVersions).join(", ");
    const present = versions === "" ? "" : `Other versions are installed: ${versions}. `;
    const advice = `${present}To get the package, run this command again with --download, or put its .tgz in a directory passed to --packages.`;
    return { advice };
  }

  /** Never downloads. `otherVersions` are installed but do not match `request`. */
  async findInstalled(
    request: PackageRequest,
    dependent: PackageManifest | undefined,
  ): Promise<{ found?: InstalledPackage; otherVersions: Set<string> }> {
    const otherVersions = new Set<string>();
    for (const source of this.#sources) {
      const installed = await source(request.name, dependent);
      const found = chooseVersion(request.version, installed, ({ version }) => version);
      if (found) return { found, otherVersions };
      for (const { version } of installed) otherVersions.add(version ?? "one without a version");
    }
    return { otherVersions };
  }

  /** Returns the packages in `--packages` whose canonical URL `guide` references. */
  async inferRequests(guide: Guide): Promise<PackageRequest[]> {
    const localPackages = await this.#listLocal();
    if (localPackages.length === 0) return [];
    const text = JSON.stringify(guide.entries.map((entry) => entry.read()));
    const versions = new Set(guide.entries.map((entry) => entry.fhirVersion));
    const referenced = localPackages.filter(
      ({ manifest: { canonical, fhirVersions } }) =>
        canonical !== undefined &&
        text.includes(`"${canonical}/`) &&
        fhirVersions.some((label) => versions.has(toFhirVersion(label))),
    );
    return [...new Set(referenced.map(({ manifest }) => manifest.name))].sort().flatMap((name) => {
      const releases = referenced.filter(({ manifest }) => manifest.name === name);
      const version = chooseVersion("latest", releases, (release) => release.version)?.version;
      return version === undefined ? [] : { name, version };
    });
  }

  async close(): Promise<void> {
    await this.#downloader?.close();
  }
}
