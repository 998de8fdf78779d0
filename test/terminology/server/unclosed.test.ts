import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { isListable } from "../../../generator/emit/output/layout.ts";
import { isEnumerable } from "../../../generator/emit/structure/codes.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import { getCodeSet } from "../../../generator/terminology/expand.ts";
import { bindTo, createProfile, createValueSet, toTestUrl } from "../../support/definitions.ts";
import {
  createCodes,
  REMOTE,
  SNOMED_CT,
  UNCLOSED,
  type Behaviour,
} from "../../support/terminology-server.ts";
import { filterByPrefix, setUp, TERMINOLOGY_DIRECTORY, validateCodes } from "./project.ts";

const filter = { ...filterByPrefix("7"), system: SNOMED_CT };
const files = {
  "input-profiles/profile.json": createProfile("Thing", "Basic", { code: bindTo("A") }),
  "input-profiles/A.json": createValueSet("A", filter),
};
const versions = { 1: [...createCodes(2500, "7"), "38341003"] };
const CODES = ["70", "72499", "38341003", "diabetes", "70:363698007=113331007", "70 + 71"];
const EXPECTED = ["valid", "valid", "invalid", "invalid", "unchecked", "unchecked"];
const validateSnomedCodes = () => validateCodes(CODES, {}, SNOMED_CT);

describe("an unclosed expansion of a SNOMED CT filter", () => {
  it.each(["FHIRsmith", "Snowstorm"] as const)(
    "from %s decides concepts, and leaves expressions unchecked",
    async (software) => {
      const { fetch } = await setUp({ software, versions }, files);
      expect(await fetch()).toEqual({ code: 0, stderr: expect.stringContaining("2,500 codes") });
      expect(await validateSnomedCodes()).toEqual(EXPECTED);
      expect((await fetch({ update: true })).stderr).toContain("1 unchanged");
    },
  );

  it("has a code list, but no union of literals, which an expression would violate", async () => {
    const { fetch } = await setUp({ software: "FHIRsmith", versions: { 1: ["70"] } }, files);
    await fetch();
    const workspace = await loadWorkspace({
      inputs: ["input-profiles"],
      terminology: TERMINOLOGY_DIRECTORY,
    });
    const definition = workspace.packages[0]!.findValueSet(toTestUrl("A"))!;
    const codeSet = getCodeSet(toTestUrl("A"), definition);
    expect([isListable(codeSet), isEnumerable(codeSet, "Coding")]).toEqual([true, false]);
  });

  it("is requested in the configured edition, although Snowstorm reads one version", async () => {
    const systemVersions = { [REMOTE]: "2", [SNOMED_CT]: "1" };
    const { fetch } = await setUp(
      { software: "Snowstorm", versions: { ...versions, 2: ["71"] } },
      { ...files, "fhir-profilegen.config.json": { terminology: { systemVersions } } },
    );
    expect((await fetch()).code).toBe(0);
    expect(await validateSnomedCodes()).toEqual(EXPECTED);
  });

  it("leaves expressions unchecked in a value set that imports it", async () => {
    const { fetch } = await setUp(
      { software: "FHIRsmith", versions },
      {
        ...files,
        "input-profiles/profile.json": createProfile("Thing", "Basic", {
          "meta.tag": bindTo("B"),
          code: bindTo("A"),
        }),
        "input-profiles/A.json": createValueSet("A", { valueSet: [toTestUrl("B")] }),
        "input-profiles/B.json": createValueSet("B", filter),
      },
    );
    await fetch();
    expect(await validateSnomedCodes()).toEqual(EXPECTED);
  });

  it("is used when it is among the inputs", async () => {
    const contains = versions[1].slice(0, -1).map((code) => ({ system: SNOMED_CT, code }));
    const expansion = { extension: [UNCLOSED], total: contains.length, contains };
    await setUp(
      {},
      { ...files, "input-profiles/A.json": { ...createValueSet("A", filter), expansion } },
    );
    expect(await validateSnomedCodes()).toEqual(EXPECTED);
  });

  it.each<[string, Behaviour["edit"]]>([
    ["has no total", (page) => delete page.total],
    [
      "has a sample of a grammar",
      (page) => (page.contains[0]!.system = "http://unitsofmeasure.org"),
    ],
  ])("is not used if it %s, until a later run gets all of it", async (_, edit) => {
    const { fetch, behaviour } = await setUp({ software: "FHIRsmith", versions, edit }, files);
    const unlistedPath = join(TERMINOLOGY_DIRECTORY, "unlisted.json");
    expect(await fetch()).toEqual({ code: 0, stderr: expect.stringContaining("is unclosed") });
    expect(new Set(await validateSnomedCodes())).toEqual(new Set(["unchecked"]));
    expect(existsSync(unlistedPath)).toBe(true);
    behaviour.edit = undefined;
    await fetch();
    expect([await validateSnomedCodes(), existsSync(unlistedPath)]).toEqual([EXPECTED, false]);
  });
});
