import { readFileSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { enterProject, runCli } from "../../cli/support.ts";
import { createProfile } from "../../support/definitions.ts";
import { compile, Project } from "../../support/project.ts";
import { createQuestionnaire, INTAKE, SYSTEM } from "./definitions.ts";

function createProject(): Project {
  const project = new Project();
  onTestFinished(() => project.remove());
  return project;
}

const readManifest = () => JSON.parse(readFileSync("generated/manifest.json", "utf8"));
const listNames = (entries: { name: string }[] = []) => entries.map(({ name }) => name);

it("fails for a missing value set only with --strict", async () => {
  const item = [{ linkId: "a", type: "choice", answerValueSet: "http://example.org/missing" }];
  enterProject({ "input-profiles/intake.json": { ...INTAKE, item } });
  expect(await runCli("generate --strict")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/intake\.json[^]*http:\/\/example\.org\/missing/),
  });
  expect(await runCli("generate")).toMatchObject({ code: 0 });
});

it("renames a Questionnaire whose names a profile of any guide has", async () => {
  enterProject({
    "input-profiles/a/profile.json": createProfile("IntakeAnswers", "QuestionnaireResponse", {}),
    "input-profiles/b/intake.json": INTAKE,
  });
  expect(await runCli("generate input-profiles/a input-profiles/b")).toMatchObject({ code: 0 });
  const { profiles, questionnaires } = readManifest();
  expect(listNames(profiles)).toContain("IntakeAnswers");
  expect(questionnaires).toMatchObject([
    { name: "Intake2Questionnaire", module: "b/Intake2Questionnaire.ts", version: "1.0.0" },
  ]);
  expect(readFileSync("generated/index.ts", "utf8")).toContain('export * from "./a/index.js"');
});

it("generates a package's example Questionnaire only if --only names it", async () => {
  const manifest = { name: "demo", version: "1.0.0", fhirVersions: ["4.0.1"] };
  enterProject({
    "package/package.json": manifest,
    "package/other.json": createQuestionnaire("Other", []),
    "package/example/intake.json": INTAKE,
  });
  await runCli("generate package");
  expect(listNames(readManifest().questionnaires)).toEqual(["OtherQuestionnaire"]);
  await runCli("generate package --only Intake");
  expect(listNames(readManifest().questionnaires)).toEqual(["IntakeQuestionnaire"]);
  expect((await runCli("generate package --only Missing")).code).toBe(2);
});

it("has a page on the reference site, under the configured name", async () => {
  const { url } = INTAKE as { url: string };
  const config = { generate: { names: { [url]: "Admission" }, only: ["Admission"] } };
  enterProject({
    "input-profiles/demo/intake.json": INTAKE,
    "fhir-profilegen.config.json": config,
  });
  expect((await runCli("generate")).stderr).not.toContain("warning");
  expect((await runCli("docs")).code).toBe(0);
  expect((await runCli("schema")).code).toBe(0);
  expect(readManifest().questionnaires[0].module).toBe("demo/AdmissionQuestionnaire.ts");
  expect(readFileSync("profile-docs/index.html", "utf8")).toContain(
    'href="demo/AdmissionQuestionnaire.html"',
  );
  const page = readFileSync("profile-docs/demo/AdmissionQuestionnaire.html", "utf8").replaceAll(
    "&quot;",
    '"',
  );
  expect(page).toContain("type AdmissionAnswers,");
  expect(page).toContain("Pain &lt;b&gt;");
  expect(page).toContain('<code>"mild"</code> MILD');
  expect(page).toContain('answers["2.1"][i]["days"]');
  expect(page).toContain('Enabled if <code>pain &#x3D; "none"</code>');
});

const coding = { system: SYSTEM, code: "a" };

it.each([
  [
    "3.0",
    { type: "choice", option: [{ valueCoding: coding }] },
    { reference: expect.stringMatching(/form$/) },
  ],
  [
    "5.0",
    { type: "coding", answerConstraint: "optionsOrType", answerOption: [{ valueCoding: coding }] },
    expect.stringMatching(/form$/),
  ],
] as const)(
  "validates in FHIR %s, even with --checks profile",
  async (fhirVersion, item, questionnaire) => {
    const project = createProject();
    const form = createQuestionnaire("Form", [{ linkId: "q", required: true, ...item }]);
    project.write(
      "guide/package.json",
      JSON.stringify({ name: "demo", version: "1.0.0", fhirVersions: [`${fhirVersion}.0`] }),
    );
    expect(await project.generateFrom([form], { checks: "profile" })).toEqual([]);
    const source = `import { FormQuestionnaire } from "./generated/index.js";
    export const response = FormQuestionnaire.createResponse({ q: "a" });
    export const answers = FormQuestionnaire.readAnswers(response);
    export const paths = FormQuestionnaire.inputSchema["~standard"].validate({}).issues?.map(({ path }) => path);`;
    const files = [
      project.write("app.ts", source),
      ...project.files.filter((file) => file.endsWith("Questionnaire.ts")),
    ];
    expect(compile(files, {}, files)).toEqual([]);
    expect(await project.load(source)).toMatchObject({
      response: { questionnaire, item: [{ linkId: "q", answer: [{ valueCoding: coding }] }] },
      answers: { q: "a" },
      paths: [["q"]],
    });
  },
);
