import { InputError, type Diagnostic } from "../../util/diagnostics.ts";
import { isVirtualPackage } from "../definitions/cross-version-names.ts";
import { compareVersions } from "../formats/versions.ts";
import {
  chooseVersion,
  isBuild,
  isSamePackage,
  type PackageRequest,
} from "../remote/choose-version.ts";
import { listCrossVersionRequests } from "./cross-version-packages.ts";
import { embeddedSets, findEmbeddedRole, isEmbeddedRelease } from "./embedded-releases.ts";
import type { InstalledPackage } from "./installed.ts";
import type { PackageFinder, PackageSearchResult } from "./package-finder.ts";
import { compareGuides, readGuide, type Guide, type ReadOptions } from "./read-guide.ts";

/** Maps each input and each transitive dependency to its direct dependencies. */
export async function resolveDependencies(
  inputs: readonly Guide[],
  finder: PackageFinder,
  options: ReadOptions,
  diagnostics: Diagnostic[],
): Promise<Map<Guide, readonly Guide[]>> {
  const graph = new Map(inputs.toSorted(compareGuides).map((guide) => [guide, [] as Guide[]]));
  const searches = new Map<string, PackageSearchResult>();
  const opened = new Map<string, Guide>();
  const replaced: PackageRequest[] = [];

  async function open(installed: InstalledPackage, dependent: Guide): Promise<Guide> {
    const id = `${installed.manifest.name}@${installed.version}`.toLowerCase();
    const overrides = { role: "dependency", fhirVersion: dependent.fhirVersion } as const;
    const guide = opened.get(id) ?? readGuide(await installed.open(), { ...options, ...overrides });
    opened.set(id, guide);
    if (!graph.has(guide)) graph.set(guide, []);
    return guide;
  }

  async function resolve(request: PackageRequest, dependent: Guide): Promise<Guide | undefined> {
    const { name, version } = request;
    const role = findEmbeddedRole(name);
    if (role === "core" || isVirtualPackage(name)) return undefined;
    const sameNamedInputs = inputs.filter((guide) => isSamePackage(guide.name, name));
    // A guide without a version is the user's own copy, and satisfies any request.
    const input =
      chooseVersion(version, sameNamedInputs, (guide) => guide.manifest?.version) ??
      sameNamedInputs.find((guide) => guide.manifest?.version === undefined);
    if (input || isEmbeddedRelease(request)) return input;

    const id = `${name}@${version}`;
    const warn = (problem: string): undefined => {
      const message = `${dependent.name} depends on ${id}, ${problem}`;
      diagnostics.push({ severity: "warning", file: dependent.label, message });
    };
    const cachedSearch = searches.get(id.toLowerCase());
    const search = cachedSearch ?? (await finder.find(request, dependent.manifest));
    searches.set(id.toLowerCase(), search);
    if (!search.found) {
      const embedded = role && embeddedSets["4.0"][role];
      const isReplaced = embedded && !chooseVersion(version, [embedded], () => embedded.version);
      if (isReplaced && !cachedSearch) replaced.push(request);
      if (role !== undefined || cachedSearch) return undefined;
      const fallbackNote =
        sameNamedInputs.length > 0 ? "The input of that name is used instead. " : "";
      return warn(`which was not found. ${fallbackNote}${search.advice}`);
    }

    const actual = search.found.version ?? "";
    if (isEmbeddedRelease({ name, version: actual })) return undefined;
    if (isBuild(version) && !isBuild(actual) && !cachedSearch) {
      warn(`a build that is not available. The release ${actual} is used instead.`);
    }
    try {
      return await open(search.found, dependent);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return warn(`which cannot be read. ${error.message}`);
    }
  }

  // A Map iterator also visits entries added during iteration, each once, so cycles terminate.
  for (const [guide, direct] of graph) {
    const declaresNothing = !guide.manifest && guide.dependencies.length === 0;
    const inferred = declaresNothing ? await finder.inferRequests(guide) : [];
    const implied = inferred.filter(
      ({ name }) => !inputs.some((input) => isSamePackage(input.name, name)),
    );
    for (const { name, version } of implied) {
      const message = `${guide.name} declares no dependencies, so ${name}@${version} is used for the URLs that it references.`;
      diagnostics.push({ severity: "information", file: guide.label, message });
    }
    const crossVersion = await listCrossVersionRequests(guide, finder);
    for (const { name, version } of crossVersion) {
      const message = `${name}@${version} is installed, and is used for its cross-version extensions.`;
      diagnostics.push({ severity: "information", file: guide.label, message });
    }
    for (const request of [...guide.dependencies, ...implied, ...crossVersion]) {
      const dependency = await resolve(request, guide);
      if (dependency) direct.push(dependency);
    }
  }
  if (replaced.length > 0) diagnostics.push(describeReplacements(replaced));
  return graph;
}

/** Returns a single diagnostic, since most guides request a release that is not embedded. */
function describeReplacements(replaced: readonly PackageRequest[]): Diagnostic {
  const clauses = (["extensions", "terminology"] as const).flatMap((role) => {
    const requests = replaced.filter(({ name }) => findEmbeddedRole(name) === role);
    const versions = [...new Set(requests.map(({ version }) => version))].sort(compareVersions);
    const embedded = embeddedSets["4.0"][role]?.version;
    return requests[0] ? `${requests[0].name} ${embedded} for ${versions.join(", ")}` : [];
  });
  const message = `Embedded packages replace releases that are not installed: ${clauses.join("; ")}.`;
  return { severity: "information", message };
}
