// Installs the last commit as a user would, and runs what it generates in several kinds of app.
// Needs git and the npm registry; `vite` needs Chromium.
//   npm run check:install -- path/to/hl7.fhir.uv.ips-1.1.0.tgz [app...] [--tarball FILE]

import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import * as apps from "./install/apps.ts";
import type { Setup } from "./install/setup.ts";
import { installPackages, runNpx, runProgram, writeFiles } from "./install/shell.ts";
import * as toolchains from "./install/toolchains.ts";

const MAX_TARBALL_BYTES = 20e6;

const APPS: Readonly<Record<string, (setup: Setup) => Promise<void>>> = {
  peers: apps.checkPeerWarnings,
  library: apps.checkLibrary,
  workers: apps.checkWorkers,
  node: apps.checkPlainNode,
  commonjs: apps.checkCommonJs,
  vite: toolchains.checkVite,
  declarations: apps.checkDeclarations,
  next: toolchains.checkNext,
  jest: toolchains.checkJest,
  "node-typescript": toolchains.checkNodeTypeScript,
  deno: toolchains.checkDeno,
  workspace: toolchains.checkWorkspace,
  es2017: toolchains.checkEs2017,
  eslint: toolchains.checkEslint,
  trpc: toolchains.checkTrpc,
  git: apps.checkGitInstall,
};

const { values, positionals } = parseArgs({
  options: { tarball: { type: "string" } },
  allowPositionals: true,
});
const [archive, ...names] = positionals;
if (archive === undefined || names.some((name) => !Object.hasOwn(APPS, name))) {
  console.error("Pass the archive of the International Patient Summary, hl7.fhir.uv.ips 1.1.0,");
  console.error(`optionally followed by any of these apps: ${Object.keys(APPS).join(", ")}.`);
  process.exit(2);
}
const repository = resolve(import.meta.dirname, "..");
const guide = resolve(archive);
const root = mkdtempSync(join(tmpdir(), "profilegen install é "));
const commit = (await runProgram(repository, "git", "rev-parse", "HEAD")).trim();

async function packTarball(): Promise<string> {
  const clone = join(root, "clone");
  await runProgram(root, "git", "clone", "--quiet", repository, clone);
  // Packing runs the build.
  await runProgram(clone, "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund");
  await runProgram(clone, "npm", "pack", "--pack-destination", root);
  return join(root, readdirSync(root).find((name) => name.endsWith(".tgz")) ?? "");
}

async function runCheck(name: string, action: () => Promise<unknown>): Promise<void> {
  try {
    await action();
    console.log(`ok      ${name}`);
  } catch (error) {
    console.log(`FAILED  ${name}\n${String(error).slice(0, 3000)}`);
    process.exitCode = 1;
  }
}

const tarball = values.tarball === undefined ? await packTarball() : resolve(values.tarball);
const { size } = statSync(tarball);
await runCheck(`the tarball has ${(size / 1e6).toFixed(1)} MB`, async () =>
  assert.ok(size < MAX_TARBALL_BYTES),
);

for (const [name, app] of Object.entries(APPS)) {
  if (names.length > 0 && !names.includes(name)) continue;
  const project = join(root, name);
  const addPackages = async (...packages: string[]): Promise<string> => {
    await installPackages(project, "--save-prod", tarball);
    await installPackages(project, "--save-dev", "--save-exact", "@types/fhir@0.0.44", ...packages);
    return project;
  };
  await runCheck(name, () =>
    app({
      guide,
      gitUrl: `git+${pathToFileURL(repository)}#${commit}`,
      createProject(manifest, ...packages) {
        writeFiles(project, { "package.json": { name: "app", private: true, ...manifest } });
        return addPackages(...packages);
      },
      async runStarter(starter, ...flags) {
        await runProgram(root, "npx", "--yes", `${starter}@latest`, name, ...flags);
        return addPackages();
      },
      generate: (project, ...flags) =>
        runNpx(project, "fhir-profilegen", "generate", guide, ...flags),
    }),
  );
}

if (process.exitCode) console.log(`The projects are kept in ${root}`);
else rmSync(root, { recursive: true });
