// Instance data can name any definition by its URL. Guards must resolve it as `loadProfiles` does.

import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { loadProfiles, type Issue } from "../../generator/index.ts";
import {
  createCoding,
  createProfile,
  createValueSet,
  includeCodes,
  SYSTEM,
  toCoreUrl,
  toTestUrl,
} from "../support/definitions.ts";
import { runGenerated } from "../support/generated.ts";
import { Project } from "../support/project.ts";

const project = new Project();
afterAll(() => project.remove());

function writePackage(directory: string, name: string, resources: object[], dependencies = {}) {
  const manifest = { name, version: "1.0.0", fhirVersions: ["4.0.1"], dependencies };
  for (const [file, content] of [["package", manifest], ...resources.entries()])
    project.write(`${directory}/package/${file}.json`, JSON.stringify(content));
  return join(project.root, directory);
}

const HL7 = "http://hl7.org/fhir/ValueSet/";
const colors = ["red", "green", "blue"].map((code) => ({ code }));
const dependency = [
  createProfile("Named", "Patient", { name: { min: 1 } }, { version: "1.2.0" }),
  createProfile("Malformed", "Patient", {}, { differential: { element: 42 } }),
  createProfile("Unbuildable", "Patient", { noSuchElement: { min: 1 } }),
  createProfile(
    "Dose",
    "Dose",
    { amount: { min: 0, max: "1", type: [{ code: "integer" }] } },
    { kind: "logical", derivation: "specialization", baseDefinition: toCoreUrl("Element") },
  ),
  // It replaces a value set of HL7.
  { ...createValueSet("use", includeCodes("red")), url: `${HL7}name-use` },
];
const guide = [
  createProfile("Answers", "QuestionnaireResponse", {}),
  {
    resourceType: "CodeSystem",
    url: SYSTEM,
    status: "active",
    content: "complete",
    concept: colors,
  },
  { ...createValueSet("warm", includeCodes("red")), version: "2" },
  createValueSet("all", { system: SYSTEM }),
];
const options = {
  packages: [join(writePackage("packages/example.base#1.0.0", "example.base", dependency), "..")],
  inputs: [writePackage("guide", "example.guide", guide, { "example.base": "1.0.0" })],
};
const [{ guards }, inMemory] = await Promise.all([runGenerated(options), loadProfiles(options)]);

const listErrors = ({ issues }: { issues: Issue[] }) =>
  issues.flatMap(({ severity, kind, path }) => (severity === "error" ? `${kind} ${path}` : []));

function expectErrors(members: object, expected: string[]) {
  const response = { resourceType: "QuestionnaireResponse", status: "completed", ...members };
  const profile = toTestUrl("Answers");
  const guard = guards.get(profile)!;
  expect(listErrors(inMemory.validate(response, { profile })), "loadProfiles").toEqual(expected);
  expect(listErrors(guard.validate(response)), "the guard").toEqual(expected);
  expect(guard.is(response)).toBe(expected.length === 0);
}

describe("the value set of a contained Questionnaire", () => {
  const BINDING_ERROR = "binding QuestionnaireResponse.item[0].answer[0].valueCoding";
  const createMembers = (answerValueSet: string, valueCoding: object) => ({
    contained: [
      {
        resourceType: "Questionnaire",
        id: "form",
        status: "active",
        item: [{ linkId: "a", type: "choice", answerValueSet }],
      },
    ],
    questionnaire: "#form",
    item: [{ linkId: "a", answer: [{ valueCoding }] }],
  });
  const male = createCoding("male", "http://hl7.org/fhir/administrative-gender");
  const [red, blue] = [createCoding("red"), createCoding("blue")];
  const toThoCoding = (system: string, code: string) =>
    createCoding(code, `http://terminology.hl7.org/CodeSystem/${system}`);

  it.each([
    [`${HL7}administrative-gender`, male, red],
    [`${HL7}administrative-gender|4.0.1`, male, red],
    [`${HL7}observation-category`, toThoCoding("observation-category", "survey"), male],
    [
      `${HL7}yesnodontknow`,
      toThoCoding("data-absent-reason", "asked-unknown"),
      toThoCoding("data-absent-reason", "masked"),
    ],
    [`${HL7}units-of-time`, createCoding("h", "http://unitsofmeasure.org"), male],
    ["http://terminology.hl7.org/ValueSet/v2-0001", toThoCoding("v2-0001", "F"), male],
    [toTestUrl("warm"), red, blue],
    [`${toTestUrl("warm")}|2`, red, blue],
    [toTestUrl("all"), blue, male],
    [`${HL7}name-use`, red, createCoding("old", "http://hl7.org/fhir/name-use")],
  ])("is checked if it is %s", (canonical, member, other) => {
    expectErrors(createMembers(canonical, member), []);
    expectErrors(createMembers(canonical, other), [BINDING_ERROR]);
  });

  it.each([`${HL7}administrative-gender|9`, `${toTestUrl("warm")}|3`, toTestUrl("missing")])(
    "is unchecked if it is %s",
    (canonical) => expectErrors(createMembers(canonical, blue), []),
  );
});

describe("a contained resource that claims", () => {
  const CLAIM_ERROR = "profile QuestionnaireResponse.contained[0].meta.profile[0]";
  const NAME_ERROR = "cardinality QuestionnaireResponse.contained[0].name";
  it.each([
    [toTestUrl("Named"), [NAME_ERROR]],
    [`${toTestUrl("Named")}|1.2`, [NAME_ERROR]],
    [`${toTestUrl("Named")}|2`, []],
    [toTestUrl("Malformed"), [CLAIM_ERROR]],
    [toTestUrl("Unbuildable"), [CLAIM_ERROR]],
    [toTestUrl("Dose"), [CLAIM_ERROR]],
    [`${toCoreUrl("vitalsigns")}|4.0.1`, [CLAIM_ERROR]],
    [`${toCoreUrl("patient-birthPlace")}|4.0.1`, [CLAIM_ERROR]],
  ])("%s", (canonical, expected) => {
    const patient = { resourceType: "Patient", id: "p", meta: { profile: [canonical] } };
    expectErrors({ contained: [patient], subject: { reference: "#p" } }, expected);
  });
});

// `Extension.url` is the canonical URL of the definition, without a version.
it.each(["4.0.1", "9"])("rejects an extension whose url has the version %s", (version) => {
  const url = `${toCoreUrl("data-absent-reason")}|${version}`;
  expectErrors({ _authored: { extension: [{ url, valueCode: "unknown" }] } }, [
    "extension QuestionnaireResponse._authored.extension[0].url",
  ]);
});
