// Compiled and run against the output for `definitions.ts`, by answers.test.ts.

import { standardSchemaResolver } from "@hookform/resolvers/standard-schema";
import { createFormControl } from "react-hook-form";
import { describe, expect, it } from "vitest";
import { createAjv, TARGETS } from "../../test/support/json-schema.ts";
import {
  AllTypesQuestionnaire,
  decimal,
  IntakeQuestionnaire,
  NumberedQuestionnaire,
  parseJson,
  stringifyJson,
  validateQuestionnaireResponse,
  ValidationError,
  type AllTypesAnswers,
  type IntakeAnswers,
  type Issue,
} from "./generated/index.js";

const system = "http://example.org/codes";
const mild = { system, code: "mild", display: "MILD" };
const painItem = { linkId: "pain", text: "Pain <b>*/", answer: [{ valueCoding: mild }] };

function catchErrors(action: () => unknown): Issue[] {
  try {
    action();
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    return error.issues.filter(({ severity }) => severity === "error");
  }
  return [];
}

const listErrorPaths = (action: () => unknown) => catchErrors(action).map(({ path }) => path);

const createJson = (
  item: object[],
  questionnaire = IntakeQuestionnaire.url,
  status = "completed",
) => ({
  resourceType: "QuestionnaireResponse",
  questionnaire,
  status,
  item,
});

describe("createResponse", () => {
  it("fills in the questionnaire, texts and displays, in the Questionnaire's order", () => {
    const answers: IntakeAnswers = {
      smokes: { value: false, items: { packs: 0 } },
      "2.1": [{ drug: "Aspirin", days: 3 }, { drug: "Zinc" }],
      pain: "mild",
    };
    const subject = { reference: "Patient/1" };
    const response = IntakeQuestionnaire.createResponse(answers, { status: "amended", subject });
    const createDrug = (valueString: string) => ({ linkId: "drug", answer: [{ valueString }] });
    const packs = { linkId: "packs", answer: [{ valueDecimal: 0 }] };
    expect(response).toStrictEqual({
      resourceType: "QuestionnaireResponse",
      questionnaire: `${IntakeQuestionnaire.url}|1.0.0`,
      status: "amended",
      subject,
      item: [
        painItem,
        {
          linkId: "2.1",
          item: [createDrug("Aspirin"), { linkId: "days", answer: [{ valueInteger: 3 }] }],
        },
        { linkId: "2.1", item: [createDrug("Zinc")] },
        { linkId: "smokes", answer: [{ valueBoolean: false, item: [packs] }] },
      ],
    });
    expect([response].map((item) => IntakeQuestionnaire.readAnswers(item))).toStrictEqual([
      answers,
    ]);
  });

  it("converts every item type, in both directions", () => {
    const cases: { [Key in keyof AllTypesAnswers]-?: [AllTypesAnswers[Key], ...object[]] } = {
      boolean: [false, { valueBoolean: false }],
      decimal: [1.5, { valueDecimal: 1.5 }],
      integer: [0, { valueInteger: 0 }],
      date: ["2020-01", { valueDate: "2020-01" }],
      dateTime: ["2020-01-02T03:04:05Z", { valueDateTime: "2020-01-02T03:04:05Z" }],
      time: ["03:04:05", { valueTime: "03:04:05" }],
      string: ["a", { valueString: "a" }],
      text: ["b", { valueString: "b" }],
      url: ["urn:a", { valueUri: "urn:a" }],
      attachment: [{ url: "urn:a" }, { valueAttachment: { url: "urn:a" } }],
      reference: [{ reference: "Patient/1" }, { valueReference: { reference: "Patient/1" } }],
      quantity: [{ value: 1, unit: "kg" }, { valueQuantity: { value: 1, unit: "kg" } }],
      doses: [[1, 2], { valueDecimal: 1 }, { valueDecimal: 2 }],
      coding: [mild, { valueCoding: mild }],
      sex: [
        "male",
        {
          valueCoding: {
            system: "http://hl7.org/fhir/administrative-gender",
            code: "male",
            display: "Male",
          },
        },
      ],
      colors: [
        ["blue", "green"],
        { valueCoding: { system, code: "blue", display: "Blue" } },
        { valueCoding: { system: "http://example.org/other", code: "green" } },
      ],
      open: [{ text: "no" }, { valueString: "no" }],
      openString: ["b", { valueString: "b" }],
      mixed: [[0, "2020", "a"], { valueInteger: 0 }, { valueDate: "2020" }, { valueString: "a" }],
      shared: [
        "http://example.org/other|a",
        { valueCoding: { system: "http://example.org/other", code: "a" } },
      ],
    };
    const entries = Object.entries(cases);
    const answers = Object.fromEntries(entries.map(([linkId, [value]]) => [linkId, value]));
    const response = AllTypesQuestionnaire.createResponse(answers);
    expect(response.item).toStrictEqual(
      entries.map(([linkId, [, ...answer]]) => ({ linkId, answer })),
    );
    expect(AllTypesQuestionnaire.readAnswers(response)).toStrictEqual(answers);
    const schema = AllTypesQuestionnaire.inputSchema["~standard"].jsonSchema.input({
      target: "draft-2020-12",
    });
    expect(createAjv().validate(schema, answers)).toBe(true);
  });

  it("treats null, an empty string and a unit without a value as absent", () => {
    const response = AllTypesQuestionnaire.createResponse(
      {
        boolean: null,
        string: "",
        colors: [],
        open: { text: "" },
        quantity: { value: null, unit: "kg" },
        sex: undefined,
      },
      { subject: null },
    );
    expect(Object.keys(response)).toEqual(["resourceType", "questionnaire", "status"]);
  });

  it("keeps the source text of decimals", () => {
    const answers = {
      decimal: decimal("1.50"),
      doses: [decimal("2.0")],
      quantity: { value: decimal("3.00") },
    };
    const text = stringifyJson(AllTypesQuestionnaire.createResponse(answers));
    const copy = AllTypesQuestionnaire.createResponse(
      AllTypesQuestionnaire.readAnswers(parseJson(text)),
    );
    expect(stringifyJson(copy).match(/\d\.\d+/g)).toEqual(["1.50", "3.00", "2.0"]);
  });

  it("locates each issue at its answer", () => {
    const errors = catchErrors(() =>
      IntakeQuestionnaire.createResponse({
        pain: "none",
        "2.1": [{ drug: "" }, { drug: "a", days: 0 }, { drug: "", days: 1 }, { drug: "b" }],
        // @ts-expect-error packs is required
        smokes: { value: true },
      }),
    );
    expect(errors.map(({ location }) => location).sort()).toEqual([
      ["/44250-9"],
      ["2.1"],
      ["2.1", 1, "days"],
      ["2.1", 2, "drug"],
      ["smokes", "items", "packs"],
    ]);
  });

  it("reports an answer to a disabled item, an unknown option or key, and a wrong JSON type", () => {
    const { createResponse } = IntakeQuestionnaire;
    expect(listErrorPaths(() => createResponse({ pain: "mild", "/44250-9": "a" }))).toEqual([
      'answers["/44250-9"]',
    ]);
    // @ts-expect-error mlid is not an option
    expect(listErrorPaths(() => createResponse({ pain: "mlid" }))).toEqual(["answers.pain"]);
    // @ts-expect-error smoke is not a linkId
    expect(listErrorPaths(() => createResponse({ pain: "mild", smoke: true }))).toEqual([
      "answers.smoke",
    ]);
    // @ts-expect-error 2.1 is an array
    expect(listErrorPaths(() => createResponse({ pain: "mild", "2.1": { drug: "a" } }))).toEqual([
      'answers["2.1"]',
    ]);
    // @ts-expect-error smokes is an object
    expect(listErrorPaths(() => createResponse({ pain: "mild", smokes: true }))).toEqual([
      "answers.smokes",
    ]);
    const textQuantity = { quantity: { value: "1" } };
    // @ts-expect-error value is a number
    const createInvalid = () => AllTypesQuestionnaire.createResponse(textQuantity);
    expect(listErrorPaths(createInvalid)).toEqual(["answers.quantity.value"]);
    expect(listErrorPaths(() => createResponse({ pain: "mild" }, { authored: "today" }))).toEqual([
      "QuestionnaireResponse.authored",
    ]);
  });

  it("reports the required questions of a missing group", () => {
    const paths = listErrorPaths(() =>
      NumberedQuestionnaire.createResponse({ root: { items: { "3.1": "a" } } } as never),
    );
    expect(paths).toEqual(
      expect.arrayContaining(['answers["1"]["1.1"]["1.1.1"]', "answers.root.value"]),
    );
  });

  it("requires answers only of a finished response", () => {
    // @ts-expect-error pain is required
    expect(listErrorPaths(() => IntakeQuestionnaire.createResponse({}))).toEqual(["answers.pain"]);
    const answers = { "2.1": [{ days: 1 }] };
    const unfinished = IntakeQuestionnaire.createResponse(answers, { status: "in-progress" });
    expect(IntakeQuestionnaire.readDraft(unfinished)).toStrictEqual(answers);
    expect(
      catchErrors(() => IntakeQuestionnaire.readAnswers(unfinished)).map(({ linkId }) => linkId),
    ).toEqual(["pain", "drug"]);
  });
});

describe("readAnswers", () => {
  const read = IntakeQuestionnaire.readAnswers;

  it("rejects another Questionnaire, another version, and what is no response", () => {
    for (const canonical of [AllTypesQuestionnaire.url, `${IntakeQuestionnaire.url}|2.0.0`])
      expect(listErrorPaths(() => read(createJson([painItem], canonical)))).toEqual([
        "QuestionnaireResponse.questionnaire",
      ]);
    for (const value of [null, [], { resourceType: "Patient" }])
      expect(() => read(value)).toThrow(ValidationError);
  });

  const answer = [{ valueString: "a" }];
  const extension = [
    { url: "http://hl7.org/fhir/StructureDefinition/data-absent-reason", valueCode: "masked" },
  ];
  it.each<[string, object]>([
    ["an unknown linkId", { linkId: "other", answer }],
    ["a second answer", { linkId: "string", answer: [...answer, ...answer] }],
    ["another type", { linkId: "integer", answer }],
    ["an unlisted option", { linkId: "sex", answer: [{ valueCoding: { system, code: "male" } }] }],
    ["a string in a choice of Codings", { linkId: "coding", answer }],
    [
      "an item beside the answers",
      { linkId: "string", answer, item: [{ linkId: "text", answer }] },
    ],
    [
      "an unknown item in an answer",
      { linkId: "string", answer: [{ item: [{ linkId: "text", answer }] }] },
    ],
    [
      "an extension in place of the value",
      { linkId: "string", answer: [{ _valueString: { extension } }] },
    ],
    [
      "a modifier extension",
      {
        linkId: "string",
        answer,
        modifierExtension: [{ url: "http://example.org/not", valueBoolean: true }],
      },
    ],
  ])("throws for %s, even if the guard's rules are off", (_name, item) => {
    const json = createJson([item], AllTypesQuestionnaire.url);
    const rules = { questionnaire: "off", "unknown-modifier": "off" } as const;
    expect(() => AllTypesQuestionnaire.readAnswers(json)).toThrow(ValidationError);
    expect(() => AllTypesQuestionnaire.readAnswers(json, { rules })).toThrow(ValidationError);
  });

  const modifierExtension = [{ url: "http://example.org/not", valueBoolean: true }];
  it.each<[string, object]>([
    ["status", { status: "entered-in-error" }],
    ["implicitRules", { implicitRules: "http://example.org/rules" }],
    ["modifierExtension", { modifierExtension }],
    ["item[1].modifierExtension", { item: [painItem, { linkId: "smokes", modifierExtension }] }],
  ])("throws for the modifier at %s", (path, elements) => {
    const json = { ...createJson([painItem]), ...elements };
    const rules = { "unknown-modifier": "off" } as const;
    for (const readResponse of [read, IntakeQuestionnaire.readDraft])
      expect(listErrorPaths(() => readResponse(json, { rules }))).toEqual([
        `QuestionnaireResponse.${path}`,
      ]);
  });

  it("joins the answers of several items of a repeating question", () => {
    const items = [1, 2].map((valueDecimal) => ({ linkId: "doses", answer: [{ valueDecimal }] }));
    expect(AllTypesQuestionnaire.readAnswers(createJson(items, AllTypesQuestionnaire.url))).toEqual(
      { doses: [1, 2] },
    );
  });
});

describe("createResponse with a previous response", () => {
  const { createResponse, readAnswers } = IntakeQuestionnaire;
  const extension = [{ url: "http://example.org/note", valueString: "a" }];
  const createDrug = (id: string, valueString = id) => ({
    linkId: "2.1",
    id,
    item: [{ linkId: "drug", extension, answer: [{ valueString }] }],
  });
  const intro = { linkId: "intro", id: "intro" };
  const pain = {
    ...painItem,
    extension,
    answer: [{ id: "mild", valueCoding: { ...mild, extension } }],
  };
  const createSmokes = (valueBoolean: boolean) => ({
    linkId: "smokes",
    answer: [
      { valueBoolean, item: [{ linkId: "packs", id: "packs", answer: [{ valueDecimal: 1 }] }] },
    ],
  });
  const parseResponse = (item: object[], canonical?: string) => {
    const json = parseJson(JSON.stringify({ ...createJson(item, canonical), id: "r" }));
    const result = validateQuestionnaireResponse(json);
    if (!result.valid) throw new ValidationError(result.issues);
    return result.value;
  };
  const previous = parseResponse([
    intro,
    pain,
    createDrug("a"),
    createDrug("b"),
    createSmokes(true),
  ]);
  const answers = readAnswers(previous);
  const replaceDrugs = (...names: string[]) =>
    createResponse({ ...answers, "2.1": names.map((drug) => ({ drug })) }, previous).item?.filter(
      ({ linkId }) => linkId === "2.1",
    );

  it("returns an equal copy if no answer has changed", () => {
    const response = createResponse(answers, previous);
    expect(response).toEqual(previous);
    expect(response.item?.[0]).not.toBe(previous.item?.[0]);
  });

  it("replaces a changed answer, and keeps the extensions of its item and nested items", () => {
    const smokes = { value: false, items: { packs: 1 } };
    const changed = { ...answers, pain: "none", "/44250-9": "x", smokes } as const;
    const { item } = createResponse(changed, { ...previous, status: "amended" });
    const valueCoding = { system, code: "none", display: "NONE" };
    expect(item?.[1]).toEqual({ ...pain, answer: [{ valueCoding }] });
    expect(item?.at(-1)).toEqual(createSmokes(false));
  });

  it("keeps each id with its repetition", () => {
    expect(replaceDrugs("b", "a")).toEqual([createDrug("b"), createDrug("a")]);
    expect(replaceDrugs("b")).toEqual([createDrug("b")]);
    expect(replaceDrugs("a", "c")).toEqual([createDrug("a"), createDrug("b", "c")]);
  });

  it("throws if a changed repetition could be any of several", () => {
    expect(catchErrors(() => replaceDrugs("c"))).toMatchObject([{ location: ["2.1", 0] }]);
  });

  it("moves no id to a repetition that may have replaced another", () => {
    const createCourse = (drug: string, days: number) => ({
      linkId: "2.1",
      id: drug,
      item: [
        { linkId: "drug", answer: [{ valueString: drug }] },
        { linkId: "days", answer: [{ valueInteger: days }] },
      ],
    });
    const response = parseResponse([painItem, createCourse("a", 1), createCourse("b", 2)]);
    const listIds = (...courses: [drug: string, days: number][]) =>
      createResponse(
        { ...readAnswers(response), "2.1": courses.map(([drug, days]) => ({ drug, days })) },
        response,
      ).item?.flatMap(({ id }) => id ?? []);
    expect(listIds(["a", 1], ["b", 3])).toEqual(["a", "b"]);
    expect(() => listIds(["b", 3], ["z", 4])).toThrow(/cannot determine which repetition/);
    expect(() => listIds(["a", 1], ["z", 4])).toThrow(/cannot determine which repetition/);
  });

  it("keeps a data-absent-reason until the question is answered", () => {
    const url = "http://hl7.org/fhir/StructureDefinition/data-absent-reason";
    const masked = { linkId: "string", extension: [{ url, valueCode: "masked" }] };
    const response = parseResponse([masked], AllTypesQuestionnaire.url);
    expect(AllTypesQuestionnaire.createResponse({}, response).item).toEqual([masked]);
    expect(AllTypesQuestionnaire.createResponse({ string: "a" }, response).item).toEqual([
      { linkId: "string", answer: [{ valueString: "a" }] },
    ]);
  });

  it("keeps the source text of a decimal that a spread has lost", () => {
    const response = AllTypesQuestionnaire.createResponse({ decimal: decimal("1.50") });
    const stringifyEdit = (changes: AllTypesAnswers) =>
      JSON.stringify(
        AllTypesQuestionnaire.createResponse(
          { ...AllTypesQuestionnaire.readAnswers(response), ...changes },
          response,
        ),
      );
    expect(stringifyEdit({ string: "a" })).toContain('"valueDecimal":1.50}');
    expect(stringifyEdit({ decimal: decimal("1.500") })).toContain('"valueDecimal":1.500}');
  });
});

it("a guard's issue has the linkId of a missing answer", () => {
  const { issues } = validateQuestionnaireResponse(createJson([{ linkId: "intro" }]));
  expect(issues.flatMap(({ linkId }) => linkId ?? [])).toEqual(["pain"]);
});

it.each(TARGETS)("inputSchema has a JSON Schema of the answers for %s", (target) => {
  const schema = IntakeQuestionnaire.inputSchema["~standard"].jsonSchema.input({ target });
  const isValid = createAjv(target).compile(schema);
  const valid = [
    { pain: "mild", smokes: null, "2.1": [{ drug: "a", days: 1 }] },
    { pain: "mild", smokes: { value: true, items: { packs: 1 } } },
  ];
  const invalid = [
    {},
    { pain: "other" },
    { pain: "mild", other: 1 },
    { pain: "mild", "2.1": [{ drug: "a", days: 1.5 }] },
  ];
  expect([
    valid.filter((answers) => !isValid(answers)),
    invalid.filter((answers) => isValid(answers)),
  ]).toEqual([[], []]);
});

describe("React Hook Form", () => {
  const enterValue = (
    field: { name: string; onChange(event: { target: unknown; type: string }): unknown },
    value: unknown,
  ) => field.onChange({ type: "change", target: { name: field.name, value } });

  it("works with inputSchema and linkIds as field names", async () => {
    const form = createFormControl({
      resolver: standardSchemaResolver(IntakeQuestionnaire.inputSchema),
      defaultValues: { pain: "none", "2.1": [{ drug: "" }] },
    });
    const [reason, drug, days] = [
      form.register("/44250-9"),
      form.register("2.1.0.drug"),
      form.register("2.1.0.days"),
    ];
    const saved: IntakeAnswers[] = [];
    const submit = form.handleSubmit((response) =>
      saved.push(IntakeQuestionnaire.readAnswers(response)),
    );
    await enterValue(days, 3);
    await enterValue(drug, "");
    await submit();
    expect(form.getFieldState("/44250-9").error?.message).toContain("required question");
    expect(form.getFieldState("2.1.0.drug").error?.message).toContain("required question");
    await enterValue(reason, "a");
    await enterValue(drug, "Aspirin");
    await submit();
    expect(saved).toEqual([
      { pain: "none", "/44250-9": "a", "2.1": [{ drug: "Aspirin", days: 3 }] },
    ]);
  });

  it("prefers an edited value to its default, and reports defaults that the library cannot read", async () => {
    const numbered = createFormControl({
      resolver: standardSchemaResolver(NumberedQuestionnaire.inputSchema),
      defaultValues: { 1: { "1.1": { "1.1.1": "a" } }, "4.1": "old", root: { value: "b" } },
    });
    await enterValue(numbered.register("4.1"), "new");
    const response = NumberedQuestionnaire.createResponse(numbered.getValues());
    expect(NumberedQuestionnaire.readAnswers(response)["4.1"]).toBe("new");

    const intake = createFormControl({
      resolver: standardSchemaResolver(IntakeQuestionnaire.inputSchema),
      defaultValues: { pain: "mild", "2.1": [{ drug: "a", days: 3 }] },
    });
    await enterValue(intake.register("2.1.0.drug"), "b");
    expect(listErrorPaths(() => IntakeQuestionnaire.createResponse(intake.getValues()))).toEqual([
      'answers["2.1"]',
    ]);
  });

  it("works with createFormSchema for any linkId, and with default values", async () => {
    const subject = { reference: "Patient/1" };
    const initial = {
      1: { "1.1": { "1.1.1": "a" } },
      "2_1": "b",
      root: { value: "c", items: { "3.1": "d" } },
    };
    const form = createFormControl({
      resolver: standardSchemaResolver(
        NumberedQuestionnaire.createFormSchema({ values: { subject } }),
      ),
      defaultValues: NumberedQuestionnaire.toFormValues(initial),
    });
    const nested = form.register("1.1_1.1_1_1");
    const saved: unknown[] = [];
    const submit = form.handleSubmit((response) =>
      saved.push(response.subject, NumberedQuestionnaire.readAnswers(response)),
    );
    expect(form.getValues(["1.1_1.1_1_1", "root_.items.3_1"])).toEqual(["a", "d"]);
    await enterValue(form.register("2_1_"), "e");
    await enterValue(form.register("2"), "f");
    await enterValue(nested, "");
    await submit();
    expect(form.getFieldState("1.1_1.1_1_1").error?.message).toContain("required question");
    await enterValue(nested, "a");
    await submit();
    expect(saved).toEqual([subject, { ...initial, "2.1": "e", 2: "f" }]);
  });

  it("has field names inside a Quantity and a Reference", () => {
    const form = createFormControl({
      resolver: standardSchemaResolver(AllTypesQuestionnaire.inputSchema),
    });
    form.setValue("quantity.value", 1);
    form.setValue("reference.identifier.value", "a");
    const { issues } = AllTypesQuestionnaire.inputSchema["~standard"].validate(form.getValues());
    expect(issues).toBeUndefined();
  });
});
