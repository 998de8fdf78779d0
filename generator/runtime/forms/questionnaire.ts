import { isFinished } from "../checks/questionnaire/response.ts";
import { toStandardSchema, type StandardSchema } from "../classes/standard-schema.ts";
import { buildResourceDocument } from "../schema/documents.ts";
import type { Json } from "../support/json.ts";
import { ValidationError, type Options } from "../tables/issues.ts";
import type { AnswersInput, DraftAnswers, ResponseValues } from "../typing/answers.ts";
import { buildAnswersDocument } from "./answers-schema.ts";
import { toFormKeys } from "./form-keys.ts";
import {
  linkQuestionnaire,
  type LinkedQuestionnaire,
  type QuestionnaireDefinition,
} from "./linked-questionnaire.ts";
import { buildResponse, readResponse, type ResponseSettings } from "./responses.ts";

type UnfinishedStatus = "in-progress" | "stopped" | "entered-in-error";

export interface AnswerSchemaOptions<Response> extends Options {
  /** The elements of the response other than its items, such as `subject`, or a previous response. */
  readonly values?: ResponseValues<Response> | undefined;
}

/** `FormValues` is `Answers` with keys that a form library does not split. */
export interface TypedQuestionnaire<Answers, FormValues, Response> {
  /** The canonical URL of the Questionnaire, without its version. */
  readonly url: string;
  readonly version: string | undefined;
  /**
   * Builds a response, whose status is `completed` by default. Throws a `ValidationError` whose
   * issues are located in `answers`. To edit a response, pass it as `values`, which keeps the ids
   * and extensions of its items.
   */
  createResponse<Status extends string = "completed">(
    answers: AnswersInput<[Status] extends [UnfinishedStatus] ? DraftAnswers<Answers> : Answers>,
    values?: ResponseValues<Response> & { readonly status?: Status | null | undefined },
    options?: Options,
  ): Response;
  /**
   * Throws a `ValidationError` if the response is invalid or entered in error, has a modifier, or has
   * an answer that the type cannot hold.
   */
  readAnswers(response: unknown, options?: Options): Answers;
  /** Like `readAnswers`, for an unfinished response, which may lack required answers. */
  readDraft(response: unknown, options?: Options): DraftAnswers<Answers>;
  /** A Standard Schema that accepts the answers and returns a completed response. */
  readonly inputSchema: StandardSchema<AnswersInput<Answers>, Response>;
  /** Like `inputSchema`, with `values`, and with `_` for each `.`, bracket or quote in a linkId. */
  createFormSchema(
    options?: AnswerSchemaOptions<Response>,
  ): StandardSchema<AnswersInput<DraftAnswers<FormValues>>, Response>;
  /** Converts answers to the keys of `createFormSchema`, for the default values of a form. */
  toFormValues(answers: DraftAnswers<Answers>): AnswersInput<DraftAnswers<FormValues>>;
}

/** Calls `getDefinition` on first use. Each function of the result works as a callback. */
export function defineQuestionnaire<Answers, FormValues, Response>(
  getDefinition: () => QuestionnaireDefinition,
): TypedQuestionnaire<Answers, FormValues, Response> {
  let linked: LinkedQuestionnaire | undefined;
  const link = (): LinkedQuestionnaire => (linked ??= linkQuestionnaire(getDefinition()));
  const createSchema = (settings: ResponseSettings): StandardSchema<unknown, unknown> =>
    toStandardSchema(
      (answers) => buildResponse(link(), answers, settings),
      () =>
        buildAnswersDocument(link().fields, {
          usesFormKeys: settings.usesFormKeys === true,
          isFinished: isFinished({ status: settings.values?.["status"] || "completed" }),
        }),
      () => {
        const { response, withDefaults } = link().definition;
        return buildResourceDocument(
          response,
          withDefaults({ requireValues: false, ...settings.options }),
        );
      },
    );
  const questionnaire = {
    get url(): string {
      return link().definition.url;
    },
    get version(): string | undefined {
      return link().definition.version;
    },
    createResponse(answers: unknown, values?: Json, options?: Options): Json {
      const result = buildResponse(link(), answers, { values, options: toOptions(options) });
      if (!result.valid) throw new ValidationError(result.issues);
      return result.value;
    },
    readAnswers: (response: unknown, options?: Options): Json =>
      readResponse(link(), response, toOptions(options), false),
    readDraft: (response: unknown, options?: Options): Json =>
      readResponse(link(), response, toOptions(options), true),
    inputSchema: createSchema({}),
    createFormSchema: ({ values, ...options }: Options & { values?: Json } = {}) =>
      createSchema({ values, options, usesFormKeys: true }),
    toFormValues: (answers: unknown): unknown => toFormKeys(answers, link().fields),
  };
  return questionnaire as unknown as TypedQuestionnaire<Answers, FormValues, Response>;
}

/** `map` passes an index and an array in place of the options. */
function toOptions(options: Options | number | undefined): Options | undefined {
  return typeof options === "object" && !Array.isArray(options) ? options : undefined;
}
