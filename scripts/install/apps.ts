// The package itself, and apps that need nothing but Node or tsc. Each throws if it fails.

import assert from "node:assert/strict";
import { join } from "node:path";
import { buildUsageSource, EXPECTED, type Setup } from "./setup.ts";
import { installPackages, runNpx, runProgram, writeFiles } from "./shell.ts";

export async function checkPeerWarnings({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject({});
  await runProgram(project, "npm", "uninstall", "--no-audit", "--no-fund", "@types/fhir");
  assert.match(await generate(project), /needs @types\/fhir, which is not installed/);
  await installPackages(project, "@types/fhir@3");
  assert.match(await generate(project), /STU3-only/);
  await installPackages(project, "@types/fhir@0.0.44");
  assert.doesNotMatch(await generate(project), /@types|at run time/);
  await runProgram(project, "npm", "pkg", "delete", "dependencies");
  await runProgram(project, "npm", "pkg", "set", "devDependencies.fhir-profilegen=*");
  assert.match(await generate(project), /only in devDependencies/);
}

export async function checkGitInstall({ createProject, generate, gitUrl }: Setup): Promise<void> {
  const project = await createProject({});
  await generate(project);
  await runProgram(project, "npm", "uninstall", "--no-audit", "--no-fund", "fhir-profilegen");
  await installPackages(project, gitUrl);
  await generate(project, "--check");
  await generate(project, "--format", "js");
  writeFiles(project, { "plain.mjs": `${buildUsageSource("./generated")} console.log(result);` });
  assert.equal((await runProgram(project, "node", "plain.mjs")).trim(), EXPECTED);
}

export async function checkPlainNode({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject({});
  await generate(project, "--format", "js", "--out", "generated-js");
  writeFiles(project, {
    "plain.mjs": `${buildUsageSource("./generated-js")} console.log(result);`,
  });
  assert.equal((await runProgram(project, "node", "plain.mjs")).trim(), EXPECTED);
}

export async function checkLibrary({ createProject, guide }: Setup): Promise<void> {
  const project = await createProject({});
  writeFiles(project, {
    "library.mjs": `
      import { loadProfiles } from "fhir-profilegen";
      const registry = await loadProfiles({ inputs: [process.argv[2]] });
      const profile = "http://hl7.org/fhir/uv/ips/StructureDefinition/Patient-uv-ips";
      const { issues } = registry.validate({ resourceType: "Patient" }, { profile });
      console.log(issues.find(({ severity }) => severity === "error").kind);`,
  });
  assert.equal((await runProgram(project, "node", "library.mjs", guide)).trim(), "cardinality");
  const required = await runProgram(
    project,
    "node",
    "--print",
    `require("fhir-profilegen").diff.name`,
  );
  assert.match(required, /^diff$/m);
}

export async function checkWorkers({ createProject, guide }: Setup): Promise<void> {
  const project = await createProject({});
  const patient = { resourceType: "Patient", name: [{ family: "Doe" }], birthDate: "1970" };
  writeFiles(project, { "export.ndjson": `${JSON.stringify(patient)}\n`.repeat(20_000) });
  for (const command of [["validate"], ["report", "--out", "report.html"]]) {
    const args = ["export.ndjson", "--definitions", guide, "--jobs", "2"];
    assert.match(await runNpx(project, "fhir-profilegen", ...command, ...args), /20,000 valid/);
  }
}

export async function checkCommonJs({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject({ type: "commonjs" }, "typescript@latest");
  await generate(project);
  await generate(project, "--format", "js", "--out", "generated-js");
  for (const module of ["commonjs", "nodenext"]) {
    for (const output of ["generated", "generated-js"])
      await compileAndRun(project, module, output);
  }
}

/** `output` is the directory that the app imports from. */
async function compileAndRun(project: string, module: string, output: string): Promise<void> {
  const outDir = `built-${module}-${output}`;
  // JavaScript output is not copied by the compiler, so the app is compiled in the same directory.
  const isCopied = output === "generated";
  // With nodenext the output stays ES modules, so its package.json must be copied too.
  const marker = isCopied && module === "nodenext" ? [`${output}/package.json`] : [];
  writeFiles(project, {
    "app.ts": `${buildUsageSource(`./${output}`)} console.log(result);`,
    "tsconfig.json": {
      compilerOptions: { module, target: "es2022", strict: true, ...(isCopied && { outDir }) },
      files: ["app.ts", ...marker],
    },
  });
  await runNpx(project, "tsc");
  const app = isCopied ? join(outDir, "app.js") : "app.js";
  assert.equal((await runProgram(project, "node", "--no-warnings", app)).trim(), EXPECTED);
}

/** A library emits declarations, for which the compiler must be able to name each inferred type. */
export async function checkDeclarations({ createProject, generate }: Setup): Promise<void> {
  const project = await createProject({ type: "module" }, "typescript@latest");
  const compilerOptions = { module: "nodenext", strict: true, declaration: true, outDir: "dist" };
  writeFiles(project, {
    "tsconfig.json": { compilerOptions },
    "app.ts": `import * as fhir from "./generated/index.js";
      const { PatientUvIpsProfile: Profile, readBundle, readDocument, referenceTo, transaction } = fhir;
      export const { create, tryParse, view, edit, schema, inputSchema } = Profile;
      export const { parse } = fhir.PatientProfile;
      export const results = (json: unknown) => [
        tryParse(json), view(json), view(json).resource, parse(json).resource.name,
        readBundle(json), readBundle(json).all(Profile), transaction([]), referenceTo(parse(json)),
        edit(json), edit(json).resource, edit(json).resource.name, fhir.BundleUvIpsProfile.edit(json).patient,
        readDocument(json), readDocument(json).composition, readDocument(json).sections[0]?.entries,
      ] as const;`,
  });
  await generate(project);
  await runNpx(project, "tsc");
}
