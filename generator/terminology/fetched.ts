// Resolves open parts with the expansions in the user's terminology directory.

import type { FetchedFile } from "../packages/expansions/directory.ts";
import { getExpansions } from "../packages/lookup/expansions.ts";
import type { CodeSet, Concept } from "./code-set.ts";
import { getCodeSystemIndex } from "./code-system-index.ts";
import { EXPRESSIONS, getCodeKey, unite, type Expansion, type ListedCode } from "./expansion.ts";
import type { ValueSetSource } from "./sources.ts";

export interface Translation {
  readonly language: string;
  readonly concepts: readonly Concept[];
}

const NOT_FETCHED = "not fetched: ";

/** Whether a rule is unchecked for a reason that the `terminology` command may remove. */
export function mayServerHelp(reason: string): boolean {
  return /\b(value set|code system|the codes of) /.test(reason) && !reason.includes(NOT_FETCHED);
}

/** Finds the file with the digest of `source`, and warns if there is only a stale one. */
export function findFetchedFile(source: ValueSetSource): FetchedFile | undefined {
  const { directory, warnings } = getExpansions(source.package);
  const candidates = directory.fetched.filter(({ url }) => url === source.url);
  const match = candidates.find(({ digest }) => digest === source.getDigest());
  const [stale] = candidates;
  if (stale && !match) {
    warnings.set(source.url, {
      severity: "warning",
      file: stale.file,
      profile: source.url,
      message: `The file is not used, as it was fetched for another definition of the value set. Run "fhir-profilegen terminology" again.`,
    });
  }
  return match;
}

export function hasFetchedFile(source: ValueSetSource): boolean {
  const { fetched } = getExpansions(source.package).directory;
  return fetched.some((entry) => isEntryFor(entry, source));
}

function isEntryFor(entry: Pick<FetchedFile, "url" | "digest">, source: ValueSetSource): boolean {
  return entry.url === source.url && entry.digest === source.getDigest();
}

/** `local` is the expansion that is computed from the definitions alone. */
export function mergeFetched(source: ValueSetSource, local: Expansion): Expansion {
  const file = findFetchedFile(source);
  if (!file) return annotateReasons(source, local);

  const localCodes = new Map(local.certain.map((member) => [getCodeKey(member), member]));
  const anyCase = new Map<string, boolean>();
  const matchesAnyCase = (system: string): boolean => {
    const codeSystem = source.package.findCodeSystem(system)?.resource;
    return codeSystem !== undefined && getCodeSystemIndex(codeSystem).isCaseInsensitive;
  };
  const fetched = file.codes.map(({ system, code, display, inactive = false }): ListedCode => ({
    system,
    code,
    display: localCodes.get(getCodeKey({ system, code }))?.display ?? display,
    isCaseInsensitive: anyCase.getOrInsertComputed(system, () => matchesAnyCase(system)),
    isInactive: inactive,
  }));
  // A server omits the codes that its edition lacks, but explicitly listed codes remain members.
  const listed = source.definition?.resource.compose?.inactive === false ? [] : local.certain;
  const grammars = local.open.filter(({ grammar }) => grammar);
  return unite([
    { certain: fetched, open: file.isUnclosed ? [EXPRESSIONS] : [] },
    { certain: listed, open: grammars },
  ]);
}

/** Appends to each open part's `reason` why the terminology directory has no usable file. */
function annotateReasons(source: ValueSetSource, { certain, open }: Expansion): Expansion {
  const { fetched, unlisted } = getExpansions(source.package).directory;
  const isStale = fetched.some(({ url }) => url === source.url);
  const reason = unlisted.find((entry) => isEntryFor(entry, source))?.reason;
  if (!reason && !isStale) return { certain, open };
  const remark = reason ? NOT_FETCHED + reason : "its fetched file is stale";
  return {
    certain,
    open: open.map((part) =>
      part.grammar || part.reason.endsWith(`(${remark})`)
        ? part
        : { ...part, reason: `${part.reason} (${remark})`, isMissing: part.isMissing || isStale },
    ),
  };
}

const translations = new WeakMap<CodeSet, Translation[]>();

/** Returns one entry per fetched language. A code without a translation keeps its display. */
export function getTranslations(codeSet: CodeSet): readonly Translation[] {
  return translations.getOrInsertComputed(codeSet, () => {
    const file = codeSet.source && findFetchedFile(codeSet.source);
    if (!file?.languages.length) return [];
    const designations = new Map(file.codes.map((entry) => [getCodeKey(entry), entry.designation]));
    return file.languages.map((language) => ({
      language,
      concepts: codeSet.concepts.map((concept) => {
        const term = designations.get(getCodeKey(concept))?.find((t) => t.language === language);
        return { ...concept, display: term?.value ?? concept.display };
      }),
    }));
  });
}
