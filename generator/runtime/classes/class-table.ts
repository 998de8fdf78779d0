// The defaults and slices of a class's profile. Like the rules, each table is wrapped in a
// function, so that bundlers drop those of unused classes.

import type { SlicingPath } from "../api/slice-lookup.ts";
import { linkOnce } from "../support/caches.ts";
import type { Json } from "../support/json.ts";
import type { WithDefaults } from "../tables/defaults.ts";
import type { Options, ValidationResult } from "../tables/issues.ts";
import type { ByName, DefinitionSource } from "../tables/tables.ts";

export type TableSource = () => ValueTable;

export interface ValueTable {
  /** A table to use instead of this one. Its slice names are in a separate namespace. */
  readonly delegate?: TableSource;
  /** The table whose `elements` are inherited, unless this table overrides them. */
  readonly parent?: TableSource;
  /** Merged into the value. An array item in it is added unless an existing item matches it. */
  readonly defaults?: unknown;
  readonly elements?: ByName<ElementTable>;
  /** On the table of a profile: the texts of its elements, which `parseDescriptions` reads. */
  readonly descriptions?: string | undefined;
  /** The value is a Coding, and the input may be the plain code of one of these. */
  readonly coding?: Codings;
  /** Likewise for a CodeableConcept. */
  readonly concept?: Codings;
  /** The profile fixes or forbids the display of that coding. */
  readonly omitsDisplay?: true;
}

export type Codings = readonly {
  readonly system: string;
  readonly code: string;
  readonly display?: string;
}[];

export interface ElementTable extends ValueTable {
  readonly isList?: true;
  /** The profile whose rules discriminate the slices, then the path to this element in it. */
  readonly slicingPath?: SlicingPath;
  /** `ordered` slices follow the order of `slices`. With `openAtEnd`, other items come last. */
  readonly order?: "ordered" | "openAtEnd";
  readonly slices?: ByName<SliceTable>;
}

export interface SliceTable extends ValueTable {
  /** The name of its getter and setter, if that is not the slice's. */
  readonly name?: string;
  readonly isList?: true;
  readonly min?: number;
  /** An item that might be in it would be invalid outside it, as under closed slicing. */
  readonly isExhaustive?: true;
  /** It is required and wholly fixed, so it is added where it is missing. */
  readonly isAutomatic?: true;
  /** It contains the first resource of a document or message. */
  readonly isFirst?: true;
  /** For a simple extension, the `value[x]` property that its accessors read and write. */
  readonly value?: string;
  /** A complex extension is read as an object of its parts. */
  readonly hasParts?: true;
  /** For primitives that require extensions: merged into each primitive extension (`_name`). */
  readonly primitiveExtension?: unknown;
}

export interface ClassTable extends ValueTable {
  /** For `meta.profile`. */
  readonly url?: string;
  readonly version?: string;
  /** The URLs of base profiles that an invariant requires in `meta.profile`. */
  readonly ancestorUrls?: readonly string[];
  /** The maximum cardinality of `meta.profile`. */
  readonly maxUrls?: number;
  readonly definition: DefinitionSource;
  readonly validate: (value: unknown, options?: Options) => ValidationResult<unknown>;
  /** Absent in the classes of `fhir-profilegen/core`, which an output extends to add it. */
  readonly withDefaults?: WithDefaults;
  /** Only a Bundle has it, so that other classes do not bundle it. */
  readonly bundle?: BundleSupport;
}

export interface BundleSupport {
  gather(table: ValueTable, input: Json, bundle?: unknown): Gathering;
  /** Lets each entry's resource resolve references to the others, even outside `bundle`. */
  registerEntries(bundle: unknown): void;
}

export function resolveOptions(table: ClassTable, options?: Options): Options | undefined {
  return table.withDefaults?.(options) ?? options;
}

export interface Gathering {
  /** The input, with each resource wrapped in an entry. */
  readonly input: Json;
  /**
   * Adds the targets of the entries' references, once the entries are in the Bundle.
   * `unnamedEntries` are those that the input has in `entry`, and not under the name of a slice.
   */
  finish(editor: Editable, unnamedEntries?: readonly unknown[]): void;
}

export interface Editable {
  readonly root: unknown;
  readonly options: Options | undefined;
  complete(location: readonly [], table: ValueTable): void;
}

export function resolveTable(table: ValueTable): ValueTable {
  const { delegate, parent, defaults, elements, descriptions = "" } = table;
  if (delegate) return linkOnce(delegate, "resolved", () => resolveTable(delegate()));
  if (!parent) return table;
  return linkOnce(table, "resolved", () => ({
    defaults,
    descriptions,
    elements: { ...resolveTable(parent()).elements, ...elements },
  }));
}

export interface PropertyStep {
  readonly property: string;
  readonly table: ElementTable;
}

export interface NamedSlice {
  readonly sliceName: string;
  readonly slice: SliceTable;
  /** The properties between the object that has the accessor and the sliced array. */
  readonly ancestors: readonly PropertyStep[];
  readonly list: PropertyStep;
  /** The properties of `ancestors` and `list`. */
  readonly path: readonly string[];
}

export function getNamedSlices(source: ValueTable): ReadonlyMap<string, NamedSlice> {
  const table = resolveTable(source);
  return linkOnce(table, "slices", () => {
    const byName = new Map<string, NamedSlice>();
    const visit = ({ elements = {} }: ValueTable, ancestors: readonly PropertyStep[]): void => {
      for (const [property, element] of Object.entries(elements)) {
        const list = { property, table: element };
        const path = [...ancestors, list].map((step) => step.property);
        for (const [sliceName, slice] of Object.entries(element.slices ?? {})) {
          byName.set(slice.name ?? sliceName, { sliceName, slice, ancestors, list, path });
        }
        if (!element.delegate && !element.isList) visit(element, [...ancestors, list]);
      }
    };
    visit(table, []);
    return byName;
  });
}

/** `name` is a dotted path as `at` accepts it, such as `name.given`. */
export function parseElementPath(table: ValueTable, name: string): PropertyStep[] | undefined {
  const steps: PropertyStep[] = [];
  let parent = table;
  for (const segment of name.split(".")) {
    const elements = new Map(Object.entries(resolveTable(parent).elements ?? {}));
    const property = elements.has(`_${segment}`) ? `_${segment}` : segment;
    const child = elements.get(property);
    if (child === undefined) return undefined;
    steps.push({ property, table: (parent = child) });
  }
  return steps;
}
