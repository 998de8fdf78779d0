import { describe, expect, it } from "vitest";
import type { Workspace } from "../../../generator/packages/lookup/workspace.ts";
import { chooseVersion } from "../../../generator/packages/remote/choose-version.ts";
import {
  buildPackage,
  buildProfile,
  buildTgz,
  buildValueSet,
  load,
  prefixPaths,
  summarizePackages,
  toUrl,
  type Files,
} from "../fixtures.ts";

const buildApp = (dependencies: object): Files =>
  prefixPaths("app", buildPackage("org.app", "1.0.0", dependencies));
const findProfile = ({ packages }: Workspace, name: string) =>
  packages[0]!.findStructure(toUrl(name));

describe("chooseVersion", () => {
  const versions = ["1.2.9", "1.2.10", "1.2.11-ballot", "1.3.0", "2.0.0-ballot", "current"];
  it.each([
    ["1.2.9", "1.2.9"],
    ["1.2.x", "1.2.10"],
    ["1.2", "1.2.10"],
    ["2.0.x", "2.0.0-ballot"],
    ["^1.2.0", "1.3.0"],
    ["latest", "1.3.0"],
    ["dev", "current"],
    ["1.2.11", undefined],
    ["1.4.x", undefined],
  ])("resolves %s to %s", (requested, expected) => {
    expect(chooseVersion(requested, versions, (version) => version)).toBe(expected);
  });
});

describe("the package search", () => {
  const locations = ["input", "deps/any", "node_modules/org.lib", "cache/org.lib#1.0.0"];

  it.each(locations)("prefers %s to later locations", async (location) => {
    const copies = locations
      .slice(locations.indexOf(location))
      .map((directory) => prefixPaths(directory, buildPackage("org.lib", "1.0.0")));
    const files = Object.assign(
      { "deps/notes.txt": "" },
      buildApp({ "org.lib": "1.0.x" }),
      ...copies,
    );
    const inputs = location === "input" ? ["app", "input"] : ["app"];
    const workspace = await load(files, inputs, { packages: ["deps"] });
    expect(findProfile(workspace, "org.lib")?.file.replaceAll("\\", "/")).toContain(location);
    expect(workspace.diagnostics).toEqual([]);
  });

  it.each(["org.lib@1.0.0", "org.lib#1.0.0", "org.lib@latest"])(
    "accepts %s as an input",
    async (input) => {
      const files = prefixPaths("cache/org.lib#1.0.0", buildPackage("org.lib", "1.0.0"));
      expect(summarizePackages(await load(files, [input]))).toEqual(["org.lib 4.0: org.lib"]);
    },
  );

  it("resolves a loose profile's URLs in the latest package with that canonical URL", async () => {
    const buildRelease = (name: string, version: string, canonical: string) =>
      prefixPaths(`deps/${name}-${version}`, {
        ...buildPackage(name, version),
        "package/package.json": { name, version, canonical, fhirVersions: ["4.0.1"] },
      });
    const files = {
      "app/child.json": buildProfile("Child", {
        baseDefinition: toUrl("org.lib"),
        fhirVersion: "4.0.1",
      }),
      ...buildRelease("org.lib", "1.0.0", "http://example.org"),
      ...buildRelease("org.lib", "2.0.0", "http://example.org"),
      ...buildRelease("org.other", "1.0.0", "http://example.com"),
    };
    const workspace = await load(files, ["app"], { packages: ["deps"] });
    expect(findProfile(workspace, "org.lib")?.resource.version).toBe("2.0.0");
    expect(findProfile(workspace, "org.other")).toBeUndefined();
  });

  it("finds what npm nested or installed under an alias", async () => {
    const workspace = await load(
      {
        ...buildApp({ "old@npm:org.lib": "1.0.0" }),
        "package.json": { dependencies: { old: "npm:org.lib@1.0.0" } },
        ...prefixPaths(
          "node_modules/old",
          buildPackage("org.lib", "1.0.0", { "org.inner": "2.0.0" }),
        ),
        ...prefixPaths(
          "node_modules/old/node_modules/org.inner",
          buildPackage("org.inner", "2.0.0"),
        ),
      },
      ["app"],
    );
    expect(findProfile(workspace, "org.inner")?.resource.version).toBe("2.0.0");
  });

  it("takes a CI build from the cache, and otherwise a release with a warning", async () => {
    const workspace = await load(
      {
        ...buildApp({ "org.built": "current", "org.released": "current" }),
        ...prefixPaths("cache/org.built#current", buildPackage("org.built", "1.1.0-ci")),
        ...prefixPaths("cache/org.built#2.0.0", buildPackage("org.built", "2.0.0")),
        ...prefixPaths("cache/org.released#1.0.0", buildPackage("org.released", "1.0.0")),
      },
      ["app"],
    );
    expect(findProfile(workspace, "org.built")?.resource.version).toBe("1.1.0-ci");
    expect(workspace.diagnostics).toMatchObject([
      { message: expect.stringMatching(/org.released@current.*1\.0\.0/) },
    ]);
  });
});

describe("the dependency graph", () => {
  it("terminates on a cycle, and resolves the version that each package requests", async () => {
    const workspace = await load(
      {
        ...buildApp({ "org.lib": "2.0.0", "org.mid": "1.0.0" }),
        "deps/a.tgz": buildTgz(buildPackage("org.lib", "1.0.0", { "org.mid": "1.0.0" })),
        "deps/b.tgz": buildTgz(buildPackage("org.lib", "2.0.0")),
        "deps/c.tgz": buildTgz(
          buildPackage("org.mid", "1.0.0", { "org.lib": "1.0.0", "org.app": "1.0.0" }),
        ),
      },
      ["app"],
      { packages: ["deps"] },
    );
    expect(summarizePackages(workspace)).toEqual(["org.app 4.0: org.app"]);
    expect(findProfile(workspace, "org.lib")?.resource.version).toBe("2.0.0");
    expect(findProfile(workspace, "org.lib|1.0.0")?.resource.version).toBe("1.0.0");
    expect(
      findProfile(workspace, "org.mid")?.package.findStructure(toUrl("org.lib"))?.resource.version,
    ).toBe("1.0.0");
  });

  it("warns of a missing package, except for HL7's embedded ones", async () => {
    const dependencies = {
      "hl7.fhir.r4.core": "4.0.0",
      "hl7.terminology": "5.0.0",
      "hl7.fhir.uv.extensions.r4": "1.0.0",
      "org.lib": "1.0.0",
    };
    const files = {
      ...buildApp(dependencies),
      "deps/lib.tgz": buildTgz(buildPackage("org.lib", "2.0.0")),
    };
    const workspace = await load(files, ["app"], { packages: ["deps"] });
    expect(workspace.diagnostics).toMatchObject([
      { severity: "warning", message: expect.stringMatching(/org.lib@1.0.0.*2\.0\.0.*--download/) },
      {
        severity: "information",
        message: expect.stringMatching(
          /extensions.r4 5\S+ for 1.0.0; hl7.terminology \S+ for 5.0.0/,
        ),
      },
    ]);
    expect(findProfile(workspace, "org.lib")).toBeUndefined();
  });

  it.each([
    ["an input", "lib", "org.lib", "ORG.Lib"],
    ["a packages directory", "deps/lib", "org.lib", "ORG.Lib"],
    ["a packages directory", "deps/lib", "ORG.Lib", "org.lib"],
    ["node_modules", "node_modules/org.lib", "org.lib", "ORG.Lib"],
    ["the cache", "cache/ORG.Lib#1.0.0", "ORG.Lib", "org.LIB"],
  ])("finds a package in %s (%s) named %s as %s", async (_, directory, name, requested) => {
    const files = {
      ...buildApp({ [requested]: "1.0.0" }),
      "deps/empty.txt": "",
      ...prefixPaths(directory, buildPackage(name, "1.0.0")),
    };
    const inputs = directory === "lib" ? ["app", "lib"] : ["app"];
    const workspace = await load(files, inputs, { packages: ["deps"] });
    expect(workspace.diagnostics).toEqual([]);
    expect(findProfile(workspace, name)).toBeDefined();
  });

  it("throws for a missing package that is an input", async () => {
    await expect(load({}, ["org.lib@1.0.0"])).rejects.toThrow(/not found.*--download/);
  });

  it("does not take a dependency's name as a path", async () => {
    const files = {
      ...buildApp({ "../x": "1.0.0" }),
      ...prefixPaths("x", buildPackage("../x", "1.0.0")),
    };
    const { diagnostics } = await load(files, ["app"]);
    expect(diagnostics).toMatchObject([
      { message: expect.stringContaining("not a valid package name") },
    ]);
  });

  it("reads indexed files on demand, and those that the index lacks at once", async () => {
    const buildIndexRow = (filename: string, name: string) => ({
      filename,
      resourceType: "ValueSet",
      url: toUrl(name),
    });
    const library = {
      ...buildPackage("org.lib", "1.0.0"),
      "package/.index.json": {
        files: [buildIndexRow("v.json", "V"), buildIndexRow("unused.json", "U")],
      },
      "package/v.json": buildValueSet("V"),
      "package/unused.json": "never parsed",
      "package/broken.json": buildProfile("Broken", { kind: 1 }),
    };
    const files = { ...buildApp({ "org.lib": "1.0.0" }), "deps/lib.tgz": buildTgz(library) };
    const workspace = await load(files, ["app"], { packages: ["deps"] });
    const appPackage = workspace.packages[0]!;
    expect(appPackage.findValueSet(toUrl("V"))?.package.listStructures()).toMatchObject([
      { name: "org.lib" },
    ]);
    expect(appPackage.findValueSet(toUrl("V"))).toBe(appPackage.findValueSet(`${toUrl("V")}|1`));
    expect(workspace.diagnostics).toMatchObject([
      { severity: "warning", profile: toUrl("Broken") },
    ]);
  });
});
