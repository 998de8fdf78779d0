import type { Binding, ElementTypeRef, ProfileRef, ValueLimits } from "../../model/profile.ts";
import { deduplicate } from "../../util/collections.ts";
import { getProperty } from "../../util/json.ts";
import type { Effect } from "../relations/change.ts";
import { isRoot, type Element } from "../relations/element.ts";
import { describeMembers, resolveSlicing } from "../relations/slice-identity.ts";
import { listSlicedLayers } from "../relations/slices.ts";
import {
  createView,
  formatCardinality,
  getMax,
  getMin,
  type ElementView,
} from "../relations/view.ts";
import { describeSlicing } from "./describe.ts";
import { format, joinPhrases, shortenUrl, toPhrase, type Phrase } from "./phrase.ts";

export interface Cells {
  readonly flags: readonly { readonly sign: string; readonly meaning: string }[];
  readonly cardinality: string;
  readonly isRequired: boolean;
  readonly isForbidden: boolean;
  readonly type: Phrase;
  readonly short: string;
  readonly rules: readonly Phrase[];
}

export interface TableRow {
  readonly id: string;
  readonly name: string;
  readonly depth: number;
  /** One side on a profile page, two in a diff. Null if a side lacks the element. */
  readonly sides: readonly (Cells | null)[];
  readonly changes: readonly { readonly effect: Effect; readonly message: Phrase }[];
}

export type LinkResolver = (ref: ProfileRef) => string | undefined;

const MAX_TYPES = 12;
const MAX_CODES = 10;

export function getLastSegment(id: string): string {
  return id.slice(id.lastIndexOf(".") + 1);
}

export function buildCells(view: ElementView, resolveLink: LinkResolver = () => undefined): Cells {
  const { elements } = view;
  const [node] = elements;
  const { owner } = node;
  const invariants = deduplicate(
    elements.flatMap((layer) => layer.invariants),
    ({ key }) => key,
  );
  const buildFlag = (sign: string, meaning: string, isSet: boolean): Cells["flags"] =>
    isSet ? [{ sign, meaning }] : [];
  const mustSupport = elements.some((layer) => layer.mustSupport);
  const isModifier = elements.some((layer) => layer.isModifier);
  const content = node.contentReference?.elementId;
  const types = node.types.map((type) => describeType(type, resolveLink));
  return {
    flags: [
      ...buildFlag("S", "must support", mustSupport),
      ...buildFlag("?!", "modifier", isModifier),
      ...buildFlag("C", "has invariants of the profile", invariants.length > 0),
      ...buildFlag("D", "deprecated", node.isDeprecated),
    ],
    cardinality: isRoot(node) && owner.kind !== "extension" ? "" : formatCardinality(view),
    isRequired: getMin(view) > 0,
    isForbidden: getMax(view) === 0,
    type: content
      ? format`as ${content}`
      : isRoot(node)
        ? format`${owner.type}`
        : joinPhrases(types, ", ", MAX_TYPES),
    short: node.short ?? "",
    rules: deduplicate([
      ...describeSliceRules(view),
      ...elements.flatMap(describeValueRules),
      ...invariants.map(
        ({ key, severity, human }) => format`${key} (${toPhrase(severity)}): ${toPhrase(human)}`,
      ),
    ]),
  };
}

export function createLink(ref: ProfileRef, resolveLink: LinkResolver): Phrase {
  return [{ text: shortenUrl(ref.url), isQuoted: true, href: resolveLink(ref) }];
}

function describeType(
  { code, profiles, targets, aggregation }: ElementTypeRef,
  resolveLink: LinkResolver,
): Phrase {
  const toLink = (ref: ProfileRef): Phrase => createLink(ref, resolveLink);
  const joinLinks = (refs: readonly ProfileRef[]): Phrase => joinPhrases(refs.map(toLink), " | ");
  const name = profiles.length > 0 ? joinLinks(profiles) : format`${code}`;
  const modes = aggregation.length > 0 ? format` {${joinPhrases(aggregation)}}` : [];
  return targets.length > 0 ? format`${name}(${joinLinks(targets)})${modes}` : name;
}

function describeSliceRules(view: ElementView): Phrase[] {
  const [sliced] = view.sliced;
  const slice =
    sliced &&
    listSlicedLayers(createView(sliced))
      .flatMap((layer) => resolveSlicing(layer).slices)
      .find(({ element }) => element === view.elements[0]);
  return [
    ...(slice ? [format`Items: ${describeMembers(slice)}`] : []),
    ...listSlicedLayers(view).map(({ slicing }) => {
      const discriminators = slicing?.discriminators.map(({ type, path }) => `${type}:${path}`);
      return format`Slicing: ${describeSlicing({ rules: "open", ...slicing, discriminators })}`;
    }),
  ];
}

function describeValueRules({ fixed, pattern, binding, limits }: Element): Phrase[] {
  const formatValue = (value: unknown): string =>
    typeof value === "string" ? value : JSON.stringify(value);
  return [
    ...(fixed ? [format`Fixed: ${formatValue(fixed.value)}`] : []),
    ...(pattern ? [format`Pattern: ${formatValue(pattern.value)}`] : []),
    ...(binding ? describeBindingRules(binding) : []),
    ...(Object.keys(limits) as (keyof ValueLimits)[]).map(
      (name) =>
        format`${toPhrase(name)}: ${formatValue(getProperty(limits[name], "value") ?? limits[name])}`,
    ),
  ];
}

function describeBindingRules({ strength, valueSet, additional }: Binding): Phrase[] {
  const set = strength === "required" ? valueSet?.codes : undefined;
  const codes = set?.open.length === 0 ? set.concepts.map(({ code }) => code) : [];
  const list = codes.length > 0 ? format`: ${joinPhrases(codes, ", ", MAX_CODES)}` : [];
  const formatBinding = (url: string, kind: string, suffix: Phrase = []): Phrase =>
    format`Binding: ${shortenUrl(url)} (${toPhrase(kind)})${suffix}`;
  return [
    ...(valueSet ? [formatBinding(valueSet.url, strength, list)] : []),
    ...additional.map((binding) => formatBinding(binding.valueSet.url, binding.purpose)),
  ];
}

/** `rows` must be in depth-first order. */
export function filterWithAncestors<Row extends { readonly depth: number }>(
  rows: readonly Row[],
  isSelected: (row: Row) => boolean,
): Row[] {
  let keptDepth = 1;
  return rows
    .toReversed()
    .filter((row) => {
      const isKept = row.depth < keptDepth || isSelected(row);
      if (isKept) keptDepth = row.depth;
      return isKept;
    })
    .reverse();
}
