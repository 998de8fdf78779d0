// Maps an issue's location in a resource to its path in the input of `create`, as forms need it.

import { getItems, isJson } from "../support/json.ts";
import type { Issue } from "../tables/issues.ts";
import { getNamedSlices, type ValueTable } from "./class-table.ts";
import { getValue, type Location } from "./tree.ts";

interface InputOrigin {
  readonly path: Location;
  /** The input contains this object or array, with the same members. */
  readonly isFromInput: boolean;
  /** For an array, its items before the absent ones were removed. */
  readonly items?: readonly unknown[];
}

export class InputPaths {
  private root: unknown = undefined;
  private readonly origins = new Map<unknown, InputOrigin>();
  private readonly tables = new Map<unknown, ValueTable[]>();

  /** `value` is the copy of the input that becomes the resource, before any change. */
  recordInput(value: unknown, path: Location = []): void {
    if (path.length === 0) this.root = value;
    if (typeof value !== "object" || value === null) return;
    this.origins.set(value, { path, isFromInput: true, items: [...getItems(value)] });
    for (const [key, member] of Object.entries(value)) {
      this.recordInput(member, [...path, Array.isArray(value) ? Number(key) : key]);
    }
  }

  /** `item` was created from the slice input `container[name]`. */
  recordItem(item: unknown, container: object, name: string, index: number | undefined): void {
    const path = [...(this.origins.get(container)?.path ?? []), name];
    if (index !== undefined)
      path.push(this.findInputIndex(getValue(container, [name]), index) ?? index);
    this.origins.set(item, { path, isFromInput: false });
  }

  recordTable(object: object, table: ValueTable): void {
    this.tables.set(object, [...(this.tables.get(object) ?? []), table]);
  }

  getPath({ location, element }: Issue): Location {
    let [value, path, isFromInput] = [this.root, [] as Location, true];
    for (const [depth, step] of location.entries()) {
      const rest = location.slice(depth);
      const name = isFromInput ? this.findSliceName(value, rest, element) : undefined;
      if (name !== undefined) return [...path, name];
      const member = getValue(value, [step]);
      const origin = this.origins.get(member);
      if (origin) ({ path, isFromInput } = origin);
      else if (isFromInput) {
        const key = typeof step === "number" ? this.findInputIndex(value, step) : step;
        if (key !== undefined) path = [...path, key];
        isFromInput = !isJson(member) && !Array.isArray(member);
      }
      value = member;
    }
    return path;
  }

  /** Returns the accessor name of the slice `element`, if `object` has that slice at `rest`. */
  private findSliceName(object: unknown, rest: Location, element: string): string | undefined {
    const slices = (this.tables.get(object) ?? []).flatMap((table) => [...getNamedSlices(table)]);
    return slices.find(([, namedSlice]) => {
      const steps = namedSlice.path;
      const isPrefix = rest.every((step, depth) => step === steps[depth]);
      return isPrefix && element.endsWith(`:${namedSlice.sliceName}`);
    })?.[0];
  }

  private findInputIndex(list: unknown, index: number): number | undefined {
    const { items = [] } = this.origins.get(list) ?? {};
    const item = getItems(list)[index];
    const inputIndex = items[index] === item ? index : items.indexOf(item);
    return inputIndex < 0 ? undefined : inputIndex;
  }
}
