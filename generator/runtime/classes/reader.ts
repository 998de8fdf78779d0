import { linkSliceTests, matchItemSlices } from "../api/slice-lookup.ts";
import type { ItemSliceMatch, SliceCandidate } from "../api/slice-lookup.ts";
import { boxMember, unboxDecimals } from "../support/decimals.ts";
import { getItems, isJson, type Json } from "../support/json.ts";
import { describeCount } from "../support/phrases.ts";
import { unwrap } from "../support/proxies.ts";
import { ValidationError, type Issue, type Options } from "../tables/issues.ts";
import type { DefinitionSource } from "../tables/tables.ts";
import { getNamedSlices } from "./class-table.ts";
import type { ElementTable, NamedSlice, SliceTable } from "./class-table.ts";
import { createIssue } from "./invalid-input.ts";
import { getTypeSource, type TypeSource } from "./json-types.ts";
import { ReadCache } from "./read-cache.ts";
import { getValue, type Location, type Mutable } from "./tree.ts";
import { TypeChecker } from "./type-checker.ts";

type OptionalName = string | undefined;

interface SliceItem {
  readonly index: number;
  readonly candidate: SliceCandidate | undefined;
}

interface SliceAssignment {
  readonly name: string;
  /** The item contradicted the slice when a setter wrote it. The next call must still replace it. */
  isMismatch: boolean;
}

export class Reader {
  readonly root: unknown;
  readonly options: Options | undefined;
  /** Set for a view, whose root may be invalid. Its getters also return candidate items. */
  readonly checker: TypeChecker | undefined;
  protected readonly types: TypeSource;
  protected readonly cache: ReadCache;
  /**
   * The slice that a setter or `create` assigned each item to. The guard cannot match an incomplete
   * item, or a reference whose target is unavailable, but the accessors must find it again.
   */
  protected assignedSlices: WeakMap<object, SliceAssignment> | undefined = undefined;
  /** Maps each object that a getter has returned to its array item. */
  protected sources: WeakMap<object, unknown> | undefined = undefined;

  constructor(
    root: unknown,
    definition: DefinitionSource,
    options: Options | undefined,
    isView = false,
  ) {
    this.root = root;
    this.options = options;
    this.types = getTypeSource(definition, options);
    this.checker = isView ? new TypeChecker(root, this.types) : undefined;
    this.cache = new ReadCache(root, options);
  }

  /** Returns the root. Call it wherever the application gets, or already has, a reference to that. */
  exposeRoot(): unknown {
    this.cache.markExposed();
    return this.root;
  }

  /** Implements a getter. Throws a `ValidationError` rather than omit a candidate item. */
  read(location: Location, namedSlice: NamedSlice): unknown {
    const value = this.readCached(namedSlice, location, namedSlice, this.readBoxed);
    return value instanceof Number ? value.valueOf() : value;
  }

  /** Returns the locations of the items that `read` returns. */
  locate(location: Location, namedSlice: NamedSlice): readonly Location[] {
    return this.readCached(namedSlice.slice, location, namedSlice, this.findLocations);
  }

  private readCached<Result>(
    key: object,
    location: Location,
    namedSlice: NamedSlice,
    read: (this: Reader, location: Location, namedSlice: NamedSlice) => Result,
  ): Result {
    const list = [...location, ...namedSlice.path];
    // The cache does not cover the ancestors of the array, which may have changed their type.
    this.checker?.read(list);
    return this.cache.getOrCompute(key, list, () => {
      this.checker?.scan(list);
      return read.call(this, location, namedSlice);
    });
  }

  /** Like `read`, but a single number with a source text is returned as a `decimal()`. */
  private readBoxed(location: Location, namedSlice: NamedSlice): unknown {
    const locations = this.findLocations(location, namedSlice);
    if (!namedSlice.slice.isList && locations.length > 1) {
      const message = `slice ${namedSlice.sliceName}: ${describeCount(0, 1, locations.length)} that may be in it`;
      throw this.createError([...location, ...namedSlice.path], "slicing", message);
    }
    const values = locations
      .map((itemLocation) => this.readItem(itemLocation, namedSlice.slice))
      .filter((value) => value !== undefined && value !== null);
    return namedSlice.slice.isList ? Object.freeze(unboxDecimals(values)) : values[0];
  }

  /** Outside a view, throws if an item is only a candidate for the slice. */
  private findLocations(location: Location, namedSlice: NamedSlice): Location[] {
    const list = [...location, ...namedSlice.path];
    const items = this.findItems(list, namedSlice);
    const uncertain = this.checker ? undefined : items.find(({ candidate }) => candidate);
    if (uncertain?.candidate)
      throw this.createOmissionError([...list, uncertain.index], namedSlice, uncertain.candidate);
    return items.map(({ index }) => [...list, index]);
  }

  protected readItem(location: Location, slice: SliceTable): unknown {
    const item = getValue(this.root, location);
    if (slice.value || slice.hasParts) this.assertExtensionForm(location, slice);
    else this.cache.markExposed();
    const value = slice.hasParts
      ? this.readParts(location, slice)
      : this.readMember(slice.value ? [...location, slice.value] : location);
    if (isJson(value)) (this.sources ??= new WeakMap()).set(unwrap(value), item);
    return value;
  }

  private readMember(location: Location): unknown {
    const value = this.checker?.read(location);
    if (typeof value === "object") return value;
    return boxMember(getValue(this.root, location.slice(0, -1)) ?? {}, location.at(-1) ?? "");
  }

  /** The result is a copy, so it is frozen: a write to it would be lost. */
  private readParts(location: Location, slice: SliceTable): Json {
    const parts: Mutable = {};
    for (const [name, part] of getNamedSlices(slice)) {
      const value = this.readBoxed(location, part);
      if (value !== undefined) parts[name] = value;
    }
    return Object.freeze(unboxDecimals(parts));
  }

  /** Throws if the extension has content other than its value or parts, which a getter would hide. */
  private assertExtensionForm(location: Location, { value }: SliceTable): void {
    if (!this.checker) return;
    // With a `url` of the wrong JSON type, its value would be returned by the getter of each slice.
    this.checker.read([...location, "url"]);
    const extension = getValue(this.root, location) as Json;
    const isOtherContent = (key: string): boolean =>
      key.startsWith("value")
        ? key !== value
        : key === "extension" && value !== undefined && extension[value] === undefined;
    if (!Object.keys(extension).some((key) => extension[key] !== undefined && isOtherContent(key)))
      return;
    const message = `expected only ${value ?? "parts"} in this extension, found other content`;
    throw this.createError(location, "structure", message);
  }

  /** The indexes of the items that a setter replaces. */
  protected findIndexes(list: Location, namedSlice: NamedSlice): number[] {
    const hasUrl = (index: number): boolean =>
      typeof getValue(this.root, [...list, index, "url"]) === "string";
    const { property } = namedSlice.list;
    const isExtension = property === "extension" || property === "modifierExtension";
    return this.findItems(list, namedSlice)
      .filter(
        ({ index, candidate }) => !candidate || (this.checker && (!isExtension || hasUrl(index))),
      )
      .map(({ index }) => index);
  }

  private findItems(list: Location, namedSlice: NamedSlice): SliceItem[] {
    const { sliceName, slice } = namedSlice;
    const items: SliceItem[] = [];
    this.matchItems(list, namedSlice.list.table).forEach((match, index) => {
      const isMember = isWithin(match.name, sliceName);
      const candidate = isMember ? undefined : findCandidate(match, sliceName);
      if (isMember || candidate) items.push({ index, candidate });
    });
    // A single-item slice with a certain match excludes undecided candidates.
    const isFull = !slice.isList && items.some(({ candidate }) => !candidate);
    return isFull ? items.filter(({ candidate }) => !candidate?.reason) : items;
  }

  /** The slice of each item, or its re-slice if it has one. */
  protected listSliceNames(list: Location, table: ElementTable): OptionalName[] {
    return this.matchItems(list, table).map(({ name }) => name);
  }

  private matchItems(list: Location, { slicingPath, slices = {} }: ElementTable): ItemSliceMatch[] {
    const { root, checker } = this;
    // Reading the list and its items throws for one of the wrong JSON type.
    const checkedItems = checker ? [...getItems(checker.read(list))] : [];
    if (slicingPath === undefined || !isJson(root)) return [];
    const names = Object.keys(slices);
    const findMalformed = (index: number): unknown =>
      checkedItems[index] === unwrap(checkedItems[index]) ? undefined : checkedItems[index];
    const findAssigned = (
      match: ItemSliceMatch,
      index: number,
      parent: OptionalName,
    ): OptionalName => {
      const assigned = this.assignedSlices?.get(getItems(getValue(root, list))[index] as object);
      if (!assigned) return undefined;
      const name = names.find(
        (name) => getParentSlice(name) === parent && isWithin(assigned.name, name),
      );
      // Otherwise the application has since changed the item, so that it has left the slice.
      return name && (assigned.isMismatch || findCandidate(match, name)) ? name : undefined;
    };
    /** Matches the direct re-slices of `parent`. `includes` selects the items that may be in it. */
    const matchLevel = (
      steps: readonly string[],
      parent: OptionalName,
      includes: (index: number) => boolean,
    ): ItemSliceMatch[] => {
      const tests = linkSliceTests(slicingPath, ...steps);
      this.cache.addDependency(tests);
      const [profile] = slicingPath;
      const matches = matchItemSlices(profile, tests, root, list, this.options, findMalformed).map(
        (match, index): ItemSliceMatch => {
          if (!includes(index)) return {};
          const name = match.name === undefined ? findAssigned(match, index, parent) : undefined;
          return name === undefined ? match : { name };
        },
      );
      for (const name of matches.length > 0 ? names : []) {
        if (getParentSlice(name) !== parent) continue;
        resolveRequiredMatches(matches, name, slices[name] as SliceTable);
        if (!names.some((other) => other !== name && isWithin(other, name))) continue;
        const mayBeIn = (index: number): boolean =>
          matches[index]?.name === name || findCandidate(matches[index], name) !== undefined;
        matchLevel([...steps, `:${name}`], name, mayBeIn).forEach((child, index) => {
          if (mayBeIn(index)) matches[index] = refineMatch(matches[index] ?? {}, name, child);
        });
      }
      return matches;
    };
    return matchLevel([], undefined, () => true);
  }

  private createOmissionError(
    location: Location,
    { sliceName }: NamedSlice,
    { reason, failure }: SliceCandidate,
  ): ValidationError {
    const message = failure
      ? `the item has the type of the slice ${sliceName}, but breaks its profile; a view returns it`
      : `the item may be in the slice ${sliceName}, since ${reason}; pass resolve or memberOf to decide it, or read it through a view`;
    const { issues } = this.createError(location, "slicing", message);
    return new ValidationError(failure ? [...issues, failure] : issues);
  }

  private createError(location: Location, kind: Issue["kind"], message: string): ValidationError {
    return new ValidationError([createIssue(this.types.type.name, location, kind, message)]);
  }
}

function findCandidate(
  match: ItemSliceMatch | undefined,
  name: string,
): SliceCandidate | undefined {
  return match?.candidates?.find((candidate) => candidate.name === name);
}

/** Assigns an undecided item to the slice `name` if the resource would otherwise be invalid. */
function resolveRequiredMatches(
  matches: ItemSliceMatch[],
  name: string,
  { min = 0, isExhaustive }: SliceTable,
): void {
  const isUndecided = (match: ItemSliceMatch): boolean =>
    findCandidate(match, name)?.reason !== undefined;
  const mayBeInSlice = (match: ItemSliceMatch): boolean =>
    match.name === name || isUndecided(match);
  if (!matches.some(isUndecided)) return;
  if (!isExhaustive && matches.filter(mayBeInSlice).length > min) return;
  matches.forEach((match, index) => {
    if (isUndecided(match) && match.candidates?.filter(({ reason }) => reason).length === 1)
      matches[index] = { name };
  });
}

/** Merges `child`, the item's match among the re-slices of the slice `name`, into `parent`. */
function refineMatch(parent: ItemSliceMatch, name: string, child: ItemSliceMatch): ItemSliceMatch {
  const candidates = [...(parent.candidates ?? []), ...(child.candidates ?? [])];
  if (parent.name === name) return { name: child.name ?? name, candidates };
  if (child.name !== undefined)
    candidates.push({ ...findCandidate(parent, name), name: child.name });
  return { ...parent, candidates };
}

function isWithin(name: OptionalName, slice: string): boolean {
  return name === slice || (name?.[slice.length] === "/" && name.startsWith(slice));
}

function getParentSlice(name: string): OptionalName {
  return name.includes("/") ? name.slice(0, name.lastIndexOf("/")) : undefined;
}
