import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import { readExampleResources } from "../../../generator/tools/examples/guide-examples.ts";
import { getCorpusPath, hasCorpus } from "../../support/corpus.ts";
import { generateGuide } from "../../support/literal-examples.ts";
import { compile, Project } from "../../support/project.ts";

interface Item {
  linkId?: string;
  answer?: object[];
  item?: Item[];
}

interface Converter {
  url: string;
  readAnswers(response: unknown): unknown;
  createResponse(answers: unknown): Item;
}

const GUIDE = "hl7.fhir.us.core-8.0.0.tgz";
const NAMES = [
  "AUDIT_C",
  "TAPS",
  "ExerciseVitalSign",
  "HungerVitalSignExample",
  "PHQ9Example",
  "PRAPAREExample",
];

const listAnswers = ({ linkId, answer, item = [] }: Item): unknown[] => [
  ...(answer ? [{ linkId, answer }] : []),
  ...item.flatMap(listAnswers),
];

describe.skipIf(!hasCorpus)("US Core's Questionnaires", () => {
  const project = new Project();
  let converters: Record<string, Converter>;
  let examples: Record<string, unknown>[];
  beforeAll(async () => {
    expect(await generateGuide(project, [GUIDE], NAMES)).toEqual([]);
    converters = await project.load('export * from "./generated/index.js";');
    const workspace = await loadWorkspace({ inputs: [getCorpusPath("guides", GUIDE)] });
    examples = readExampleResources(workspace.findExamples(workspace.packages[0]!), "4.0");
  });
  afterAll(() => project.remove());

  it("compile", () => {
    const files = project.files.filter((file) => file.endsWith("Questionnaire.ts"));
    expect(files).toHaveLength(NAMES.length);
    expect(compile(files, {}, files)).toEqual([]);
  });

  it.each(NAMES)("%s: createResponse(readAnswers(example)) has the example's answers", (name) => {
    const { url, readAnswers, createResponse } = converters[`${name}Questionnaire`]!;
    const example = examples.find(({ questionnaire }) => questionnaire === url)!;
    expect(listAnswers(example)).not.toEqual([]);
    expect(listAnswers(createResponse(readAnswers(example)))).toEqual(listAnswers(example));
  });
});
