import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SaxesParser } from "saxes";
import { describe, expect, it } from "vitest";
import {
  parseJson,
  parseXml,
  stringifyXml,
  ValidationError,
  type FhirVersion,
} from "../../../generator/index.ts";
import { getCorpusPath, hasCorpus, projectRoot } from "../../support/corpus.ts";
import { readExampleRows, readExamples } from "../../support/examples.ts";
import { readJson } from "../../support/generated.ts";
import { IS_THOROUGH } from "../../support/literal-examples.ts";
import { toCanonicalJson, validateAgainstXsd } from "./support.ts";

interface Instance {
  readonly name: string;
  readonly text: string;
  readonly fhirVersion: FhirVersion;
  readonly isValid: boolean;
}

const readText = (file: string) => new TextDecoder().decode(readFileSync(file));

function readValidatorCases(extension: string): Instance[] {
  return ["hl7-validator", "hl7-validator-prose"].flatMap((directory) => {
    const cases: { instance: string; fhirVersion: FhirVersion; valid: boolean }[] = readJson(
      getCorpusPath(directory, "cases.json"),
    );
    const selected = cases.filter(({ instance }) => instance.endsWith(extension));
    return [...Map.groupBy(selected, ({ instance }) => instance)].map(([name, group]) => ({
      name,
      text: readText(getCorpusPath(directory, name)),
      fhirVersion: group[0]!.fhirVersion,
      isValid: group.some(({ valid }) => valid),
    }));
  });
}

/** Lists the elements, attributes and text of `xml` as lines, without the converter's own tree. */
function listXmlEvents(xml: string): string {
  const events: string[] = [];
  const parser = new SaxesParser({ xmlns: true });
  parser.on("opentag", ({ uri, local, attributes }) => {
    const values = Object.values(attributes)
      .filter(({ name }) => !/^(xmlns|xsi:)/.test(name))
      .map(({ name, value }) => `${name}=${value}`);
    events.push(`${uri} ${local}`, ...values.sort());
  });
  parser.on("closetag", () => void events.push("/"));
  parser.on("text", (text) => void (text.trim() && events.push(text)));
  parser.write(xml).close();
  return events.join("\n");
}

/** Asserts that each accepted instance is unchanged. Returns the names of valid ones that throw. */
function roundTrip(instances: readonly Instance[]): string[] {
  const rejected = instances.filter(({ name, text, fhirVersion }) => {
    const options = { fhirVersion };
    try {
      if (name.endsWith(".xml")) {
        expect(listXmlEvents(stringifyXml(parseXml(text, options), options)), name).toBe(
          listXmlEvents(text),
        );
      } else {
        const resource = parseJson(text);
        expect(toCanonicalJson(parseXml(stringifyXml(resource, options), options)), name).toBe(
          toCanonicalJson(resource),
        );
      }
      return false;
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      return true;
    }
  });
  return rejected.filter(({ isValid }) => isValid).map(({ name }) => name);
}

describe.skipIf(!hasCorpus)(
  "a round trip preserves each instance, or rejects an invalid one",
  () => {
    it("of Germany's prescriptions and dispensing records", () => {
      const instances = globSync(getCorpusPath("german-eprescription/**/*.xml")).map(
        (name): Instance => ({
          name,
          text: readText(name),
          fhirVersion: "4.0",
          isValid: !name.includes("invalid"),
        }),
      );
      expect(instances).toHaveLength(204);
      expect(roundTrip(instances)).toEqual([]);
    });

    it("of the XML in HL7's validator cases", () => {
      const instances = readValidatorCases(".xml");
      expect(instances.length).toBeGreaterThan(50);
      expect(roundTrip(instances)).toEqual([]);
    });

    it("of the guides' JSON examples", async () => {
      const examples = await readExamples([
        ...new Set(readExampleRows().map((row) => row.package)),
      ]);
      const instances = examples.map(({ row, text }): Instance => ({
        name: row.file,
        text,
        fhirVersion: row.package.includes("qicore")
          ? "3.0"
          : row.package.includes("oncofair")
            ? "5.0"
            : "4.0",
        isValid: row.expect === "valid",
      }));
      expect(instances.length).toBeGreaterThan(600);
      expect(roundTrip(instances)).toEqual([]);
    });

    it("of the valid JSON in HL7's validator cases", () => {
      const instances = readValidatorCases(".json").filter(({ isValid }) => isValid);
      expect(instances.length).toBeGreaterThan(50);
      // It contains U+000B, which XML cannot represent.
      expect(roundTrip(instances)).toEqual(["files/params-ws.json"]);
    });
  },
);

/** Returns every 100th resource of the package, or all with `THOROUGH=1`. */
function readPackage(packageName: string, fhirVersion: FhirVersion): Instance[] {
  const directory = join(projectRoot, "node_modules", packageName);
  return globSync("[A-Z]*-*.json", { cwd: directory })
    .sort()
    .filter((_, index) => IS_THOROUGH || index % 100 === 0)
    .map((name) => ({ name, text: readText(join(directory, name)), fhirVersion, isValid: true }));
}

describe("HL7's own resources", () => {
  it.each([
    ["hl7.fhir.r3.examples", "3.0"],
    ["hl7.fhir.r4.core", "4.0"],
    ["hl7.fhir.r4b.core", "4.3"],
    ["hl7.fhir.r5.core", "5.0"],
  ] as const)("in %s survive a round trip", (packageName, fhirVersion) => {
    const instances = readPackage(packageName, fhirVersion);
    expect(instances.length).toBeGreaterThan(20);
    expect(roundTrip(instances)).toEqual([]);
  });

  it("for R5 are written as its XSD requires", async () => {
    // This resource lacks the required elements `name` and `status`.
    const documents = readPackage("hl7.fhir.r5.core", "5.0")
      .filter(({ name }) => name !== "ImplementationGuide-fhir.json")
      .map(({ text }) => stringifyXml(parseJson(text), { fhirVersion: "5.0" }));
    expect(await validateAgainstXsd(documents)).toEqual([]);
  });
});
