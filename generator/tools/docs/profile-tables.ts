import { getPathName } from "../../model/navigate.ts";
import type { Profile } from "../../model/profile.ts";
import { isEqual } from "../../runtime/tooling.ts";
import { getBaseElement, getElement, resolveElement, type Element } from "../relations/element.ts";
import type { ElementView } from "../relations/view.ts";
import {
  buildCells,
  filterWithAncestors,
  getLastSegment,
  type LinkResolver,
  type TableRow,
} from "../render/table.ts";

interface TreeRow extends TableRow {
  readonly node: Element;
  readonly parent: Element | undefined;
  /** The element differs from its parent profile, its type profile and the element it slices. */
  readonly isInDifferential: boolean;
  readonly differsFromBase: boolean;
}

export interface ProfileTables {
  readonly differential: readonly TableRow[];
  readonly key: readonly TableRow[];
  readonly snapshot: readonly TableRow[];
}

export function buildProfileTables(profile: Profile, resolveLink: LinkResolver): ProfileTables {
  const snapshot = buildRows(profile, resolveLink);
  const constrained = filterWithAncestors(snapshot, (row) => row.differsFromBase);
  const key = new Set<Element | undefined>(constrained.map(({ node }) => node));
  for (const { node, parent } of snapshot) {
    if (key.has(parent) && parent?.max !== 0 && (node.min > 0 || node.isModifier)) key.add(node);
  }
  return {
    differential: filterWithAncestors(snapshot, (row) => row.isInDifferential),
    key: snapshot.filter(({ node }) => key.has(node)),
    snapshot,
  };
}

/** Computes the differential, since a definition may have none, or one that repeats its parent. */
function buildRows(owner: Profile, resolveLink: LinkResolver): TreeRow[] {
  const rows: TreeRow[] = [];
  const hasSameRules = (first: Element, other: Element): boolean =>
    isEqual(extractRules(first), extractRules(other));
  const visit = (
    node: Element,
    parent: Element | undefined,
    origins: readonly Element[],
    depth: number,
  ): void => {
    const sliced = parent && node.sliceName !== undefined ? [parent] : [];
    const view: ElementView = { elements: [node], sliced };
    const isNewSlice = node.sliceName !== undefined && origins[0]?.sliceName !== node.sliceName;
    const baselines = origins.length > 0 ? origins : [getBaseElement(node)];
    rows.push({
      id: node.id,
      name: getLastSegment(node.id),
      depth,
      sides: [buildCells(view, resolveLink)],
      changes: [],
      node,
      parent,
      isInDifferential: isNewSlice || !baselines.some((origin) => hasSameRules(node, origin)),
      differsFromBase: node.sliceName !== undefined || !hasSameRules(node, getBaseElement(node)),
    });
    const typeProfiles = node.types.flatMap(({ profiles }) =>
      profiles.length === 1 ? profiles.flatMap((ref) => resolveElement(ref) ?? []) : [],
    );
    const sources = [...origins, ...typeProfiles];
    for (const child of node.children) {
      const counterparts = sources.flatMap(({ children }) =>
        children.filter((other) => getPathName(other) === getPathName(child)),
      );
      visit(child, node, counterparts, depth + 1);
    }
    for (const slice of node.slices) {
      const counterparts = origins.flatMap(({ slices }) =>
        slices.filter((other) => other.sliceName === slice.sliceName),
      );
      visit(slice, node, [...counterparts, node], depth + 1);
    }
  };
  visit(getElement(owner), undefined, owner.parent ? [getElement(owner.parent)] : [], 0);
  return rows;
}

function extractRules(node: Element): unknown {
  const { min, max, fixed, pattern, limits, mustSupport, short, binding, slicing, slices } = node;
  const listUrls = (refs: readonly { url: string }[]): string[] => refs.map(({ url }) => url);
  return [
    [min, max, fixed, pattern, limits, mustSupport, short],
    [binding?.strength, binding?.valueSet?.url],
    node.types.map(({ code, aggregation }) => [code, aggregation]),
    node.types.map(({ profiles, targets }) => [listUrls(profiles), listUrls(targets)]),
    slices.length > 0 && slicing?.rules !== "open" ? slicing : undefined,
    node.invariants.map(({ key }) => key),
  ];
}
