// WHO's logical models and those of HL7's snapshot cases generate and compile.

import { readFileSync } from "node:fs";
import { afterAll, describe, expect, it } from "vitest";
import { loadProfiles } from "../../generator/index.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { compile, Project } from "../support/project.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";

interface SnapshotCase {
  readonly kind: string;
  readonly fhirVersion: FhirVersion;
  readonly input: string;
  readonly supporting: readonly string[];
}

describe.skipIf(!hasCorpus)("the logical models of the corpus", () => {
  const inputs = [getCorpusPath("logical-models", "smart.who.int.base-0.3.0.tgz")];
  const projects: Project[] = [];
  const createProject = () => projects[projects.push(new Project()) - 1]!;
  const listModels = ({ profiles }: Project) => profiles.filter(({ type }) => type.includes(":"));
  afterAll(() => projects.forEach((project) => project.remove()));

  it("generates and compiles the 25 models of WHO's base guide", async () => {
    const project = createProject();
    const { structures } = await loadWorkspace({ inputs });
    const only = structures.flatMap(({ resource }) =>
      resource.kind === "logical" ? resource.url : [],
    );
    expect(await project.generate(inputs, { only })).toEqual([]);
    expect(listModels(project)).toHaveLength(25);
    expect(compile(project.files)).toEqual([]);
  });

  it("checks a model that is the type of an element", async () => {
    const registry = await loadProfiles({ inputs });
    const profile = "http://smart.who.int/base/StructureDefinition/UserScenarioSource";
    const listErrors = (instance: object) =>
      registry
        .validate({ instance }, { profile })
        .issues.filter(({ severity }) => severity === "error")
        .map(({ kind, path }) => `${kind} ${path}`);
    const scenario = { id: "visit", descriptionString: "A first visit" };
    expect(listErrors({ ...scenario, title: "Visit" })).toEqual([]);
    expect(listErrors(scenario)).toEqual(["cardinality UserScenarioSource.instance.title"]);
  });

  it("generates and compiles the models of HL7's snapshot cases", async () => {
    const getPath = (file: string) => getCorpusPath("hl7-snapshots", file);
    const cases = JSON.parse(readFileSync(getPath("cases.json"), "utf8")) as SnapshotCase[];
    const logicalCases = cases.filter(({ kind }) => kind === "logical");
    expect(logicalCases).toHaveLength(8);
    const files: string[] = [];
    for (const { input, supporting, fhirVersion } of logicalCases) {
      const project = createProject();
      const paths = [input, ...supporting].map(getPath);
      expect(await project.generate(paths, { fhirVersion }), input).toEqual([]);
      expect(listModels(project), input).toHaveLength(paths.length);
      files.push(...project.files);
    }
    expect(compile(files)).toEqual([]);
  });
});
