import { createHash } from "node:crypto";
import { InputError } from "../../util/diagnostics.ts";
import { asText, isObject, type MutableJson } from "../formats/json-object.ts";
import { chooseVersion, isBuild, type PackageRequest } from "./choose-version.ts";
import { parseServer, PASSWORD_HINT, toWebUrl, type Server } from "./http.ts";

const publicRegistries = ["https://packages.fhir.org", "https://packages2.fhir.org/packages"];

export type PackageRegistry = Server;

export interface PackageRelease {
  readonly version: string;
  /** Candidate URLs, in the order to try. */
  readonly tarballs: readonly URL[];
  readonly checksum: { readonly algorithm: string; readonly digest: Buffer } | undefined;
}

/** Returns `configured`, else SUSHI's `FPL_REGISTRY`, else the public registries. */
export function chooseRegistries(configured: readonly string[] = []): PackageRegistry[] {
  const address = process.env["FPL_REGISTRY"]?.trim();
  const token = process.env["FPL_REGISTRY_TOKEN"]?.trim();
  const addresses = configured.length > 0 ? configured : address ? [address] : publicRegistries;
  const origin = configured.length > 0 ? "A registry's address" : "FPL_REGISTRY";
  const tokenUrl = token && address ? parseServer(address)?.url.href : undefined;
  return addresses.map((registryAddress) => {
    const registry = parseServer(registryAddress);
    if (!registry) throw new InputError(`${origin} must be an http or https URL. ${PASSWORD_HINT}`);
    // The token is sent only to the registry in `FPL_REGISTRY`.
    if (registry.authorization !== undefined || registry.url.href !== tokenUrl) return registry;
    if (/[^!-~]/.test(token ?? "")) {
      throw new InputError("FPL_REGISTRY_TOKEN contains a space or a non-ASCII character.");
    }
    return { ...registry, authorization: `Bearer ${token}` };
  });
}

export function getListingUrl({ url }: PackageRegistry, name: string): URL {
  return new URL(name.replace("/", "%2f"), url);
}

/** A version becomes part of a URL and of a directory name. */
const isSafeVersion = (version: string): boolean => /^\d[\w.+-]*$/.test(version);

export function chooseRelease(
  registry: PackageRegistry,
  { name, version: requested }: PackageRequest,
  listing: MutableJson | undefined,
): PackageRelease | undefined {
  const versions = getObject(listing, "versions");
  const tag = asText(getObject(listing, "dist-tags")[isBuild(requested) ? "latest" : requested]);
  // A registry still serves a version that its authors have unlisted.
  const unlisted = /^\d+\.\d+\.\d+/.test(requested) ? requested : undefined;
  const version =
    chooseVersion(tag ?? requested, Object.keys(versions), (listed) => listed) ?? unlisted;
  if (version === undefined || !isSafeVersion(version)) return undefined;

  const dist = getObject(getObject(versions, version), "dist");
  const listed = toWebUrl(asText(dist["tarball"]) ?? "");
  const isProtocolAllowed = listed?.protocol === "https:" || registry.url.protocol === "http:";
  // FHIR registries use the first path, and npm registries the second.
  const defaultUrls = [version, `-/${name.replace(/.*\//, "")}-${version}.tgz`].map(
    (path) => new URL(`${getListingUrl(registry, name).href}/${path}`),
  );
  const tarballs = listed && isProtocolAllowed ? [listed] : defaultUrls;
  return { version, tarballs, checksum: readChecksum(dist) };
}

export function hasChecksum(bytes: Uint8Array, { checksum }: PackageRelease): boolean {
  return !checksum || createHash(checksum.algorithm).update(bytes).digest().equals(checksum.digest);
}

function readChecksum(dist: MutableJson): PackageRelease["checksum"] {
  const integrity = /(sha(?:512|384|256|1))-([\w+/=]+)/.exec(asText(dist["integrity"]) ?? "");
  const [, algorithm, digest] = integrity ?? [];
  if (algorithm && digest) return { algorithm, digest: Buffer.from(digest, "base64") };
  const shasum = asText(dist["shasum"]);
  return shasum ? { algorithm: "sha1", digest: Buffer.from(shasum, "hex") } : undefined;
}

function getObject(owner: MutableJson | undefined, key: string): MutableJson {
  const value = owner?.[key];
  return isObject(value) ? value : {};
}
