import { describe, expect, it } from "vitest";
import { createDefinitionSchema } from "../../../generator/packages/formats/fhir-xml.ts";
import type { FhirVersion } from "../../../generator/packages/lookup/workspace.ts";
import { findProperty } from "../../../generator/packages/lookup/xml-schema.ts";
import { convertXml, parseXmlTree } from "../../../generator/runtime/tooling.ts";
import { hl7, load, summarizePackages, toUrl } from "../fixtures.ts";

const buildXml = (type: string, content: string) => `<${type} xmlns="${hl7}">${content}</${type}>`;
const buildStructure = (content: string) =>
  buildXml(
    "StructureDefinition",
    `<url value="${toUrl("A")}"/><name value="A"/><kind value="resource"/>${content}`,
  );

const convertText = (text: string, version: FhirVersion, depth = 200) =>
  convertXml(parseXmlTree(text, depth), createDefinitionSchema(version, findProperty));

describe("convertXml", () => {
  it.each(["3.0", "4.0", "4.3", "5.0"] as const)("converts an instance of FHIR %s", (version) => {
    const patient = buildXml(
      "Patient",
      `<id value="1"/>
      <text><div xmlns="http://www.w3.org/1999/xhtml">a &amp; <b class="x">b</b><br/></div></text>
      <contained><Organization><active value="false"/></Organization></contained>
      <extension url="u"><valueDecimal value="1.50"/></extension>
      <name id="n"><given value="A"/><given id="g"/></name>
      <birthDate><extension url="v"><valueCode value="1"/></extension></birthDate>
      <multipleBirthInteger value="2"/>
      <contact><name><family value="B"/></name></contact>`,
    );
    expect(convertText(patient, version)).toEqual({
      errors: [],
      resource: {
        resourceType: "Patient",
        id: "1",
        text: {
          div: '<div xmlns="http://www.w3.org/1999/xhtml">a &amp; <b class="x">b</b><br/></div>',
        },
        contained: [{ resourceType: "Organization", active: false }],
        extension: [{ url: "u", valueDecimal: 1.5 }],
        name: [{ id: "n", given: ["A", null], _given: [null, { id: "g" }] }],
        _birthDate: { extension: [{ url: "v", valueCode: "1" }] },
        multipleBirthInteger: 2,
        contact: [{ name: { family: "B" } }],
      },
    });
  });

  it("follows content references, and keeps integer64 a string", () => {
    const part = '<part><valueInteger64 value="1"/></part>';
    const { resource } = convertText(
      buildXml("Parameters", `<parameter>${part}</parameter>`),
      "5.0",
    );
    expect(resource["parameter"]).toEqual([{ part: [{ valueInteger64: "1" }] }]);
  });

  it("keeps invalid content for a guard to report", () => {
    const content =
      '<active value="yes"/><gender value="a"/><gender value="b"/><birthDate/><__proto__ value="x"/>';
    expect(JSON.stringify(convertText(buildXml("Patient", content), "4.0").resource)).toBe(
      '{"resourceType":"Patient","active":"yes","gender":["a","b"],"birthDate":"","__proto__":"x"}',
    );
  });

  it("reports the errors that JSON cannot show", () => {
    const content = '\n<gender value="male" colour="x"/>\n<active>true</active>';
    const { errors } = convertText(buildXml("Patient", content), "4.0");
    expect(
      errors.map(({ kind, position, reason }) => `${kind} ${position.line} ${reason}`),
    ).toEqual([
      "order 3 <active> must come before <gender>",
      'content 2 <gender> takes no attribute "colour"',
      expect.stringMatching(/^content 3 <active> has text/),
    ]);
  });

  it.each([
    ['<_gender><extension url="u"><valueCode value="a"/></extension></_gender>', "<_gender>"],
    ['<resourceType value="Basic"/>', "<resourceType>"],
    ['<contained><Basic xmlns="urn:other"/></contained>', "<Basic>"],
  ])("finds that %s is not FHIR's XML", (content, name) => {
    expect(convertText(buildXml("Patient", content), "4.0").errors).toMatchObject([
      { kind: "content", reason: expect.stringContaining(name) },
    ]);
  });

  it.each([
    ["<Patient/>", /lacks xmlns/],
    [buildXml("Patient", "\n<id>"), /^line 2, column \d+: unexpected close tag/],
    [`<!DOCTYPE a [<!ENTITY b "c">]>${buildXml("Patient", "&b;")}`, /no DOCTYPE/],
    [buildXml("Patient", "<extension>".repeat(100_000)), /deeper than the limit of 200/],
  ])("rejects text %#", (text, message) => {
    expect(() => convertText(text, "4.0")).toThrow(message);
  });
});

describe("definitions in XML", () => {
  it("takes a file's own FHIR version, and elements of other versions", async () => {
    const content = `<fhirVersion value="5.0.0"/><contextType value="resource"/><context value="Patient"/>
      <differential><element id="Patient"><path value="Patient"/><min value="1"/>
      <binding><valueSetReference><reference value="v"/></valueSetReference></binding></element></differential>`;
    const workspace = await load({ "g/a.XML": `<!-- <b> -->${buildStructure(content)}` }, ["g"]);
    expect(summarizePackages(workspace)).toEqual(["g 5.0: A"]);
    expect(workspace.structures[0]!.resource).toMatchObject({
      context: [{ type: "element", expression: "Patient" }],
      differential: { element: [{ id: "Patient", min: 1, binding: { valueSet: "v" } }] },
    });
  });

  it("warns of content that it ignores", async () => {
    const content = '<type value="Patient"/>\n<title>A</title><status code="draft"/>';
    const { diagnostics } = await load({ "a.xml": buildStructure(content) }, ["a.xml"]);
    expect(diagnostics).toMatchObject([
      { severity: "warning", message: expect.stringMatching(/line 2.*<title> has text.*1 more/) },
    ]);
  });

  it("reads a Bundle", async () => {
    const entry = `<entry><resource>${buildStructure('<type value="Patient"/>')}</resource></entry>`;
    expect(summarizePackages(await load({ "g/b.xml": buildXml("Bundle", entry) }, ["g"]))).toEqual([
      "g 4.0: A",
    ]);
  });

  it("names the URL and position of malformed XML", async () => {
    const { diagnostics } = await load({ "a.xml": buildStructure("\n<type value=Patient/>") }, [
      "a.xml",
    ]);
    expect(diagnostics).toMatchObject([
      {
        severity: "error",
        profile: toUrl("A"),
        message: expect.stringMatching(/^Malformed XML: line 2, column 13/),
      },
    ]);
  });
});
