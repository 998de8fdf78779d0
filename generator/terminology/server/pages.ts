// Pages through `$expand`, and returns a result only if it is provably the whole value set.

import { formatCanonical, splitCanonical } from "../../packages/definitions/canonical.ts";
import { normalizeDefinition } from "../../packages/definitions/normalize.ts";
import type { ExpandedConcept, ValueSet } from "../../packages/definitions/resources.ts";
import {
  getUsedSources,
  SOURCE_PARAMETERS,
  type UsedSources,
} from "../../packages/expansions/file-format.ts";
import { asText } from "../../packages/formats/json-object.ts";
import { compareText, formatCount } from "../../util/strings.ts";
import {
  findPartialReason,
  flattenEntries,
  isUnclosed,
  lacksOnlyExpressions,
} from "../stored-expansion.ts";
import { RejectionError, type TerminologyServer } from "./client.ts";
import type { Parameters } from "./requests.ts";

const PAGE_SIZE = 1000;
/** A guard contains every code, and a larger one is too much for an application to load. */
const MAX_CODE_COUNT = 100_000;

/** The expansion is partial. The message has no server text, so that it is the same on each run. */
export class IncompleteError extends Error {}

/** The pages contradict each other or `total`, which is a failure of the server. */
export class PagingError extends IncompleteError {}

export type ExpansionEntry = ExpandedConcept & { readonly system: string; readonly code: string };

export interface ServerExpansion {
  readonly version: string | undefined;
  readonly name: string | undefined;
  readonly copyright: string | undefined;
  /** The definition that the server reports having expanded. */
  readonly compose: ValueSet["compose"];
  readonly used: UsedSources;
  /** Whether the server marks the expansion as `valueset-unclosed`. */
  readonly isUnclosed: boolean;
  /** Includes abstract entries. */
  readonly entries: readonly ExpansionEntry[];
}

interface ExpansionPage extends ServerExpansion {
  readonly total: number | undefined;
  readonly offset: number | undefined;
}

export type OnPage = (received: number, total: number | undefined) => void;

/** Throws `IncompleteError`, or any error of `server.call`. */
export async function fetchAllPages(
  server: TerminologyServer,
  parameters: Parameters,
  onPage: OnPage,
): Promise<ServerExpansion> {
  const fetchAt = (offset: number): Promise<ExpansionPage> => fetchPage(server, parameters, offset);
  const first = await fetchAt(0);
  let { total, used } = first;
  const entries = new Map<string, ExpansionEntry>();
  let page = first;
  let lastPage = first;
  for (let offset = 0; ; page = await fetchAt(offset)) {
    const isEnd = page.entries.length === 0;
    if (!isEnd) {
      checkConsistency(page, { ...first, total, used }, offset);
      used = mergeSources(used, page.used);
      lastPage = page;
    }
    // A server that stops expanding when the page is full knows `total` only on the last page.
    if (page.total) total ??= page.total;
    if (page.entries.some((entry) => entries.has(getEntryKey(entry)))) throw createOffsetError();
    for (const entry of page.entries) entries.set(getEntryKey(entry), entry);
    // A server may return fewer codes than `count`, so a short page need not be the last.
    offset += page.entries.length;
    if (Math.max(offset, total ?? 0) > MAX_CODE_COUNT) {
      const limit = formatCount(MAX_CODE_COUNT, "code");
      throw new IncompleteError(`the value set has more than ${limit}`);
    }
    onPage(entries.size, total);
    if (isEnd || offset >= (total ?? Infinity)) break;
  }
  if (total !== undefined && total !== entries.size) {
    const announced = formatCount(total, "code");
    throw new PagingError(`the server announces ${announced} and returns ${entries.size}`);
  }
  // Some servers report the page size as `total`.
  if (total === PAGE_SIZE && page === first) {
    const { entries: more } = await fetchAt(total);
    if (more.some((entry) => !entries.has(getEntryKey(entry)))) {
      throw new PagingError("the server has more codes than it announces");
    }
  }
  // Snowstorm marks each page but the last as unclosed, so only the last describes the value set.
  const listing = {
    ...first,
    used,
    isUnclosed: lastPage.isUnclosed,
    entries: [...entries.values()],
  };
  if (listing.isUnclosed && !lacksOnlyExpressions(listing.entries, total)) {
    throw new IncompleteError("the server's expansion is unclosed");
  }
  return listing;
}

function mergeSources(left: UsedSources, right: UsedSources): UsedSources {
  const merged = { ...left };
  for (const name of SOURCE_PARAMETERS)
    merged[name] = [...new Set([...left[name], ...right[name]])].sort(compareText);
  return merged;
}

function getEntryKey({ system, version, code }: ExpansionEntry): string {
  return `${formatCanonical({ url: system, version })} ${code}`;
}

function createOffsetError(): PagingError {
  return new PagingError("the server's pages repeat or skip codes");
}

/** A page may omit `total` and the sources of other pages, but must not contradict `earlier`. */
function checkConsistency(page: ExpansionPage, earlier: ExpansionPage, offset: number): void {
  if ((page.offset ?? offset) !== offset) throw createOffsetError();
  const groupByUrl = ({ used }: ExpansionPage): Map<string, string[]> =>
    Map.groupBy(Object.values(used).flat(), (canonical) => splitCanonical(canonical).url);
  const earlierSources = groupByUrl(earlier);
  const hasOtherSource = [...groupByUrl(page)].some(
    ([url, canonicals]) => String(earlierSources.get(url) ?? canonicals) !== String(canonicals),
  );
  const hasOtherTotal = (page.total ?? earlier.total) !== (earlier.total ?? page.total);
  if (hasOtherTotal || hasOtherSource || page.version !== earlier.version) {
    throw new PagingError("the server's pages differ in their total or their versions");
  }
}

async function fetchPage(
  server: TerminologyServer,
  parameters: Parameters,
  offset: number,
): Promise<ExpansionPage> {
  const json = await server.call("ValueSet/$expand", [
    ...parameters,
    { name: "excludeNested", valueBoolean: true },
    // The reference validator only warns of an inactive code.
    { name: "activeOnly", valueBoolean: false },
    { name: "count", valueInteger: PAGE_SIZE },
    { name: "offset", valueInteger: offset },
  ]);
  // The response may omit `url`. `compose` and `expansion` are parsed apart: either may be invalid.
  const read = (parts: object): Partial<ValueSet> => {
    const response = { ...json, url: "urn:answer", contained: null, ...parts };
    return (normalizeDefinition(response, "ValueSet", "4.0").resource ?? {}) as Partial<ValueSet>;
  };
  const { expansion, version, name } = read({ compose: null });
  const { compose } = read({ expansion: null });
  const entries = expansion ? flattenEntries(expansion) : [];
  if (json["resourceType"] !== "ValueSet" || !expansion || !entries.every(isEntry)) {
    throw new RejectionError("the response is not a well-formed expansion");
  }
  const partial = findPartialReason(expansion);
  if (partial !== undefined) throw new IncompleteError(`the server's expansion ${partial}`);
  const { total } = expansion;
  const copyright = asText(json["copyright"]);
  const used = getUsedSources(json);
  const paging = { total, offset: expansion.offset, isUnclosed: isUnclosed(expansion) };
  return { version, name, copyright, compose, used, entries, ...paging };
}

function isEntry(entry: ExpandedConcept): entry is ExpansionEntry {
  return !!entry.system && !!entry.code;
}
