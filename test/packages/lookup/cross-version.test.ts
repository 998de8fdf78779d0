// Expected results follow https://hl7.org/fhir/R5/versions.html#extensions and the elements there.

import { join } from "node:path";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { loadProfiles, type Registry } from "../../../generator/index.ts";
import { getProfile } from "../../../generator/model/model.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import {
  allowTypes,
  createProfile,
  runWithDefinitions,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { compile, Project, WITH_NODE } from "../../support/project.ts";
import { buildPackage, createDirectory, load, prefixPaths } from "../fixtures.ts";

const toExtensionUrl = (version: string, path: string) =>
  `http://hl7.org/fhir/${version}/StructureDefinition/extension-${path}`;
const buildR5 = (path: string, content: object) => ({
  url: toExtensionUrl("5.0", path),
  ...content,
});
const buildParts = (byName: Record<string, object>) => ({
  extension: Object.entries(byName).map(([name, content]) => ({ url: name, ...content })),
});
const buildDatatype = (type: string, byName: Record<string, object>) =>
  buildParts({ [toCoreUrl("_datatype")]: { valueString: type }, ...byName });
const buildSlice = (path: string) => ({
  max: "1",
  type: [{ code: "Extension", profile: [toExtensionUrl("5.0", path)] }],
});
const dated = createProfile("dated", "Patient", {
  "extension:period": buildSlice("MedicationRequest.effectiveDosePeriod"),
  "extension:period.value[x].start": { min: 1 },
  "extension:status": buildSlice("Encounter.status"),
  "extension:status.value[x]": { mustSupport: true },
});

let registry: Registry;
beforeAll(async () => {
  registry = await runWithDefinitions([dated], (directory) =>
    loadProfiles({ inputs: [directory] }),
  );
});

function listIssues(extension: object, options = {}, key = "extension") {
  const patient = { resourceType: "Patient", [key]: [extension] };
  return registry.validate(patient, options).issues.filter((issue) => issue.key !== "dom-6");
}

const listErrorKinds = (...args: Parameters<typeof listIssues>) =>
  listIssues(...args).flatMap(({ severity, kind }) => (severity === "error" ? kind : []));

const buildSection = (byName: Record<string, object>) =>
  buildParts({ [toExtensionUrl("5.0", "Composition.section")]: buildParts(byName) });

const text = { valueCodeableConcept: { text: "x" } };
const buildReference = (type: string) => ({ valueReference: { reference: `${type}/1` } });
const subProperty = "ValueSet.expansion.contains.property.subProperty";
const [code, value] = [{ valueCode: "a" }, { valueCode: "b" }];

describe("an R4 resource", () => {
  it.each<[string, object]>([
    ["a primitive", buildR5("Encounter.plannedStartDate", { valueDateTime: "2030-01-02" })],
    ["a backbone element", buildR5(subProperty, buildParts({ code, value }))],
    ["an STU3 element", { url: toExtensionUrl("3.0", "Patient.animal.species"), ...text }],
    ["a choice", buildR5("Observation.value", { valueAttachment: { title: "x" } })],
    ["a choice with its [x]", buildR5("Observation.value[x]", { valueAttachment: { title: "x" } })],
    [
      "a choice with an escaped [x]",
      buildR5("Observation.value%5Bx%5D", { valueAttachment: { title: "x" } }),
    ],
    ["an integer64 as a string", buildR5("Attachment.size", { valueString: "9007199254740993" })],
    ["a code that only R5 has", buildR5("Encounter.status", { valueCode: "discharged" })],
    ["a target that both have", buildR5("Encounter.careTeam", buildReference("CareTeam"))],
    [
      "a type that R4 lacks",
      buildR5(
        "Encounter.virtualService",
        buildDatatype("VirtualServiceDetail", { sessionKey: { valueString: "k" } }),
      ),
    ],
    [
      "a CodeableReference in parts",
      buildR5("Procedure.used", buildDatatype("CodeableReference", { concept: text })),
    ],
    ["the half of a CodeableReference that R4 lacks", buildR5("CarePlan.addresses", text)],
    [
      "a Basic for a target that R4 lacks",
      buildR5("DiagnosticReport.study", buildReference("Basic")),
    ],
    [
      "a value beside a type that R4 lacks",
      buildR5("VirtualServiceDetail.address", { valueString: "x" }),
    ],
    [
      "a choice's type that R4 lacks",
      buildR5(
        "Task.input.value",
        buildParts({
          valueCodeableReference: buildDatatype("CodeableReference", { concept: text }),
        }),
      ),
    ],
    [
      "a content reference",
      buildR5("Composition.section.section", buildSection({ title: { valueString: "t" } })),
    ],
  ])("may carry %s", (_name, extension) => {
    expect(listIssues(extension)).toEqual([]);
  });

  it.each<[string, object, string]>([
    ["another type", buildR5("Encounter.plannedStartDate", { valueBoolean: true }), "structure"],
    ["a code that R5 lacks", buildR5("Encounter.status", { valueCode: "arrived" }), "binding"],
    ["another target", buildR5("Encounter.careTeam", buildReference("Patient")), "reference"],
    [
      "another target in a part",
      buildR5(
        "Procedure.used",
        buildDatatype("CodeableReference", { reference: buildReference("Patient") }),
      ),
      "reference",
    ],
    [
      "a type that R4's element has",
      buildR5("Observation.value", { valueString: "x" }),
      "structure",
    ],
    [
      "a data type without _datatype",
      buildR5("Procedure.used", buildParts({ concept: text })),
      "slicing",
    ],
    [
      "a choice's data type without _datatype",
      buildR5("VirtualServiceDetail.address", buildParts({ purpose: text })),
      "invariant",
    ],
    ["a missing part", buildR5(subProperty, buildParts({ value })), "cardinality"],
    [
      "an unknown part",
      buildR5(subProperty, buildParts({ code, value, more: value })),
      "extension",
    ],
    [
      "a part of another type",
      buildR5(subProperty, buildParts({ code: text, value })),
      "structure",
    ],
    ["a value for a backbone element", buildR5("Encounter.reason", text), "cardinality"],
    [
      "an error within a content reference",
      buildR5("Composition.section.section", buildSection({ title: text })),
      "structure",
    ],
    ["no element of R5", buildR5("Encounter.plannedStartDateX", text), "extension"],
    ["a path into a data type", buildR5("Patient.name.family", { valueString: "x" }), "extension"],
    ["a resource", buildR5("Bundle.issues", text), "extension"],
  ])("may not carry %s", (_name, extension, kind) => {
    expect(listErrorKinds(extension)).toContain(kind);
  });

  it("has a modifier among its modifier extensions", () => {
    const modifier = buildR5("DeviceRequest.doNotPerform", { valueBoolean: true });
    expect(listErrorKinds(modifier, {}, "modifierExtension")).toEqual([]);
    expect(listErrorKinds(modifier)).toEqual(["extension"]);
  });

  it("may have one in place of a required code, with a warning", () => {
    const listSeverities = (extension: object) =>
      registry
        .validate({ resourceType: "Patient", _gender: { extension: [extension] } })
        .issues.flatMap(({ kind, severity }) => (kind === "binding" ? severity : []));
    expect(listSeverities(buildR5("Patient.gender", { valueCode: "other" }))).toEqual(["warning"]);
    expect(listSeverities({ url: toCoreUrl("data-absent-reason"), valueCode: "unknown" })).toEqual([
      "error",
    ]);
  });

  it("is unchecked for DSTU2 and for R4 itself", () => {
    const custom = { url: toExtensionUrl("4.0", "Patient.gender"), valueCode: "male" };
    const dstu2 = { url: toExtensionUrl("1.0", "ValueSet.extensible"), valueBoolean: true };
    for (const extension of [dstu2, custom])
      expect(listIssues(extension)).toMatchObject([{ kind: "unchecked" }]);
  });
});

it("uses a uri for a canonical in STU3", () => {
  const listErrors = (content: object) =>
    listErrorKinds(
      { url: toExtensionUrl("4.0", "CarePlan.instantiatesCanonical"), ...content },
      { fhirVersion: "3.0" },
    );
  expect(listErrors({ valueUri: toTestUrl("plan") })).toEqual([]);
  expect(listErrors({ valueString: "plan" })).toContain("structure");
});

it("lets a differential constrain the inside of one", () => {
  const listErrors = (path: string, content: object) =>
    listErrorKinds(buildR5(path, content), { profile: dated.url });
  const period = "MedicationRequest.effectiveDosePeriod";
  expect(listErrors(period, { valuePeriod: { start: "2025" } })).toEqual([]);
  expect(listErrors(period, { valuePeriod: { end: "2025" } })).toEqual(["cardinality"]);
  expect(listErrors("Encounter.status", { valueCode: "discharged" })).toEqual([]);
});

// It takes every 300th element. CROSS_VERSION_STEP=1 takes all, which needs a few minutes.
it("builds for the elements of each version in each other version", async () => {
  const workspace = await runWithDefinitions([dated], (directory) =>
    loadWorkspace({ inputs: [directory] }),
  );
  const versions = ["3.0", "4.0", "4.3", "5.0"] as const;
  const step = Number(process.env["CROSS_VERSION_STEP"] ?? 300);
  let count = 0;
  for (const source of versions) {
    const baseTypes = workspace
      .getCore(source)
      .listStructures()
      .filter(
        (candidate) =>
          candidate.url === toCoreUrl(candidate.type) &&
          candidate.kind !== "primitive-type" &&
          candidate.kind !== "logical",
      );
    const paths = baseTypes
      .flatMap(
        (type) =>
          workspace.getCore(source).findStructure(type.url)!.resource.snapshot?.element ?? [],
      )
      .filter(
        ({ path, type }) =>
          type?.[0]?.code !== "Resource" && !/\.(id|extension|modifierExtension)$/.test(path),
      )
      .map(({ path }) => path);
    for (const target of versions.filter((candidate) => candidate !== source)) {
      for (const path of paths.filter(() => count++ % step === 0)) {
        const built = getProfile(
          workspace.getCore(target).findStructure(toExtensionUrl(source, path))!,
        );
        expect([built.kind, built.fhirVersion], path).toEqual(["extension", target]);
      }
    }
  }
  expect(count).toBeGreaterThan(40_000);
});

it("has types and accessors, beside those of the same value set in R4", async () => {
  const project = new Project();
  onTestFinished(() => project.remove());
  const visit = createProfile("visit", "Encounter", {
    "extension:state": buildSlice("Encounter.status"),
    "extension:online": buildSlice("Encounter.virtualService"),
    "extension:used": buildSlice("Procedure.used"),
    "extension:content": buildSlice("ArtifactAssessment.content"),
  });
  expect(await project.generateFrom([visit])).toEqual([]);
  const buildApp = project.write(
    "app.ts",
    `import { VisitProfile, type EncounterStatusCode } from "./generated/index.js";
    const status: EncounterStatusCode = "arrived";
    const visit = VisitProfile.create({
      status,
      class: { code: "AMB" },
      state: "discharged",
      online: { sessionKey: "k" },
      used: { concept: { text: "x" } },
      content: { component: [{ component: [{ summary: "s" }] }] },
    });
    export const read = [visit.state, visit.online?.sessionKey, visit.used?.concept, visit.content?.component?.[0]?.component?.[0]?.summary];
    // @ts-expect-error R5 lacks this code.
    export const wrong = () => (visit.state = "arrived");`,
  );
  expect(compile([buildApp], WITH_NODE)).toEqual([]);
  expect((await import(buildApp)).read).toEqual(["discharged", "k", { text: "x" }, "s"]);
});

describe("HL7's packages of them", () => {
  const planned = toExtensionUrl("5.0", "Encounter.plannedStartDate");
  const published = {
    ...prefixPaths("deps/xver", buildPackage("hl7.fhir.uv.xver-r5.r4", "0.1.0")),
    "deps/xver/package/planned.json": createProfile("planned", "Extension", {}, { url: planned }),
  };
  const buildApp = (dependencies: object) =>
    prefixPaths("app", buildPackage("org.app", "1.0.0", dependencies));
  const user = { "app/package/dated.json": dated };
  const virtual = { "hl7.fhir.extensions.r5": "4.0.1" };

  it.each([
    ["declared", buildApp({ "hl7.fhir.uv.xver-r5.r4": "0.1.0" }), "hl7.fhir.uv.xver-r5.r4"],
    ["declared by SUSHI's name", buildApp(virtual), "hl7.fhir.uv.xver-r5.r4"],
    ["used", { ...buildApp({}), ...user }, "hl7.fhir.uv.xver-r5.r4"],
    ["neither", buildApp({}), "hl7.fhir.extensions.r5"],
  ])("are read where they are installed and %s", async (_name, files, name) => {
    const { packages } = await load({ ...published, ...files }, ["app"], { packages: ["deps"] });
    expect(packages[0]!.findStructure(planned)?.package.name).toBe(name);
  });

  it("are followed where they state a type that R4 lacks, as release 0.1.0 does", async () => {
    const used = toExtensionUrl("5.0", "Procedure.used");
    const device = "http://hl7.org/fhir/5.0/StructureDefinition/profile-Device";
    const targetProfile = [`${device}|0.1.0`, `${toCoreUrl("Device")}|4.0.1`];
    const rules = {
      "": { min: 1 },
      "extension:_datatype": { min: 1, max: "1" },
      "extension:_datatype.url": { fixedUri: toCoreUrl("_datatype") },
      "extension:_datatype.value[x]": { ...allowTypes("string"), fixedString: "CodeableReference" },
      "extension:reference": { max: "1" },
      "extension:reference.url": { fixedUri: "reference" },
      "extension:reference.value[x]": { type: [{ code: "Reference", targetProfile }] },
      url: { fixedUri: used },
      "value[x]": { max: "0" },
    };
    const root = createDirectory({
      ...published,
      ...buildApp(virtual),
      "deps/xver/package/used.json": createProfile("used", "Extension", rules, {
        url: used,
        baseDefinition: `${toCoreUrl("Extension")}|4.0.1`,
        context: [{ type: "element", expression: "Patient" }],
      }),
      "deps/xver/package/device.json": createProfile(
        "d",
        "Device",
        {},
        { url: device, version: "0.1.0" },
      ),
    });
    const custom = await loadProfiles({
      inputs: [join(root, "app")],
      packages: [join(root, "deps")],
    });
    const isValid = (byName: Record<string, object>) =>
      custom.validate({
        resourceType: "Patient",
        extension: [{ url: used, ...buildParts(byName) }],
      }).valid;
    const marked = { [toCoreUrl("_datatype")]: { valueString: "CodeableReference" } };
    expect(isValid({ ...marked, reference: buildReference("Device") })).toBe(true);
    expect(isValid({ ...marked, reference: buildReference("Patient") })).toBe(false);
    expect(isValid({ reference: buildReference("Device") })).toBe(false);
  });

  // They carry R5's code systems, under the URLs that R4's have.
  it.each([{ "hl7.fhir.uv.xver-r5.r4": "0.1.0" }, virtual])(
    "supply their codes only to lookups of R5's version, given %j",
    async (dependencies) => {
      const system = "http://hl7.org/fhir/encounter-status";
      const ofR5 = { resourceType: "CodeSystem", url: system, version: "5.0.0" };
      const files = {
        ...published,
        ...buildApp(dependencies),
        "deps/xver/package/status.json": { ...ofR5, content: "complete", concept: [{ code: "x" }] },
      };
      const { packages } = await load(files, ["app"], { packages: ["deps"] });
      const versions = [system, `${system}|5.0.0`].map(
        (canonical) => packages[0]!.findCodeSystem(canonical)?.resource.version,
      );
      expect(versions).toEqual(["4.0.1", "5.0.0"]);
    },
  );

  it("are not missed under SUSHI's name", async () => {
    const { packages, diagnostics } = await load(buildApp(virtual), ["app"]);
    expect(diagnostics).toEqual([]);
    expect(packages[0]!.findStructure(planned)).toBeDefined();
  });
});
