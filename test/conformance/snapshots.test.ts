// A listed profile or case may differ in just the ways that __snapshots__/ records.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import type {
  ElementDefinition,
  StructureDefinition,
} from "../../generator/packages/definitions/resources.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { Definition, FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import { getSnapshot } from "../../generator/snapshot/snapshot.ts";
import { DefinitionError } from "../../generator/util/diagnostics.ts";
import { listDifferences } from "../snapshot/compare.ts";
import { removeImplied } from "../snapshot/implied.ts";
import {
  differentCases,
  differentProfiles,
  equivalentCases,
} from "../snapshot/known-differences.ts";
import { rebuildIds, removeInputSnapshots, removeSnapshot } from "../snapshot/recompute.ts";
import { getCorpusPath, hasCorpus, projectRoot } from "../support/corpus.ts";

type Structure = Definition<StructureDefinition>;
type Comparison = "identical" | "equivalent" | "different";

interface SnapshotCase {
  name: string;
  fhirVersion: FhirVersion;
  input: string;
  supporting: string[];
  expected: string | null;
}

const parse = <Value>(bytes: Buffer) =>
  JSON.parse(bytes.toString().replace(/^\uFEFF/, "")) as Value;
const readCases = <Case>(suite: string) =>
  hasCorpus ? parse<Case[]>(readFileSync(getCorpusPath(suite, "cases.json"))) : [];

function trySnapshot(definition: Structure): readonly ElementDefinition[] | DefinitionError {
  try {
    return getSnapshot(definition);
  } catch (error) {
    if (error instanceof DefinitionError) return error;
    throw error;
  }
}

const formatErrors = ({ diagnostics }: DefinitionError) =>
  diagnostics.map(({ element = "", message }) => `${element} ${message}`).join("\n");

/** Without `expected`, computing the snapshot has to fail. */
function compareSnapshot(
  definition: Structure,
  expected: readonly ElementDefinition[] | undefined,
): [Comparison, string] {
  const actual = trySnapshot(definition);
  if (actual instanceof DefinitionError)
    return [expected ? "different" : "identical", formatErrors(actual)];
  if (!expected) return ["different", "no error"];
  const fhirPackage = definition.package;
  const [actualElements, expectedElements] =
    fhirPackage.fhirVersion === "3.0"
      ? [rebuildIds(actual), rebuildIds(expected)]
      : [actual, expected];
  const literal = listDifferences(actualElements, expectedElements);
  if (literal.length === 0) return ["identical", ""];
  const real = listDifferences(
    removeImplied(actualElements, fhirPackage),
    removeImplied(expectedElements, fhirPackage),
  );
  return real.length > 0 ? ["different", real.join("\n")] : ["equivalent", literal.join("\n")];
}

describe.skipIf(!hasCorpus)("HL7's snapshot cases", () => {
  const getPath = (file: string) => getCorpusPath("hl7-snapshots", file);
  const cases = readCases<SnapshotCase>("hl7-snapshots");

  async function runCase({ fhirVersion, input, supporting, expected }: SnapshotCase) {
    const inputs = [input, ...supporting].map(getPath);
    const { structures } = await loadWorkspace({ inputs, fhirVersion });
    const definition = structures.find(({ file }) => file === inputs[0])!;
    const reference = expected
      ? parse<StructureDefinition>(gunzipSync(readFileSync(getPath(expected))))
      : undefined;
    // The suite computes the supporting snapshots too: some are of another FHIR version.
    return compareSnapshot(removeInputSnapshots(definition), reference?.snapshot?.element);
  }

  // Memoized, so that the 95% test also works alone and runs no case twice.
  const resultsByCase = new Map<SnapshotCase, ReturnType<typeof runCase>>();
  const getResult = (testCase: SnapshotCase) =>
    resultsByCase.getOrInsertComputed(testCase, runCase);

  it.each(cases)("$name", async (testCase) => {
    const { name } = testCase;
    const [result, details] = await getResult(testCase);
    const expectedResult =
      name in differentCases ? "different" : name in equivalentCases ? "equivalent" : "identical";
    expect(result, details).toBe(expectedResult);
    if (expectedResult !== "identical") expect(details.split("\n")).toMatchSnapshot();
  });

  it("has the same constraints in at least 95% of them", async () => {
    const names = cases.map(({ name }) => name);
    expect(names).toEqual(
      expect.arrayContaining(Object.keys({ ...differentCases, ...equivalentCases })),
    );
    let matchCount = 0;
    for (const testCase of cases) {
      const [result] = await getResult(testCase);
      if (result !== "different") matchCount += 1;
    }
    expect(matchCount / cases.length).toBeGreaterThanOrEqual(0.95);
  });
});

describe("published snapshots, computed anew", () => {
  function expectOnlyKnownDifferences(
    source: string,
    structures: readonly Structure[],
    count: number,
  ) {
    const published = structures.filter(({ resource }) => resource.snapshot);
    const different = Object.fromEntries(
      published.flatMap((structure) => {
        const [result, details] = compareSnapshot(
          removeSnapshot(structure),
          structure.resource.snapshot?.element,
        );
        const name = structure.resource.url.replace(/.*\//, "");
        return result === "different" ? [[name, details.split("\n")]] : [];
      }),
    );
    expect(published).toHaveLength(count);
    expect(Object.keys(different).sort()).toEqual(
      Object.values(differentProfiles[source] ?? {})
        .flat()
        .sort(),
    );
    expect(different).toMatchSnapshot();
  }

  it.skipIf(!hasCorpus).each([
    ["ch.fhir.ig.ch-core-5.0.0", 70],
    ["ch.fhir.ig.ch-core-6.0.0", 73],
    ["ch.fhir.ig.ch-emed-5.0.0", 42],
    ["ch.fhir.ig.ch-emed-6.0.0", 43],
    ["ch.fhir.ig.ch-emed-epr-2.0.0", 42],
    ["ch.fhir.ig.ch-emed-epr-3.0.0", 42],
    ["hl7.fhir.us.core-1.1.0", 26],
    ["hl7.fhir.us.core-8.0.0", 67],
    ["hl7.fhir.us.qicore-2.0.0-20171018", 41],
    ["hl7.fhir.uv.ips-1.1.0", 36],
    ["ltsi.fhir.oncofair-0.1.0", 6],
  ])("%s", async (guide, count) => {
    const inputs = [getCorpusPath("guides", `${guide}.tgz`)];
    const { structures } = await loadWorkspace({ inputs, packages: [getCorpusPath("guides")] });
    expectOnlyKnownDifferences(guide, structures, count);
  });

  it.each([
    ["hl7.fhir.r4.core", "4.0", 439],
    ["hl7.fhir.r4b.core", "4.3", 439],
    ["hl7.fhir.r5.core", "5.0", 64],
  ] as const)("%s", async (name, fhirVersion, count) => {
    const core = (await loadWorkspace({ inputs: [] })).getCore(fhirVersion);
    const directory = join(projectRoot, "node_modules", name);
    const profiles = readdirSync(directory)
      .filter((file) => file.startsWith("StructureDefinition-"))
      .map((file) => ({
        file,
        package: core,
        resource: parse<StructureDefinition>(readFileSync(join(directory, file))),
      }))
      .filter(({ resource }) => resource.derivation === "constraint");
    expectOnlyKnownDifferences(name, profiles, count);
  });
});

describe.skipIf(!hasCorpus)("definitions without a snapshot", () => {
  const listErrors = (structures: readonly Structure[]) =>
    structures
      .map(trySnapshot)
      .flatMap((result) => (result instanceof DefinitionError ? result.diagnostics : []));
  const sources = hasCorpus
    ? readdirSync(getCorpusPath("guides")).filter((name) => /^ch-(core|emed)-.*-source$/.test(name))
    : [];

  it.each(sources)("all of %s get one", async (source) => {
    const inputs = [getCorpusPath("guides", source)];
    const { structures } = await loadWorkspace({ inputs, packages: [getCorpusPath("guides")] });
    expect(structures.length).toBeGreaterThan(30);
    expect(listErrors(structures)).toEqual([]);
  });

  it("all of HL7's validator cases get one, but for a profile of an element that does not exist", async () => {
    const cases = readCases<{ definitions: string[]; fhirVersion: FhirVersion }>("hl7-validator");
    const errors = [];
    for (const { definitions, fhirVersion } of cases.filter(
      (testCase) => testCase.definitions.length > 0,
    )) {
      const inputs = definitions.map((file) => getCorpusPath("hl7-validator", file));
      errors.push(...listErrors((await loadWorkspace({ inputs, fhirVersion })).structures));
    }
    expect(errors.map(({ element }) => element)).toEqual(["Patient.dateOfBirth"]);
  });
});
