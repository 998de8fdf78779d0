import { isCountry, isCurrency, isLanguage, isMimeType, isUcum } from "../runtime/tooling.ts";
import type { Grammar } from "./code-set.ts";

/** The code systems that no FHIR package lists. */
export const grammarBySystem: ReadonlyMap<string, Grammar> = new Map([
  ["urn:ietf:bcp:47", "language"],
  ["urn:ietf:bcp:13", "mimeType"],
  ["http://unitsofmeasure.org", "ucum"],
  ["urn:iso:std:iso:4217", "currency"],
  ["urn:iso:std:iso:3166", "country"],
]);

export const grammarTests: Readonly<Record<Grammar, (code: string) => boolean>> = {
  language: isLanguage,
  mimeType: isMimeType,
  ucum: isUcum,
  currency: isCurrency,
  country: isCountry,
};

/** Enumerates `grammar` if it is finite, so that filters can be applied to it. */
export function listGrammarCodes(grammar: Grammar): string[] | undefined {
  if (grammar !== "country" && grammar !== "currency") return undefined;
  const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  const pairs = letters.flatMap((first) => letters.map((second) => first + second));
  const triples = pairs.flatMap((pair) => letters.map((third) => pair + third));
  const numbers = Array.from({ length: 1000 }, (_, number) => String(number).padStart(3, "0"));
  return [...pairs, ...triples, ...numbers].filter(grammarTests[grammar]);
}
