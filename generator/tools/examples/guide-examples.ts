// Minimizes one of a guide's examples to the elements that a profile requires.

import type { SourceFile } from "../../packages/archives/directory.ts";
import { isXml } from "../../packages/definitions/documents.ts";
import type { DeclaredExamples } from "../../packages/discovery/read-guide.ts";
import { decodeText } from "../../packages/formats/decode.ts";
import { createDefinitionSchema } from "../../packages/formats/fhir-xml.ts";
import { parseJson } from "../../packages/formats/parse-json.ts";
import { defaultReadLimits } from "../../packages/formats/read-limits.ts";
import { convertXml, parseXmlTree, TextError } from "../../runtime/tooling.ts";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import { findProperty } from "../../packages/lookup/xml-schema.ts";
import { getItems, getProperty, isJson, type JsonObject } from "../../util/json.ts";
import { compareText } from "../../util/strings.ts";
import type { ExampleValidator } from "./repair/search.ts";

const MAX_FILE_SIZE = 2_000_000;
const MAX_CANDIDATE_COUNT = 200;
const MAX_REMOVAL_COUNT = 3000;

/** The declared examples and the resources in their Bundles, the shortest first. */
export function readExampleResources(
  examples: DeclaredExamples | undefined,
  fhirVersion: FhirVersion,
): JsonObject[] {
  const { files = [], references = [], otherFiles = [] } = examples ?? {};
  const readFiles = (sources: readonly SourceFile[]): unknown[] =>
    sources.filter(({ size }) => size <= MAX_FILE_SIZE).map((file) => parseFile(file, fhirVersion));
  const referenced = readFiles(references.length > 0 ? otherFiles : []).filter((resource) =>
    references.includes(`${getProperty(resource, "resourceType")}/${getProperty(resource, "id")}`),
  );
  const texts = [...readFiles(files), ...referenced]
    .flatMap((item) => [
      item,
      ...getItems(getProperty(item, "entry")).map((entry) => getProperty(entry, "resource")),
    ])
    .filter((resource) => typeof getProperty(resource, "resourceType") === "string")
    .map((resource) => JSON.stringify(resource));
  return [...new Set(texts)]
    .sort((left, right) => left.length - right.length || compareText(left, right))
    .map((text) => JSON.parse(text) as JsonObject);
}

function parseFile(file: SourceFile, fhirVersion: FhirVersion): unknown {
  const { depth } = defaultReadLimits;
  try {
    const text = decodeText(file.read());
    if (!isXml(text)) return parseJson(text, depth);
    const schema = createDefinitionSchema(fhirVersion, findProperty);
    return convertXml(parseXmlTree(text, depth), schema).resource;
  } catch (error) {
    if (error instanceof TextError) return undefined;
    throw error;
  }
}

/** Minimizes the first of `resources` that `validateResource` accepts. */
export function minimizeFirstValid(
  resources: readonly JsonObject[],
  claim: string | undefined,
  validateResource: ExampleValidator,
): JsonObject | undefined {
  const listClaims = ({ meta }: JsonObject): readonly unknown[] =>
    getItems(getProperty(meta, "profile"));
  const scoreClaim = (resource: JsonObject): number =>
    Number(listClaims(resource).some((url) => String(url).split("|")[0] === claim?.split("|")[0]));
  const ranked = resources.toSorted((left, right) => scoreClaim(right) - scoreClaim(left));
  const valid = ranked
    .slice(0, MAX_CANDIDATE_COUNT)
    .find((resource) => validateResource(resource).length === 0);
  if (valid === undefined) return undefined;
  const minimal = minimizeResource(valid, validateResource);
  if (claim === undefined || scoreClaim(minimal)) return minimal;
  const { resourceType, id, meta, ...rest } = minimal;
  const profile = [...listClaims(minimal), claim];
  const head = { resourceType, ...(id === undefined ? {} : { id }) };
  const claiming = { ...head, meta: { ...(isJson(meta) && meta), profile }, ...rest };
  return validateResource(claiming).length === 0 ? claiming : minimal;
}

/** These primitives carry the meaning of their parent, so they are removed only with it. */
const KEY_PRIMITIVES = /^(?:resourceType|system|code|value|url|reference|fullUrl)$/;

type JsonKey = string | number;

function minimizeResource(resource: JsonObject, validateResource: ExampleValidator): JsonObject {
  let current = resource;
  let remainingRemovals = MAX_REMOVAL_COUNT;
  const visit = (path: readonly JsonKey[]): void => {
    const value = path.reduce<unknown>((parent, step) => (parent as JsonObject)[step], current);
    if (typeof value !== "object" || value === null) return;
    const steps = Array.isArray(value) ? [...value.keys()] : Object.keys(value);
    // In reverse, so that a removal shifts no index that is still to be visited.
    for (const step of steps.reverse()) {
      const isKept =
        KEY_PRIMITIVES.test(String(step)) && typeof (value as JsonObject)[step] !== "object";
      if (isKept || remainingRemovals-- <= 0) continue;
      const reduced = removePath(current, [...path, step]) as JsonObject;
      if (!hasDanglingReference(reduced, current) && validateResource(reduced).length === 0)
        current = reduced;
      else visit([...path, step]);
    }
  };
  // One removal can enable another, as that of a reference does for its target.
  for (let before; before !== current;) {
    before = current;
    visit([]);
  }
  return current;
}

function removePath(value: unknown, [step, ...rest]: readonly JsonKey[]): unknown {
  const entries = Object.entries(value as JsonObject).flatMap(
    ([key, child]): [string, unknown][] => {
      if (key !== String(step)) return [[key, child]];
      return rest.length > 0 ? [[key, removePath(child, rest)]] : [];
    },
  );
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

/** Whether `reduced` refers to an entry of `before` that it lacks. Guards require only some targets. */
function hasDanglingReference(reduced: JsonObject, before: JsonObject): boolean {
  const listFullUrls = (bundle: JsonObject): string[] =>
    getItems(bundle["entry"]).map((entry) => String(getProperty(entry, "fullUrl")));
  const remaining = listFullUrls(reduced);
  return listFullUrls(before)
    .filter((url) => !remaining.includes(url))
    .some((url) => JSON.stringify(reduced).includes(`${url.split("/").slice(-2).join("/")}"`));
}
