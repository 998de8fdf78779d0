import { getItems } from "../support/json.ts";
import {
  getNamedSlices,
  parseElementPath,
  type ElementTable,
  type ValueTable,
} from "./class-table.ts";
import type { Editor } from "./editor.ts";
import { getPrimitiveKey, getValue, type Location } from "./tree.ts";

/** `Nested` maps the name of each element or slice to the accessors of its own slices. */
export interface Within<Nested> {
  /** Only for inference: it is never set. */
  readonly "~inner"?: Nested;
  /**
   * The slices and extensions within one item of an element or slice; the first, by default.
   * Throws a `RangeError` if there is no such item.
   */
  at<Name extends keyof Nested & string>(name: Name, index?: number): Nested[Name];
}

/** `locate` runs on each access, since setters move array items. */
export interface AccessorTarget {
  readonly editor: Editor;
  readonly table: ValueTable;
  readonly locate: () => Location;
}

export function readSlice({ editor, table, locate }: AccessorTarget, name: string): unknown {
  const namedSlice = getNamedSlices(table).get(name);
  return namedSlice && editor.read(locate(), namedSlice);
}

export function writeSlice(
  { editor, table, locate }: AccessorTarget,
  name: string,
  value: unknown,
): void {
  const namedSlice = getNamedSlices(table).get(name);
  if (namedSlice) editor.set(locate(), namedSlice, value);
}

/** Without `write`, the result has no setters and its `at` never throws a `RangeError`. */
export function createAccessors(target: AccessorTarget, write?: typeof writeSlice): object {
  const accessors = Object.defineProperty({}, "at", {
    value: (name: string, index = 0) =>
      write
        ? createNestedAccessors(target, name, index)
        : createAccessors(resolveTarget(target, name, index, false)),
  });
  for (const name of getNamedSlices(target.table).keys()) {
    Object.defineProperty(accessors, name, {
      enumerable: true,
      get: () => readSlice(target, name),
      ...(write && { set: (value: unknown) => write(target, name, value) }),
    });
  }
  return accessors;
}

export function createNestedAccessors(parent: AccessorTarget, name: string, index: number): object {
  const target = resolveTarget(parent, name, index, true);
  target.locate();
  return createAccessors(target, writeSlice);
}

const ABSENT_LOCATION: Location = [""];

function resolveTarget(
  { editor, table, locate }: AccessorTarget,
  name: string,
  index: number,
  isRequired: boolean,
): AccessorTarget {
  const handleMissing = (): Location => {
    if (!isRequired) return ABSENT_LOCATION;
    throw new RangeError(`There is no item ${index} of ${name}`);
  };
  const namedSlice = getNamedSlices(table).get(name);
  if (namedSlice) {
    const locateItem = (): Location =>
      editor.locate(locate(), namedSlice)[index] ?? handleMissing();
    return { editor, table: namedSlice.slice, locate: locateItem };
  }
  const steps = parseElementPath(table, name);
  if (!steps) return { editor, table: {}, locate: handleMissing };
  const path = steps.map(({ property }) => property);
  const element: ElementTable = steps.at(-1)?.table ?? {};
  const { isList } = element;
  const locateItem = (): Location => {
    const location = [...locate(), ...path];
    if (!isList) return index === 0 ? location : handleMissing();
    // A primitive extension (`_name`) is created on the first write.
    const values = [...location.slice(0, -1), getPrimitiveKey(path.at(-1)) ?? ""];
    const read = (list: Location): unknown =>
      editor.checker?.read(list) ?? getValue(editor.root, list);
    const exists = [location, values].some((list) => index in getItems(read(list)));
    return exists ? [...location, index] : handleMissing();
  };
  return { editor, table: element, locate: locateItem };
}
