import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { detectToolchain } from "../../../generator/emit/output/toolchain.ts";
import { generate } from "../../../generator/index.ts";
import { enterProject, runCli } from "../../cli/support.ts";
import { buildProfile, createDirectory, type Files } from "../../packages/fixtures.ts";

const createTsconfig = (compilerOptions: object) => ({ "tsconfig.json": { compilerOptions } });
const useDependency = (name: string, rest: object = {}) => ({
  "package.json": { devDependencies: { [name]: "*" }, ...rest },
});
const useStartScript = (start: string) => ({
  "package.json": { type: "module", scripts: { start } },
});
const MAPPER = { moduleNameMapper: { "^(\\.{1,2}/.*)\\.js$": "$1" } };

describe("the import extension matches the project", () => {
  it.each<[string, string, Files]>([
    ["js", "no configuration", {}],
    ["js", "malformed files", { "package.json": "{", "tsconfig.json": { extends: "./gone" } }],
    [
      "js",
      "a bundler's settings alone",
      createTsconfig({ moduleResolution: "bundler", noEmit: true }),
    ],
    [
      "none",
      "Next.js",
      { ...useDependency("next"), ...createTsconfig({ moduleResolution: "bundler" }) },
    ],
    ["none", "Jest", { ...useDependency("jest"), ...createTsconfig({ module: "nodenext" }) }],
    ["none", "Jest from the workspace's root", { "package.json": {}, "jest.config.js": "x" }],
    [
      "none",
      "Jest that maps styles",
      useDependency("jest", { jest: { moduleNameMapper: { "\\.css$": "x" } } }),
    ],
    ["js", "Jest that maps .js", useDependency("jest", { jest: MAPPER })],
    [
      "js",
      "the same in a file",
      { ...useDependency("jest"), "jest.config.ts": `{ '(.+)\\\\.js$': '$1' }` },
    ],
    ["js", "Jest beside modules that Node runs", useDependency("jest", { type: "module" })],
    [
      "js",
      "Next.js under nodenext",
      { ...useDependency("next", { type: "module" }), ...createTsconfig({ module: "NodeNext" }) },
    ],
    ["ts", "Deno", { "deno.jsonc": "{}" }],
    [
      "js",
      "a tsc project that is also published for Deno",
      { "deno.json": {}, ...createTsconfig({}) },
    ],
    ["ts", "Node running TypeScript", useStartScript("node --watch src/app.ts")],
    ["js", "Node running compiled code", useStartScript("node dist/app.js && eslint app.ts")],
    [
      "js",
      "a compiler that would reject .ts",
      { ...useStartScript("node seed.ts"), ...createTsconfig({}) },
    ],
    ["ts", "a compiler that allows .ts", createTsconfig({ allowImportingTsExtensions: true })],
    [
      "ts",
      "an inherited setting",
      {
        "tsconfig.json": '{ /* comment */ "extends": "./base.json", }',
        "base.json": { compilerOptions: { rewriteRelativeImportExtensions: true } },
      },
    ],
  ])("%s, with %s", (extension, _, files) => {
    const outputDirectory = join(createDirectory(files), "src/fhir");
    expect(detectToolchain({ out: outputDirectory })).toMatchObject({
      importExtension: extension,
      languages: "ts",
    });
  });
});

it.each<[string, Files]>([
  ["both", { "package.json": { workspaces: ["./packages/*/"] } }],
  ["both", { "package.json": { workspaces: { packages: ["packages/fhir"] } } }],
  ["both", { "pnpm-workspace.yaml": "packages:\n  - packages/**" }],
  ["both", { "package.json": { dependencies: { "fhir-profiles": "file:packages/fhir" } } }],
  ["ts", { "package.json": { workspaces: ["packages/*", "!packages/fhir"] } }],
  ["ts", { "package.json": { workspaces: ["packages/**"] }, "packages/package.json": {} }],
])("writes %s for packages/fhir in %j", (languages, files) => {
  expect(detectToolchain({ out: join(createDirectory(files), "packages/fhir") })).toMatchObject({
    languages,
  });
});

describe("generate", () => {
  const guide = { "input-profiles/clinic/a.json": buildProfile("Named") };

  it.each([
    ["none", /from "\.[^"]*\.[jt]s"/],
    ["ts", /from "\.[^"]*(?<!\.ts)"/],
  ] as const)("rewrites every relative import for %s", async (importExtension, unexpected) => {
    enterProject(guide);
    const { files } = await generate({ importExtension });
    const source = files.map(({ content }) => content).join("");
    expect(source).toContain('from "fhir/r4.js"');
    expect(source).not.toMatch(unexpected);
  });

  it("reports the detected extension, which the configuration and then the flag override", async () => {
    enterProject({
      ...guide,
      ...useDependency("next"),
      "ts.json": { generate: { importExtension: "ts" } },
    });
    expect((await runCli("generate")).stderr).toContain("no extension, as the app uses next");
    expect(await runCli("generate --check --config ts.json")).toMatchObject({ code: 1 });
    expect(await runCli("generate --check --config ts.json --import-extension none")).toMatchObject(
      {
        code: 0,
      },
    );
    expect(await runCli("generate --format js --import-extension ts")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("writes no .ts files"),
    });
  });

  it("writes a workspace package that Node imports by its name", async () => {
    const root = enterProject({ ...guide, "package.json": { workspaces: ["packages/*"] } });
    expect(await runCli("generate --out packages/fhir")).toMatchObject({ code: 0 });
    mkdirSync("node_modules", { recursive: true });
    symlinkSync(join(root, "packages/fhir"), "node_modules/fhir-profiles", "junction");
    const app = `import { isNamed } from "fhir-profiles/clinic";
      console.log(JSON.stringify([[{ text: "A" }], undefined].map((name) => isNamed({ resourceType: "Patient", name }))));`;
    const printed = execFileSync(process.execPath, ["--input-type=module", "-e", app]);
    expect(JSON.parse(String(printed))).toEqual([true, false]);
  });
});
