import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { InputError } from "../../../generator/util/diagnostics.ts";
import {
  buildPackage,
  buildProfile,
  buildTgz,
  buildValueSet,
  createDirectory,
  load,
  loadFrom,
  prefixPaths,
  summarizePackages,
  toBytes,
  toUrl,
} from "../fixtures.ts";

describe("directories", () => {
  it("creates one package for each guide directory and archive", async () => {
    const workspace = await load(
      {
        "in/README.md": "# Guides",
        "in/loose/a.json": buildProfile("A"),
        "in/loose/deeper/b.json": buildProfile("B"),
        "in/named/package.json": { name: "org.named", version: "1.0.0", fhirVersions: ["5.0.0"] },
        "in/named/c.json": buildProfile("C", { fhirVersion: "4.0.1" }),
        "in/packed.tgz": buildTgz(buildPackage("org.packed", "1.0.0")),
      },
      ["in"],
    );
    expect(summarizePackages(workspace)).toEqual([
      "loose 4.0: A B",
      "org.named 5.0: C",
      "org.packed 4.0: org.packed",
    ]);
    expect(workspace.diagnostics).toEqual([]);
  });

  it("parses resources that define nothing only outside a published package", async () => {
    const malformed = { "search.json": '{"resourceType": "SearchParameter",' };
    const workspace = await load(
      {
        ...prefixPaths("in/loose", { ...malformed, "a.json": buildProfile("A") }),
        "in/packed.tgz": buildTgz({
          ...buildPackage("org.packed", "1.0.0"),
          ...prefixPaths("package", malformed),
        }),
      },
      ["in"],
    );
    expect(workspace.diagnostics).toMatchObject([
      { severity: "warning", file: expect.stringMatching(/loose.search\.json$/) },
    ]);
  });

  it("treats directories that group by kind as one guide, and skips other files", async () => {
    const workspace = await load(
      {
        "Mein Führer/StructureDefinitions/A.JSON": buildProfile("A"),
        "Mein Führer/value-sets/v.json": buildValueSet("V"),
        "Mein Führer/examples/patient.json": { resourceType: "Patient" },
        "Mein Führer/package.json": { name: "my-app", scripts: {} },
        "Mein Führer/tsconfig.json": "{ /* comment */ }",
        "Mein Führer/pom.xml": "<!DOCTYPE project><project>",
        "Mein Führer/node_modules/b.json": buildProfile("B"),
        "Mein Führer/._A.json": "\0\x05",
      },
      ["Mein Führer"],
    );
    expect(summarizePackages(workspace)).toEqual(["Mein Führer 4.0: A"]);
    expect(workspace.packages[0]!.findValueSet(toUrl("V"))).toBeDefined();
    expect(workspace.diagnostics).toEqual([]);
  });

  it("skips the examples of a published package", async () => {
    const files = {
      ...buildPackage("org.a", "1.0.0"),
      "package/example/e.json": buildProfile("Example"),
    };
    expect(summarizePackages(await load({ "a.tgz": buildTgz(files) }, ["a.tgz"]))).toEqual([
      "org.a 4.0: org.a",
    ]);
    expect(summarizePackages(await load(prefixPaths("a", files), ["a"]))).toEqual([
      "org.a 4.0: org.a",
    ]);
  });

  it("does not follow a link back into itself", async () => {
    const root = createDirectory({ "g/a.json": buildProfile("A") });
    symlinkSync(join(root, "g"), join(root, "g/again"), "junction");
    expect(summarizePackages(await loadFrom(root, { inputs: ["g"] }))).toEqual(["g 4.0: A"]);
  });

  it("returns the same result for any order of the inputs, and reads a file once", async () => {
    const files = {
      "g/a.json": buildProfile("A"),
      "g/b.json": buildProfile("B"),
      "f/c.json": buildProfile("C"),
    };
    const inputs = ["g/b.json", "f", "g"];
    for (const order of [inputs, inputs.toReversed()]) {
      const workspace = await load(files, order);
      expect(summarizePackages(workspace)).toEqual(["f 4.0: C", "g 4.0: A B"]);
      expect(workspace.diagnostics).toEqual([]);
    }
  });

  it("reports an input without definitions, and throws when it does not exist", async () => {
    const { diagnostics } = await load({ "g/notes.txt": "" }, ["g"]);
    expect(diagnostics).toMatchObject([
      { message: expect.stringContaining("no StructureDefinition") },
    ]);
    await expect(load({}, ["absent.json"])).rejects.toThrow(InputError);
  });
});

describe("FHIR versions", () => {
  const mixed = {
    "g/a.json": buildProfile("A", { fhirVersion: "3.0.1" }),
    "g/b.json": buildProfile("B"),
    "g/v.json": buildValueSet("V"),
    "terms/w.json": buildValueSet("W"),
  };

  it("splits loose files by version, and shows terminology to each", async () => {
    const workspace = await load(mixed, ["g", "terms"]);
    expect(summarizePackages(workspace).slice(0, 2)).toEqual(["g 3.0: A", "g 4.0: B"]);
    for (const { package: owner } of workspace.structures) {
      expect(owner.findValueSet(toUrl("V"))?.package).toBe(owner);
      expect(owner.findValueSet(toUrl("W"))?.package.fhirVersion).toBe(owner.fhirVersion);
    }
    expect(workspace.packages[0]!.findStructure(toUrl("B"))).toBeUndefined();
  });

  it("lets the option decide for loose files but not for packages", async () => {
    const files = { ...mixed, "p.tgz": buildTgz(buildPackage("org.p", "1.0.0")) };
    const workspace = await load(files, ["g", "p.tgz"], { fhirVersion: "5.0" });
    expect(summarizePackages(workspace)).toEqual(["g 5.0: A B", "org.p 4.0: org.p"]);
  });

  it.each([
    [{ "fhir-version-list": ["3.0.1"] }, "3.0"],
    [{ dependencies: { "hl7.fhir.r4b.core": "4.3.0" } }, "4.3"],
    [{ dependencies: { "hl7.fhir.core": "3.0.1" } }, "3.0"],
  ])("reads the version from %j", async (fields, expected) => {
    const files = { "g/package.json": { name: "org.g", ...fields }, "g/a.json": buildProfile("A") };
    expect(summarizePackages(await load(files, ["g"]))).toEqual([`org.g ${expected}: A`]);
  });

  it("rejects DSTU2", async () => {
    const { diagnostics } = await load({ "a.json": buildProfile("A", { fhirVersion: "1.0.2" }) }, [
      "a.json",
    ]);
    expect(diagnostics).toMatchObject([
      { severity: "error", message: expect.stringContaining("1.0.2") },
    ]);
  });
});

describe("other forms of input", () => {
  const sushi = {
    "ig/sushi-config.yaml": [
      "id: org.ig",
      "version: 1.10",
      "fhirVersion: [4.3.0]",
      "dependencies:",
      "  org.plain: 1.0.0",
      "  org.long:\n    id: long\n    version: 2.0.0",
    ].join("\r\n"),
    "ig/input/fsh/a.fsh": "Profile: A",
  };
  const built = {
    ...sushi,
    "ig/fsh-generated/resources/a.json": buildProfile("A"),
    "ig/input/resources/b.json": buildProfile("B"),
    "ig/output/a.json": buildProfile("A"),
    "deps/plain.tgz": buildTgz(buildPackage("org.plain", "1.0.0")),
    "deps/long.tgz": buildTgz(buildPackage("org.long", "2.0.0")),
  };

  it.each(["ig", "ig/sushi-config.yaml", "ig/fsh-generated/resources"])(
    "reads the SUSHI project from %s",
    async (input) => {
      const workspace = await load(built, [input], { packages: ["deps"] });
      expect(summarizePackages(workspace)).toEqual(["org.ig 4.3: A B"]);
      expect(workspace.packages[0]!.version).toBe("1.10");
      expect(workspace.packages[0]!.findStructure(toUrl("org.long"))?.package.role).toBe(
        "dependency",
      );
      expect(workspace.diagnostics).toEqual([]);
    },
  );

  it.each(["ig", "ig/input/fsh/a.fsh"])("says to run SUSHI on %s", async (input) => {
    await expect(load(sushi, [input])).rejects.toThrow(/a\.fsh: .*Run SUSHI/);
  });

  it("reports the position of an error in SUSHI's configuration", async () => {
    const files = { "ig/sushi-config.yaml": "id: a\nid: b\n" };
    await expect(load(files, ["ig"])).rejects.toThrow(/Malformed YAML: .*line 2, column 1/);
  });

  it("takes the dependencies of loose files from their ImplementationGuide", async () => {
    const dependsOn = [{ packageId: "org.plain", version: "1.0.0" }];
    const files = {
      ...built,
      "g/a.json": buildProfile("A"),
      "g/ig.json": { resourceType: "ImplementationGuide", dependsOn },
    };
    const { packages } = await load(files, ["g"], { packages: ["deps"] });
    expect(packages[0]!.findStructure(toUrl("org.plain"))).toBeDefined();
  });

  it("reads the definitions in a Bundle", async () => {
    const entry = [{ resourceType: "Patient" }, buildProfile("A")].map((resource) => ({
      resource,
    }));
    const { structures } = await load({ "b.json": { resourceType: "Bundle", entry } }, ["b.json"]);
    expect(structures.map(({ file }) => file)).toEqual([
      expect.stringMatching(/b\.json#entry\[1\]$/),
    ]);
  });

  it("reads a zip download, and an archive that has no suffix", async () => {
    const zip = zipSync({
      "a.json": toBytes(buildProfile("A")),
      "__MACOSX/._a.json": toBytes("x"),
    });
    const files = { "definitions.ZIP": zip, "1.0.0": buildTgz(buildPackage("org.p", "1.0.0")) };
    const workspace = await load(files, Object.keys(files));
    expect(summarizePackages(workspace)).toEqual(["definitions 4.0: A", "org.p 4.0: org.p"]);
  });
});

describe("one URL twice", () => {
  it("prefers a snapshot, then the first path, and warns", async () => {
    const snapshot = { element: [{ path: "Patient" }, { path: "Patient.name", min: 1 }] };
    const { structures, diagnostics } = await load(
      {
        "g/a.json": buildProfile("A"),
        "g/b.json": buildProfile("A", { snapshot, title: "b" }),
        "g/c.json": buildProfile("A", { snapshot, title: "c" }),
      },
      ["g"],
    );
    expect(structures.map(({ resource }) => resource.title)).toEqual(["b"]);
    const warning = {
      severity: "warning",
      profile: toUrl("A"),
      message: expect.stringContaining("b.json"),
    };
    expect(diagnostics).toMatchObject([warning, warning]);
  });

  it("lets each of two guides use its own", async () => {
    const workspace = await load({ "f/a.json": buildProfile("A"), "g/a.json": buildProfile("A") }, [
      "f",
      "g",
    ]);
    expect(
      workspace.packages.map((guide) => guide.findStructure(toUrl("A"))?.package.name),
    ).toEqual(["f", "g"]);
    expect(workspace.diagnostics).toMatchObject([{ severity: "warning", profile: toUrl("A") }]);
  });

  it.each([
    ["", "0.10.0"],
    ["|0.2.0", "0.2.0"],
    ["|0.2", "0.2.1"],
    ["|0.2.x", "0.2.1"],
    ["|9", "0.10.0"],
  ])("resolves url%s to version %s", async (suffix, expected) => {
    const versions = ["0.2.0", "0.10.0", "0.10.0-ballot", "0.2.1"];
    const files = Object.fromEntries(
      versions.map((version) => [`g/${version}.json`, buildProfile("A", { version })]),
    );
    const { packages } = await load(files, ["g"]);
    expect(packages[0]!.findStructure(toUrl("A") + suffix)?.resource.version).toBe(expected);
  });
});
