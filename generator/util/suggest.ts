import { distance } from "fastest-levenshtein";

/** Returns ` Did you mean "x"?` for the candidate closest to `input`, or "" if none is close. */
export function formatSuggestion(input: string, candidates: Iterable<string>): string {
  const normalize = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, "");
  const normalized = normalize(input);
  let best: string | undefined;
  let limit = Math.min(4, Math.max(2, normalized.length / 3), normalized.length - 1) + 1;
  for (const candidate of candidates) {
    const edits = distance(normalized, normalize(candidate));
    if (edits < Math.floor(limit)) [best, limit] = [candidate, edits];
  }
  return best === undefined ? "" : ` Did you mean ${JSON.stringify(best)}?`;
}
