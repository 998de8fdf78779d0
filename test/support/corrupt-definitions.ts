// Seeded corruption of real definitions: well-formed JSON that is invalid FHIR.

import { Random } from "./random.ts";

type Json = Record<string, unknown>;

const CORE = "http://hl7.org/fhir/StructureDefinition/";

const TEXTS = [
  ...["", " ", "#", "|", "a|b#c", "*/", "1a", "__proto__", "constructor", "@default", "a/b", "."],
  ...["$this", "resolve()", "(", "[", "value[x]", "url", "%resource", "id", "extension"],
  ...["Resource", "Element", "BackboneElement", "Extension", "Reference", "Patient", "xhtml"],
  ...["string", "CodeableReference", "Nonsense", "http://example.org/missing"],
  ...["Patient", "Resource", "Quantity", "string", "Definition", "bp"].map((name) => CORE + name),
];

const RULES: Json[] = [
  { min: 2 },
  { min: 1e9, max: "*" },
  { max: "0" },
  { min: 1, max: "0" },
  { max: "3" },
  { type: [] },
  { type: [{}] },
  { sliceName: "extra" },
  { slicing: {} },
  { slicing: { rules: "closed" } },
  ...["value", "exists", "type", "profile", "position"].flatMap((type) =>
    ["$this", "resolve()", "id"].map((path) => ({ slicing: { discriminator: [{ type, path }] } })),
  ),
  { binding: { strength: "required" } },
  { binding: { strength: "required", valueSet: "http://hl7.org/fhir/ValueSet/link-type" } },
  { contentReference: "#Nowhere.else" },
  { constraint: [{ key: "k-1", severity: "error" }] },
  { extension: [{ url: `${CORE}regex`, valueString: "(" }] },
  { extension: [{ url: `${CORE}minLength`, valueInteger: -1 }] },
  { fixedString: 5 },
  { fixedCode: [] },
  { patternCoding: "text" },
  { patternCodeableConcept: { coding: {} } },
  { patternCodeableConcept: { coding: [null, 1] } },
  { patternIdentifier: { nonsense: {} } },
  { fixedReference: {} },
  { minValueQuantity: {} },
  { maxValueDate: "never" },
  { minValueInteger: {} },
  { maxLength: 0 },
];

/**
 * Returns the parent and key of each descendant of `value`, except for documentation properties.
 */
function listLocations(value: unknown): [Json, string][] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value)
    .filter(([key]) => !/^(mapping|example|alias|comment|requirements|condition)$/.test(key))
    .flatMap(([key, child]) => [[value, key] as [Json, string], ...listLocations(child)]);
}

/**
 * Returns `count` copies of `originals`, each with a unique URL and a few errors. They may refer to
 * each other.
 */
export function createCorruptedCopies(
  originals: readonly Json[],
  count: number,
  seed: number,
): Json[] {
  const random = new Random(seed);
  const getCopyUrl = (index: number) => `http://example.org/damaged-${index}`;
  const pickText = () =>
    random.nextInt(4) > 0 ? random.pick(TEXTS) : getCopyUrl(random.nextInt(count));

  function corruptValue(value: unknown) {
    const locations = listLocations(value);
    if (locations.length === 0) return;
    const [parent, key] = random.pick(locations);
    if (typeof parent[key] === "string" && random.nextInt(4) > 0) parent[key] = pickText();
    else if (Array.isArray(parent)) parent.splice(Number(key), 1);
    else Reflect.deleteProperty(parent, key);
  }

  function corruptElements(elements: Json[]) {
    const index = random.nextInt(elements.length);
    const [element, other] = [elements[index]!, structuredClone(random.pick(elements))];
    const key = random.pick(["type", "type", "slicing", "binding", "sliceName", "path", "base"]);
    const code = random.pick(["Reference", "Extension", "Resource", "canonical", "Quantity"]);
    random.pick([
      () => elements.length > 1 && elements.splice(index, 1),
      () => elements.splice(index + 1, 0, other),
      () => Object.assign(element, structuredClone(random.pick(RULES))),
      () => Object.assign(element, structuredClone(random.pick(RULES))),
      () => (element[key] = other[key] ?? element[key]),
      () => (element["contentReference"] = `#${String(other["path"])}`),
      () =>
        (element["type"] = [{ code, [random.pick(["profile", "targetProfile"])]: [pickText()] }]),
      () => corruptValue(element["type"]),
      () => corruptValue(element["slicing"] ?? element),
      () => corruptValue(element),
    ])();
  }

  return Array.from({ length: count }, (_, index) => {
    const { snapshot, differential, text, ...rest } = structuredClone(random.pick(originals));
    const view = snapshot && random.nextInt(3) > 0 ? { snapshot } : { differential };
    const { element } = (Object.values(view)[0] ?? {}) as { element?: Json[] };
    const head = { ...rest, text: text && undefined, name: `Damaged${index}` };
    for (
      let remainingCount = 1 + random.nextInt(("snapshot" in view) ? 6 : 2);
      remainingCount > 0;
      remainingCount--
    ) {
      if (element && random.nextInt(8) > 0) corruptElements(element);
      else corruptValue(head);
    }
    return { ...head, ...(element && view), url: getCopyUrl(index) };
  });
}
