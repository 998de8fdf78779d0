import { describe, expect, it } from "vitest";
import { fhirVersions } from "../../../generator/packages/formats/versions.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import { buildProfile, hl7, load } from "../fixtures.ts";

const workspace = await loadWorkspace({ inputs: [] });
const toTypeUrl = (name: string) => `${hl7}/StructureDefinition/${name}`;

describe.each(fhirVersions)("FHIR %s", (version) => {
  const core = workspace.getCore(version);

  it("has the base types in R4's format, without prose", () => {
    const patient = core.findStructure(toTypeUrl("Patient"))!;
    expect(patient).toBe(core.findStructure(`${toTypeUrl("Patient")}|0.1`));
    expect(patient.package).toBe(core);
    const organization = patient.resource.snapshot!.element.find(
      ({ path }) => path === "Patient.managingOrganization",
    )!;
    expect(organization.type).toEqual([
      { code: "Reference", targetProfile: [toTypeUrl("Organization")] },
    ]);
    expect(organization).not.toHaveProperty("mapping");
    const value = core.findStructure(toTypeUrl("date"))!.resource.snapshot!.element.at(-1)!;
    expect(value.type![0]!.extension!.map(({ url }) => url)).toContain(toTypeUrl("regex"));
  });

  it("lists its resource types", () => {
    const resources = core
      .listStructures()
      .filter(({ kind, derivation }) => kind === "resource" && derivation !== "constraint");
    expect(resources.find(({ name }) => name === "DomainResource")?.abstract).toBe(true);
    expect(resources.find(({ name }) => name === "Patient")?.abstract).toBe(false);
    expect(resources.some(({ type }) => type === "CodeSystem")).toBe(true);
  });

  it("has value sets, code systems and HL7's terminology", () => {
    const { system } = core.findValueSet(`${hl7}/ValueSet/administrative-gender`)!.resource.compose!
      .include![0]!;
    const codes = core.findCodeSystem(system!)!.resource.concept!.map(({ code }) => code);
    expect(codes).toEqual(["male", "female", "other", "unknown"]);
    expect(
      core.findCodeSystem("http://terminology.hl7.org/CodeSystem/v3-NullFlavor"),
    ).toBeDefined();
  });
});

describe("lookups from an R4 guide", () => {
  const loadGuide = async (files = {}) =>
    (await load({ "g/a.json": buildProfile("A"), ...files }, ["g"])).packages[0]!;
  const nullFlavor = "http://terminology.hl7.org/ValueSet/v3-NullFlavor";
  const clinical = "http://terminology.hl7.org/CodeSystem/condition-clinical";

  it("takes HL7's later packages unless core's release is pinned", async () => {
    const guide = await loadGuide();
    expect(guide.findValueSet(nullFlavor)?.package.name).toBe("hl7.terminology.r4");
    expect(guide.findValueSet(`${nullFlavor}|4.0.1`)?.package.role).toBe("core");
    expect(guide.findStructure(toTypeUrl("patient-birthTime"))?.package.name).toBe(
      "hl7.fhir.uv.extensions.r4",
    );
    expect(guide.findStructure(toTypeUrl("patient-birthTime|4.0.1"))?.package.role).toBe("core");
  });

  it("resolves core's own code systems from core, except those of HL7's terminology", async () => {
    const { core } = await loadGuide();
    expect(core.findCodeSystem(`${hl7}/administrative-gender`)?.package.role).toBe("core");
    expect(core.findCodeSystem(clinical)?.package.name).toBe("hl7.terminology.r4");
  });

  it("cannot replace a base type, or hide a code system behind a placeholder", async () => {
    const guide = await loadGuide({
      "g/patient.json": buildProfile("Patient", { url: toTypeUrl("Patient") }),
      "g/stub.json": { resourceType: "CodeSystem", url: clinical, content: "not-present" },
    });
    expect(guide.findStructure(toTypeUrl("Patient"))?.package.role).toBe("core");
    expect(guide.findCodeSystem(clinical)?.resource.content).toBe("complete");
  });

  it("finds a code system with a | in its URL", async () => {
    const url = "http://terminology.hl7.org/CodeSystem/v2-0360|2.7";
    expect((await loadGuide()).findCodeSystem(url)?.resource.url).toBe(url);
  });
});
