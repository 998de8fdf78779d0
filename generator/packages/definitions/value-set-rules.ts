import { compareText } from "../../util/strings.ts";
import type { ConceptSet, ValueSet } from "./resources.ts";

/** The input of the digests in users' terminology files: any change makes those files stale. */
export function normalizeCompose({ compose }: Pick<ValueSet, "compose">): unknown {
  const { include = [], exclude = [], inactive } = compose ?? {};
  const normalizeSet = ({ system, version, concept, filter, valueSet }: ConceptSet): unknown => [
    system ?? null,
    version ?? null,
    (concept ?? []).map(({ code }) => code).sort(compareText),
    (filter ?? []).map(({ property, op, value }) => [property, op, value]),
    valueSet ?? [],
  ];
  return [include.map(normalizeSet), exclude.map(normalizeSet), inactive !== false];
}

export function definesCodes({ compose }: ValueSet): boolean {
  return (compose?.include?.length ?? 0) > 0;
}

/** Whether `copy` is `original` with an expansion, as in a guide's `expansions.json`. */
export function isExpandedCopy(copy: ValueSet, original: ValueSet): boolean {
  return (
    copy.expansion !== undefined &&
    copy.url === original.url &&
    copy.version === original.version &&
    (!definesCodes(copy) ||
      JSON.stringify(normalizeCompose(copy)) === JSON.stringify(normalizeCompose(original)))
  );
}
