import type { RuleLocation } from "../tables/context.ts";
import type { Matcher, Rules } from "../tables/tables.ts";
import type { Layer } from "./layers.ts";
import type { Node } from "./nodes.ts";
import type { Slot } from "./types.ts";

export interface SliceTest {
  readonly name: string;
  readonly url: string | undefined;
  readonly when: readonly Matcher[] | undefined;
}

export interface LinkedSlice extends SliceTest {
  readonly layer: Layer;
  readonly min: number;
  readonly max: number;
  readonly order: number;
  readonly reslicing: LinkedSlicing | undefined;
  /** The node of an item that is in no other slice. */
  node: Node | undefined;
}

export interface LinkedSlicing {
  readonly location: RuleLocation;
  readonly rules: Rules["slicing"];
  readonly slices: readonly LinkedSlice[];
  /** The slices that can be violated without an item in them. */
  readonly requiredSlices: readonly LinkedSlice[];
  /** By slice: an item with a different string at `path` is not in it, so no matcher has to run. */
  readonly discriminants: readonly (string | undefined)[];
  readonly path: readonly string[];
  readonly defaultSlice: LinkedSlice | undefined;
}

/** Returns at most one slicing. */
export function linkSlicing(sliced: Layer, slot: Slot): LinkedSlicing[] {
  let path: string[] | undefined;
  const discriminants: (string | undefined)[] = [];
  const slices = Object.keys(sliced.rules.slices ?? {}).flatMap((name) =>
    sliced.findSlice(name).map((layer): LinkedSlice => {
      const { url, when, only, min = 0, max = Infinity, order = 0 } = layer.rules;
      const tests = only?.includes(slot.key) === false ? [(): boolean => false] : when;
      const [text, ...slicePath] = url ? [url, "url"] : (when?.[0]?.getDiscriminant?.() ?? []);
      const hasDiscriminant =
        typeof text === "string" && `${(path ??= slicePath)}` === `${slicePath}`;
      discriminants.push(hasDiscriminant ? text : undefined);
      return {
        name,
        url,
        when: tests,
        layer,
        min,
        max,
        order,
        reslicing: linkSlicing(layer, slot)[0],
        node: undefined,
      };
    }),
  );
  const rules = sliced.rules.slicing;
  if (slices.length === 0 && rules !== "closed") return [];
  const location = sliced.getLocation(slot.type);
  const requiredSlices = slices.filter(({ min, reslicing }) => min > 0 || reslicing);
  const defaultSlice = slices.find(isDefault);
  return [
    { location, rules, slices, requiredSlices, discriminants, path: path ?? [], defaultSlice },
  ];
}

export function isDefault({ url, when }: SliceTest): boolean {
  return url === undefined && when === undefined;
}
