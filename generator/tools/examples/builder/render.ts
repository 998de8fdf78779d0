// Converts a builder to JSON, and maps a location in that JSON back to its node.

import { getItems, getProperty, isJson, type JsonObject } from "../../../util/json.ts";
import type { ExampleBuilder } from "./example-builder.ts";
import type { ExampleMember, ExampleNode } from "./example-node.ts";

export function renderExample(builder: ExampleBuilder, node = builder.root): JsonObject {
  if (node.isFixed && isJson(node.pattern)) return node.pattern;
  const json: Record<string, unknown> = node.isResource ? { resourceType: node.type } : {};
  for (const member of builder.nodes.has(node) ? sortMembers(node) : []) {
    const items = sortItems(member, builder);
    const [first] = items;
    if (first === undefined) continue;
    const property = member.getJsonKey(first.type);
    const setProperty = (key: string, values: readonly unknown[]): void => {
      if (values.some((value) => value !== null)) json[key] = member.isList ? values : values[0];
    };
    const objects = items.map((item) => renderExample(builder, item));
    if (first.isPrimitive) {
      const values = items.map((item) => (forbidsValue(item) ? null : builder.getValue(item)));
      const extensions = objects.map((item) => (Object.keys(item).length > 0 ? item : null));
      setProperty(property, values);
      setProperty(`_${property}`, extensions);
    } else setProperty(property, objects);
  }
  const patternEntries = Object.entries(isJson(node.pattern) ? node.pattern : {});
  return { ...json, ...Object.fromEntries(patternEntries.filter(([key]) => key.startsWith("_"))) };
}

function forbidsValue({ elements }: ExampleNode): boolean {
  return elements.some(({ limits }) => limits.forbidsValue);
}

/** Puts the `url` of an extension first, for readability. */
function sortMembers({ members, type }: ExampleNode): ExampleMember[] {
  const getPriority = ({ name }: ExampleMember): number =>
    Number(type === "Extension" && name === "url");
  return [...members.values()].sort((left, right) => getPriority(right) - getPriority(left));
}

/** In the order of their slices, but a document starts with its Composition. */
export function sortItems(member: ExampleMember, builder: ExampleBuilder): readonly ExampleNode[] {
  const items = builder.getItems(member);
  if (items.length < 2) return items;
  const slices = member.getSlices().flatMap((slice) => [...slice.slices, slice]);
  const getRank = (item: ExampleNode): number => {
    const [resource] = member.owner.type === "Bundle" ? builder.listChildren(item, "resource") : [];
    if (resource?.type === "MessageHeader") return -2;
    if (resource?.type === "Composition") return -1;
    const index = slices.findIndex((slice) => item.spec.slices.includes(slice));
    return index < 0 ? slices.length : index;
  };
  return items.toSorted((left, right) => getRank(left) - getRank(right));
}

/** Maps each object in `json` that was built for a slice to the name of the slice. */
export function mapSliceNames(json: JsonObject, builder: ExampleBuilder): Map<unknown, string> {
  const names = new Map<unknown, string>();
  const visit = (object: unknown, node: ExampleNode): void => {
    const name = node.spec.slices.at(-1)?.elements.at(-1)?.sliceName;
    if (name !== undefined && !node.isPrimitive) names.set(object, name);
    for (const member of isJson(object) ? node.members.values() : []) {
      sortItems(member, builder).forEach((item, index) => {
        const key = (item.isPrimitive ? "_" : "") + member.getJsonKey(item.type);
        const value = getProperty(object, key);
        visit(member.isList ? getItems(value)[index] : value, item);
      });
    }
  };
  visit(json, builder.root);
  names.delete(undefined);
  return names;
}

/** The deepest node along `location`, and the member of it that `location` names next. */
export function locateNode(
  builder: ExampleBuilder,
  location: readonly (string | number)[],
): { node: ExampleNode; member: ExampleMember | undefined } {
  let node = builder.root;
  for (let offset = 0; offset < location.length; offset++) {
    const property = String(location[offset]).replace(/^_|\[x]$/, "");
    const member =
      node.members.get(property) ??
      [...node.members.values()].find((item) => item.isChoice && property.startsWith(item.name));
    const index = member?.isList ? location[++offset] : 0;
    const item = member && typeof index === "number" && sortItems(member, builder)[index];
    if (!item) return { node, member };
    node = item;
  }
  return { node, member: undefined };
}
