import type { ElementDefinition } from "../packages/definitions/resources.ts";

interface PathSegment {
  readonly name: string;
  readonly sliceName: string | undefined;
}

/** A node of the differential tree, in which omitted parents are filled in. */
export interface Branch extends PathSegment {
  readonly id: string;
  /** The differential's entries for this element: rarely more than one. */
  readonly elements: ElementDefinition[];
  readonly branches: Branch[];
  /** Within a slice: the entries for the same element in all items of the sliced array. */
  readonly sharedRules?: readonly ElementDefinition[];
  /** The element and its descendants have only shared rules. */
  readonly isOnlyShared?: boolean;
}

interface OpenSegment extends PathSegment {
  /** The differential has an element for it, so the elements that follow can be its children. */
  readonly isDeclared: boolean;
}

/** Returns one root, unless the paths start with different names. */
export function buildBranches(differential: readonly ElementDefinition[]): Branch[] {
  const roots: Branch[] = [];
  for (const [element, segments] of resolveSegments(differential)) {
    let parent: Branch | undefined;
    for (const { name, sliceName } of segments) {
      const siblings = parent?.branches ?? roots;
      let branch = siblings.find((other) => other.name === name && other.sliceName === sliceName);
      if (!branch) {
        const id = (parent ? `${parent.id}.` : "") + name + (sliceName ? `:${sliceName}` : "");
        siblings.push((branch = { name, sliceName, id, elements: [], branches: [] }));
      }
      parent = branch;
    }
    parent?.elements.push(element);
  }
  return roots;
}

/** Order determines an element's slices. Ids allow unsorted differentials, but are often wrong. */
function resolveSegments(
  differential: readonly ElementDefinition[],
): [ElementDefinition, PathSegment[]][] {
  const trustsIds = hasConsistentIds(differential);
  let previous: readonly OpenSegment[] = [];
  return differential.map((element) => {
    const names = element.path.split(".");
    const idSlices = parseSliceNames(element);
    let isWithinPrevious = true;
    const segments = names.map((name, depth): OpenSegment => {
      const fromId = depth === 0 ? undefined : idSlices?.[depth];
      if (depth === names.length - 1) {
        const sliceName = element.sliceName ?? (trustsIds ? fromId : undefined);
        return { name, sliceName: depth === 0 ? undefined : sliceName, isDeclared: true };
      }
      const open = isWithinPrevious && previous[depth]?.name === name ? previous[depth] : undefined;
      isWithinPrevious =
        !!open && (!idSlices || matchesSliceName(fromId, open) || (open.isDeclared && !trustsIds));
      return open && isWithinPrevious ? open : { name, sliceName: fromId, isDeclared: false };
    });
    previous = segments;
    return [element, segments];
  });
}

function hasConsistentIds(differential: readonly ElementDefinition[]): boolean {
  const identified = differential.filter(({ id }) => id !== undefined);
  if (new Set(identified.map(({ id }) => id)).size < identified.length) return false;
  const slices = identified.filter(({ path, sliceName }) => sliceName && path.includes("."));
  const isConsistent = identified.every((element) => {
    const idSlices = parseSliceNames(element);
    if (!idSlices) return false;
    const lastSliceName = idSlices.at(-1);
    if (slices.includes(element)) return matchesSliceName(lastSliceName, element);
    // The name of an enclosing slice in the wrong segment: `contact.name:father`.
    return !slices.some(
      (slice) =>
        matchesSliceName(lastSliceName, slice) && element.path.startsWith(`${slice.path}.`),
    );
  });
  const entersSlice = slices.some((slice) =>
    identified[identified.indexOf(slice) + 1]?.path.startsWith(`${slice.path}.`),
  );
  const namesEnclosingSlice = identified.some((element) =>
    parseSliceNames(element)?.slice(1, -1).some(Boolean),
  );
  return isConsistent && (namesEnclosingSlice || !entersSlice);
}

/** STU3 writes slice names in lower case. */
function matchesSliceName(
  fromId: string | undefined,
  { sliceName }: { readonly sliceName?: string | undefined },
): boolean {
  return fromId === sliceName || fromId === sliceName?.toLowerCase();
}

/** Returns the slice name in each segment of `id`, or undefined if `id` does not match `path`. */
function parseSliceNames({ id, path }: ElementDefinition): (string | undefined)[] | undefined {
  const names = path.split(".");
  const segments = id?.split(".").map((segment) => segment.split(":"));
  const matchesPath =
    segments?.length === names.length &&
    segments.every(([name = ""], depth) => depth === 0 || isSameElement(name, names[depth] ?? ""));
  return matchesPath ? segments.map(([, sliceName]) => sliceName) : undefined;
}

function isSameElement(a: string, b: string): boolean {
  const isVariant = (choice: string, name: string): boolean =>
    choice.endsWith("[x]") && name.startsWith(choice.slice(0, -3));
  return a === b || isVariant(a, b) || isVariant(b, a);
}
