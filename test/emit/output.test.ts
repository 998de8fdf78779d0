import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished } from "vitest";
import { generate, type GenerateOptions } from "../../generator/index.ts";
import {
  buildProfile,
  buildValueSet,
  createDirectory,
  hl7,
  toUrl,
  type Files,
} from "../packages/fixtures.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import {
  bundleModule,
  createScratchDirectory,
  generateInto,
  importGenerated,
} from "../support/generated.ts";

function createOutputDirectory() {
  const outputDirectory = createScratchDirectory("output");
  onTestFinished(() => rmSync(outputDirectory, { recursive: true }));
  return outputDirectory;
}

async function generateGuide(files: Files, options: GenerateOptions = {}) {
  const outputDirectory = options.out ?? createOutputDirectory();
  const manifest = await generateInto(outputDirectory, {
    ...options,
    inputs: [join(createDirectory(files), "guide")],
  });
  const findName = (name: string) => manifest.profiles.find(({ url }) => url === toUrl(name))?.name;
  return {
    out: outputDirectory,
    manifest,
    nameOf: findName,
    read: (path: string) => readFileSync(join(outputDirectory, path), "utf8"),
  };
}

const createDifferential = (...element: object[]) => ({ differential: { element } });

describe("names", () => {
  it("follow the definition's name, and resolve clashes regardless of order", async () => {
    const names = {
      trailing: "USCorePatientProfile",
      hyphens: "observation-bp",
      keyword: "class",
      "like-a-base": "PatientProfile",
      short: "Visit",
      long: "VisitProfile",
      "twin-a": "Twin",
      "twin-b": "twin",
      global: "Record",
    };
    const files = Object.fromEntries(
      Object.entries(names).map(([id, name]) => [`guide/${id}.json`, buildProfile(id, { name })]),
    );
    const { out: outputDirectory, manifest, nameOf: findName } = await generateGuide(files);
    expect(Object.keys(names).map(findName)).toEqual([
      "USCorePatient",
      "ObservationBp",
      "Class",
      "PatientProfile",
      "Visit",
      "VisitProfile",
      "TwinA",
      "TwinB",
      "Record",
    ]);
    const { guards } = await importGenerated(outputDirectory, manifest);
    for (const id of Object.keys(names)) {
      expect(guards.get(toUrl(id))!.is({ resourceType: "Patient", name: [{ family: "A" }] })).toBe(
        true,
      );
      expect(guards.get(toUrl(id))!.is({ resourceType: "Patient" })).toBe(false);
    }
  });

  it("can be configured, and a rename is reported", async () => {
    const files = { "guide/a.json": buildProfile("Before") };
    const { out: outputDirectory } = await generateGuide(files);
    const inputs = [join(createDirectory(files), "guide")];
    const { diagnostics, files: next } = await generate({
      inputs,
      out: outputDirectory,
      names: { [toUrl("Before")]: "After" },
    });
    expect(next.map(({ path }) => path)).toContain("guide/After.ts");
    expect(diagnostics.map(({ message }) => message)).toContainEqual(
      expect.stringMatching(/Before.*renamed to After/),
    );
  });

  it("that are configured for one version select that profile", async () => {
    const inputs = [createDirectory({ "a.json": buildProfile("Before", { version: "2" }) })];
    const names = { [`${toUrl("Before")}|2`]: "After" };
    const { files } = await generate({ inputs, names, only: ["After"] });
    expect(files.map(({ path }) => path)).toContainEqual(expect.stringMatching(/\/After\.ts$/));
  });

  it("that two guides share are omitted from the index, with a warning", async () => {
    const root = createDirectory({
      "one/a.json": buildProfile("a", { name: "Same" }),
      "two/b.json": buildProfile("b", { name: "Same" }),
    });
    const { files, diagnostics } = await generate({
      inputs: [join(root, "one"), join(root, "two")],
      out: createOutputDirectory(),
    });
    const getContent = (path: string) => files.find((file) => file.path === path)?.content;
    expect(getContent("one/index.ts")).toContain("isSame");
    expect(getContent("index.ts")).not.toContain("isSame");
    expect(diagnostics.map(({ message }) => message)).toContainEqual(
      expect.stringMatching(/one and two.*Same/),
    );
  });
});

describe("the output", () => {
  const parentAndChild = {
    "guide/parent.json": buildProfile(
      "Parent",
      createDifferential({ path: "Patient.birthDate", min: 1 }),
    ),
    "guide/child.json": buildProfile("Child", {
      baseDefinition: toUrl("Parent"),
      ...createDifferential({ path: "Patient.gender", min: 1 }),
    }),
  };

  it("of a derived profile declares only its own constraints", async () => {
    const { out: outputDirectory, manifest, read } = await generateGuide(parentAndChild);
    expect(read("guide/Child.ts")).not.toContain("birthDate");
    const { issues } = (await importGenerated(outputDirectory, manifest)).guards
      .get(toUrl("Child"))!
      .validate({ resourceType: "Patient" });
    expect(
      issues
        .filter(({ severity }) => severity === "error")
        .map(({ path }) => path)
        .sort(),
    ).toEqual(["Patient.birthDate", "Patient.gender"]);
  });

  it("is the same regardless of file names and of previous output", async () => {
    const { out: outputDirectory, manifest, read } = await generateGuide(parentAndChild);
    const renamed = {
      "guide/z.json": parentAndChild["guide/child.json"],
      "guide/a.json": parentAndChild["guide/parent.json"],
    };
    for (const directory of [outputDirectory, createOutputDirectory()]) {
      const { files } = await generate({
        inputs: [join(createDirectory(renamed), "guide")],
        out: directory,
      });
      expect(files).toEqual(
        [...manifest.files, "manifest.json"].map((path) => ({ path, content: read(path) })),
      );
    }
  });

  it("follows the user's Prettier configuration, and reverts a manual edit", async () => {
    const root = createDirectory({ ".prettierrc": { singleQuote: true, semi: false } });
    const { read, out: outputDirectory } = await generateGuide(parentAndChild, {
      out: join(root, "out"),
    });
    const original = read("guide/Child.ts");
    expect(original).toContain("from './Parent.js'\n");
    writeFileSync(join(outputDirectory, "guide/Child.ts"), `${original}// edited\n`);
    expect(
      (await generateGuide(parentAndChild, { out: outputDirectory })).read("guide/Child.ts"),
    ).toBe(original);
  });

  it("lists its unchecked rules, which `strict` rejects", async () => {
    const binding = { strength: "required", valueSet: toUrl("absent") };
    const files = {
      "guide/a.json": buildProfile(
        "Bound",
        createDifferential({ path: "Patient.maritalStatus", binding }),
      ),
    };
    const { manifest } = await generateGuide(files);
    expect(manifest.profiles.find(({ name }) => name === "Bound")?.unchecked).toEqual([
      {
        element: "Patient.maritalStatus",
        rule: `binding to ${toUrl("absent")}`,
        reason: expect.any(String),
      },
    ]);
    const strict = await generate({
      inputs: [join(createDirectory(files), "guide")],
      strict: true,
    });
    expect(strict.files).toEqual([]);
    expect(strict.diagnostics).toMatchObject([
      { severity: "error", profile: toUrl("Bound"), element: "Patient.maritalStatus" },
    ]);
  });

  it("warns of an invariant that names an element which does not exist", async () => {
    const constraint = [
      { key: "typo-1", severity: "error", human: "A name", expression: "name.givne.exists()" },
    ];
    const files = {
      "guide/a.json": buildProfile("Typo", createDifferential({ path: "Patient", constraint })),
    };
    const { diagnostics } = await generate({
      inputs: [join(createDirectory(files), "guide")],
      out: createOutputDirectory(),
    });
    expect(diagnostics).toMatchObject([
      {
        severity: "warning",
        profile: toUrl("Typo"),
        element: "Patient",
        message: expect.stringMatching(/typo-1.*givne/),
      },
    ]);
  });

  it("of a terminology package is its code lists", async () => {
    const include = [{ system: toUrl("colors"), concept: [{ code: "red" }] }];
    const { out: outputDirectory } = await generateGuide({
      "guide/colors.json": buildValueSet("Color", { name: "Color", compose: { include } }),
      "guide/open.json": buildValueSet("Open", {
        compose: { include: [{ system: toUrl("absent") }] },
      }),
    });
    const code = await bundleModule(outputDirectory, 'export * from "./guide/index.js";');
    expect({ ...(await import(`data:text/javascript,${encodeURIComponent(code)}`)) }).toMatchObject(
      {
        ColorCodes: [{ system: toUrl("colors"), code: "red" }],
      },
    );
    expect(code).not.toContain("absent");
  });

  it("does not replace a reference site", async () => {
    const outputDirectory = createDirectory({
      "manifest.json": { formatVersion: 1, files: ["index.html"] },
    });
    await expect(generateGuide(parentAndChild, { out: outputDirectory })).rejects.toThrow(
      "contains a reference site",
    );
  });

  it("has the base resources that are used, and no others", async () => {
    const { manifest } = await generateGuide(parentAndChild);
    const bases = manifest.profiles.filter(
      ({ url, type }) => url === `${hl7}/StructureDefinition/${type}`,
    );
    expect(bases).toMatchObject([{ name: "Patient", module: "core/4.0/index.ts" }]);
  });

  async function expectSmallGuard(name: string, inputs: string[]) {
    for (const [checks, byteLimit] of [
      ["profile", 35_000],
      ["all", 275_000],
    ] as const) {
      const outputDirectory = createOutputDirectory();
      await generateInto(outputDirectory, { inputs, only: [name], checks });
      const code = await bundleModule(
        outputDirectory,
        `export { is${name} } from "./index.js";`,
        true,
      );
      expect(gzipSync(code).length).toBeLessThan(byteLimit);
      expect(code).not.toMatch(/~standard|\beval\(|new Function|antlr/);
    }
  }

  it("bundles one guard into 275 KB, or 35 KB with --checks profile, with no class and no fhirpath.js", () => {
    const slicing = { discriminator: [{ type: "value", path: "system" }], rules: "open" };
    const rules = createDifferential(
      { path: "Patient.identifier", slicing },
      { path: "Patient.identifier", sliceName: "mrn", min: 1 },
      { path: "Patient.identifier.system", fixedUri: "urn:oid:1.2.3" },
    );
    return expectSmallGuard("Sliced", [
      createDirectory({ "a.json": buildProfile("Sliced", rules) }),
    ]);
  });

  it.skipIf(!hasCorpus)("bundles one US Core guard within the same limits", () =>
    expectSmallGuard("USCorePatient", [getCorpusPath("guides", "hl7.fhir.us.core-8.0.0.tgz")]),
  );
});
