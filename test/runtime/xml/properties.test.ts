import { describe, expect, it } from "vitest";
import { parseXml, stringifyXml } from "../../../generator/index.ts";
import { IS_THOROUGH } from "../../support/literal-examples.ts";
import { createRandomResources } from "./random-resources.ts";
import { toCanonicalJson, validateAgainstXsd } from "./support.ts";

const SEED = 25;
const COUNT_PER_TYPE = IS_THOROUGH ? 20 : 1;

describe("random resources of every type", () => {
  it.each(["3.0", "4.0", "4.3", "5.0"] as const)(
    "survive a round trip in FHIR %s",
    async (fhirVersion) => {
      const resources = await createRandomResources(fhirVersion, SEED, COUNT_PER_TYPE);
      expect(resources.length).toBeGreaterThan(100);
      resources.forEach((resource, index) => {
        const xml = stringifyXml(resource, { fhirVersion, indent: index % 2 });
        expect(toCanonicalJson(parseXml(xml, { fhirVersion }))).toBe(toCanonicalJson(resource));
      });
    },
  );

  it("are valid against HL7's XSD for R5, which rejects elements in the wrong order", async () => {
    const resources = await createRandomResources("5.0", SEED, COUNT_PER_TYPE);
    const documents = resources.map((resource) => stringifyXml(resource, { fhirVersion: "5.0" }));
    const misordered = '<Patient><gender value="male"/><active value="true"/></Patient>';
    expect(await validateAgainstXsd([...documents, misordered])).toEqual([
      expect.stringMatching(/active': This element is not expected/),
    ]);
  });
});
