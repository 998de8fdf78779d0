import type { ElementNode, Invariant } from "../../model/profile.ts";

// Before R5 elements had no deprecation flag, so guides use `short` instead.
const DISCOURAGED = /\belement is not supported\b|^\W*(not supported|do not use|deprecated)\b/i;

export function isDiscouraged({ isDeprecated, short }: ElementNode): boolean {
  return isDeprecated || DISCOURAGED.test(short ?? "");
}

/** Omits the invariants common to all elements, extensions or resources. */
export function listSpecificInvariants({ invariants }: ElementNode): Invariant[] {
  return invariants.filter(({ key }) => !/^(ele|ext|dom)-(\d|r4b)$/.test(key));
}

function isSameBinding({ binding: left }: ElementNode, { binding: right }: ElementNode): boolean {
  return left?.strength === right?.strength && left?.valueSet?.url === right?.valueSet?.url;
}

/** Whether `element` has documentation that both `current` and `base` lack. */
export function hasNewRemarks(
  element: ElementNode,
  current: ElementNode,
  base: ElementNode,
): boolean {
  const { short, binding, types } = element;
  // Snapshots repeat the invariants of an element's type, and rewrite `short` of extension arrays.
  const isInherited = ({ key }: Invariant): boolean => {
    const hasInvariant = ({ invariants }: ElementNode): boolean =>
      invariants.some((other) => other.key === key);
    return (
      hasInvariant(current) ||
      hasInvariant(base) ||
      types.some((type) => hasInvariant(type.definition.root))
    );
  };
  const isNewText = short !== undefined && short !== current.short && short !== base.short;
  return (
    (element.mustSupport && !current.mustSupport) ||
    (isDiscouraged(element) && !isDiscouraged(current)) ||
    (isNewText && !/^extensions?$/i.test(short)) ||
    (binding !== undefined && !isSameBinding(element, current) && !isSameBinding(element, base)) ||
    !listSpecificInvariants(element).every(isInherited)
  );
}
