// Builds small definitions for tests, and loads them.

import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const toCoreUrl = (name: string) => `http://hl7.org/fhir/StructureDefinition/${name}`;
export const toTestUrl = (id: string) => `http://example.org/${id}`;

export interface Definition {
  resourceType: string;
  id: string;
  url: string;
  type?: string;
}

/** The rules of each element by its id without the type prefix, which is `""` for the root. */
export type Rules = Record<string, object>;

const DATA_TYPES =
  /^([a-z].*|Extension|Identifier|HumanName|Address|Quantity|Coding|CodeableConcept)$/;

/** Derives each `path` and `sliceName` from the element id. */
export const createElements = (rules: Rules, getId = (key: string) => key) =>
  Object.entries(rules).map(([key, rule]) => {
    const id = getId(key);
    return { id, path: id.replace(/:[^.]*/g, ""), sliceName: /:([^.]*)$/.exec(id)?.[1], ...rule };
  });

export function createProfile(id: string, type: string, rules: Rules, overrides: object = {}) {
  const element = createElements(rules, (relativeId) =>
    relativeId === "" ? type : `${type}.${relativeId}`,
  );
  const kind = /^[a-z]/.test(type) ? "primitive-type" : "complex-type";
  return {
    resourceType: "StructureDefinition",
    id,
    url: toTestUrl(id),
    name: id,
    status: "draft",
    kind: DATA_TYPES.test(type) ? kind : "resource",
    abstract: false,
    type,
    baseDefinition: toCoreUrl(type),
    derivation: "constraint",
    differential: { element },
    ...overrides,
  };
}

export const createDerivedProfile = (
  id: string,
  parent: { url: string; type: string },
  rules: Rules,
) => createProfile(id, parent.type, rules, { baseDefinition: parent.url });

/** The extension is allowed on any element, unless `overrides` has a `context`. */
export function createExtension(id: string, rules: Rules, overrides: object = {}) {
  const entries = Object.entries(rules);
  const isValueElement = ([elementId]: [string, object]) => elementId.startsWith("value");
  const ordered = {
    ...Object.fromEntries(entries.filter((entry) => !isValueElement(entry))),
    url: { fixedUri: toTestUrl(id) },
    ...Object.fromEntries(entries.filter(isValueElement)),
  };
  const context = [{ type: "element", expression: "Element" }];
  return createProfile(id, "Extension", ordered, { context, ...overrides });
}

export const SYSTEM = toTestUrl("codes");

export const createValueSet = (id: string, ...include: object[]) => ({
  resourceType: "ValueSet",
  id,
  url: toTestUrl(id),
  status: "draft",
  compose: { include },
});

export const includeCodes = (...codes: string[]) => ({
  system: SYSTEM,
  concept: codes.map((code) => ({ code })),
});

export const createCoding = (code: string, system = SYSTEM) => ({ system, code });
export const createConcept = (...codes: string[]) => ({
  coding: codes.map((code) => createCoding(code)),
});

export const createUcumQuantity = (value: number, code: string) => ({
  value,
  system: "http://unitsofmeasure.org",
  code,
});

export const allowTypes = (...codes: string[]) => ({ type: codes.map((code) => ({ code })) });

export const allowProfiles = (code: string, ...ids: string[]) => ({
  type: [{ code, profile: ids.map(toTestUrl) }],
});

/** Each of `names` is a URL, an id or, if capitalized, a core resource type. */
export const allowTargets = (...names: string[]) => ({
  type: [
    {
      code: "Reference",
      targetProfile: names.map((name) =>
        name.startsWith("http:") ? name : /^[A-Z]/.test(name) ? toCoreUrl(name) : toTestUrl(name),
      ),
    },
  ],
});

export const bindTo = (id: string, strength = "required") => ({
  binding: { strength, valueSet: toTestUrl(id) },
});

/** Each discriminator is its type and its path, such as `"value code"`. */
export function sliceBy(discriminators: string | string[], rules = "open", ordered = false) {
  const discriminator = [discriminators].flat().map((text) => {
    const [type, ...path] = text.split(" ");
    return { type, path: path.join(" ") };
  });
  const criteria = discriminator.length > 0 ? { discriminator } : { description: "by their rules" };
  return { slicing: { ...criteria, rules, ordered } };
}

export const createInvariant = (key: string, expression: string, severity = "error") => ({
  constraint: [{ key, severity, human: `${key} holds`, expression }],
});

/** Calls `callback` with a temporary directory that contains `definitions`. */
export async function runWithDefinitions<Result>(
  definitions: readonly Definition[],
  callback: (directory: string) => Promise<Result>,
) {
  const directory = await mkdtemp(join(tmpdir(), "definitions-"));
  try {
    for (const [index, definition] of definitions.entries()) {
      await writeFile(join(directory, `${index}.json`), JSON.stringify(definition));
    }
    return await callback(directory);
  } finally {
    await rm(directory, { recursive: true });
  }
}
