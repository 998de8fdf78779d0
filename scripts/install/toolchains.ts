// The apps of docs/recipes.md, each set up as its own starter does. Each throws if it fails.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { renderPage } from "./browser.ts";
import { buildUsageSource, EXPECTED, type Setup } from "./setup.ts";
import { installPackages, runNpx, runProgram, writeFiles } from "./shell.ts";

const buildAppSource = (output: string, extension: string): string =>
  `${buildUsageSource(output, extension)} console.log(result);`;

/** Returns the first code block under `heading` in docs/recipes.md. */
function readRecipe(heading: string): string {
  const page = readFileSync(join(import.meta.dirname, "../../docs/recipes.md"), "utf8");
  const section = page.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  const block = /^```\w+\n(.*?)^```/ms.exec(section ?? "")?.[1];
  assert.ok(block, `docs/recipes.md has no example under "${heading}".`);
  return block;
}

function assertResult(output: string): void {
  assert.equal(output.trim(), EXPECTED);
}

export async function checkVite({ runStarter, generate }: Setup): Promise<void> {
  const project = await runStarter("create-vite", "--template", "react-ts", "--no-interactive");
  await generate(project, "--out", "src/generated");
  writeFiles(project, {
    "src/App.tsx": `${buildUsageSource("./generated")}
      let policy = "eval is allowed";
      try {
        document.title = new Function("return document.URL")();
      } catch {
        policy = "eval is blocked";
      }
      export default function App() { return <output>{result + "; " + policy}</output>; }`,
  });
  await runProgram(project, "npm", "run", "build");
  const page = await renderPage(join(project, "dist"), join(project, ".chromium"));
  assert.equal(/<output>(.*)<\/output>/s.exec(page)?.[1], `${EXPECTED}; eval is blocked`);
}

export async function checkNext({ runStarter, generate }: Setup): Promise<void> {
  // The empty template downloads no font.
  const flags = ["--yes", "--empty", "--skip-install", "--disable-git", "--no-agent-feedback"];
  const project = await runStarter("create-next-app", ...flags);
  await generate(project);
  writeFiles(project, {
    // By default a build fetches security advisories.
    "next.config.ts": "export default { experimental: { agentUpgrade: false } };",
    "app/results.tsx": `"use client"; ${buildUsageSource("@/generated", "")}
      export const Results = () => <i>{result}</i>;`,
    "app/page.tsx": `import { Results } from "./results"; ${buildUsageSource("@/generated", "")}
      export default function Page() { return <p><b>{result}</b><Results /></p>; }`,
  });
  for (const bundler of ["--turbopack", "--webpack"]) {
    await runNpx(project, "next", "build", bundler);
    const page = readFileSync(join(project, ".next/server/app/index.html"), "utf8");
    assert.ok(page.includes(`<b>${EXPECTED}</b><i>${EXPECTED}</i>`), `${bundler} rendered ${page}`);
  }
}

export async function checkJest({ createProject, generate }: Setup): Promise<void> {
  const tools = ["jest@latest", "ts-jest@latest", "@types/jest@latest", "typescript@6"];
  const project = await createProject({ type: "commonjs" }, ...tools);
  await runNpx(project, "tsc", "--init", "--types", "jest", "--verbatimModuleSyntax", "false");
  await runNpx(project, "ts-jest", "config:init");
  await generate(project);
  const buildTestSource = (output: string): string => `${buildUsageSource(output, "")}
    test("validation results", () => expect(result).toBe("${EXPECTED}"));
    test("an object from another realm", () =>
      expect(isPatientUvIps(structuredClone(resource))).toBe(true));`;
  writeFiles(project, { "app.test.ts": buildTestSource("./generated") });
  await runNpx(project, "jest");

  // With the compiler's checks, which ts-jest skips under `isolatedModules`.
  const compilerOptions = { module: "commonjs", target: "es2022", strict: true, types: ["jest"] };
  writeFiles(project, { "tsconfig.json": { compilerOptions } });
  await runNpx(project, "jest");

  await generate(project, "--format", "js");
  writeFiles(project, { "jest.config.js": readRecipe("Jest") });
  await runNpx(project, "jest");
}

export async function checkNodeTypeScript({ createProject, generate }: Setup): Promise<void> {
  const scripts = { start: "node app.ts" };
  const project = await createProject({ type: "module", scripts }, "typescript@latest");
  writeFiles(project, { "app.ts": buildAppSource("./generated", ".ts") });
  await generate(project);
  assertResult(await runProgram(project, "node", "app.ts"));

  const documented = JSON.parse(readRecipe("Node running TypeScript")) as {
    compilerOptions: object;
  };
  // The rest is what Node's manual recommends.
  const compilerOptions = {
    ...documented.compilerOptions,
    noEmit: true,
    target: "esnext",
    erasableSyntaxOnly: true,
    verbatimModuleSyntax: true,
  };
  writeFiles(project, { "tsconfig.json": { compilerOptions, files: ["app.ts"] } });
  await generate(project, "--check");
  await runNpx(project, "tsc");
}

export async function checkDeno({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject({}, "deno@latest", "@types/node@latest");
  await runNpx(project, "deno", "init", "--empty");
  writeFiles(project, { "main.ts": buildAppSource("./generated", ".ts") });
  await generate(project);
  const offline = ["--no-remote", "--cached-only"];
  assertResult(await runNpx(project, "deno", "run", "--quiet", "--check", ...offline, "main.ts"));
}

export async function checkWorkspace({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject({ workspaces: ["packages/*"] }, "typescript@latest");
  const app = join(project, "packages/app");
  writeFiles(project, { "fhir-profilegen.config.json": readRecipe("A workspace package") });
  writeFiles(app, {
    "package.json": { name: "@clinic/app", type: "module", dependencies: { "@clinic/fhir": "*" } },
    "tsconfig.json": { compilerOptions: { module: "nodenext", strict: true, outDir: "dist" } },
    "app.ts": buildAppSource("@clinic/fhir", "").replace("/index", ""),
  });
  await generate(project);
  await installPackages(project);
  await runNpx(app, "tsc");
  assertResult(await runProgram(app, "node", "dist/app.js"));
}

export async function checkEs2017({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject({}, "typescript@latest");
  const compilerOptions = { module: "commonjs", target: "es2017", strict: true, outDir: "dist" };
  writeFiles(project, {
    "tsconfig.json": { compilerOptions },
    "app.ts": buildAppSource("./generated", ""),
  });
  await generate(project);
  await runNpx(project, "tsc");
  assertResult(await runProgram(project, "node", "dist/app.js"));
}

export async function checkEslint({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject(
    {},
    "eslint",
    "@eslint/js",
    "typescript-eslint",
    "typescript@6.0",
  );
  writeFiles(project, {
    "eslint.config.mjs": `import js from "@eslint/js";
      import { defineConfig } from "eslint/config";
      import tseslint from "typescript-eslint";
      export default defineConfig(js.configs.recommended, tseslint.configs.recommended);`,
  });
  await generate(project);
  await runNpx(
    project,
    "eslint",
    "--max-warnings=0",
    "--report-unused-disable-directives",
    "generated",
  );
}

export async function checkTrpc({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject(
    { type: "module" },
    "@trpc/server@latest",
    "typescript@latest",
  );
  const compilerOptions = { module: "nodenext", strict: true, skipLibCheck: true, outDir: "dist" };
  const buildRouterSource = (parser: string): string => `
    import { initTRPC } from "@trpc/server";
    import { PatientUvIpsProfile } from "./generated/index.js";

    const t = initTRPC.create();
    const admit = t.procedure.input(${parser}).mutation(({ input }) => input.name[0].family);
    const caller = t.createCallerFactory(t.router({ admit }))({});
    const { resource } = PatientUvIpsProfile.create({ name: [{ family: "Doe" }], birthDate: "1970" });
    const errorCode = await caller.admit({ ...resource, birthDate: "soon" }).catch(({ code }) => code);
    console.log(await caller.admit(resource), errorCode);`;
  writeFiles(project, { "tsconfig.json": { compilerOptions } });
  await generate(project);
  const compileApp = (parser: string): Promise<string> => {
    writeFiles(project, { "app.ts": buildRouterSource(parser) });
    return runNpx(project, "tsc");
  };
  const assertRuns = async (): Promise<void> =>
    assert.equal((await runProgram(project, "node", "dist/app.js")).trim(), "Doe BAD_REQUEST");
  await compileApp("PatientUvIpsProfile.schema");
  await assertRuns();
  // The class itself must either work as a parser or fail to compile.
  await compileApp("PatientUvIpsProfile").then(assertRuns, (error: unknown) =>
    assert.match(String(error), /app\.ts.*error TS/),
  );
}
