import {
  boxItems,
  boxMember,
  setSourceText,
  unboxDecimal,
  unboxDecimals,
} from "../support/decimals.ts";
import { getItems, getOwnProperty, isJson, type Json } from "../support/json.ts";
import { unwrap } from "../support/proxies.ts";
import { ValidationError } from "../tables/issues.ts";
import { dropAbsent } from "./absent-values.ts";
import { isUnchanged, listNewItems, pairItems, reuseUnchanged } from "./changes.ts";
import type { SharedMembers } from "./changes.ts";
import { getNamedSlices, resolveTable } from "./class-table.ts";
import type { ElementTable, NamedSlice, SliceTable, ValueTable } from "./class-table.ts";
import { ContainedResources } from "./contained.ts";
import { copyInput, deepCopy } from "./copy.ts";
import type { InputPaths } from "./input-paths.ts";
import { expandCode, mergeDefaults } from "./merge.ts";
import { findType, getSliceInputType } from "./qualifiers.ts";
import { Reader } from "./reader.ts";
import { retainTargets } from "./targets.ts";
import {
  ensureObject,
  getEntries,
  getPrimitiveKey,
  getValue,
  isMutable,
  prune,
  setEntries,
} from "./tree.ts";
import type { ArrayEntry, Location, Mutable } from "./tree.ts";

interface NewEntry extends ArrayEntry {
  /** The index of the old entry that it updates. */
  readonly oldIndex?: number | undefined;
  readonly isComplete?: boolean;
}

export class Editor extends Reader {
  /** Set if issue paths must refer to the input. */
  paths: InputPaths | undefined = undefined;
  readonly contained = new ContainedResources();

  /** Moves the object's slice properties into their arrays, and fills in the defaults. */
  complete(location: Location, source: ValueTable): void {
    const object = getValue(this.root, location);
    if (!isMutable(object)) return;
    const table = resolveTable(source);
    this.paths?.recordTable(object, table);
    const sliceInputs: { namedSlice: NamedSlice; entries: NewEntry[] }[] = [];
    for (const [name, namedSlice] of table.elements ? getNamedSlices(table) : []) {
      if (!Object.hasOwn(object, name)) continue;
      const entries = listInputs(boxMember(object, name), namedSlice).map((input, index) => {
        const value = createItem(input, namedSlice);
        if (value !== input)
          this.paths?.recordItem(value, object, name, namedSlice.slice.isList ? index : undefined);
        return { value };
      });
      Reflect.deleteProperty(object, name);
      sliceInputs.push({ namedSlice, entries });
    }
    if (table.defaults !== undefined) mergeDefaults(object, table.defaults);
    // The caller's items come first, so that no default duplicates one of them.
    for (const { namedSlice, entries } of sliceInputs) {
      if (!this.isMalformedArray([...location, ...namedSlice.path]))
        this.putEntries(location, namedSlice, entries, []);
    }
    const { elements = {} } = table;
    for (const property in elements)
      this.completeElement(object, [...location, property], elements[property] as ElementTable);
  }

  /** Implements a setter. */
  set(location: Location, namedSlice: NamedSlice, input: unknown): void {
    this.checker?.scan([...location, ...namedSlice.path]);
    try {
      this.write(location, namedSlice, input);
      this.contained.linkReferences(this.root);
    } finally {
      this.cache.clear();
      this.checker?.reset();
    }
  }

  /** Changes only what differs from the getter's value. */
  private write(location: Location, namedSlice: NamedSlice, input: unknown): void {
    const { slice } = namedSlice;
    const list = [...location, ...namedSlice.path];
    const oldEntries = getEntries(this.root, list);
    const oldItems = this.findIndexes(list, namedSlice)
      .map((index) => ({ index, read: this.readForComparison([...list, index], slice) }))
      // A getter omits items without a value, so the setter of an array keeps them.
      .filter(({ read }) => !slice.isList || (read !== undefined && read !== null));
    const reads = oldItems.map(({ read }) => read);
    // An empty string is absent, unless the getter has returned it.
    const inputs = listInputs(input, namedSlice).filter(
      (item) => item !== undefined && item !== null && (item !== "" || reads.includes("")),
    );
    if (inputs.length === 0 && reads.every((read) => read === undefined || read === null)) return;

    const copies = inputs.map(copyInput);
    const positions = new Map(
      oldItems.map(({ index }, position) => [oldEntries[index]?.value, position]),
    );
    const knownPairs = inputs.map((item) =>
      isJson(item) ? positions.get(this.sources?.get(unwrap(item))) : undefined,
    );
    const shared: SharedMembers = new WeakMap();
    const inputType = getSliceInputType(findType(this.types.type, location), namedSlice);
    const entries = pairItems(copies, reads, knownPairs).flatMap((position, index): NewEntry[] => {
      const [copy, old] = [copies[index], oldItems[position ?? -1]];
      const oldEntry = old && { ...oldEntries[old.index], oldIndex: old.index };
      const isKept = oldEntry && isUnchanged(copy, old.read);
      if (namedSlice.list.property === "contained")
        this.contained.addCopy(isKept ? oldEntry.value : copy, inputs[index]);
      if (isKept) return [{ ...oldEntry, isComplete: true }];
      if (oldEntry && slice.hasParts && isJson(copy)) {
        const hasParts = this.writeParts([...list, old.index], slice, inputs[index], copy);
        return hasParts ? [{ ...oldEntry, isComplete: true }] : [];
      }
      reuseUnchanged(copy, old?.read, shared);
      if (!dropAbsent(copy, { keepsEmptyObjects: true, shared }, inputType)) return [];
      if (oldEntry) return [updateEntry(oldEntry, copy, namedSlice, shared)];
      return [{ value: createItem(copy, namedSlice) }];
    });

    const outermost = namedSlice.ancestors.findIndex(
      (_, depth) => getValue(this.root, list.slice(0, location.length + depth + 1)) === undefined,
    );
    const isSame =
      entries.length === oldItems.length &&
      entries.every(
        (entry, index) => entry.isComplete && entry.oldIndex === oldItems[index]?.index,
      );
    if (isSame) return;
    const oldIndexes = oldItems.map(({ index }) => index);
    this.putEntries(location, namedSlice, entries, oldIndexes);
    const created = namedSlice.ancestors[outermost];
    if (created && entries.length > 0) {
      this.complete(list.slice(0, location.length + outermost + 1), created.table);
    }
    for (const { value, isComplete } of entries) if (!isComplete) dropAbsent(value, { shared });
    this.markMismatches(list, namedSlice, entries);
    prune(this.root, list);
  }

  private markMismatches(
    list: Location,
    namedSlice: NamedSlice,
    entries: readonly NewEntry[],
  ): void {
    const items = getItems(getValue(this.root, list));
    const members = new Set(this.findIndexes(list, namedSlice).map((index) => items[index]));
    for (const { value } of entries) {
      const assignment = members.has(value) ? undefined : this.assignedSlices?.get(value as object);
      if (assignment) assignment.isMismatch = true;
    }
  }

  /** Returns the getter's value for one item, or `UNREADABLE`, which differs from every input. */
  private readForComparison(location: Location, slice: SliceTable): unknown {
    try {
      const value = this.readItem(location, slice);
      return slice.hasParts ? deepCopy(value) : unwrap(value);
    } catch (error) {
      if (error instanceof ValidationError) return UNREADABLE;
      throw error;
    }
  }

  /** Sets each part of the complex extension at `location`. Returns whether any part remains. */
  private writeParts(location: Location, slice: SliceTable, input: unknown, copy: Json): boolean {
    const extension = getValue(this.root, location) as Mutable;
    const parts = getNamedSlices(slice);
    for (const [key, member] of Object.entries(copy)) {
      if (parts.has(key) || key === "extension" || !dropAbsent(member)) continue;
      extension[key] = member;
    }
    for (const key of Object.keys(extension))
      if (key.startsWith("value")) Reflect.deleteProperty(extension, key);
    for (const [name, part] of parts) this.write(location, part, boxMember(input, name));
    const others = getItems(copy["extension"]).filter((item) =>
      dropAbsent(item, {}, undefined, "extension"),
    );
    const present = getItems(extension["extension"]);
    const added = listNewItems(others, present);
    if (added.length > 0) extension["extension"] = [...present, ...added];
    return extension["extension"] !== undefined;
  }

  /** Such a value is left for the guard to report, since adding an item would overwrite it. */
  private isMalformedArray(list: Location): boolean {
    return !Array.isArray(getValue(this.root, list) ?? []);
  }

  private completeElement(container: Mutable, list: Location, element: ElementTable): void {
    const property = String(list.at(-1));
    this.addPrimitiveExtensions(container, list, element);
    const member = container[property];
    if (!element.isList) {
      if (typeof member === "string") container[property] = expandCode(member, element);
      return this.complete(list, element);
    }
    if (this.isMalformedArray(list)) return;
    getItems(member).forEach((item, index) => {
      if (typeof item === "string") (member as unknown[])[index] = expandCode(item, element);
      this.complete([...list, index], element);
    });
    const slices = Object.entries(element.slices ?? {});
    const names =
      slices.length > 0 && member !== undefined ? this.listSliceNames(list, element) : [];
    names.forEach((name, index) => {
      const slice = name === undefined ? undefined : getOwnProperty(element.slices, name);
      if (slice) this.complete([...list, index], slice);
    });
    for (const [sliceName, slice] of slices) {
      if (!slice.isAutomatic) continue;
      const step = { property, table: element };
      const namedSlice = { sliceName, slice, ancestors: [], list: step, path: [property] };
      if (this.findIndexes(list, namedSlice).length === 0) {
        const value = deepCopy(resolveTable(slice).defaults) ?? {};
        this.putEntries(list.slice(0, -1), namedSlice, [{ value }], []);
      }
    }
  }

  /** Creates the `_name` object at `list` for each primitive value that requires a fixed extension. */
  private addPrimitiveExtensions(container: Mutable, list: Location, element: ElementTable): void {
    const key = getPrimitiveKey(list.at(-1));
    if (key === undefined) return;
    const slices = Object.values(resolveTable(element).elements?.["extension"]?.slices ?? {});
    if (!slices.some(({ isAutomatic }) => isAutomatic)) return;
    // A malformed `_name` is left for the guard to report.
    if (element.isList && !Array.isArray(container[`_${key}`] ?? [])) return;
    (element.isList ? getItems(container[key]) : [container[key]]).forEach((value, index) => {
      const location = element.isList ? [...list, index] : list;
      const isMissing = (getValue(this.root, location) ?? null) === null;
      if (isMissing && (value ?? null) !== null) ensureObject(this.root, location);
    });
  }

  /** Replaces the items at the indexes `old` with `entries`. Other items keep their order. */
  private putEntries(
    location: Location,
    namedSlice: NamedSlice,
    entries: NewEntry[],
    old: number[],
  ): void {
    if (entries.length + old.length === 0) return;
    const list = [...location, ...namedSlice.path];
    const { slice, sliceName } = namedSlice;
    const oldEntries = getEntries(this.root, list);
    const allEntries =
      old.length > 0
        ? replaceEntries(oldEntries, entries, old)
        : insertEntries(
            oldEntries,
            entries,
            this.findInsertIndex(list, namedSlice, oldEntries.length),
          );
    const incomplete = new Set<ArrayEntry>(entries.filter(({ isComplete }) => !isComplete));
    for (const entry of incomplete) {
      if (isJson(entry.value))
        (this.assignedSlices ??= new WeakMap()).set(entry.value, {
          name: sliceName,
          isMismatch: false,
        });
      if (!slice.primitiveExtension) continue;
      const merged = mergeDefaults(entry.primitiveExtension ?? {}, slice.primitiveExtension);
      entry.primitiveExtension = Object.keys(merged as Json).length > 0 ? merged : undefined;
    }
    setEntries(this.root, list, allEntries);
    allEntries.forEach((entry, index) => {
      if (!incomplete.has(entry)) return;
      const itemLocation = [...list, index];
      this.complete(itemLocation, slice);
      this.complete(itemLocation, namedSlice.list.table);
    });
  }

  /** Returns the index of the first item that must come later, else that of the end. */
  private findInsertIndex(list: Location, namedSlice: NamedSlice, length: number): number {
    const { sliceName, slice } = namedSlice;
    const { table } = namedSlice.list;
    if (slice.isFirst && table.order !== "ordered") return 0;
    if (table.order === undefined) return length;
    const order = Object.keys(table.slices ?? {});
    const isLater = (name: string | undefined): boolean =>
      name !== undefined &&
      table.order === "ordered" &&
      order.indexOf(name) > order.indexOf(sliceName);
    const names = this.listSliceNames(list, table);
    const later = names.findIndex(isLater);
    if (later >= 0) return later;
    // Unsliced items may have to be last, and never have to be first.
    let end = length;
    while (end > 0 && names[end - 1] === undefined) end--;
    return end;
  }
}

const UNREADABLE = /* @__PURE__ */ Symbol();

/** Returns the entry for `input`, with the content of `old` that the getter does not expose. */
function updateEntry(
  old: NewEntry,
  input: unknown,
  namedSlice: NamedSlice,
  shared: SharedMembers,
): NewEntry {
  const { value: property } = namedSlice.slice;
  if (property === undefined || !isMutable(old.value))
    return { ...old, value: createItem(input, namedSlice) };
  const extension = old.value;
  // Without a value, the other content was a substitute for it, such as a data-absent-reason.
  const isReplaced = (key: string): boolean =>
    extension[property] === undefined
      ? /^(?:_?value|extension$)/.test(key)
      : key.startsWith("value") && key !== property;
  for (const key of Object.keys(extension).filter(isReplaced))
    Reflect.deleteProperty(extension, key);
  shared.set(extension, new Set(Object.keys(extension).filter((key) => key !== property)));
  extension[property] = input;
  retainTargets(extension);
  if (!unboxDecimal(extension, property)) setSourceText(extension, property, undefined);
  return old;
}

function insertEntries(
  all: readonly ArrayEntry[],
  entries: NewEntry[],
  index: number,
): ArrayEntry[] {
  return [...all.slice(0, index), ...entries, ...all.slice(index)];
}

/** Replaces the items of `all` at the indexes `old` with `entries`. */
function replaceEntries(
  all: readonly ArrayEntry[],
  entries: NewEntry[],
  old: number[],
): ArrayEntry[] {
  const slots = all.map((entry) => [entry]);
  for (const index of old) slots[index] = [];
  assignIndexes(entries, old).forEach((index, entryIndex) =>
    slots[index]?.push(entries[entryIndex] as ArrayEntry),
  );
  return slots.flat();
}

/**
 * Assigns an index from `old` to each of `entries`. Entries with an `oldIndex` take the retained
 * indexes, in order. A new entry takes a free index before the next retained one, or else follows
 * the previous entry.
 */
function assignIndexes(entries: readonly NewEntry[], old: readonly number[]): number[] {
  const kept = new Set(entries.map(({ oldIndex }) => oldIndex));
  let next = 0;
  return entries.map(({ oldIndex }) => {
    if (oldIndex !== undefined) while (!kept.has(old[next])) next++;
    const takesNext = oldIndex !== undefined || (next < old.length && !kept.has(old[next]));
    return old[takesNext ? next++ : Math.max(next - 1, 0)] as number;
  });
}

function listInputs(input: unknown, { slice }: NamedSlice): readonly unknown[] {
  return slice.isList && Array.isArray(input) ? boxItems(unwrap(input)) : [input];
}

function createItem(input: unknown, { slice, list }: NamedSlice): unknown {
  if (slice.value !== undefined) return retainTargets(unboxDecimals({ [slice.value]: input }));
  return expandCode(expandCode(input, slice), list.table);
}
