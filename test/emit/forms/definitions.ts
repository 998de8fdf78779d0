import { toCoreUrl, toTestUrl } from "../../support/definitions.ts";

export const SYSTEM = "http://example.org/codes";

const createOptions = (...codes: string[]) =>
  codes.map((code) => ({ valueCoding: { system: SYSTEM, code, display: code.toUpperCase() } }));

export function createQuestionnaire(name: string, item: object[], others: object = {}): object {
  const url = toTestUrl(`Questionnaire/${name.toLowerCase()}`);
  return { resourceType: "Questionnaire", url, name, status: "active", item, ...others };
}

export const INTAKE = createQuestionnaire(
  "Intake",
  [
    { linkId: "intro", type: "display", text: "Welcome" },
    {
      linkId: "pain",
      type: "choice",
      text: "Pain <b>*/",
      required: true,
      answerOption: createOptions("none", "mild"),
    },
    {
      linkId: "/44250-9",
      type: "string",
      required: true,
      enableWhen: [
        { question: "pain", operator: "=", answerCoding: { system: SYSTEM, code: "none" } },
      ],
    },
    {
      linkId: "2.1",
      type: "group",
      repeats: true,
      extension: [{ url: toCoreUrl("questionnaire-maxOccurs"), valueInteger: 2 }],
      item: [
        { linkId: "drug", type: "string", required: true },
        {
          linkId: "days",
          type: "integer",
          extension: [{ url: toCoreUrl("minValue"), valueInteger: 1 }],
        },
      ],
    },
    {
      linkId: "smokes",
      type: "boolean",
      item: [{ linkId: "packs", type: "decimal", required: true }],
    },
  ],
  { version: "1.0.0", title: "Intake form" },
);

const PLAIN_TYPES =
  "boolean decimal integer date dateTime time string text url attachment reference quantity";

export const ALL_TYPES = createQuestionnaire(
  "AllTypesQuestionnaire",
  [
    ...PLAIN_TYPES.split(" ").map((type) => ({ linkId: type, type })),
    { linkId: "doses", type: "decimal", repeats: true },
    { linkId: "coding", type: "choice", answerValueSet: "http://example.org/ValueSet/missing" },
    {
      linkId: "sex",
      type: "choice",
      answerValueSet: "http://hl7.org/fhir/ValueSet/administrative-gender",
    },
    { linkId: "colors", type: "choice", repeats: true, answerValueSet: "#colors" },
    { linkId: "open", type: "open-choice", answerOption: createOptions("no") },
    { linkId: "openString", type: "open-choice", answerOption: [{ valueString: "a" }] },
    {
      linkId: "mixed",
      type: "choice",
      repeats: true,
      answerOption: [{ valueInteger: 0 }, { valueDate: "2020" }, { valueString: "a" }],
    },
    {
      linkId: "shared",
      type: "choice",
      answerOption: [
        ...createOptions("a"),
        { valueCoding: { system: "http://example.org/other", code: "a" } },
      ],
    },
  ],
  {
    contained: [
      {
        resourceType: "ValueSet",
        id: "colors",
        compose: {
          include: [
            { system: SYSTEM, concept: [{ code: "red", display: "Red" }] },
            { system: "http://example.org/other", concept: [{ code: "green" }] },
            { system: SYSTEM, concept: [{ code: "blue", display: "Blue" }] },
          ],
        },
      },
    ],
  },
);

/** `2` and `2.1` are siblings, so React Hook Form would store them in the same property. */
export const NUMBERED = createQuestionnaire("Numbered", [
  {
    linkId: "1",
    type: "group",
    required: true,
    item: [
      {
        linkId: "1.1",
        type: "group",
        required: true,
        item: [{ linkId: "1.1.1", type: "string", required: true }],
      },
    ],
  },
  { linkId: "2", type: "string" },
  { linkId: "2.1", type: "string" },
  { linkId: "2_1", type: "string" },
  { linkId: "4.1", type: "string" },
  { linkId: "root", type: "string", required: true, item: [{ linkId: "3.1", type: "string" }] },
]);
