// Compiles and runs the TypeScript examples of the manual, each as a module of its own.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { hasCorpus, projectRoot } from "../support/corpus.ts";
import { generateGuide, GUIDES, readLiteralExamples } from "../support/literal-examples.ts";
import { PAGES, readPageExamples } from "../support/manual-pages.ts";
import { compile, Project, WITH_NODE } from "../support/project.ts";

const RUN_ELSEWHERE = [
  "CONTRIBUTING.md", // contributing.test.ts
  "docs/getting-started.md", // getting-started.test.ts
  "docs/json-schema.md", // json-schema.test.ts
  "docs/bundles.md", // apps.test.ts, against a server
  "docs/servers.md", // the same
  "docs/recipes.md", // the same, and `npm run check:install`
  "docs/logical-models.md", // test/model/logical-models.test.ts
  "docs/xml.md", // xml.test.ts, with the German guides
];

const examples = PAGES.filter((page) => !RUN_ELSEWHERE.includes(page)).flatMap((page) =>
  readPageExamples(page).map((code, index) => ({
    name: `${page.replace(/^docs\/|\.md$/g, "")}-${index + 1}`,
    needsCorpus: /generated\/(hl7|ch\.fhir)\./.test(code),
    code,
  })),
);

function defineExampleTests(project: Project, selected: typeof examples, generated: string): void {
  const rewriteImports = (code: string, library = "../../generator/index.js") =>
    code.replaceAll("./generated/", generated).replace('"fhir-profilegen"', `"${library}"`);

  it("compile, with only the errors that they mark with @ts-expect-error", () => {
    const files = selected.map(({ name, code }) =>
      project.write(`${name}.ts`, rewriteImports(code).replaceAll("@ts-expect-error", "")),
    );
    const expectedErrors = selected.flatMap(({ code }) => [
      ...code.matchAll(/@ts-expect-error (.+)/g),
    ]);
    expect(compile(files, WITH_NODE, files).map(({ message }) => message)).toEqual(
      expectedErrors.map(([, rule]) => expect.stringContaining(rule!)),
    );
  });

  it.each(selected)("run: $name", async ({ name, code }) => {
    // As a URL, the library stays out of the bundle.
    const library = pathToFileURL(join(projectRoot, "generator/index.ts")).href;
    await expect(project.load(rewriteImports(code, library), name)).resolves.toBeDefined();
  });
}

describe("the examples for input-profiles", () => {
  const project = new Project();
  afterAll(() => project.remove());
  defineExampleTests(
    project,
    examples.filter(({ needsCorpus }) => !needsCorpus),
    "../../generated/",
  );
});

describe.skipIf(!hasCorpus)("with the published guides", () => {
  const project = new Project();
  const swiss = GUIDES["CH EMED EPR 3.0.0"];
  const card = "CHEMEDEPRDocumentMedicationCard";
  beforeAll(async () => {
    const only = [
      "USCorePatient",
      "docref",
      "USCoreBloodPressure",
      "USCoreMedication",
      "USCoreMedicationRequest",
      "USCoreConditionProblemsHealthConcerns",
      "PHQ9Example",
      card,
    ];
    expect(await generateGuide(project, [...swiss, ...GUIDES["US Core 8.0.0"]], only)).toEqual([]);
  });
  afterAll(() => project.remove());

  describe("the examples", () => {
    defineExampleTests(
      project,
      examples.filter(({ needsCorpus }) => needsCorpus),
      "./generated/",
    );
  });

  it("a medication card is decomposed by slice name, and rebuilt from the slices", async () => {
    const source = readFileSync(join(import.meta.dirname, "../emit/classes/card.suite.ts"), "utf8");
    const file = project.write("card.suite.ts", source);
    expect(compile([file], WITH_NODE, [file])).toEqual([]);
    const { checkCard } = await project.load<{ checkCard(json: unknown): void }>(source, "card");
    const cards = readLiteralExamples(swiss, project.profiles).filter(
      ({ profile }) => profile.name === card,
    );
    expect(cards.length).toBeGreaterThan(0);
    for (const { resource } of cards) checkCard(resource);
  });
});
