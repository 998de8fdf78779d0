import { describe, expect, it } from "vitest";
import { loadProfiles, type LoadOptions, type Registry } from "../../generator/index.ts";
import { enterProject } from "../cli/support.ts";
import { buildPackage, prefixPaths } from "../packages/fixtures.ts";
import {
  bindTo,
  createProfile,
  createValueSet,
  SYSTEM,
  toTestUrl,
} from "../support/definitions.ts";
import { runGenerated } from "../support/generated.ts";
import { createBasic, filterByPrefix, setUp, writeJson } from "./server/project.ts";

const codeSystem = {
  resourceType: "CodeSystem",
  url: SYSTEM,
  version: "2",
  content: "complete",
  concept: [{ code: "new" }],
};
const pinned = createValueSet("A", { system: SYSTEM, version: "1", concept: [{ code: "old" }] });
const bound = createProfile("Thing", "Basic", { code: bindTo("A") });

/** Returns the keys of the errors for `coding`, in an element without a binding. */
function listErrorKeys(registry: Registry, coding: object): (string | undefined)[] {
  const { issues } = registry.validate({ resourceType: "Basic", code: { coding: [coding] } });
  return issues.filter(({ severity }) => severity === "error").map(({ key }) => key);
}

describe("a code that the available code system lacks", () => {
  const generateRegistry = async (options: LoadOptions): Promise<Registry> =>
    (await runGenerated(options)).registry;

  it.each([loadProfiles, generateRegistry])(
    "exists if a guide lists it from another version (%#)",
    async (createRegistry) => {
      enterProject(
        prefixPaths("input-profiles", { "a.json": codeSystem, "b.json": pinned, "c.json": bound }),
      );
      const registry = await createRegistry({ inputs: ["input-profiles"] });
      expect(registry.validate(createBasic("old", SYSTEM)).valid).toBe(true);
      expect(listErrorKeys(registry, { system: SYSTEM, code: "old", version: "1" })).toEqual([]);
      expect(listErrorKeys(registry, { system: SYSTEM, code: "old", version: "2" })).toEqual([
        "unknown-code",
      ]);
      expect(listErrorKeys(registry, { system: SYSTEM, code: "bogus" })).toEqual(["unknown-code"]);
    },
  );

  it("exists if the stored expansion of a value set of a dependency has it", async () => {
    const expanded = {
      ...createValueSet("B", { system: SYSTEM, version: "1" }),
      expansion: { total: 1, contains: [{ system: SYSTEM, code: "old" }] },
    };
    const derived = createProfile("Derived", "Basic", {}, { baseDefinition: toTestUrl("Thing") });
    enterProject({
      ...prefixPaths("app", {
        ...buildPackage("org.app", "1.0.0", { "org.lib": "1.0.0" }),
        "package/a.json": derived,
      }),
      ...prefixPaths("deps/lib", {
        ...buildPackage("org.lib", "1.0.0"),
        "package/a.json": codeSystem,
        "package/b.json": createValueSet("A", { valueSet: [expanded.url] }),
        "package/c.json": expanded,
        "package/d.json": bound,
      }),
    });
    const registry = await loadProfiles({ inputs: ["app"], packages: ["deps"] });
    expect(registry.validate(createBasic("old", SYSTEM)).valid).toBe(true);
  });

  it("exists if a server returned it, until that file is stale", async () => {
    const { fetch, behaviour } = await setUp({}, { "input-profiles/own.json": codeSystem });
    behaviour.edit = ({ contains }) =>
      Object.assign(contains[1] ?? {}, { system: SYSTEM, code: "later" });
    await fetch();
    const registry = await loadProfiles();
    expect(registry.validate(createBasic("later", SYSTEM)).valid).toBe(true);
    expect(listErrorKeys(registry, { system: SYSTEM, code: "bogus" })).toEqual(["unknown-code"]);
    writeJson("input-profiles/A.json", createValueSet("A", filterByPrefix("a1")));
    expect(listErrorKeys(await loadProfiles(), { system: SYSTEM, code: "later" })).toEqual([
      "unknown-code",
    ]);
  });
});
