import { join } from "node:path";
import { InputError } from "../../util/diagnostics.ts";
import { readArchive, toArchiveDirectory } from "../archives/archive.ts";
import { findDirectory, findFile } from "../archives/directory.ts";
import type { ArchiveEntry } from "../archives/entry-checker.ts";
import type { MutableJson } from "../formats/json-object.ts";
import { parseObject } from "../formats/parse-json.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import { addToCache, formatCacheName, isCached } from "./cache.ts";
import { isSamePackage, type PackageRequest } from "./choose-version.ts";
import { HttpClient, TransferError } from "./http.ts";
import type { DownloadEvent, DownloadOptions } from "./options.ts";
import {
  chooseRegistries,
  chooseRelease,
  getListingUrl,
  hasChecksum,
  type PackageRegistry,
  type PackageRelease,
} from "./package-registry.ts";

export interface CachedPackage {
  readonly directory: string;
  readonly version: string;
}

export class Downloader {
  readonly #registries: readonly PackageRegistry[];
  readonly #http: HttpClient;
  readonly #cache: string;
  readonly #limits: ReadLimits;
  readonly #notify: (event: DownloadEvent) => void;
  /** Registries that did not respond are skipped for later packages. */
  readonly #unreachable = new Map<PackageRegistry, TransferError>();

  constructor(options: DownloadOptions, cache: string, limits: ReadLimits) {
    this.#registries = chooseRegistries(options.registries);
    this.#http = new HttpClient(options);
    this.#cache = cache;
    this.#limits = limits;
    this.#notify = options.onProgress ?? (() => undefined);
  }

  /** A string result is the error message, in complete sentences. */
  async download(request: PackageRequest): Promise<CachedPackage | string> {
    const reasons: string[] = [];
    for (const registry of this.#registries) {
      try {
        const name = request.name.toLowerCase();
        const cached =
          (await this.#downloadFrom(registry, { ...request, name })) ??
          (name === request.name ? undefined : await this.#downloadFrom(registry, request));
        if (cached) return cached;
        reasons.push(`${registry.url.href} does not have ${request.name}@${request.version}.`);
      } catch (error) {
        if (error instanceof InputError) return `${error.message}.`;
        if (!(error instanceof TransferError)) throw error;
        reasons.push(`The download from ${registry.url.href} failed: ${error.message}.`);
      }
    }
    return reasons.join(" ");
  }

  async close(): Promise<void> {
    await this.#http.close();
  }

  async #downloadFrom(
    registry: PackageRegistry,
    request: PackageRequest,
  ): Promise<CachedPackage | undefined> {
    // A registry may reject one URL, such as its version listing, and still serve another.
    let rejection: TransferError | undefined;
    const deferError = (error: unknown): undefined => {
      if (!(error instanceof TransferError) || error.isTransient) throw error;
      rejection = error;
    };
    const listing = await this.#list(registry, request).catch(deferError);
    const release = chooseRelease(registry, request, listing);
    if (release) {
      const { name } = request;
      const { version } = release;
      const cached = { directory: join(this.#cache, formatCacheName(name, version)), version };
      if (isCached(cached.directory)) return cached;
      for (const url of release.tarballs) {
        const entries = await this.#fetch(registry, url, name, release).catch(deferError);
        if (!entries) continue;
        addToCache(cached.directory, entries);
        this.#notify({ kind: "done", name, version });
        return cached;
      }
    }
    if (rejection) throw rejection;
    return undefined;
  }

  #fetch(
    registry: PackageRegistry,
    url: URL,
    name: string,
    release: PackageRelease,
  ): Promise<ArchiveEntry[] | undefined> {
    const { version } = release;
    return this.#http.get({
      url,
      accept: "application/tar+gzip, application/gzip, */*",
      authorization: url.origin === registry.url.origin ? registry.authorization : undefined,
      maxBytes: this.#limits.archiveBytes,
      check: (bytes) => this.#unpack(bytes, name, release),
      onBytes: (received, total) =>
        this.#notify({ kind: "progress", name, version, received, total }),
      onRetry: (reason) => this.#notify({ kind: "retry", name, version, reason }),
    });
  }

  async #list(
    registry: PackageRegistry,
    request: PackageRequest,
  ): Promise<MutableJson | undefined> {
    const earlier = this.#unreachable.get(registry);
    if (earlier) throw earlier;
    try {
      return await this.#http.get({
        url: getListingUrl(registry, request.name),
        accept: "application/json",
        authorization: registry.authorization,
        maxBytes: this.#limits.fileBytes,
        check: parseListing,
        onRetry: (reason) => this.#notify({ kind: "retry", ...request, reason }),
      });
    } catch (error) {
      if (error instanceof TransferError && error.isTransient)
        this.#unreachable.set(registry, error);
      throw error;
    }
  }

  async #unpack(bytes: Buffer, name: string, release: PackageRelease): Promise<ArchiveEntry[]> {
    if (!hasChecksum(bytes, release)) {
      const message = `the archive does not match the registry's ${release.checksum?.algorithm} checksum`;
      throw new TransferError(message, true);
    }
    const archive = { name, label: "the archive", size: bytes.length, read: () => bytes };
    try {
      const entries = await readArchive(archive, { includesPath: () => true }, this.#limits);
      const directory = findDirectory(toArchiveDirectory(archive, entries), "package");
      const manifest = directory && findFile(directory, "package.json");
      if (manifest && isSamePackage(String(parseObject(manifest.read())?.["name"]), name))
        return entries;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // Without a checksum, corruption in transit is indistinguishable from a bad archive.
      throw new TransferError(error.message.replace(/\.$/, ""), !release.checksum);
    }
    throw new TransferError(`the archive has no package/package.json that names ${name}`, false);
  }
}

function parseListing(body: Uint8Array): MutableJson {
  const listing = parseObject(body);
  if (!listing) throw new TransferError("the version listing is not a JSON object", false);
  return listing;
}
