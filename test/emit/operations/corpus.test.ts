import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import type { Operation } from "../../../generator/runtime/operations/operation.ts";
import type { ValidationError } from "../../../generator/runtime/tables/issues.ts";
import { getCorpusPath, hasCorpus, projectRoot } from "../../support/corpus.ts";
import { readJson } from "../../support/generated.ts";
import { compile, Project } from "../../support/project.ts";
import { TERMINOLOGY_EXCEPTIONS } from "./terminology-exceptions.ts";

type Operations = Record<string, Operation<object, object, unknown, unknown>>;

const projects: Project[] = [];
afterAll(() => projects.forEach((project) => project.remove()));

async function generateOperations(...args: Parameters<Project["generate"]>): Promise<Operations> {
  const project = new Project();
  projects.push(project);
  expect(await project.generate(...args)).toEqual([]);
  const file = join(project.root, "generated/operations.ts");
  // The declarations of a second FHIR version take seconds to load.
  if (args[1]?.fhirVersion !== "5.0" || process.env["THOROUGH"])
    expect(compile([file], {}, [file])).toEqual([]);
  return project.load('export * from "./generated/operations.js";');
}

const RELEASES = [
  ["3.0", "hl7.fhir.r3.examples", 37],
  ["4.0", "hl7.fhir.r4.core", 47],
  ["4.3", "hl7.fhir.r4b.core", 47],
  ["5.0", "hl7.fhir.r5.core", 61],
] as const;

it.each(RELEASES.filter(([version]) => version === "4.0" || process.env["THOROUGH"]))(
  "generates and compiles all operations of FHIR %s",
  async (fhirVersion, name, count) => {
    const directory = join(projectRoot, "node_modules", name);
    const only = readdirSync(directory)
      .filter((file) => file.startsWith("OperationDefinition-"))
      .map((file): string => readJson(join(directory, file)).url);
    const operations = await generateOperations([], { only, fhirVersion });
    expect(
      Object.values(operations)
        .map(({ url }) => url)
        .sort(),
    ).toEqual(only.sort());
    expect(only).toHaveLength(count);
  },
);

const PLACEHOLDERS: Record<string, string> = {
  $id$: "id",
  $uuid$: "urn:uuid:8acdbfdc-e9d2-11ed-a05b-0242ac120003",
  $instant$: "2024-01-02T03:04:05Z",
};

/** Removes the test runner's `$optional$` keys, and replaces its placeholders with values. */
function readCase(file: string): { resourceType: string; parameter?: object[] } {
  const text = JSON.stringify(readJson(getCorpusPath("hl7-terminology", file)));
  return JSON.parse(text, (key, value) => {
    if (key.startsWith("$")) return undefined;
    if (typeof value !== "string") return value;
    return PLACEHOLDERS[value] ?? /^\$choice:([^|]+)/.exec(value)?.[1] ?? value;
  });
}

/** Sorts the arrays of parameters by name, since `create` writes them in the declared order. */
function sortParameters(json: unknown): unknown {
  return JSON.parse(JSON.stringify(json), (key, value) =>
    key === "parameter" || key === "part"
      ? value.toSorted((a: { name: string }, b: { name: string }) => a.name.localeCompare(b.name))
      : value,
  );
}

describe.skipIf(!hasCorpus)("the corpus", () => {
  it("US Core's $docref builds a request", async () => {
    const guide = getCorpusPath("guides/hl7.fhir.us.core-8.0.0.tgz");
    const operations = await generateOperations([guide], { only: ["docref"] });
    const docref = operations["USCoreFetchDocumentReferenceOperation"]!;
    expect(docref.createRequest({ patient: "123", "on-demand": true })).toEqual({
      resourceType: "Parameters",
      parameter: [
        { name: "patient", valueId: "123" },
        { name: "on-demand", valueBoolean: true },
      ],
    });
  });

  it("HL7's terminology requests and responses round-trip, but for the listed ones", async () => {
    const names: Record<string, string> = {
      expand: "ValueSetExpandOperation",
      lookup: "CodeSystemLookupOperation",
      "validate-code": "ValueSetValidateCodeOperation",
      "cs-validate-code": "CodeSystemValidateCodeOperation",
    };
    const operations = await generateOperations([], {
      only: Object.values(names),
      fhirVersion: "5.0",
    });
    const { suites } = readJson(getCorpusPath("hl7-terminology/test-cases.json"));
    const tests = (suites as { tests: Record<string, string>[] }[]).flatMap((suite) => suite.tests);
    const failures: Record<string, string> = {};
    const checked = new Set<string>();
    for (const test of tests) {
      const operation = operations[names[test["operation"]!]!];
      if (!operation || !existsSync(getCorpusPath("hl7-terminology", test["request"]!))) continue;
      for (const direction of ["Request", "Response"] as const) {
        const file = test[direction.toLowerCase()]!;
        const json = readCase(file);
        checked.add(file);
        let written: unknown;
        try {
          written = operation[`create${direction}`](operation[`parse${direction}`](json));
        } catch (error) {
          failures[file] = (error as ValidationError).message;
          continue;
        }
        expect(sortParameters(written), file).toEqual(sortParameters(json));
      }
    }
    const expected = Object.entries(TERMINOLOGY_EXCEPTIONS).flatMap(([cause, files]) =>
      files.map((file) => [file, expect.stringContaining(cause)]),
    );
    expect(failures).toEqual(Object.fromEntries(expected));
    expect(checked.size).toBe(370);
  });
});
