import { afterAll, expect, it } from "vitest";
import {
  createCoding,
  createProfile,
  includeCodes,
  toCoreUrl,
  toTestUrl,
} from "../support/definitions.ts";
import { compile, Project, WITH_NODE } from "../support/project.ts";

const questionnaire = {
  resourceType: "Questionnaire",
  id: "intake",
  url: toTestUrl("intake"),
  status: "active",
  contained: [
    { resourceType: "ValueSet", id: "colours", compose: { include: [includeCodes("red")] } },
  ],
  item: [
    { linkId: "colour", type: "choice", answerValueSet: "#colours" },
    {
      linkId: "sex",
      type: "choice",
      answerValueSet: "http://hl7.org/fhir/ValueSet/administrative-gender",
    },
    {
      linkId: "why",
      type: "text",
      extension: [
        { url: toCoreUrl("rendering-style"), valueString: "color: teal" },
        {
          url: "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-enableWhenExpression",
          valueExpression: {
            language: "text/fhirpath",
            expression: "%resource.repeat(item).where(linkId = 'colour').answer.exists()",
          },
        },
      ],
    },
  ],
};

const SUITE = `
import { expect, it } from "vitest";
import { validateQuestionnaireResponse } from "./generated/index.js";
import { registry } from "./generated/registry.js";

const createResponse = (answers: Record<string, object>) => ({
  resourceType: "QuestionnaireResponse",
  questionnaire: "${questionnaire.url}",
  status: "completed",
  item: Object.entries(answers).map(([linkId, answer]) => ({ linkId, answer: [answer] })),
});
const colour = { valueCoding: ${JSON.stringify(createCoding("red"))} };
const why = { valueString: "a" };

it("the registry checks a response against a Questionnaire of the inputs", () => {
  const cases = [{ colour, why }, { why }, { sex: colour }, { colour: { valueCoding: { code: "blue" } } }];
  expect(cases.map((answers) => registry.validate(createResponse(answers)).valid)).toEqual([true, false, false, false]);
});

it("a guard of --checks profile reports an unknown Questionnaire, unless it gets the registry", () => {
  const { valid, issues } = validateQuestionnaireResponse(createResponse({ why }));
  expect([valid, issues.some(({ key }) => key === "unknown-questionnaire")]).toEqual([true, true]);
  expect(validateQuestionnaireResponse(createResponse({ why }), { registry }).valid).toBe(false);
});
`;

const project = new Project();
afterAll(() => project.remove());

const errors = await project.generateFrom(
  [questionnaire as never, createProfile("Resident", "Patient", { name: { min: 1 } })],
  { checks: "profile" },
);
const suite = project.write("questionnaires.suite.ts", SUITE);

it("compiles a registry with Questionnaires", () => {
  expect(errors).toEqual([]);
  expect(compile([suite], WITH_NODE)).toEqual([]);
});

it("with --checks profile, bundles the check only with a guard for responses, and Questionnaires only with the registry", () => {
  const bundleExports = (name: string, module = "index") =>
    project.bundle(`export { ${name} } from "./generated/${module}.js";`);
  const detectParts = (code: string) =>
    [/enableWhen/, /#colours/, /color: teal/].map((part) => part.test(code));
  expect(detectParts(bundleExports("isResident, validateResident, ResidentProfile"))).toEqual([
    false,
    false,
    false,
  ]);
  expect(detectParts(bundleExports("isQuestionnaireResponse"))).toEqual([true, false, false]);
  expect(detectParts(bundleExports("registry", "registry"))).toEqual([true, true, false]);
});

await import(suite);
