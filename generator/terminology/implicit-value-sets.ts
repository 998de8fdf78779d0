import { createOpen, type Expansion } from "./expansion.ts";
import { expandSystem } from "./system-codes.ts";

/** URLs that denote a whole code system. STU3 binds to the first two. */
const wholeSystems = new Map([
  ["http://www.rfc-editor.org/bcp/bcp13.txt", "urn:ietf:bcp:13"],
  ["http://tools.ietf.org/html/bcp47", "urn:ietf:bcp:47"],
  ["http://unitsofmeasure.org/vs", "http://unitsofmeasure.org"],
  ["http://loinc.org/vs", "http://loinc.org"],
  ["http://snomed.info/sct?fhir_vs", "http://snomed.info/sct"],
]);

const subsets: readonly (readonly [RegExp, string])[] = [
  [/^http:\/\/snomed\.info\/sct[^?]*\?fhir_vs/, "http://snomed.info/sct"],
  [/^http:\/\/loinc\.org\/vs\//, "http://loinc.org"],
  [/^http:\/\/unitsofmeasure\.org\/vs\//, "http://unitsofmeasure.org"],
];

/** Expands a value set that the specification defines by the form of `url`, not in a package. */
export function expandImplicit(url: string): Expansion | undefined {
  const whole = wholeSystems.get(url);
  if (whole) return expandSystem(whole, {}, undefined);
  const system = subsets.find(([form]) => form.test(url))?.[1];
  if (system === undefined) return undefined;
  return createOpen(system, `value set ${url} needs a terminology server`);
}
