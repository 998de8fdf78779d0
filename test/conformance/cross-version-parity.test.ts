// A generated registry builds cross-version extensions from packed elements, and `loadProfiles` from
// the specification's definitions. The expected results of the second are in test/packages/lookup/.

import { describe, expect, it } from "vitest";
import { loadProfiles, type FhirVersion, type Issue } from "../../generator/index.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { Codes, Terminology } from "../../generator/runtime/tooling.ts";
import { createProfile, runWithDefinitions, toTestUrl } from "../support/definitions.ts";
import { runGenerated } from "../support/generated.ts";
import { generateMutants } from "../support/mutants.ts";
import { Random } from "../support/random.ts";

const VERSIONS = ["3.0", "4.0", "4.3", "5.0"] as const;
const SAMPLE_SIZE = process.env["THOROUGH"] ? Infinity : 25;

const toExtensionUrl = (version: string, path: string) =>
  `http://hl7.org/fhir/${version}/StructureDefinition/extension-${path}`;

const definitions = VERSIONS.map((version, index) =>
  createProfile(`Member${index}`, "Patient", {}, { fhirVersion: `${version}.0` }),
);
const [output, inMemory] = await runWithDefinitions(definitions, (directory) =>
  Promise.all([runGenerated({ inputs: [directory] }), loadProfiles({ inputs: [directory] })]),
);
const workspace = await loadWorkspace({ inputs: [] });

function listPaths(version: FhirVersion): string[] {
  return workspace
    .readAllStructures(version)
    .filter(({ resource, package: from }) => {
      return from === workspace.getCore(version) && resource.url.endsWith(`/${resource.type}`);
    })
    .flatMap(({ resource }) => resource.snapshot?.element?.map(({ path }) => path) ?? []);
}

/** Flattens a rules table into `path=value` lines, omitting members that equal their defaults. */
function flattenRules(value: unknown, path: string): string[] {
  const key = path.slice(path.lastIndexOf("/") + 1);
  // Only `loadProfiles` has the codes of extensible bindings, which give warnings.
  if (key === "extensible") return [path];
  if (key === "the extensible binding" || key === "test" || key === "fixesUrl") return [];
  if (typeof value === "function") {
    const table = value() as Codes & { name: string };
    const grammars = Object.keys(table.grammars ?? {});
    const details = key === "binding" ? flattenRules({ ...table, grammars }, path) : [];
    return [`${path}=${table.url ?? table.name}`, ...details];
  }
  // A table omits an `only` that would list every type.
  if (key === "only" && (value as string[]).length > 35) return [];
  if (typeof value === "object" && value !== null)
    return Object.entries(value).flatMap(([name, child]) => flattenRules(child, `${path}/${name}`));
  const isDefault = (key === "min" && value === 0) || value === false || value === undefined;
  return isDefault || path === "/elements/url/fixed" ? [] : [`${path}=${String(value)}`];
}

const listErrors = ({ issues }: { issues: Issue[] }) =>
  issues.filter(({ severity }) => severity === "error");

function sampleItems(items: readonly string[], count: number): readonly string[] {
  const random = new Random(22);
  return count < items.length ? Array.from({ length: count }, () => random.pick(items)) : items;
}

describe.each(VERSIONS)("in FHIR %s, a generated registry", (target) => {
  it("has the codes of loadProfiles in its code systems and value sets", () => {
    const [generated, loaded] = [output.registry["~guards"], inMemory["~guards"]];
    for (const url of sampleItems(workspace.listUrls("CodeSystem", target), SAMPLE_SIZE * 8)) {
      const [actual, expected] = [generated, loaded].map(({ terminology }) => {
        const tables = (terminology as Terminology).findCodeSystems(url, target);
        return new Set(
          tables.map(({ concepts }) => new Set(concepts.map((row) => row.split("\t")[0]))),
        );
      });
      expect(actual, url).toEqual(expected);
    }
    const urls = sampleItems(workspace.listUrls("ValueSet", target), SAMPLE_SIZE * 8).filter(
      (url) => generated.questionnaires?.findValueSet(url, target),
    );
    expect(urls.length).toBeGreaterThan(50);
    for (const url of urls) {
      const [actual, expected] = [generated, loaded].map(({ questionnaires }) => {
        const {
          systems = {},
          open,
          caseInsensitive = [],
        } = questionnaires!.findValueSet(url, target)!();
        const codes = Object.entries(systems).map(([system, list]) => [system, list.toSorted()]);
        return { codes, open, caseInsensitive };
      });
      expect(actual, url).toEqual(expected);
    }
  });

  it.each(VERSIONS.filter((source) => source !== target))(
    "has the rules of loadProfiles for the elements of %s",
    (source) => {
      const sample = sampleItems(listPaths(source), SAMPLE_SIZE);
      for (const path of ["Questionnaire.item", "Patient.extension", "Dosage", ...sample]) {
        const [actual, expected] = [output.registry, inMemory].map((registry) => {
          const definition = registry["~guards"].find(toExtensionUrl(source, path), target);
          return flattenRules(definition?.(), "").sort();
        });
        expect(actual, path).toEqual(expected);
      }
    },
  );
});

describe("a generated R4 guard", () => {
  const profile = toTestUrl("Member1");
  const guard = output.guards.get(profile)!;
  const buildR5 = <Content extends object>(path: string, content: Content) => ({
    url: toExtensionUrl("5.0", path),
    ...content,
  });
  const datatype = (valueString: string) => ({
    url: "http://hl7.org/fhir/StructureDefinition/_datatype",
    valueString,
  });
  const page = buildR5("ImplementationGuide.definition.page", {
    extension: [
      { url: "name", valueUrl: "a.html" },
      { url: "title", valueString: "A" },
      { url: "generation", valueCode: "html" },
    ],
  });
  const instance = buildR5("ExampleScenario.instance.containedInstance", {
    extension: [{ url: "instanceReference", valueString: "a" }],
  });
  const patient = {
    resourceType: "Patient",
    modifierExtension: [buildR5("DeviceRequest.doNotPerform", { valueBoolean: true })],
    extension: [
      buildR5("Encounter.status", { valueCode: "discharged" }),
      buildR5("Encounter.careTeam", { valueReference: { reference: "CareTeam/1" } }),
      buildR5("Observation.value[x]", { valueAttachment: { title: "x" } }),
      buildR5("Procedure.used", {
        extension: [
          datatype("CodeableReference"),
          { url: "reference", valueReference: { reference: "Device/1" } },
        ],
      }),
      buildR5("VirtualServiceDetail.address", {
        extension: [
          datatype("ExtendedContactDetail"),
          { url: "purpose", valueCodeableConcept: { text: "x" } },
        ],
      }),
      // `page` is 0..1, and `page.page` is 0..*.
      buildR5("ImplementationGuide.definition", {
        extension: [{ url: "page", extension: [...page.extension, page, page] }],
      }),
      // `request` and `response` refer to the same element.
      buildR5("ExampleScenario.process.step.operation", {
        extension: [{ url: "title", valueString: "A" }, instance, instance],
      }),
      { url: toExtensionUrl("3.0", "Patient.animal.species"), valueCodeableConcept: { text: "x" } },
      { url: toExtensionUrl("4.0", "Patient.gender"), valueCode: "male" },
      { url: toExtensionUrl("1.0", "ValueSet.extensible"), valueBoolean: true },
    ],
  };

  it("accepts valid extensions, including a modifier", () => {
    expect(listErrors(inMemory.validate(patient, { profile }))).toEqual([]);
    expect(listErrors(guard.validate(patient))).toEqual([]);
    expect(guard.is(patient)).toBe(true);
  });

  it.each([
    ["another type", buildR5("Encounter.plannedStartDate", { valueBoolean: true })],
    ["a code that R5 lacks", buildR5("Encounter.status", { valueCode: "arrived" })],
    ["a modifier in extension", patient.modifierExtension[0]],
    ["no element of R5", buildR5("Encounter.plannedStartDateX", { valueString: "x" })],
    ["no element of R4", { url: toExtensionUrl("4.0", "Patient.animal"), valueString: "x" }],
    ["a resource", buildR5("Bundle.issues", { valueString: "x" })],
    [
      "a choice's data type without _datatype",
      buildR5("VirtualServiceDetail.address", {
        extension: [{ url: "purpose", valueCodeableConcept: { text: "x" } }],
      }),
    ],
  ])("rejects %s", (_name, extension) => {
    const value = { resourceType: "Patient", extension: [extension] };
    expect(guard.is(value)).toBe(false);
    expect(listErrors(guard.validate(value))).toEqual(
      listErrors(inMemory.validate(value, { profile })),
    );
  });

  it("gives the errors of loadProfiles for mutants", () => {
    const options = { requireValues: false };
    const unshared = JSON.parse(JSON.stringify(patient));
    for (const { kind, path, resource } of generateMutants(unshared, 22, 400)) {
      const expected = inMemory.validate(resource, { profile });
      const label = `${kind} at ${path}`;
      expect(listErrors(guard.validate(resource, options)), label).toEqual(listErrors(expected));
      expect(guard.is(resource, options), label).toBe(expected.valid);
    }
  });
});
