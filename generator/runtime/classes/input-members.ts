// The properties that the input of `create` may have: elements, and slices by their names.

import { extendNode, type Node } from "../link/nodes.ts";
import { linkProfile } from "../link/profiles.ts";
import { findProperty, type Property } from "../link/properties.ts";
import type { LinkedSlice, LinkedSlicing } from "../link/slicings.ts";
import { listAllowedProperties } from "../schema/elements.ts";
import { getProperty } from "../support/json.ts";
import { getNamedSlices, resolveTable } from "./class-table.ts";
import type { ClassTable, Codings, NamedSlice, ValueTable } from "./class-table.ts";
import { enterElement, enterSlice, findDescription, openScopes } from "./descriptions.ts";
import type { DescriptionScope } from "./descriptions.ts";

/** One value of an input, or one item of an array. */
export interface InputValue {
  readonly node: Node;
  /** False for a primitive, but true for its `_name`. */
  readonly isObject: boolean;
  /** The resolved tables that may complete the value. An array item has those of all slices. */
  readonly tables: readonly ValueTable[];
  /** The values that may be merged into it. */
  readonly defaults: readonly unknown[];
  /** The part of the `values` of `createInputSchema` that is merged into it. */
  readonly supplied: unknown;
  /** The plain codes that it accepts instead of an object. */
  readonly codings: Codings | undefined;
  readonly scopes: readonly DescriptionScope[];
}

export interface InputMember {
  readonly name: string;
  readonly value: InputValue;
  readonly isList: boolean;
  readonly min: number;
  readonly max: number;
  /** `create` may fill it in. */
  readonly hasDefault: boolean;
  /** The other members that can satisfy `min`. */
  readonly alternatives: readonly string[];
  /** The element, or for a slice the sliced element. */
  readonly property: Property;
  readonly isSlice: boolean;
  readonly description: string | undefined;
}

export function getRootInput(table: ClassTable, supplied?: unknown): InputValue {
  const node = linkProfile(table.definition).fullNode;
  const tables = [resolveTable(table)];
  const profile = [table.ancestorUrls ?? [], table.url ?? []].flat();
  const claim = profile.length > 0 ? [{ meta: { profile } }] : [];
  const defaults = [...listDefaults(tables), ...claim];
  const isObject = node.primitive === undefined;
  return {
    node,
    isObject,
    tables,
    defaults,
    supplied,
    codings: undefined,
    scopes: openScopes(tables),
  };
}

export function listMembers(parent: InputValue): InputMember[] {
  const { children } = parent.node;
  if (!parent.isObject || children === undefined || parent.node.isEmbedded) return [];
  const namedSlices = new Map(parent.tables.flatMap((table) => [...getNamedSlices(table)]));
  const elements = children.elements.flatMap((element) => {
    const properties = listAllowedProperties(element, children);
    const names = properties.flatMap(({ key, extensionKey }) => [key, extensionKey ?? []].flat());
    const sliceNames = [...namedSlices].flatMap(([name, namedSlice]) =>
      names.includes(namedSlice.path[0] ?? "") ? [name] : [],
    );
    const hasDefault = names.some((name) => hasMemberDefault(parent, name));
    return names.flatMap((name): InputMember[] => {
      const property = findProperty(children, name);
      if (property === undefined) return [];
      const value = enterProperty(parent, property);
      const alternatives = [...names, ...sliceNames].filter((other) => other !== name);
      const description = findDescription(
        enterElement(parent.scopes, property.slot),
        property.slot,
      );
      const { isList } = property;
      const counts = { isList, min: name === property.key ? element.min : 0, max: element.max };
      const flags = { hasDefault, isSlice: false };
      return [{ name, value, ...counts, ...flags, alternatives, property, description }];
    });
  });
  const slices = [...namedSlices].flatMap(([name, slice]) => buildSliceMember(parent, name, slice));
  return [...elements, ...slices];
}

function hasMemberDefault({ defaults, tables }: InputValue, name: string): boolean {
  return (
    defaults.some((value) => getProperty(value, name) !== undefined) ||
    tables.some(({ elements }) =>
      Object.values(elements?.[name]?.slices ?? {}).some(({ isAutomatic }) => isAutomatic),
    )
  );
}

function listDefaults(tables: readonly ValueTable[]): unknown[] {
  return tables.flatMap(({ defaults }) => (defaults === undefined ? [] : [defaults]));
}

/** For an array, the result describes an item of the slice `only`, or else any item. */
function enterProperty(parent: InputValue, property: Property, only?: ValueTable): InputValue {
  const { name, key, node, slot, isList } = property;
  const elements = parent.tables.flatMap((table) => table.elements?.[name] ?? []);
  const slices = only ? [only] : elements.flatMap((table) => Object.values(table.slices ?? {}));
  const tables = [...new Set([...slices, ...elements].map(resolveTable))];
  const inherited = parent.defaults.flatMap((value) => getProperty(value, name) ?? []);
  // A slice that the parent names may be in an array further down.
  const slicedPaths = parent.tables
    .flatMap((table) => [...getNamedSlices(table).values()].map(({ path }) => path))
    .filter((path) => path[0] === name && path.length > 1)
    .map((path) => path.slice(1).reduceRight<unknown>((value, step) => ({ [step]: value }), {}));
  const own = only ? [only, ...elements] : elements;
  return {
    node,
    isObject: node.primitive === undefined || name !== key,
    tables,
    defaults: [...inherited, ...listDefaults(tables), ...slicedPaths],
    supplied: isList ? undefined : getProperty(parent.supplied, name),
    codings: own.map(({ coding, concept }) => coding ?? concept).find(Boolean),
    scopes: [...enterElement(parent.scopes, slot), ...openScopes(elements.map(resolveTable))],
  };
}

function buildSliceMember(parent: InputValue, name: string, namedSlice: NamedSlice): InputMember[] {
  const { slice, sliceName } = namedSlice;
  const { path } = namedSlice;
  let [owner, property] = [parent, findMember(parent, path[0])];
  let isAlwaysPresent = true;
  for (const step of path.slice(1)) {
    if (property === undefined) return [];
    isAlwaysPresent &&= property.element.min > 0;
    owner = enterProperty(owner, property);
    property = findMember(owner, step);
  }
  if (property === undefined) return [];
  const linkedSlices = findSlices(property.slicings, sliceName);
  const item = enterProperty(owner, property, slice);
  const sliceScopes = enterSlice(item.scopes, sliceName);
  const profileScopes = openScopes([resolveTable(slice)]);
  let value: InputValue = {
    ...item,
    node: linkedSlices.reduce((node, { layer }) => extendNode(node, layer), item.node),
    scopes: [...sliceScopes, ...profileScopes],
  };
  const valueProperty = findMember(value, slice.value);
  if (valueProperty) value = enterProperty(value, valueProperty);
  const isList = slice.isList === true;
  const ownSlices = linkedSlices.filter((linked) => linked.name === sliceName);
  // The entries of a Bundle are also collected from references.
  const isCollected = property.node.type.name === "Bundle.entry";
  const ownScopes = sliceScopes.filter(({ id }) => id.endsWith(`:${sliceName}`));
  const reslices = [...new Map(parent.tables.flatMap((table) => [...getNamedSlices(table)]))]
    .filter(([, other]) => other.sliceName.startsWith(`${sliceName}/`))
    .map(([otherName]) => otherName);
  return [
    {
      name,
      value: { ...value, supplied: isList ? undefined : getProperty(parent.supplied, name) },
      isList,
      min: isAlwaysPresent ? Math.max(0, ...ownSlices.map(({ min }) => min)) : 0,
      max: Math.min(isList ? Infinity : 1, ...ownSlices.map(({ max }) => max)),
      hasDefault: isCollected || slice.isAutomatic === true || mayBeDefaulted(owner, namedSlice),
      alternatives: [...path.slice(0, 1), ...reslices],
      property,
      isSlice: true,
      description: findDescription([...ownScopes, ...profileScopes]),
    },
  ];
}

/** Whether the array has a default item, or an automatic re-slice, that may be in the slice. */
function mayBeDefaulted({ defaults }: InputValue, { list, sliceName }: NamedSlice): boolean {
  return (
    defaults.some((value) => Array.isArray(getProperty(value, list.property))) ||
    Object.entries(list.table.slices ?? {}).some(
      ([name, { isAutomatic }]) => isAutomatic && name.startsWith(`${sliceName}/`),
    )
  );
}

function findMember({ node }: InputValue, name: string | undefined): Property | undefined {
  return name === undefined ? undefined : node.children && findProperty(node.children, name);
}

/** Returns the slices named `name`, each after the slices that it re-slices. */
function findSlices(slicings: readonly LinkedSlicing[], name: string): LinkedSlice[] {
  return slicings
    .flatMap(({ slices }) => slices)
    .flatMap((slice) => {
      if (slice.name === name) return [slice];
      const nested = slice.reslicing ? findSlices([slice.reslicing], name) : [];
      return nested.length > 0 ? [slice, ...nested] : [];
    });
}
