import { existsSync, readFileSync, rmSync } from "node:fs";
import { posix } from "node:path";
import { expect, it } from "vitest";
import { enterProject, readContents, readState, runCli, stackTrace } from "../../cli/support.ts";
import { createProfile, toTestUrl } from "../../support/definitions.ts";
import { createGuide, toFiles } from "./fixtures.ts";

const project = toFiles("input-profiles/demo", createGuide("A **child**"));

it("lists the exports and unchecked rules of generate", async () => {
  const config = { generate: { names: { [toTestUrl("child")]: "Kid" }, only: ["Kid"] } };
  enterProject({ ...project, "fhir-profilegen.config.json": config });
  await runCli("generate");
  expect((await runCli("docs")).code).toBe(0);
  const page = readFileSync("profile-docs/demo/Kid.html", "utf8");
  const code = readFileSync("generated/demo/Kid.ts", "utf8");
  const [, names, from] = /import \{([^}]*)\} from &quot;(.*)&quot;/.exec(page)!;
  expect(from).toBe("./generated/demo/index.js");
  expect(page).toContain("<p>A <strong>child</strong></p>");
  expect(page).toContain("<code>isVip</code></td><td><code>KidIsVip</code>");
  for (const name of [...names!.match(/\w+(?=,)/g)!, "KidIsVip"]) {
    expect(code).toMatch(new RegExp(`^export \\w+ ${name}\\b`, "m"));
  }
  expect(code).toContain("get isVip()");
  const { profiles } = JSON.parse(readFileSync("generated/manifest.json", "utf8"));
  const { unchecked } = profiles.find(({ name }: { name: string }) => name === "Kid");
  expect(unchecked).toMatchObject([{ element: "Patient.maritalStatus" }]);
  expect(page).toContain(`<td>${unchecked[0].rule}</td><td>${unchecked[0].reason}</td>`);

  const before = readState("generated");
  const rejection = { code: 2, stderr: expect.stringContaining("contains generated code") };
  expect(await runCli("docs --out generated")).toMatchObject(rejection);
  expect(readState("generated")).toEqual(before);
});

it("imports the example of one of HL7's profiles from a file that generate writes", async () => {
  const baseDefinition = "http://hl7.org/fhir/StructureDefinition/vitalsigns";
  const pulse = createProfile("Pulse", "Observation", {}, { baseDefinition });
  enterProject(toFiles("input-profiles/demo", [pulse]));
  await runCli("generate");
  await runCli("docs");
  const page = readFileSync("profile-docs/core/4.0/ObservationVitalsigns.html", "utf8");
  const [, specifier] = /<pre id="example-call">.*? from &quot;(.*?)\.js&quot;/s.exec(page)!;
  expect(readFileSync(`${specifier}.ts`, "utf8")).toContain("class ObservationVitalsignsProfile");
});

it("shows imports with the extension that generate detects", async () => {
  enterProject({
    ...project,
    "tsconfig.json": { compilerOptions: { allowImportingTsExtensions: true } },
  });
  await runCli("docs");
  const page = readFileSync("profile-docs/demo/Child.html", "utf8");
  expect(page).toContain("from &quot;./generated/demo/index.ts&quot;");
  expect(page).not.toContain("index.js");
});

it("has a page only for the profiles that generate.only selects", async () => {
  const extra = { "input-profiles/demo/other.json": createProfile("Other", "Basic", {}) };
  const config = { generate: { only: [toTestUrl("child")] } };
  enterProject({ ...project, ...extra, "fhir-profilegen.config.json": config });
  await runCli("docs");
  expect(existsSync("profile-docs/demo/Other.html")).toBe(false);
  await runCli("docs input-profiles");
  expect(existsSync("profile-docs/demo/Other.html")).toBe(true);
});

it("links only to its own pages, is deterministic, and removes obsolete pages", async () => {
  enterProject({ ...project, "profile-docs/notes.txt": "mine" });
  await runCli("docs");
  const first = readState("profile-docs");
  const targets = Object.entries(first.contents).flatMap(([path, content]) =>
    [...content.matchAll(/(?:href|src)="([^"#]+)"/g)].map(([, href]) =>
      posix.join(posix.dirname(path), href!),
    ),
  );
  expect(new Set(targets)).toEqual(
    new Set([
      "index.html",
      "demo/Child.html",
      "demo/Flag.html",
      "demo/Parent.html",
      "core/4.0/SimpleQuantity.html",
    ]),
  );
  await runCli("docs");
  expect(readState("profile-docs")).toEqual(first);

  rmSync("input-profiles/demo/child.json");
  await runCli("docs");
  expect(Object.keys(readContents("profile-docs"))).toEqual([
    "core/",
    "core/4.0/",
    "core/4.0/SimpleQuantity.html",
    "demo/",
    "demo/Flag.html",
    "demo/Parent.html",
    "index.html",
    "manifest.json",
    "notes.txt",
  ]);
});

it("writes nothing for a broken or missing input", async () => {
  enterProject({
    ...project,
    "broken.json": createProfile("broken", "Patient", { nose: { min: 1 } }),
  });
  for (const [args, code] of [
    ["docs input-profiles broken.json", 1],
    ["docs nowhere", 2],
  ] as const) {
    const result = await runCli(args);
    expect(result.code).toBe(code);
    expect(result.stderr).toMatch(/error: .*(nose|nowhere)/);
    expect(result.stderr).not.toMatch(stackTrace);
  }
  expect(existsSync("profile-docs")).toBe(false);
});
