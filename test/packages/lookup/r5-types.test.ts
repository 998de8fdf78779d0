import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { loadProfiles } from "../../../generator/index.ts";
import { getCorpusPath, hasCorpus } from "../../support/corpus.ts";
import {
  allowProfiles,
  allowTypes,
  bindTo,
  createConcept,
  createDerivedProfile,
  createExtension,
  createProfile,
  createValueSet,
  includeCodes,
  toTestUrl,
} from "../../support/definitions.ts";
import { compile, Project } from "../../support/project.ts";
import { buildPackage, createDirectory, load, prefixPaths } from "../fixtures.ts";

const actor = createProfile("actor", "ActorDefinition", {
  "extension:flag": { min: 1, max: "1", ...allowProfiles("Extension", "flag") },
  jurisdiction: bindTo("regions"),
});
const flag = createExtension("flag", { "value[x]": { min: 1, ...allowTypes("boolean") } });
const regions = createValueSet("regions", includeCodes("north"));

it.each([
  ["4.0.1", "ActorDefinition", "5.0"],
  ["4.0.1", "Requirements", "5.0"],
  ["4.0.1", "SubscriptionTopic", "5.0"],
  ["4.0.1", "Transport", "4.0"],
  ["4.3.0", "TestPlan", "5.0"],
  ["4.3.0", "SubscriptionTopic", "4.3"],
])("in a guide for %s, a profile of %s is for %s", async (fhirVersion, type, expected) => {
  const files = { "guide/a.json": createProfile("a", type, {}, { fhirVersion }) };
  const { structures } = await load(files, ["guide"]);
  expect(structures.map((source) => source.package.fhirVersion)).toEqual([expected]);
});

it("keeps R4B as the default version of a guide with such a profile", async () => {
  const overrides = { fhirVersion: "4.3.0" };
  const root = createDirectory({
    "a.json": createProfile("a", "Requirements", {}, overrides),
    "b.json": createProfile("b", "Patient", {}, overrides),
  });
  const registry = await loadProfiles({ inputs: [root] });
  // R4 has no Citation, and R5 has no Media.
  expect(registry.validate({ resourceType: "Citation", status: "draft" }).valid).toBe(true);
  expect(
    registry.validate({ resourceType: "Media", status: "completed", content: { title: "a" } })
      .valid,
  ).toBe(true);
});

it("derives from such a profile in an indexed dependency, with its extensions and value sets", async () => {
  const named = createDerivedProfile("named", actor, { name: { min: 1 } });
  const definitions = Object.entries({ actor, flag, regions });
  const index = definitions.map(([name, definition]) => ({
    filename: `${name}.json`,
    ...definition,
  }));
  const root = createDirectory({
    ...prefixPaths("deps/base", buildPackage("org.base", "1.0.0")),
    ...prefixPaths("deps/base/package", {
      ...Object.fromEntries(definitions.map(([name, definition]) => [`${name}.json`, definition])),
      ".index.json": { files: index },
    }),
    ...prefixPaths("app", buildPackage("org.app", "1.0.0", { "org.base": "1.0.0" })),
    "app/package/named.json": named,
  });
  const project = new Project();
  onTestFinished(() => project.remove());
  expect(await project.generate([join(root, "app")], { packages: [join(root, "deps")] })).toEqual(
    [],
  );
  const app = project.write(
    "app.ts",
    `import { NamedProfile, isNamed } from "./generated/index.js";
    export const { resource } = NamedProfile.create({ name: "Nurse", status: "draft", type: "person", flag: { valueBoolean: true } });
    export const results = [
      { jurisdiction: [${JSON.stringify(createConcept("north"))}] },
      { jurisdiction: [${JSON.stringify(createConcept("south"))}] },
      { extension: [{ url: "${flag.url}", valueString: "a" }] },
    ].map((change) => isNamed({ ...resource, ...change }));`,
  );
  expect(compile([app], {}, [app])).toEqual([]);
  expect({ ...(await project.load<object>('export * from "./app.ts"')) }).toMatchObject({
    resource: {
      resourceType: "ActorDefinition",
      extension: [{ url: toTestUrl("flag"), valueBoolean: true }],
    },
    results: [true, false, false],
  });
});

it.skipIf(!hasCorpus)("loads the profiles of WHO's base guide", async () => {
  const inputs = [getCorpusPath("logical-models", "smart.who.int.base-0.3.0.tgz")];
  const registry = await loadProfiles({ inputs });
  const { issues } = registry.validate(
    {
      resourceType: "ActorDefinition",
      status: "draft",
      type: "person",
      name: "A",
      title: "A",
      experimental: true,
    },
    { profile: "http://smart.who.int/base/StructureDefinition/SGActor" },
  );
  expect(issues.filter(({ severity }) => severity === "error")).toMatchObject([
    { kind: "cardinality", path: "ActorDefinition.description" },
  ]);
});
