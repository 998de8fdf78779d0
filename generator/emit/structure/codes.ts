import { isPrimitive } from "../../model/navigate.ts";
import type { ElementNode } from "../../model/profile.ts";
import type { CodeSet } from "../../terminology/code-set.ts";

const BINDABLE_TYPES = new Set(
  "code string uri Coding Quantity CodeableConcept CodeableReference".split(" "),
);

/** The value set of the required binding of `element`, if it applies to `type`. */
export function findRequiredCodes(element: ElementNode, type: string): CodeSet | undefined {
  const { binding } = element;
  if (binding?.strength !== "required" || !BINDABLE_TYPES.has(type)) return undefined;
  if (element.isChoice && !appliesToVariant(element, type)) return undefined;
  return binding.valueSet?.codes;
}

export function findClosedCodes(element: ElementNode, type: string): CodeSet | undefined {
  const codeSet = findRequiredCodes(element, type);
  return codeSet && isEnumerable(codeSet, type) ? codeSet : undefined;
}

/** Whether a union of literals can represent the value set for a value of `type`. */
export function isEnumerable(
  { open, concepts, caseInsensitiveSystems, allowsExpressions }: CodeSet,
  type: string,
): boolean {
  // A union cannot list every casing of a case-insensitive coding. A primitive has one casing.
  const hasOneCasing =
    isPrimitive({ code: type }) ||
    concepts.every(
      ({ system, code }) =>
        !caseInsensitiveSystems.includes(system) || code.toLowerCase() === code.toUpperCase(),
    );
  return open.length === 0 && !allowsExpressions && concepts.length > 0 && hasOneCasing;
}

/** A binding on a choice often targets one variant, such as the unit of a Quantity. */
function appliesToVariant({ types }: ElementNode, type: string): boolean {
  return types.every(({ code }) => code === type || !BINDABLE_TYPES.has(code));
}

/** A larger union slows the compiler at every use, so the type falls back to `string`. */
export function canBeUnion(values: readonly unknown[]): boolean {
  return values.length <= 5000;
}

const literals = new WeakMap<CodeSet, readonly string[]>();

export function getLiterals(codeSet: CodeSet): readonly string[] {
  return literals.getOrInsertComputed(codeSet, () => [
    ...new Set(codeSet.concepts.map(({ code }) => code)),
  ]);
}

export function listSystems(codeSet: CodeSet): string[] {
  return [...new Set(codeSet.concepts.map((concept) => concept.system))];
}

/** The value sets for which @types/fhir declares `string`, or codes that are in no expansion. */
const MISMATCHED_VALUE_SETS: ReadonlySet<string> = new Set(
  `FHIR-version all-types audit-event-action audit-event-outcome color-codes defined-types
  event-timing fhir-types iana-link-relations issue-type item-type languages network-type
  request-resource-types resource-types spdx-license v3-Confidentiality
  v3-ConfidentialityClassification version-independent-all-resource-types`.split(/\s+/),
);

/** Whether @types/fhir declares exactly the codes that this base element's binding expands to. */
export function matchesFhirTypes({ binding }: ElementNode): boolean {
  const id = binding?.valueSet?.url.split("/").at(-1) ?? "";
  return binding?.strength !== "required" || !MISMATCHED_VALUE_SETS.has(id);
}
