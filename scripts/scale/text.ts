// Workloads for responses to a Questionnaire, and for the source text of numbers.

import { loadProfiles, parseJson, stringifyJson } from "../../generator/index.ts";
import type { ScaleWorkload } from "./measure.ts";
import { createArray } from "./samples.ts";

const enableAfter = (question: string): object => ({
  required: true,
  enableWhen: [{ question, operator: "=", answerInteger: 0 }],
});

const createAnsweredItem = (linkId: string, ...values: number[]): object => ({
  linkId,
  answer: values.map((valueInteger) => ({ valueInteger })),
});

export async function createTextWorkloads(): Promise<Record<string, ScaleWorkload>> {
  const registry = await loadProfiles({ inputs: [] });
  const createCheck = (questions: object[], item: object[], isValid = true): (() => boolean) => {
    const contained = [
      { resourceType: "Questionnaire", id: "q", status: "active", item: questions },
    ];
    const response = {
      resourceType: "QuestionnaireResponse",
      contained,
      questionnaire: "#q",
      status: "completed",
      item,
    };
    // As warnings, the issues cause no early exit.
    const rules = { questionnaire: "warning" } as const;
    return () =>
      registry.validate(response, { rules }).issues.some(({ key }) => key === "questionnaire") !==
      isValid;
  };
  const createRepetitionCheck = (size: number, offset: number): (() => boolean) =>
    createCheck(
      [
        { linkId: "a", type: "integer", repeats: true },
        {
          linkId: "g",
          type: "group",
          repeats: true,
          item: [{ linkId: "b", type: "integer", ...enableAfter("a") }],
        },
      ],
      [
        createAnsweredItem("a", ...createArray(size, (index) => size - 1 - index + offset)),
        ...createArray(size, () => ({ linkId: "g", item: [createAnsweredItem("b", 1)] })),
      ],
      offset === 0,
    );
  return {
    "1,000 and 10,000 repetitions that depend on as many answers": (size) =>
      createRepetitionCheck(size, 0),
    "the same, none of them enabled": (size) => createRepetitionCheck(size, 1),
    "as many questions, each enabled by the one before": (size) =>
      createCheck(
        createArray(size, (index) => ({
          linkId: `q${index}`,
          type: "integer",
          ...(index > 0 && enableAfter(`q${index - 1}`)),
        })),
        createArray(size, (index) => createAnsweredItem(`q${index}`, 0)),
      ),
    "as many answers from as many options": (size) =>
      createCheck(
        [
          {
            linkId: "a",
            type: "integer",
            repeats: true,
            answerOption: createArray(size, (valueInteger) => ({ valueInteger })),
          },
        ],
        [createAnsweredItem("a", ...createArray(size, (index) => index))],
      ),
    "parseJson and stringifyJson on 10,000 and 100,000 decimals": (size) => {
      const text = `[${createArray(size * 10, (index) => `{"value":${index}.50}`).join()}]`;
      return () => stringifyJson(parseJson(text)) === text;
    },
  };
}
