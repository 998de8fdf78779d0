import { describe, expect, it } from "vitest";
import { decimal, parseXml, stringifyXml, ValidationError } from "../../../generator/index.ts";

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const buildXml = (content: string, type = "Patient") =>
  `<${type} xmlns="http://hl7.org/fhir">${content}</${type}>`;
const buildNarrative = (div: string) => ({ text: { status: "generated", div } });
const stringifyPatient = (properties: object) =>
  stringifyXml({ resourceType: "Patient", ...properties });

function catchError(action: () => unknown): ValidationError {
  try {
    action();
  } catch (error) {
    if (error instanceof ValidationError) return error;
    throw error;
  }
  throw new Error("Expected a ValidationError");
}

describe("parseXml", () => {
  it("skips a byte order mark, the declaration, comments and xsi attributes, and resolves prefixes", () => {
    const xml = `\uFEFF<?xml version="1.0"?><!-- a --><f:Patient xmlns:f="http://hl7.org/fhir"
      xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b"><!-- b --><f:active value="true"/></f:Patient>`;
    expect(parseXml(xml)).toEqual({ resourceType: "Patient", active: true });
  });

  it("keeps the source text of decimals, also in an array", () => {
    const xml = buildXml(
      '<quality><roc><precision value="0.50"/><precision value="1e2"/></roc></quality>',
      "MolecularSequence",
    );
    expect(JSON.stringify(parseXml(xml))).toContain('"precision":[0.50,1e2]');
  });

  it("takes cardinalities from the FHIR version", () => {
    const xml = buildXml('<class id="a"/>', "Encounter");
    expect(parseXml(xml)).toHaveProperty("class", { id: "a" });
    expect(parseXml(xml, { fhirVersion: "5.0" })).toHaveProperty("class", [{ id: "a" }]);
  });

  it.each([
    [`<div ${XHTML}><p class='a'></p><!-- b -->&#160;😀</div>`, undefined],
    [
      '<h:div xmlns:h="http://www.w3.org/1999/xhtml" xml:lang="de"><h:p title="a&#10;b">&lt;</h:p></h:div>',
      `<div ${XHTML} xml:lang="de"><p title="a&#10;b">&lt;</p></div>`,
    ],
    [`<div ${XHTML}><p x:a="1"/></div>`, `<div ${XHTML}><p xmlns:x="urn:x" x:a="1"/></div>`],
  ])("returns the narrative %s as a standalone document", (div, expected) => {
    expect(parseXml(buildXml(`<!-- 😀 -->\r\n<text xmlns:x="urn:x">${div}</text>`))).toHaveProperty(
      "text.div",
      expected ?? div,
    );
  });

  it("keeps unknown elements and malformed values for a guard to report", () => {
    const content =
      '<active value="yes"/><gender value="a"/><gender value="b"/><__proto__><a value="x"/></__proto__>';
    expect(JSON.stringify(parseXml(buildXml(content)))).toBe(
      '{"resourceType":"Patient","active":"yes","gender":["a","b"],"__proto__":{"a":"x"}}',
    );
  });

  it.each([
    ["", "structure", /^line 1, column 1: .*root element/],
    ["<Patient/>", "structure", /^line 1, column 9: <Patient> lacks xmlns/],
    [buildXml("\n<id>"), "structure", /^line 2, column 14: unexpected close tag/],
    [buildXml('<id value="&Secret;"/>'), "structure", /^line 1, column \d+: undefined entity$/],
    [`<?xml version="1.1"?>${buildXml('<id value="&#1;"/>')}`, "structure", /^line 1, .*character/],
    [
      `<!DOCTYPE a [<!ENTITY b "c">]>${buildXml("&b;")}`,
      "structure",
      /^line 1, column 30: .*no DOCTYPE/,
    ],
    [
      buildXml('<gender value="male"/>\n<active value="true"/>'),
      "structure",
      /^line 2, .*<active> must come before <gender>/,
    ],
    [buildXml("<gender>Secret</gender>"), "structure", /^line 1, .*<gender> has text/],
    [buildXml('<gender value="male" a="Secret"/>'), "structure", /^line 1, .*no attribute "a"/],
    [
      buildXml("<contained><Basic/><Basic/></contained>"),
      "structure",
      /^line 1, .*one resource only/,
    ],
    [buildXml("<extension>".repeat(100_000)), "limit", /^line 1, column \d+: .*500 levels/],
    [buildXml("<a/>".repeat(2_000_000)), "limit", /^line 1, column \d+: .*2,000,000 XML elements/],
  ])("rejects input %# with line and column", (xml, kind, message) => {
    const error = catchError(() => parseXml(xml));
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain("Secret");
    expect(error.issues).toMatchObject([{ severity: "error", kind }]);
  });
});

describe("stringifyXml", () => {
  it("writes elements in the order of their definitions, with attributes and primitive extensions", () => {
    const patient = {
      _birthDate: { extension: [{ valueDecimal: decimal("1.50"), url: "urn:a" }] },
      name: [{ _given: [null, { id: "g" }], given: ['"A"\n<&>', null], id: "n" }],
      gender: undefined,
      contained: [{ active: false, id: "o", resourceType: "Organization" }],
      ...buildNarrative(`<div ${XHTML}><pre>a\nb</pre></div>`),
      resourceType: "Patient",
    };
    expect(stringifyXml(patient, { indent: 2 })).toBe(`<Patient xmlns="http://hl7.org/fhir">
  <text>
    <status value="generated"/>
    <div ${XHTML}><pre>a\nb</pre></div>
  </text>
  <contained>
    <Organization>
      <id value="o"/>
      <active value="false"/>
    </Organization>
  </contained>
  <name id="n">
    <given value="&quot;A&quot;&#10;&lt;&amp;&gt;"/>
    <given id="g"/>
  </name>
  <birthDate>
    <extension url="urn:a">
      <valueDecimal value="1.50"/>
    </extension>
  </birthDate>
</Patient>`);
  });

  it("writes no exponent in STU3", () => {
    const observation = { resourceType: "Observation", valueQuantity: { value: 1e-7 } };
    expect(stringifyXml(observation, { fhirVersion: "3.0" })).toContain('"0.0000001"');
  });

  it.each([
    [{ nickname: "Secret" }, "nickname", "unknown property"],
    [{ name: [{ resourceType: "Secret" }] }, "name[0].resourceType", "unknown property"],
    [{ name: [{ text: "Secret\0" }] }, "name[0].text", "U+0000"],
    [{ name: [{ id: "\ud83d" }] }, "name[0].id", "U+D83D"],
    [{ name: [{ _given: [{ id: "\uffff" }] }] }, "name[0]._given[0].id", "U+FFFF"],
    [{ name: [{ _id: { id: "a" } }] }, "name[0]._id", "is an attribute"],
    [{ _name: [{ id: "a" }] }, "_name", "not a primitive"],
    [{ text: { _div: { id: "a" } } }, "text._div", "not a primitive"],
    [{ _gender: {} }, "_gender", "empty object"],
    [{ name: [] }, "name", "empty array"],
    [{ name: { text: "Secret" } }, "name", "found an object"],
    [{ name: [{ given: ["a", null] }] }, "name[0].given[1]", "found null"],
    [{ gender: ["male"] }, "gender", "found an array"],
    [{ active: "true" }, "active", "expected a boolean"],
    [{ multipleBirthInteger: "1" }, "multipleBirthInteger", "expected a number"],
    [{ multipleBirthInteger: NaN }, "multipleBirthInteger", "finite"],
    [{ contained: [{ resourceType: "HumanName" }] }, "contained[0]", "resourceType of FHIR 4.0"],
    [
      buildNarrative(`<div ${XHTML}>Secret</div></text><active value="true"/><text>`),
      "text.div",
      "well-formed",
    ],
    [buildNarrative(`<div ${XHTML}>&nbsp;</div>`), "text.div", "undefined entity"],
    [buildNarrative(`<div ${XHTML}/><!-- Secret -->`), "text.div", "nothing around it"],
    [buildNarrative("<div>Secret</div>"), "text.div", "xmlns"],
  ])("throws instead of changing %j", (properties, path, cause) => {
    const { issues, message } = catchError(() => stringifyPatient(properties));
    expect(issues).toMatchObject([
      { path: `Patient.${path}`, message: expect.stringContaining(cause) },
    ]);
    expect(message).not.toContain("Secret");
  });

  it("reports a cycle as a limit", () => {
    const extension: object[] = [];
    extension.push({ url: "urn:a", extension });
    expect(catchError(() => stringifyPatient({ extension })).issues).toMatchObject([
      { kind: "limit" },
    ]);
  });
});
