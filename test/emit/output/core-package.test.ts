import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { emitCorePackage } from "../../../generator/emit/output/core-package.ts";
import { generate } from "../../../generator/index.ts";
import { fhirVersions } from "../../../generator/packages/formats/versions.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import {
  findShippedDefinition,
  getShippedUrl,
  type ShippedProfiles,
} from "../../../generator/runtime/api/shipped-profiles.ts";
import { projectRoot } from "../../support/corpus.ts";
import { Project } from "../../support/project.ts";

/**
 * @types/fhir allows only the resource types of earlier FHIR versions in `GraphDefinition.node.type`,
 * `OperationDefinition.resource`, `SearchParameter.base` and `SearchParameter.target`.
 */
const KNOWN_FAILURES = [
  "fhir5.GraphDefinition",
  "fhir5.GraphDefinitionNode",
  "fhir5.OperationDefinition",
  "fhir5.SearchParameter",
];

it("has sources that compile, which the build does not check", async () => {
  const project = new Project();
  onTestFinished(() => project.remove());
  const files = emitCorePackage(await loadWorkspace({ inputs: [] }));
  for (const { path, content } of files) project.write(path, content);
  const compilerOptions = { types: [], paths: { "fhir-profilegen/core/*": ["./core/*.ts"] } };
  const config = { extends: "../../tsconfig.json", compilerOptions, include: ["core"] };
  const tsc = join(projectRoot, "node_modules/@typescript/native/bin/tsc");
  const args = [tsc, "--project", project.write("tsconfig.json", JSON.stringify(config))];
  const { stdout } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect(stdout.match(/^\S.*/gm)).toEqual(
    KNOWN_FAILURES.map((name) =>
      expect.stringContaining(`incorrectly extends interface '${name}'`),
    ),
  );
  // Loading the base resources must not load all of HL7's extensions.
  expect(files.find(({ path }) => path === "core/4.0.ts")?.content).not.toContain("core/4.0/");
  // Loading a shard must not load another one.
  const shards = files.filter(({ path }) => path.includes("/profiles/"));
  expect(shards.filter(({ content }) => /^import \* as profiles/m.test(content))).toEqual([]);
});

it.each(fhirVersions)(
  "has every base resource of FHIR %s, so that no output copies one",
  async (fhirVersion) => {
    const { files } = await generate({ inputs: [], fhirVersion, baseResources: "all" });
    expect(
      files.map(({ path }) => path).filter((path) => path.startsWith(`core/${fhirVersion}/`)),
    ).toEqual([`core/${fhirVersion}/index.ts`]);
  },
);

it.each(fhirVersions)("finds each shipped profile of FHIR %s by its URL", async (fhirVersion) => {
  const workspace = await loadWorkspace({ inputs: [] });
  const { indexProfiles } = (await import(`../../../dist/core/${fhirVersion}/rules.js`)) as {
    indexProfiles(): ShippedProfiles;
  };
  for (const [version, definitions] of Object.entries(indexProfiles())) {
    for (const definition of definitions) {
      const url = getShippedUrl(definition);
      const source = workspace.getCore(fhirVersion).findStructure(url);
      expect([source?.resource.url, source?.resource.version ?? ""]).toEqual([url, version]);
      expect(findShippedDefinition(definitions, url)).toBe(definition);
      expect(findShippedDefinition(definitions, `${url}/`)).toBeUndefined();
    }
  }
});
