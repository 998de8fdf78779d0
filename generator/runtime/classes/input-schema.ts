// The JSON Schema of the input of `create`. It omits each rule that a default may satisfy.

import type { SchemaDocument } from "../schema/documents.ts";
import {
  allOf,
  allowAtMostOne,
  ANY,
  anyOf,
  SchemaDefinitions,
  enumerate,
} from "../schema/keywords.ts";
import { limitItems, not, requireProperties, type Schema } from "../schema/keywords.ts";
import { convertPrimitive } from "../schema/primitives.ts";
import { isAbstractResource } from "../schema/resources.ts";
import { convertChecks, convertFixedValues } from "../schema/values.ts";
import { getOrCompute } from "../support/caches.ts";
import { getNamedSlices, type ClassTable } from "./class-table.ts";
import { getRootInput, listMembers, type InputMember, type InputValue } from "./input-members.ts";
import { listAllQualifiers } from "./qualifiers.ts";

export function buildInputDocument(table: ClassTable): SchemaDocument {
  const converter = new InputConverter();
  const root = converter.convertValue(getRootInput(table));
  return { root, definitions: converter.definitions.schemas };
}

class InputConverter {
  readonly definitions = new SchemaDefinitions();
  private readonly ids = new Map<unknown, number>();

  convertValue(value: InputValue): Schema {
    const { node, isObject, tables, defaults, codings } = value;
    const { type, layers } = node;
    const { definitions } = this;
    if (!isObject) {
      const format = definitions.define(type, type.name, () => convertPrimitive(type.name));
      return allOf(format, convertFixedValues(layers), convertChecks(layers, type, definitions));
    }
    // A resource has a class of its own, and the input for an entry may be its resource.
    if (node.isEmbedded || isAbstractResource(type) || type.name === "Bundle.entry")
      return { type: "object" };
    const ids = [node.children, ...tables].map((part) =>
      getOrCompute(this.ids, part, () => this.ids.size),
    );
    const name = `${node.parents.at(-1)?.element ?? (type.primitive ? "Element" : type.name)}Input`;
    const key = type.primitive && !node.parents[0] ? name : JSON.stringify([ids, defaults]);
    const object = definitions.define(key, name, () => this.convertObject(value));
    const isCompleted =
      defaults.length > 0 ||
      tables.some((table) => getNamedSlices(table).size > 0 || table.elements);
    const checks =
      isCompleted || type.primitive || !node.slot ? ANY : convertChecks(layers, type, definitions);
    const codes = codings ? [enumerate(codings.map(({ code }) => code))] : [];
    return anyOf(...codes, allOf(object, checks));
  }

  private convertObject(value: InputValue): Schema {
    const { type } = value.node;
    const members = listMembers(value);
    const properties = members.map((member) => [member.name, this.convertMember(member)]);
    if (type.isResource)
      properties.unshift(["resourceType", anyOf({ const: type.name }, this.defineEmpty())]);
    const choices = [...new Set(members.map(({ property }) => property.element))].map((element) =>
      members.filter(({ name, property }) => property.element === element && name === property.key),
    );
    const requirePresence = (member: InputMember): Schema =>
      requireProperties({ [member.name]: not(this.defineAbsent(member.value)) });
    const required = members.filter(isRequired);
    const requirements = required
      .filter(({ alternatives }) => alternatives.length > 0)
      .map(({ name, alternatives }) => [name, ...alternatives].sort().join(" "));
    return allOf(
      {
        type: "object",
        properties: Object.fromEntries(properties),
        additionalProperties: this.defineQualifiers(),
      },
      requireProperties(
        Object.fromEntries(members.filter(isIndispensable).map(({ name }) => [name, ANY])),
      ),
      ...choices.map((variants) =>
        variants[1] ? allowAtMostOne(variants.map(requirePresence)) : ANY,
      ),
      ...[...new Set(requirements)].map((names) =>
        anyOf(
          ...names
            .split(" ")
            .map((name) => requireProperties({ [name]: not(enumerate([null, ""])) })),
        ),
      ),
    );
  }

  private convertMember(member: InputMember): Schema {
    const { value, isList, isSlice, max, description } = member;
    const item = this.convertValue(value);
    const absent = this.defineAbsent(value);
    const list = (): Schema =>
      allOf({ type: "array", items: anyOf(item, absent) }, limitItems(not(absent), max));
    // `create` wraps a single item of a slice in an array.
    const forms = isList ? [list(), ...(isSlice ? [item] : [])] : [item];
    const schema = anyOf(...forms, ...(isIndispensable(member) ? [] : [absent]));
    return description === undefined ? schema : { description, ...schema };
  }

  /** The values that `create` may drop instead of `value`. */
  private defineAbsent({ isObject }: InputValue): Schema {
    return isObject ? this.defineQualifiers() : this.defineEmpty();
  }

  private defineEmpty(): Schema {
    return this.defineDropped("Empty", []);
  }

  /** An extension that has only its `url` is dropped too. */
  private defineQualifiers(): Schema {
    return this.defineDropped("OnlyQualifiers", [...listAllQualifiers(), "url"]);
  }

  /** Null, "", and the arrays and objects that contain nothing else apart from `ignoredKeys`. */
  private defineDropped(name: string, ignoredKeys: readonly string[]): Schema {
    return this.definitions.define(name, name, () => {
      const self = this.defineDropped(name, ignoredKeys);
      const properties = Object.fromEntries(ignoredKeys.map((key) => [key, ANY]));
      const object: Schema = { type: "object", properties, additionalProperties: self };
      return anyOf({ const: "" }, { type: "null" }, { type: "array", items: self }, object);
    });
  }
}

function isRequired({ min, hasDefault }: InputMember): boolean {
  return min > 0 && !hasDefault;
}

function isIndispensable(member: InputMember): boolean {
  return isRequired(member) && member.alternatives.length === 0;
}
