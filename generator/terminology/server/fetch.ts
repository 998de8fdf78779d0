import { isDeepStrictEqual } from "node:util";
import { formatCanonical, splitCanonical } from "../../packages/definitions/canonical.ts";
import type { ConceptSet } from "../../packages/definitions/resources.ts";
import { normalizeCompose } from "../../packages/definitions/value-set-rules.ts";
import type { FetchedCode, FetchedValueSet } from "../../packages/expansions/file-format.ts";
import { deduplicate } from "../../util/collections.ts";
import { compareText } from "../../util/strings.ts";
import type { CodeSet } from "../code-set.ts";
import { getCodeKey, SNOMED_CT } from "../expansion.ts";
import { collectDependencies, type ValueSetSource } from "../sources.ts";
import { RejectionError, type TerminologyServer } from "./client.ts";
import {
  fetchAllPages,
  IncompleteError,
  type ExpansionEntry,
  type OnPage,
  type ServerExpansion,
} from "./pages.ts";
import {
  matchesRequested,
  sendIdentified,
  sendInlineOrByUrl,
  toVersionParameters,
  type ValueSetIdentification,
} from "./requests.ts";

export interface FetchRequest {
  readonly source: ValueSetSource;
  /** The expansion that is computed from the definitions alone. */
  readonly local: Pick<CodeSet, "open">;
  readonly languages: readonly string[];
  /** Each `system|version` that the user requested. */
  readonly requestedVersions: readonly string[];
  /** The versions of an earlier expansion, which apply to the other systems. */
  readonly keptVersions: readonly string[];
  readonly onPage: OnPage;
  /** The value set is still returned, without `language`. */
  readonly onLanguageFailure: (language: string, error: Error) => void;
}

/** Throws `IncompleteError`, or any error of `server.call`. */
export function fetchValueSet(
  server: TerminologyServer,
  request: FetchRequest,
): Promise<FetchedValueSet> {
  return sendIdentified(server, request.source, (identification) =>
    fetchIdentified(server, request, identification),
  );
}

async function fetchIdentified(
  server: TerminologyServer,
  request: FetchRequest,
  identification: ValueSetIdentification,
): Promise<FetchedValueSet> {
  const { source, requestedVersions, onPage } = request;
  // Snowstorm reads only one `system-version`, so the systems that need the server come first.
  const openSystems = new Set(request.local.open.map(({ system }) => system ?? SNOMED_CT));
  const isOpen = (canonical: string): boolean => openSystems.has(getSystem(canonical));
  const versions = deduplicate([...requestedVersions, ...request.keptVersions], getSystem)
    .filter((canonical) => !identification.sent.has(getSystem(canonical)))
    .toSorted((a, b) => Number(isOpen(b)) - Number(isOpen(a)));
  const { parameters, isByUrl, listing } = await sendInlineOrByUrl(identification, async (name) => {
    const parameters = [...name, ...toVersionParameters(versions)];
    const listing = await fetchAllPages(server, parameters, onPage);
    return { parameters, isByUrl: name === identification.byUrl, listing };
  }).catch((error: unknown) => {
    const isTooCostly = error instanceof RejectionError && error.isTooCostly;
    throw isTooCostly ? new IncompleteError("the server finds it too costly to expand") : error;
  });
  checkSources(listing, identification, request);
  if (isByUrl && hasOtherDefinition(listing, source)) {
    throw new RejectionError("the server expanded its own copy, which has a different definition");
  }
  const entries = listSelectable(listing);

  const translated = new Map<string, ReadonlyMap<string, ExpansionEntry>>();
  for (const language of request.languages) {
    const inLanguage = [
      { name: "displayLanguage", valueCode: language },
      { name: "includeDesignations", valueBoolean: true },
    ];
    try {
      const other = await fetchAllPages(server, [...parameters, ...inLanguage], onPage);
      translated.set(language, new Map(other.entries.map((entry) => [getCodeKey(entry), entry])));
    } catch (error) {
      if (!(error instanceof RejectionError || error instanceof IncompleteError)) throw error;
      request.onLanguageFailure(language, error);
    }
  }
  const addDesignations = (entry: ExpansionEntry): FetchedCode => ({
    ...entry,
    designation: [...translated].flatMap(([language, others]) => {
      const value = findTranslation(entry, others.get(getCodeKey(entry)), language);
      return value === undefined ? [] : { language, value };
    }),
  });
  return {
    url: source.url,
    version: source.version ?? listing.version,
    name: source.definition?.resource.name ?? listing.name,
    copyright: listing.copyright,
    digest: source.getDigest(),
    server: server.address,
    languages: [...translated.keys()],
    requestedVersions,
    used: { ...listing.used, "used-codesystem": listCodeSystems(listing) },
    isUnclosed: listing.isUnclosed,
    codes: entries.map(addDesignations),
  };
}

function getSystem(canonical: string): string {
  return splitCanonical(canonical).url;
}

function listSelectable({ entries }: ServerExpansion): ExpansionEntry[] {
  // A code that is in two versions of its system is active if it is active in either.
  const activeFirst = entries.toSorted((a, b) => Number(!!a.inactive) - Number(!!b.inactive));
  const selectable = activeFirst.filter((entry) => !entry.abstract);
  return deduplicate(selectable, getCodeKey);
}

/** Some servers declare versions only in `contains.version`. */
function listCodeSystems({ used, entries }: ServerExpansion): string[] {
  const entryVersions = entries.flatMap(({ system, version }) =>
    version === undefined ? [] : formatCanonical({ url: system, version }),
  );
  return [...new Set([...used["used-codesystem"], ...entryVersions])].sort(compareText);
}

/** A server that lacks a code system, or ignores `tx-resource`, may still report success. */
function checkSources(
  listing: ServerExpansion,
  { sent }: ValueSetIdentification,
  request: FetchRequest,
): void {
  const { source, local, requestedVersions } = request;
  const codeSystems = listCodeSystems(listing);
  const systems = new Set([...codeSystems.map(getSystem), ...listing.entries.map((e) => e.system)]);
  for (const { system, grammar } of local.open) {
    if (system && !grammar && !systems.has(system))
      throw new RejectionError(`the server returned no code of ${system}`, 200, ["not-found"]);
  }
  if (listing.entries.every((entry) => entry.abstract))
    throw new RejectionError("the server returned no code", 200, ["not-found"]);

  const requested = new Map(
    [...requestedVersions.map(splitCanonical), source].map((c) => [c.url, c.version]),
  );
  const valueSetCanonical = formatCanonical({ url: source.url, version: listing.version });
  const canonicals = [valueSetCanonical, ...codeSystems, ...listing.used["used-valueset"]];
  const used = canonicals.map(splitCanonical);
  const { valueSets } = collectDependencies(source);
  const includes = valueSets.flatMap(({ resource }) => resource.compose?.include ?? []);
  for (const url of new Set(used.map((entry) => entry.url))) {
    const pinned = includes.filter((set) => set.system === url && set.version !== undefined);
    // A version that the value set pins takes precedence. Listed codes are valid in any version.
    const versions =
      pinned.length > 0
        ? pinned.flatMap(({ version, concept }) => (concept || sent.has(url) ? [] : version))
        : [sent.get(url) ?? requested.get(url)];
    const usedVersions = used.flatMap((entry) => (entry.url === url && entry.version) || []);
    const missed = versions.find(
      (version) => version && !usedVersions.some((other) => matchesRequested(version, other)),
    );
    if (missed !== undefined && usedVersions.length > 0) {
      const actual = usedVersions.join(" and ");
      throw new RejectionError(`the server used version ${actual} of ${url}, and not ${missed}`);
    }
  }
}

/** A server may ignore the definition in the request. Imports are sent under other URLs. */
function hasOtherDefinition({ compose }: ServerExpansion, { definition }: ValueSetSource): boolean {
  const localCompose = definition?.resource.compose;
  if (!localCompose?.include?.length || !compose?.include?.length) return false;
  const eraseImportUrls = (sets: readonly ConceptSet[] = []): ConceptSet[] =>
    sets.map((set) => ({ ...set, valueSet: (set.valueSet ?? []).map(() => "") }));
  const normalize = ({ include, exclude, ...rest }: typeof compose): unknown =>
    normalizeCompose({
      compose: { ...rest, include: eraseImportUrls(include), exclude: eraseImportUrls(exclude) },
    });
  return !isDeepStrictEqual(normalize(localCompose), normalize(compose));
}

const FULLY_SPECIFIED_NAME = "900000000000003001";

/** Returns undefined if the server has only the default display. */
function findTranslation(
  original: ExpansionEntry,
  other: ExpansionEntry | undefined,
  language: string,
): string | undefined {
  if (other?.display !== undefined && other.display !== original.display) return other.display;
  // The server may ignore `displayLanguage`, or know the language only with a region or without.
  const terms = other?.designation?.filter(({ use }) => use?.code !== FULLY_SPECIFIED_NAME) ?? [];
  const getPrimarySubtag = (tag = ""): string | undefined => tag.toLowerCase().split("-")[0];
  const match =
    terms.find((term) => term.language?.toLowerCase() === language.toLowerCase()) ??
    terms.find((term) => getPrimarySubtag(term.language) === getPrimarySubtag(language));
  const isOriginal = terms.some(
    (term) => term.value === original.display && term.language === match?.language,
  );
  return isOriginal ? undefined : match?.value;
}
