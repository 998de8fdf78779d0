import { describe, expect, it } from "vitest";
import {
  loadProfiles,
  parseJson,
  type FhirVersion,
  type Options,
} from "../../../generator/index.ts";
import {
  createCoding,
  createUcumQuantity,
  createValueSet,
  includeCodes,
  runWithDefinitions,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { loadRegistry } from "../cases.ts";

const SDC = "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-";
const createExtension = (name: string, value: object) => ({
  url: name.includes("/") ? name : toCoreUrl(name),
  ...value,
});
const createQuestion = (type: string, rest: object = {}, linkId = "a") => ({
  linkId,
  type,
  ...rest,
});
const createGroup = (linkId: string, item: object[], rest: object = {}) => ({
  linkId,
  type: "group",
  item,
  ...rest,
});
const createItem = (linkId: string, ...answer: object[]) => ({ linkId, answer });
const [YES, NO] = [{ valueBoolean: true }, { valueBoolean: false }];

const COLOURS = { ...createValueSet("colours", includeCodes("red", "green")), id: "colours" };
const base = {
  "3.0": await loadRegistry([], "3.0"),
  "4.0": await loadRegistry([COLOURS]),
  "5.0": await loadRegistry([], "5.0"),
} as const;

interface ResponseSettings extends Options {
  status?: string;
  fhirVersion?: keyof typeof base;
  contained?: object[];
}

/** The issues about the Questionnaire, as `kind path`. A bare guard gets it from `resolve`. */
function listIssues(questions: object[], item: object[], setting: ResponseSettings = {}) {
  const { status = "completed", fhirVersion = "4.0", contained, ...rest } = setting;
  const questionnaire = fhirVersion === "3.0" ? { reference: toTestUrl("q") } : toTestUrl("q");
  const instance = {
    resourceType: "QuestionnaireResponse",
    questionnaire,
    status,
    item: item[0] && item,
  };
  const resolve = (reference: string) =>
    reference === toTestUrl("q")
      ? { resourceType: "Questionnaire", contained, item: questions }
      : undefined;
  const options = { registry: undefined, resolve, ...rest };
  const { is, validate } = base[fhirVersion].get(toCoreUrl("QuestionnaireResponse"))!;
  const { valid, issues } = validate(instance, options);
  expect(is(instance, options)).toBe(valid);
  return issues
    .filter(({ key = "" }) => /questionnaire|unfinished/.test(key))
    .map(({ severity, kind, path }) =>
      `${severity === "warning" ? severity : kind} ${path.replace(/^\w+\.?/, "")}`.trim(),
    );
}

/** For each answer to one question: the kinds of its issues. */
const checkAnswers = (item: object, answers: object[], setting?: ResponseSettings) =>
  answers.map(
    (answer) =>
      listIssues([item], [createItem("a", answer)], setting)
        .map((issue) => issue.split(" ")[0])
        .join() || "ok",
  );

describe("structure", () => {
  const questions = [
    createQuestion("boolean", {
      text: "A?",
      _text: {
        extension: [
          createExtension("translation", { extension: [{ url: "content", valueString: "Ah?" }] }),
        ],
      },
    }),
    createGroup("g", [
      createQuestion("boolean", { item: [createQuestion("boolean", {}, "c")] }, "b"),
    ]),
    createQuestion("display", {}, "d"),
  ];
  const b = createItem("b", YES);
  it.each<[string, object[], ...string[]]>([
    [
      "a valid response",
      [
        createItem("a", YES),
        { linkId: "g", item: [createItem("b", { ...YES, item: [createItem("c", NO)] })] },
        { linkId: "d" },
      ],
    ],
    ["an unknown item", [createItem("x", YES)], "structure item[0].linkId"],
    ["a misplaced item", [b], "structure item[0]"],
    ["the wrong order", [{ linkId: "d" }, createItem("a", YES)], "structure item[1]"],
    ["its text", [{ linkId: "a", text: "A?" }]],
    ["a translation", [{ linkId: "a", text: "Ah?" }]],
    ["another text", [{ linkId: "a", text: "B?" }], "fixed item[0].text"],
    ["two answers", [createItem("a", YES, NO)], "cardinality item[0]"],
    [
      "two groups",
      [
        { linkId: "g", item: [b] },
        { linkId: "g", item: [b] },
      ],
      "cardinality item[1]",
    ],
    ["an answered group", [createItem("g", YES)], "structure item[0].answer"],
    ["an answered display", [createItem("d", YES)], "structure item[0].answer"],
    [
      "items beside answers",
      [{ linkId: "g", item: [{ linkId: "b", item: [createItem("c", NO)] }] }],
      "structure item[0].item[0].item",
    ],
  ])("%s", (_name, items, ...expected) => expect(listIssues(questions, items)).toEqual(expected));

  it("counts answers and repetitions, with both limits included", () => {
    const extension = [
      createExtension("questionnaire-minOccurs", { valueInteger: 2 }),
      createExtension("questionnaire-maxOccurs", { valueInteger: 3 }),
    ];
    const limits = { repeats: true, extension };
    for (const [count, expected] of [
      [1, 1],
      [2, 0],
      [3, 0],
      [4, 1],
    ] as const) {
      expect(
        listIssues(
          [createQuestion("boolean", limits)],
          [createItem("a", ...Array(count).fill(YES))],
        ),
      ).toHaveLength(expected);
      const repetitions = Array(count).fill({ linkId: "g", item: [createItem("a", YES)] });
      expect(
        listIssues([createGroup("g", [createQuestion("boolean")], limits)], repetitions),
      ).toHaveLength(expected);
    }
  });
});

describe("required items", () => {
  const required = createQuestion("boolean", { required: true });
  it("are errors in a finished response, and warnings in an unfinished one", () => {
    expect(listIssues([required], [])).toEqual(["cardinality"]);
    expect(listIssues([required], [{ linkId: "a" }], { status: "amended" })).toEqual([
      "cardinality item[0]",
    ]);
    expect(listIssues([required], [], { status: "in-progress" })).toEqual(["warning"]);
  });
  it("are required only if their parent is present", () => {
    expect(listIssues([createGroup("g", [required])], [])).toEqual([]);
    expect(listIssues([createGroup("g", [required])], [{ linkId: "g" }])).toEqual([
      "cardinality item[0]",
    ]);
    const parent = createQuestion("boolean", { item: [required] }, "p");
    expect(listIssues([parent], [createItem("p", YES)])).toEqual(["cardinality item[0].answer[0]"]);
  });
  it("follow the rules option", () => {
    expect(listIssues([required], [], { rules: { questionnaire: "warning" } })).toEqual([
      "warning",
    ]);
    expect(
      listIssues([required], [], { status: "stopped", rules: { questionnaire: "off" } }),
    ).toEqual([]);
  });
});

describe("enableWhen", () => {
  const getEnabledState = (
    type: string,
    rest: object,
    answers: object[],
    setting?: ResponseSettings,
  ) => {
    const questions = [
      createQuestion(type, { repeats: true }),
      createQuestion("boolean", rest, "b"),
    ];
    const items = [...(answers[0] ? [createItem("a", ...answers)] : []), createItem("b", YES)];
    const [issue] = listIssues(questions, items, setting);
    return issue === undefined ? "enabled" : issue.startsWith("unchecked") ? "unknown" : "disabled";
  };
  const createCondition = (operator: string, answer: object) => ({
    question: "a",
    operator,
    ...answer,
  });
  it.each<[string, string, object, object[], string]>([
    ["boolean", "exists", { answerBoolean: true }, [NO], "enabled"],
    ["boolean", "exists", { answerBoolean: true }, [], "disabled"],
    ["boolean", "exists", { answerBoolean: false }, [], "enabled"],
    ["boolean", "=", { answerBoolean: false }, [YES, NO], "enabled"],
    ["boolean", "!=", { answerBoolean: true }, [YES], "disabled"],
    ["boolean", "!=", { answerBoolean: true }, [], "disabled"],
    ["integer", ">", { answerInteger: 2 }, [{ valueInteger: 2 }], "disabled"],
    ["integer", ">=", { answerDecimal: 2 }, [{ valueInteger: 2 }], "enabled"],
    ["date", "<", { answerDate: "2020" }, [{ valueDate: "2019-12-31" }], "enabled"],
    ["date", "<", { answerDate: "2020" }, [{ valueDate: "2020-12-31" }], "unknown"],
    [
      "dateTime",
      "=",
      { answerDateTime: "2020-01-01T01:00:00+01:00" },
      [{ valueDateTime: "2020-01-01T00:00:00Z" }],
      "enabled",
    ],
    [
      "choice",
      "=",
      { answerCoding: { code: "x" } },
      [{ valueCoding: createCoding("x") }],
      "enabled",
    ],
    [
      "choice",
      "=",
      { answerCoding: createCoding("x", toTestUrl("other")) },
      [{ valueCoding: createCoding("x") }],
      "disabled",
    ],
    ["open-choice", "!=", { answerCoding: createCoding("x") }, [{ valueString: "x" }], "enabled"],
    [
      "quantity",
      ">",
      { answerQuantity: createUcumQuantity(1, "kg") },
      [{ valueQuantity: createUcumQuantity(500, "g") }],
      "disabled",
    ],
    [
      "quantity",
      ">",
      { answerQuantity: createUcumQuantity(1, "kg") },
      [{ valueQuantity: createUcumQuantity(5, "m") }],
      "unknown",
    ],
  ])("%s %s %j with %j", (type, operator, answer, answers, state) => {
    expect(
      getEnabledState(type, { enableWhen: [createCondition(operator, answer)] }, answers),
    ).toBe(state);
  });

  it("combines conditions", () => {
    const enableWhen = [
      createCondition("=", { answerBoolean: true }),
      createCondition("=", { answerBoolean: false }),
    ];
    const states = ["any", "all", undefined].map((enableBehavior) =>
      getEnabledState("boolean", { enableWhen, enableBehavior }, [YES]),
    );
    expect(states).toEqual(["enabled", "disabled", "unknown"]);
  });

  it("reads STU3's conditions, of which one is enough", () => {
    const enableWhen = [
      { question: "a", hasAnswer: false },
      { question: "a", answerBoolean: true },
    ];
    const states = [[], [YES], [NO]].map((answers) =>
      getEnabledState("boolean", { enableWhen }, answers, { fhirVersion: "3.0" }),
    );
    expect(states).toEqual(["enabled", "enabled", "disabled"]);
  });

  it("looks in the same repetition of a group, and at the question that it is nested in", () => {
    const dependent = createQuestion(
      "boolean",
      { required: true, enableWhen: [createCondition("=", { answerBoolean: true })] },
      "b",
    );
    const [a, b] = [(value: object) => createItem("a", value), createItem("b", YES)];
    const repetitions = [[a(YES), b], [a(NO), b], [a(YES)], [a(NO)]].map((item) => ({
      linkId: "g",
      item,
    }));
    expect(
      listIssues(
        [createGroup("g", [createQuestion("boolean"), dependent], { repeats: true })],
        repetitions,
      ),
    ).toEqual(["structure item[1].item[1]", "cardinality item[2]"]);
    const nested = [createQuestion("boolean", { item: [dependent] })];
    expect(listIssues(nested, [a({ ...NO, item: [b] })])).toEqual([
      "structure item[0].answer[0].item[0]",
    ]);
    expect(listIssues(nested, [a({ ...YES, item: [b] })])).toEqual([]);
  });
});

describe("answers", () => {
  it("have the type of their question", () => {
    const answers = [{ valueString: "a" }, { valueUri: "a" }, { valueInteger: 1 }];
    expect(checkAnswers(createQuestion("text"), answers)).toEqual(["ok", "structure", "structure"]);
    expect(checkAnswers(createQuestion("url"), answers)).toEqual(["structure", "ok", "structure"]);
    expect(checkAnswers(createQuestion("decimal"), answers)).toEqual([
      "structure",
      "structure",
      "structure",
    ]);
  });

  const red = { valueCoding: createCoding("red") };
  const choices = [
    { valueCoding: { ...createCoding("red"), display: "Rot" } },
    { valueCoding: createCoding("blue") },
    { valueString: "mauve" },
  ];
  it.each<[object, FhirVersion, string]>([
    [createQuestion("choice", { answerOption: [red] }), "4.0", "ok binding binding"],
    [createQuestion("open-choice", { answerOption: [red] }), "4.0", "ok binding ok"],
    [createQuestion("choice", { option: [red] }), "3.0", "ok binding binding"],
    [
      createQuestion("choice", { options: { reference: "#colours" } }),
      "3.0",
      "ok binding unchecked",
    ],
    [createQuestion("open-choice", { answerValueSet: "#colours" }), "4.0", "ok binding ok"],
    [createQuestion("open-choice", { answerValueSet: COLOURS.url }), "4.0", "ok binding ok"],
    [
      createQuestion("open-choice", { answerValueSet: toTestUrl("unknown") }),
      "4.0",
      "unchecked unchecked ok",
    ],
    ...[
      ["choice", "optionsOnly", "ok binding binding"],
      ["choice", "optionsOrString", "ok binding ok"],
      ["choice", "optionsOrType", "ok ok binding"],
      ["open-choice", "optionsOrType", "ok ok ok"],
    ].map(([type, valueCode, expected]): [ReturnType<typeof createQuestion>, string, string] => {
      const url =
        "http://hl7.org/fhir/5.0/StructureDefinition/extension-Questionnaire.item.answerConstraint";
      return [
        createQuestion(type!, { answerOption: [red], extension: [{ url, valueCode }] }),
        "4.0",
        expected!,
      ];
    }),
    [createQuestion("coding", { answerOption: [red] }), "5.0", "ok binding binding"],
    [
      createQuestion("coding", { answerOption: [red], answerConstraint: "optionsOrString" }),
      "5.0",
      "ok binding ok",
    ],
    [
      createQuestion("coding", { answerOption: [red], answerConstraint: "optionsOrType" }),
      "5.0",
      "ok ok binding",
    ],
  ])("match the options of %j", (item, fhirVersion, expected) => {
    const setting = { fhirVersion, contained: [COLOURS] } as ResponseSettings;
    expect(checkAnswers(item, choices, setting).join(" ")).toBe(expected);
  });

  it("come from a value set of the registry, or one that memberOf knows", () => {
    const item = createQuestion("choice", { answerValueSet: COLOURS.url });
    const memberOf = ({ code }: { code: string }) => code === "blue";
    expect(checkAnswers(item, choices.slice(0, 2), { registry: base["4.0"] })).toEqual([
      "ok",
      "binding",
    ]);
    expect(checkAnswers(item, choices.slice(0, 2), { memberOf })).toEqual(["binding", "ok"]);
  });

  it.each<[object, string]>([
    [
      { compose: { include: [includeCodes("red", "blue")], exclude: [includeCodes("blue")] } },
      "ok binding",
    ],
    [
      { compose: { include: [includeCodes("red"), { system: createCoding("").system }] } },
      "ok unchecked",
    ],
    [{ compose: { include: [includeCodes("red"), { system: toTestUrl("other") }] } }, "ok binding"],
    [
      {
        expansion: {
          contains: [{ ...createCoding("blue"), abstract: true, contains: [createCoding("red")] }],
        },
      },
      "ok binding",
    ],
    [{ expansion: { total: 9, contains: [createCoding("red")] } }, "ok unchecked"],
  ])("come from the contained value set %j", (content, expected) => {
    const contained = [{ resourceType: "ValueSet", id: "v", ...content }];
    expect(
      checkAnswers(createQuestion("choice", { answerValueSet: "#v" }), choices.slice(0, 2), {
        contained,
      }).join(" "),
    ).toBe(expected);
  });

  it("stand alone if their option is exclusive", () => {
    const none = { valueCoding: createCoding("none") };
    const answerOption = [
      red,
      { ...none, extension: [createExtension("questionnaire-optionExclusive", YES)] },
    ];
    const questions = [createQuestion("choice", { repeats: true, answerOption })];
    expect(listIssues(questions, [createItem("a", none)])).toEqual([]);
    expect(listIssues(questions, [createItem("a", red, none)])).toEqual([
      "cardinality item[0].answer[1].valueCoding",
    ]);
  });

  const createAttachment = (contentType: string, data: string) => ({ contentType, data });
  it.each<[string, object[], string, unknown[], string]>([
    [
      "integer",
      [
        createExtension("minValue", { valueInteger: 1 }),
        createExtension("maxValue", { valueInteger: 2 }),
      ],
      "Integer",
      [0, 1, 2, 3],
      "range ok ok range",
    ],
    [
      "date",
      [createExtension("maxValue", { valueDate: "2020" })],
      "Date",
      ["2020-12", "2021"],
      "ok range",
    ],
    [
      "date",
      [createExtension("maxValue", { _valueDate: { id: "computed" } })],
      "Date",
      ["2020"],
      "unchecked",
    ],
    [
      "time",
      [createExtension("minValue", { valueTime: "08:00:00" })],
      "Time",
      ["08:00:00", "07:59:59"],
      "ok range",
    ],
    [
      "decimal",
      [createExtension("maxDecimalPlaces", { valueInteger: 1 })],
      "Decimal",
      [1.5, 1.55],
      "ok range",
    ],
    [
      "text",
      [createExtension("minLength", { valueInteger: 2 })],
      "String",
      ["ab", "😀"],
      "ok range",
    ],
    [
      "string",
      [createExtension("regex", { valueString: "\\p{Alpha}\\d+" })],
      "String",
      ["a1", "a1b"],
      "ok primitive",
    ],
    [
      "quantity",
      [createExtension(`${SDC}maxQuantity`, { valueQuantity: createUcumQuantity(1, "km") })],
      "Quantity",
      [
        createUcumQuantity(1000, "m"),
        createUcumQuantity(1001, "m"),
        createUcumQuantity(1, "g"),
        { value: 1 },
        createUcumQuantity(1, "[smoot]"),
      ],
      "ok range range range unchecked",
    ],
    [
      "quantity",
      [createExtension("questionnaire-unitOption", { valueCoding: { code: "km" } })],
      "Quantity",
      [createUcumQuantity(1, "km"), createUcumQuantity(1, "m")],
      "ok binding",
    ],
    [
      "attachment",
      [
        createExtension("mimeType", { valueCode: "image/*" }),
        createExtension("maxSize", { valueDecimal: 2 }),
      ],
      "Attachment",
      [
        createAttachment("image/png", "YWI="),
        createAttachment("image/png", "YWJj"),
        createAttachment("text/plain", "YQ=="),
      ],
      "ok range binding",
    ],
    [
      "reference",
      [createExtension("questionnaire-referenceResource", { valueCode: "Patient" })],
      "Reference",
      [{ reference: "Patient/1" }, { reference: "Device/1" }, { display: "a" }],
      "ok reference unchecked",
    ],
    ["string", [createExtension(`${SDC}answerExpression`, {})], "String", ["a"], "unchecked"],
  ])("keep the limits of a %s: %j", (type, extension, suffix, values, expected) => {
    const answers = values.map((value) => ({ [`value${suffix}`]: value }));
    expect(checkAnswers(createQuestion(type, { extension }), answers).join(" ")).toBe(expected);
  });
});

describe("the Questionnaire", () => {
  const createForm = (rest: object) => ({
    resourceType: "Questionnaire",
    status: "active",
    ...rest,
  });
  const createResponse = (questionnaire: unknown, item: object[], rest: object = {}) => ({
    resourceType: "QuestionnaireResponse",
    questionnaire,
    status: "completed",
    item,
    ...rest,
  });
  const formatLabels = ({ issues }: { issues: { key?: string; kind: string }[] }) =>
    issues
      .filter(({ key }) => key?.includes("questionnaire"))
      .map(({ key, kind }) => `${key} ${kind}`)
      .join();
  const withContained = (item: object, answer: object) =>
    createResponse("#q", [createItem("a", answer)], {
      contained: [createForm({ id: "q", item: [item] })],
    });

  it("is found among the inputs by its version, with its expressions compiled", async () => {
    const withEnableExpression = (expression: string) => ({
      extension: [
        createExtension(`${SDC}enableWhenExpression`, {
          valueExpression: { language: "text/fhirpath", expression },
        }),
      ],
    });
    const item = [
      createQuestion("boolean"),
      createQuestion(
        "boolean",
        withEnableExpression("%resource.item.where(linkId = 'a').answer.value = true"),
        "b",
      ),
      createQuestion("boolean", withEnableExpression("%age > 18"), "c"),
    ];
    const definitions = [
      createForm({
        id: "old",
        url: toTestUrl("Questionnaire/q"),
        version: "1.9",
        item: [createQuestion("string")],
      }),
      createForm({ id: "new", url: toTestUrl("Questionnaire/q"), version: "1.10", item }),
    ];
    const registry = await runWithDefinitions(definitions as never, (directory) =>
      loadProfiles({ inputs: [directory] }),
    );
    const check = (canonical: string, ...items: object[]) =>
      formatLabels(registry.validate(createResponse(canonical, items)));
    const latest = toTestUrl("Questionnaire/q");
    expect(check(latest, createItem("a", YES), createItem("b", YES))).toBe("");
    expect(check(latest, createItem("a", NO), createItem("b", YES))).toBe(
      "questionnaire structure",
    );
    expect(check(latest, createItem("c", YES))).toBe("questionnaire unchecked");
    expect(check(`${latest}|1.9`, createItem("a", YES))).toBe("questionnaire structure");
    expect(check(`${latest}|3`, createItem("a", YES))).toBe("unknown-questionnaire unchecked");
    expect(check("Questionnaire/q", createItem("x", YES))).toBe("questionnaire structure");
  });

  it("is found in the same Bundle", () => {
    const resources = [
      createForm({ url: toTestUrl("q"), item: [createQuestion("string")] }),
      createResponse(toTestUrl("q"), [createItem("a", YES)]),
    ];
    const entry = resources.map((resource, index) => ({ fullUrl: `urn:x:${index}`, resource }));
    expect(
      formatLabels(base["4.0"].validate({ resourceType: "Bundle", type: "collection", entry })),
    ).toBe("questionnaire structure");
  });

  it("counts trailing zeros if the source text is known", () => {
    const item = createQuestion("decimal", {
      extension: [createExtension("maxDecimalPlaces", { valueInteger: 1 })],
    });
    const text = JSON.stringify(withContained(item, { valueDecimal: 1.5 })).replace("1.5", "1.50");
    expect(formatLabels(base["4.0"].validate(parseJson(text)))).toBe("questionnaire range");
  });

  it.each([
    ["[^@]+@[^@]+\\.[a-z]{2,}", "primitive"],
    ["(\\d{3}-)?\\d{4}", "primitive"],
    ["(a+)+", "unchecked"],
    ["(a|aa)*", "unchecked"],
    ["a*a*a*a*a*a*a*a*", "unchecked"],
    ["(((){999}){999}){999}", "unchecked"],
  ])("runs a sender's regular expression only if that is safe: %s", (valueString, kind) => {
    const item = createQuestion("string", {
      extension: [createExtension("regex", { valueString })],
    });
    const value = withContained(item, { valueString: `${"a".repeat(50)}!` });
    expect(formatLabels(base["4.0"].validate(value))).toBe(`questionnaire ${kind}`);
  });

  it("may be malformed at any path", () => {
    const item = createQuestion("quantity", {
      enableWhen: [{ question: "a", operator: ">", answerQuantity: createUcumQuantity(1, "m") }],
      answerOption: [{ valueCoding: createCoding("a") }],
      answerValueSet: "#colours",
      extension: [
        createExtension(`${SDC}minQuantity`, { valueQuantity: createUcumQuantity(1, "m") }),
        createExtension("questionnaire-unitOption", { valueCoding: createCoding("a") }),
      ],
    });
    const text = JSON.stringify([item]);
    const count = text.match(/[:[]/g)?.length ?? 0;
    for (const junk of [null, 1, "x", [], [null], Object.create(null)]) {
      for (let targetIndex = 0; targetIndex < count; targetIndex++) {
        let seen = 0;
        const questions = JSON.parse(text, (_key, value) =>
          seen++ === targetIndex ? junk : value,
        );
        expect(() =>
          listIssues(questions, [createItem("a", { valueQuantity: createUcumQuantity(2, "m") })]),
        ).not.toThrow();
      }
    }
  });
});

it("names the options, a missing system and a single answer in its messages", () => {
  const answerOption = ["red", "green"].map((code) => ({
    valueCoding: { system: "urn:a:b", code },
  }));
  const questionnaire = {
    resourceType: "Questionnaire",
    item: [createQuestion("choice", { answerOption })],
  };
  const item = [createItem("a", { valueCoding: { code: "red" } }, answerOption[1]!)];
  const { issues } = base["4.0"].validate(
    {
      resourceType: "QuestionnaireResponse",
      questionnaire: toTestUrl("q"),
      status: "completed",
      item,
    },
    { resolve: () => questionnaire },
  );
  expect(issues.filter(({ key }) => key === "questionnaire").map(({ message }) => message)).toEqual(
    [
      'item "a": expected at most 1 answer, found 2',
      'item "a": expected one of the options urn:a:b|red, urn:a:b|green, found a coding without a system whose code is "red"',
    ],
  );
});
