// Published examples with random mutations: no value is hidden, lost or quoted.

import { isDeepStrictEqual } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type * as runtime from "../../generator/runtime/index.ts";
import type { Registry } from "../../generator/runtime/tables/issues.ts";
import { getItems, getProperty, type JsonObject } from "../../generator/util/json.ts";
import { listAccessorNames, tryRead, type AnyClass } from "../support/class-properties.ts";
import { hasCorpus } from "../support/corpus.ts";
import { readExamples } from "../support/examples.ts";
import { generateGuide, GUIDES, IS_THOROUGH } from "../support/literal-examples.ts";
import { generateMutants } from "../support/mutants.ts";
import {
  defineMutation,
  defineReplacement,
  isObject,
  MUTATIONS,
  setProperty,
  type Mutation,
} from "../support/mutations.ts";
import { Project } from "../support/project.ts";
import { Random } from "../support/random.ts";

const ARCHIVES = [...GUIDES["US Core 8.0.0"], ...GUIDES.IPS];
const PROFILES = [
  "USCorePatient",
  "USCoreBloodPressure",
  "USCoreConditionProblemsHealthConcerns",
  "USCoreMedicationRequest",
  "BundleUvIps",
];
const SCALE = IS_THOROUGH ? 10 : 1;

const MARKER = "Zqxmarker";
const MARKER_PATTERN = /zqxmarker|1913-11|987654/i;

const MARKER_MUTATIONS: readonly Mutation[] = [
  defineReplacement(
    "marker as string",
    10,
    ({ value }) => typeof value === "string",
    (text) => [
      MARKER,
      `${MARKER} ${MARKER}`,
      `${text}${MARKER}`,
      `${text}|${MARKER}`,
      `#${MARKER}`,
      `${MARKER}/1`,
      `Patient/${MARKER}`,
      `Patient?name=${MARKER}`,
      `urn:uuid:${MARKER}`,
      `http://fhir.test/${MARKER}`,
      "1913-11-05",
    ],
  ),
  defineReplacement(
    "marker as any value",
    3,
    () => true,
    () => [MARKER, [MARKER], { text: MARKER }, 987654.5, -987654],
  ),
  defineMutation("marker as key", 1, isObject, ({ value }) =>
    setProperty(value, `${MARKER} Amy`, true),
  ),
  defineMutation(
    "marker in narrative",
    1,
    ({ value }) => getProperty(value, "div") !== undefined,
    ({ value }, pick) => {
      const content = pick([
        `<p>${MARKER}`,
        `<a href="#${MARKER}">a</a>`,
        `<img src="${MARKER}"/>`,
        `<p id="${MARKER}"/><p id="${MARKER}"/>`,
        `&${MARKER};`,
      ]);
      setProperty(value, "div", `<div xmlns="http://www.w3.org/1999/xhtml">${content}</div>`);
    },
  ),
];

interface Sample {
  readonly label: string;
  readonly Class: AnyClass;
  readonly resource: JsonObject;
}

type Output = typeof runtime & { registry: Registry; classes: Record<string, AnyClass> };

const isContainer = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null;
const copyJson = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value));

/** The paths at which `viewed` differs from `input`, and the errors of the reads that throw. */
function compareView(input: unknown, viewed: unknown, path = ""): (string | Error)[] {
  if (!isContainer(input) || !isContainer(viewed)) return input === viewed ? [] : [path];
  if (!isDeepStrictEqual(Object.keys(input), Object.keys(viewed))) return [path];
  return Object.keys(input).flatMap((key) => {
    const result = tryRead(() => viewed[key]);
    return "error" in result
      ? result.error
      : compareView(input[key], result.value, `${path}.${key}`);
  });
}

function readWholeView({ Class, resource }: Sample): (string | Error)[] {
  const result = tryRead(() => Class.view(resource)["resource"]);
  return "error" in result ? [result.error] : compareView(resource, result.value);
}

/** Equal for two values that differ only in the order of their properties and items. */
function serializeUnordered(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(serializeUnordered).sort().join()}]`;
  if (!isContainer(value)) return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, member]) => `${key}:${serializeUnordered(member)}`)
    .sort()
    .join()}}`;
}

/** The parent and key of each free text within `value`, which no discriminator reads. */
function listTexts(value: unknown): [container: JsonObject, key: string][] {
  if (!isContainer(value)) return [];
  return Object.entries(value).flatMap(([key, member]) =>
    typeof member === "string" && /^(text|display|title|unit|family)$/.test(key)
      ? [[value, key]]
      : listTexts(member),
  );
}

/** Each array within `value` that has several items. */
function listArrays(value: unknown): unknown[][] {
  const nestedArrays = isContainer(value) ? Object.values(value).flatMap(listArrays) : [];
  return Array.isArray(value) && value.length > 1 ? [value, ...nestedArrays] : nestedArrays;
}

/** Whether `after` equals `before` less one item of one array, in any order, since items may be equal. */
function lacksOneItem(after: unknown, before: unknown): boolean {
  if (Array.isArray(before) && Array.isArray(after) && before.length !== after.length)
    return before.some(
      (_, index) => serializeUnordered(before.toSpliced(index, 1)) === serializeUnordered(after),
    );
  if (!isContainer(before) || !isContainer(after)) return false;
  const [key, otherKey] = Object.keys({ ...before, ...after }).filter(
    (name) => !isDeepStrictEqual(after[name], before[name]),
  );
  return key !== undefined && otherKey === undefined && lacksOneItem(after[key], before[key]);
}

/** Whether `after` has each value of `before` at the same path. */
function containsValues(after: unknown, before: unknown): boolean {
  if (!isContainer(before) || !isContainer(after)) return after === before;
  return Object.keys(before).every((key) => containsValues(after[key], before[key]));
}

describe.skipIf(!hasCorpus)("published examples", () => {
  let project: Project;
  let output: Output;
  let examples: Sample[];

  beforeAll(async () => {
    project = new Project();
    expect(await generateGuide(project, ARCHIVES, PROFILES)).toEqual([]);
    const profiles = project.profiles.filter(({ name }) => PROFILES.includes(name));
    output = await project.load<Output>(`
      ${profiles.map(({ name, module }) => `import { ${name}Profile } from "./generated/${module}";`).join("")}
      export { readBundle, readDocument, transaction } from "./generated/index.js";
      export { registry } from "./generated/registry.js";
      export const classes = { ${profiles.map(({ name, url }) => `"${url}": ${name}Profile`).join()} };`);
    examples = (await readExamples(ARCHIVES)).flatMap(({ row, resource }) => {
      const Class = output.classes[row.profile];
      return Class ? [{ label: row.file, Class, resource }] : [];
    });
    expect(new Set(examples.map(({ Class }) => Class)).size).toBe(PROFILES.length);
  });
  afterAll(() => project.remove());

  function createMutants(count: number, mutations = MUTATIONS, samples = examples): Sample[] {
    return samples.flatMap(({ label, Class, resource }, seed) =>
      generateMutants(resource, seed, count, mutations).map((mutant) => ({
        label: `${label}, ${mutant.kind} at ${mutant.path}`,
        Class,
        resource: mutant.resource,
      })),
    );
  }

  /** Mutants with two changes each. A root of another type, which `edit` rejects, is left out. */
  function createEditableMutants(count: number): Sample[] {
    return examples.flatMap((example) =>
      createMutants(1, MUTATIONS, createMutants(count, MUTATIONS, [example])).filter(
        ({ resource }) => resource["resourceType"] === example.resource["resourceType"],
      ),
    );
  }

  it("are viewed whole", () => {
    expect(examples.flatMap(readWholeView)).toEqual([]);
  });

  it("of IPS have each allergy and medication in its slice, and each entry in its section", () => {
    const documents = examples.filter(({ resource }) => resource["resourceType"] === "Bundle");
    expect(documents).toHaveLength(4);
    for (const { label, Class, resource } of documents) {
      const view = Class.view(resource);
      for (const type of ["AllergyIntolerance", "MedicationStatement", "Condition"]) {
        const expected = getItems(resource["entry"]).filter(
          (entry) => getProperty(getProperty(entry, "resource"), "resourceType") === type,
        );
        expect(view[type.toLowerCase()], `${label} ${type}`).toEqual(expected);
      }
      const entries = output.readDocument(resource).sections.flatMap((section) => section.entries);
      expect(entries.length, label).toBeGreaterThan(0);
      expect(
        entries.filter((entry) => !entry.resource),
        label,
      ).toEqual([]);
    }
  });

  describe("with random mutations", () => {
    it("have each value returned by a view, or its read throws", () => {
      let errorCount = 0;
      for (const sample of createMutants(30 * SCALE)) {
        const results = readWholeView(sample);
        expect(
          results.filter((result) => typeof result === "string"),
          sample.label,
        ).toEqual([]);
        expect(JSON.stringify(sample.Class.view(sample.resource))).toBe(
          JSON.stringify(sample.resource),
        );
        errorCount += results.length;
      }
      expect(errorCount).toBeGreaterThan(20);
    });

    it("are not changed by edit and JSON.stringify", () => {
      for (const { label, Class, resource } of createEditableMutants(15 * SCALE))
        expect(JSON.stringify(Class.edit(resource)), label).toBe(JSON.stringify(resource));
    });

    it("keep all that the value of a setter shares with the old one", () => {
      const random = new Random(1);
      const counts = { changed: 0, reordered: 0 };
      for (const sample of [...examples, ...createEditableMutants(10 * SCALE)]) {
        const { label, Class, resource } = sample;
        const names = listAccessorNames(Class);
        // Each getter of a document validates all its entries.
        const isDocument = resource["resourceType"] === "Bundle";
        for (const name of isDocument ? [random.pick(names), random.pick(names)] : names) {
          const result = tryRead(() => Class.view(resource)[name]);
          if ("error" in result || result.value === undefined) continue;
          const applySetter = (value: unknown): string => {
            const editor = Class.edit(resource);
            editor[name] = value;
            return JSON.stringify(editor);
          };
          const context = `${label}, setting ${name}`;
          const value = copyJson(result.value);
          expect(applySetter(value), context).toBe(JSON.stringify(resource));

          const arrays = listArrays(value);
          if (arrays.length > 0) {
            const array = random.pick(arrays).reverse();
            const reordered: unknown = JSON.parse(applySetter(value));
            expect(serializeUnordered(reordered), context).toBe(serializeUnordered(resource));
            const index = random.nextInt(array.length);
            const removed = array.reverse().splice(index, 1);
            expect(lacksOneItem(JSON.parse(applySetter(value)), resource), context).toBe(true);
            array.splice(index, 0, ...removed);
            counts.reordered++;
          }

          const texts = listTexts(value);
          if (texts.length === 0) continue;
          const [parent, key] = random.pick(texts);
          setProperty(parent, key, `${parent[key]}${MARKER}`);
          const changed = applySetter(value);
          expect(changed, context).toContain(MARKER);
          const restored: unknown = JSON.parse(changed.replace(MARKER, ""));
          // A mutated item that is changed also gains the values that its slice fixes.
          if (examples.includes(sample)) expect(restored, context).toStrictEqual(resource);
          else expect(containsValues(restored, resource), context).toBe(true);
          counts.changed++;
        }
      }
      expect(counts.changed).toBeGreaterThan(50);
      expect(counts.reordered).toBeGreaterThan(30);
    });

    it("have no injected marker in any message", () => {
      const leaks = new Set<string>();
      let messageCount = 0;
      for (const sample of createMutants(20 * SCALE, MARKER_MUTATIONS)) {
        const { Class, resource } = sample;
        const view = Class.view(resource);
        const isDocument = Array.isArray(resource["entry"]);
        const reads: (() => unknown)[] = [
          () => Class.parse(resource),
          () => output.transaction([{ resourceType: "Basic", ...resource }]),
          () => output.readDocument(resource),
          ...(isDocument ? [] : listAccessorNames(Class)).map((name) => () => view[name]),
        ];
        const errors = [
          ...readWholeView(sample),
          ...reads.map(tryRead).flatMap((result) => ("error" in result ? result.error : [])),
        ];
        const issues = [
          ...output.registry.validate(resource).issues,
          ...Class.tryCreate(resource).issues,
        ];
        const messages = [...errors.map(String), ...issues.map((issue) => JSON.stringify(issue))];
        messageCount += messages.length;
        for (const message of messages)
          if (MARKER_PATTERN.test(message)) leaks.add(`${sample.label}: ${message}`);
      }
      expect([...leaks]).toEqual([]);
      expect(messageCount).toBeGreaterThan(1000);
    });
  });
});
