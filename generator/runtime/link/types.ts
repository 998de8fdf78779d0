import { linkOnce } from "../support/caches.ts";
import { CORE_URL } from "../support/fhir.ts";
import { PRIMITIVES, type PrimitiveFormat, type PrimitiveName } from "../support/primitives.ts";
import type { FhirRelease, FhirType, RuleLocation } from "../tables/context.ts";
import type {
  ByName,
  Release,
  Shape,
  ShapeElement,
  ShapeElementType,
  ShapeSource,
} from "../tables/tables.ts";
import { Layer } from "./layers.ts";
import type { Node } from "./nodes.ts";
import type { Children } from "./properties.ts";

export interface LinkedRelease extends FhirRelease {
  readonly element: ShapeSource;
}

/** A complex type with its inherited elements, or a primitive with the shape of its `_name`. */
export class LinkedType implements FhirType {
  readonly name: string;
  readonly names: ReadonlySet<unknown>;
  readonly release: LinkedRelease;
  readonly primitive: PrimitiveFormat | undefined;
  readonly isResource: boolean;
  readonly isLogical: boolean;
  readonly isOpen: boolean;
  readonly location: RuleLocation;
  /** The invariants of the type itself. */
  readonly layer: Layer;
  /** By JSON property, excluding `_name` keys. */
  readonly slots = new Map<string, Slot>();
  readonly members: readonly LinkedElement[];
  /** The cache of `linkChildren`. */
  readonly children = new Map<string, Children>();

  constructor(source: ShapeSource, primitiveName?: PrimitiveName) {
    const shapes: Shape[] = [];
    for (let next: ShapeSource | undefined = source; next; next = shapes[0]?.base)
      shapes.unshift(next());
    const mergeTables = <Value>(
      getTable: (shape: Shape) => ByName<Value> | undefined,
    ): ByName<Value> => Object.assign({}, ...shapes.map(getTable));
    const names = shapes.map((shape) => shape.name);
    this.primitive = primitiveName && PRIMITIVES[primitiveName];
    if (primitiveName) names.push("PrimitiveType", this.primitive?.base ?? "", primitiveName);
    const name = (this.name = names.at(-1) ?? "");
    this.names = new Set(names);
    this.release = linkRelease(shapes[0]?.release as () => Release);
    this.isResource = this.names.has("Resource");
    const { model, isOpen = false } = shapes.at(-1) as Shape;
    this.isLogical = model !== undefined;
    this.isOpen = isOpen;
    const profile = model ?? CORE_URL + name.split(".")[0];
    this.location = { profile, element: name, type: this };
    const rules = {
      checks: shapes.flatMap((shape) => shape.checks ?? []),
      invariants: mergeTables((shape) => shape.invariants),
      unchecked: mergeTables((shape) => shape.unchecked),
    };
    this.layer = new Layer(rules, profile, name);
    const elements = mergeTables((shape) => shape.elements);
    this.members = Object.entries(elements).map(([memberName, table]) => {
      const isChoice = typeof table.type === "object";
      const layer = new Layer(table.rules ?? {}, profile, `${name}.${memberName}`, isChoice);
      const keys = typeof table.type === "object" ? table.type : { [memberName]: table.type };
      const member = { name: memberName, table, layer, keys: Object.keys(keys) };
      for (const [key, type] of Object.entries(keys))
        this.slots.set(key, new Slot(this, member, key, type));
      return member;
    });
  }
}

export interface LinkedElement {
  /** With `[x]`, for a choice. */
  readonly name: string;
  readonly table: ShapeElement;
  readonly layer: Layer;
  /** The JSON properties: several for a choice. */
  readonly keys: readonly string[];
}

/** One JSON property of a type. */
export class Slot {
  readonly owner: LinkedType;
  readonly member: LinkedElement;
  readonly key: string;
  readonly source: ShapeElementType;
  /** The cache of `linkNode`. */
  nodes: Map<string, Node> | undefined = undefined;
  private cachedType: LinkedType | undefined = undefined;

  constructor(owner: LinkedType, member: LinkedElement, key: string, source: ShapeElementType) {
    this.owner = owner;
    this.member = member;
    this.key = key;
    this.source = source;
  }

  get type(): LinkedType {
    const { source } = this;
    return (this.cachedType ??=
      typeof source === "string"
        ? linkShape(this.owner.release.element, source)
        : linkShape(source));
  }
}

function linkRelease(source: () => Release): LinkedRelease {
  return linkOnce(source, "", () => {
    const release = source();
    return { ...release, resourceTypes: new Set(release.resourceTypes) };
  });
}

export function linkShape(source: ShapeSource, primitiveName?: PrimitiveName): LinkedType {
  return linkOnce(source, primitiveName, () => new LinkedType(source, primitiveName));
}
