import { findExtensionUrl } from "../../model/navigate.ts";
import type { Slicing } from "../../model/profile.ts";
import { areDisjoint } from "../relations/disjoint.ts";
import { listAllChildren, type Constraint, type Element } from "../relations/element.ts";
import { Implication } from "../relations/implication.ts";
import {
  resolveSlicing,
  type IdentifiedSlice,
  type ResolvedSlicing,
} from "../relations/slice-identity.ts";
import type { UnionContext } from "./context.ts";
import { translateSlicing } from "./slicing-invariants.ts";
import { makeOptional, uniteElements } from "./unite.ts";

/** A slice of the union (`rules`) and the input slices whose items it must match. */
interface UnionSlice {
  readonly rules: Element;
  readonly origin: IdentifiedSlice;
  readonly partner: IdentifiedSlice | undefined;
}

/** `unsliced` is the union of `left` and `right` without their slices. */
export function uniteSlices(
  left: Element,
  right: Element,
  unsliced: Element,
  context: UnionContext,
): Element {
  const [leftSlicing, rightSlicing] = [resolveSlicing(left), resolveSlicing(right)];
  if (leftSlicing.slices.length + rightSlicing.slices.length === 0)
    return { ...unsliced, slicing: right.slicing && left.slicing };
  const discriminators = left.slicing?.discriminators ?? right.slicing?.discriminators ?? [];
  const buildElement = (kept: readonly UnionSlice[], slicing: Partial<Slicing> = {}): Element => ({
    ...unsliced,
    slicing: { discriminators, rules: "open", ordered: false, ...slicing },
    slices: kept.map(({ rules }) => rules),
  });
  const covers = (side: ResolvedSlicing, kept: readonly UnionSlice[]): boolean =>
    side.slices.every((slice) =>
      kept.some((candidate) => [candidate.origin, candidate.partner].includes(slice)),
    );

  // Removing constraints or sibling slices may change which items a slice matches.
  let kept = listCandidates(leftSlicing, rightSlicing, unsliced, context);
  for (let previousCount = Infinity; kept.length < previousCount;) {
    previousCount = kept.length;
    const isComplete = covers(leftSlicing, kept) && covers(rightSlicing, kept);
    const { slices } = resolveSlicing(buildElement(kept));
    kept = kept.filter(({ origin }, index) => {
      const current = slices[index];
      const isSame = current && context.implication.matchSameItems(current, origin);
      return isSame && (isComplete || origin.conditions);
    });
  }
  const isComplete = covers(leftSlicing, kept) && covers(rightSlicing, kept);
  if (!isComplete || leftSlicing.rules !== rightSlicing.rules) context.widened.add(left.id);
  if (kept.length === 0) return unsliced;
  const arePaired = kept.every(({ partner }) => partner);
  const rules = [leftSlicing.rules, rightSlicing.rules];
  const isClosed = isComplete && rules.every((rule) => rule === "closed");
  const isOpenAtEnd = isComplete && arePaired && !rules.includes("open");
  const indexes = kept.map(({ partner }) => (partner ? rightSlicing.slices.indexOf(partner) : -1));
  const agreeOnOrder = indexes.every((position, index) => position > (indexes[index - 1] ?? -1));
  return buildElement(kept, {
    rules: isClosed ? "closed" : isOpenAtEnd ? "openAtEnd" : "open",
    ordered: leftSlicing.isOrdered && rightSlicing.isOrdered && agreeOnOrder,
  });
}

/** Alternative profiles do not determine the URL of an extension, so fix it on the slice. */
function fixExtensionUrl(slice: Element, url: string | undefined): Element {
  if (url === undefined || findExtensionUrl(slice) === url) return slice;
  const fixed = { suffix: "Uri", value: url };
  const children = listAllChildren(slice).map((child) =>
    child.name === "url" ? { ...child, fixed } : child,
  );
  return { ...slice, children };
}

function listCandidates(
  leftSlicing: ResolvedSlicing,
  rightSlicing: ResolvedSlicing,
  unsliced: Element,
  context: UnionContext,
): UnionSlice[] {
  const partners = context.implication.pairSlices(leftSlicing, rightSlicing);
  const onlyRight = rightSlicing.slices.filter((slice) => !partners.includes(slice));
  // If the other profile forbids the slice's items, it cannot contradict the slice.
  const keepUnpaired = (origin: IdentifiedSlice, side: ResolvedSlicing): UnionSlice[] =>
    side.rules === "closed" && side.slices.every((slice) => areDisjoint(origin, slice, unsliced))
      ? [{ rules: makeOptional(origin.element), origin, partner: undefined }]
      : [];
  return [
    ...leftSlicing.slices.flatMap((origin, index) => {
      const partner = partners[index];
      if (partner === undefined) return keepUnpaired(origin, rightSlicing);
      const { sliceName } = origin.element;
      const rules = { ...uniteElements(origin.element, partner.element, context), sliceName };
      return [{ rules: fixExtensionUrl(rules, origin.url), origin, partner }];
    }),
    ...onlyRight.flatMap((origin) => keepUnpaired(origin, leftSlicing)),
  ];
}

/** Slices with one name but different items cannot merge, so the parent requires either slicing. */
export function buildSlicingDisjunction(
  left: Element | undefined,
  right: Element | undefined,
  united: Element,
  implication: Implication,
): Constraint[] {
  if (!left || !right || left.max === 0 || right.max === 0) return [];
  const hasSlice = ({ slices }: Element, name: string | undefined): boolean =>
    slices.some(({ sliceName }) => sliceName === name);
  const isLost = left.slices.some(
    ({ sliceName }) => hasSlice(right, sliceName) && !hasSlice(united, sliceName),
  );
  if (!isLost) return [];
  const sides = [left, right].map((side) => translateSlicing(side, implication) ?? []);
  const [first] = sides.flat();
  if (first === undefined || sides.some((tests) => tests.length === 0)) return [];
  const expression = sides
    .map((tests) => `(${tests.map((test) => test.expression).join(" and ")})`)
    .join(" or ");
  const human = `${united.name} meets the slices of one of the two profiles`;
  const references = sides.flat().flatMap((test) => test.references);
  return [{ ...first, human, expression, references }];
}
