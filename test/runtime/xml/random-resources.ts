// Random resources whose structure and primitives are valid. Invariants are not satisfied.

import { parseJson, type FhirVersion } from "../../../generator/index.ts";
import { decimal } from "../../../generator/runtime/index.ts";
import { linkShape, type LinkedType, type Slot } from "../../../generator/runtime/link/types.ts";
import type { ShapeSource } from "../../../generator/runtime/tables/tables.ts";
import { Random } from "../../support/random.ts";

const TEXT_PARTS = [
  ..."aZ9 <>&\"'\t\n\r\u0085\u00a0\u2028ü😀\ufffd",
  "\r\n",
  "&amp;",
  "]]>",
  "<!--",
  '"/><id value="',
];
const MARKUP_PARTS = [
  "a",
  " ",
  "\r\n",
  "&amp;",
  "&#160;",
  "😀",
  "<br/>",
  "<p></p>",
  "<b class='x'>&quot;</b>",
  "<!-- c -->",
];
const SAMPLES: Record<string, readonly unknown[]> = {
  base64Binary: ["AAEC"],
  boolean: [true, false],
  code: ["a", "a b"],
  date: ["2024", "2024-02-29"],
  dateTime: ["2024-02", "2024-02-29T10:00:00.50+01:00"],
  decimal: ["27.60", "0.0", "-1.500", "100", "1.0e3", "0.12345678901234567"].map(decimal),
  id: ["a-1.B"],
  instant: ["2024-02-29T10:00:00Z"],
  integer: [0, -2147483648],
  integer64: ["9223372036854775807"],
  oid: ["urn:oid:1.2.3"],
  positiveInt: [1, 2147483647],
  time: ["23:59:59"],
  unsignedInt: [0, 7],
  uuid: ["urn:uuid:c757873d-ec9a-4326-a141-556f43239520"],
};
/** For these elements, HL7's XSD for R5 is stricter than the element's type and binding. */
const FIXED_VALUES: Record<string, string> = {
  "SampledData.data": "1 E",
  "ImagingSelection.instance.imageRegion2D.regionType": "point",
};
const MAX_OPTIONAL_DEPTH = 4;

/** Returns `count` resources of each type, with their keys in random order. */
export async function createRandomResources(
  version: FhirVersion,
  seed: number,
  count: number,
): Promise<unknown[]> {
  const core = await import(/* @vite-ignore */ `../../../dist/core/${version}.js`);
  const shapes = Object.values<ShapeSource>(core.indexResources());
  const random = new Random(seed);
  const createList = <Item>(maxLength: number, create: () => Item) =>
    Array.from({ length: 1 + random.nextInt(maxLength) }, create);
  const createText = (parts: string[]) => createList(5, () => random.pick(parts)).join("");

  function createPrimitive({ source, member, owner, key }: Slot): unknown {
    const fixedValue = FIXED_VALUES[`${owner.name}.${key}`];
    if (fixedValue) return fixedValue;
    const codes = member.table.rules?.binding?.().systems;
    if (source === "code" && codes) return random.pick(Object.values(codes).flat());
    if (source === "string" || source === "markdown") return `${createText(TEXT_PARTS)}x`;
    if (source === "xhtml")
      return `<div xmlns="http://www.w3.org/1999/xhtml">${createText(MARKUP_PARTS)}</div>`;
    return random.pick(SAMPLES[source as string] ?? ["http://example.org/?a=1&b=2"]);
  }

  function createEntries(slot: Slot, depth: number): [string, unknown][] {
    const { key, type, member, owner } = slot;
    // `id`, `url` and `div` take no extension in XML.
    const isExtensible = slot.source !== "xhtml" && (owner.isResource || !/^(id|url)$/.test(key));
    const items = createList(member.table.isList ? 2 : 1, () => {
      if (type.isResource) return [createResource(random.pick(shapes), depth + 2), null];
      if (!type.primitive) return [createObject(type, depth + 1), null];
      if (!isExtensible || random.nextInt(5) > 0) return [createPrimitive(slot), null];
      const extension = { id: "e", ...createObject(type, depth + 1) };
      return [random.nextInt(2) > 0 ? createPrimitive(slot) : null, extension];
    });
    return [key, `_${key}`].flatMap((name, index) => {
      const values = items.map((item) => item[index]);
      return values.every((value) => value === null)
        ? []
        : [[name, member.table.isList ? values : values[0]]];
    });
  }

  function createObject(type: LinkedType, depth: number): object {
    const entries = type.members
      .filter(
        ({ table }) =>
          table.isRequired || (depth < MAX_OPTIONAL_DEPTH && random.nextInt(2 + depth * 2) === 0),
      )
      .flatMap(({ keys }) => createEntries(type.slots.get(random.pick(keys))!, depth))
      .map((entry) => ({ entry, rank: random.nextInt(1000) }))
      .sort((left, right) => left.rank - right.rank);
    return Object.fromEntries(entries.map(({ entry }) => entry));
  }

  function createResource(shape: ShapeSource, depth: number): object {
    return { ...createObject(linkShape(shape), depth), resourceType: shape().name };
  }

  return shapes.flatMap((shape) =>
    Array.from({ length: count }, () => parseJson(JSON.stringify(createResource(shape, 0)))),
  );
}
