// Builds and reads a whole QuestionnaireResponse.

import { readCanonical } from "../checks/questionnaire/items.ts";
import { isFinished } from "../checks/questionnaire/response.ts";
import { dropAbsent } from "../classes/absent-values.ts";
import { copyInput, deepCopy } from "../classes/copy.ts";
import { createIssue, InvalidInputError } from "../classes/invalid-input.ts";
import { findType } from "../classes/qualifiers.ts";
import { addBundleScope, addTargetScope } from "../classes/sibling-entries.ts";
import type { Location, Mutable } from "../classes/tree.ts";
import { isJson, type Json } from "../support/json.ts";
import { unwrap } from "../support/proxies.ts";
import {
  ValidationError,
  type Issue,
  type Options,
  type ValidationResult,
} from "../tables/issues.ts";
import { findAnswerPath, formatAnswerPath } from "./answer-paths.ts";
import type { ConversionErrors } from "./conversion-errors.ts";
import type { LinkedQuestionnaire } from "./linked-questionnaire.ts";
import { mergePreviousItems } from "./previous-items.ts";
import { ItemReader } from "./read-items.ts";
import { ItemWriter } from "./write-items.ts";

const RESOURCE_TYPE = "QuestionnaireResponse";

export interface ResponseSettings {
  /** The other elements of the response. Its `item`, if any, is that of a previous response. */
  readonly values?: Json | undefined;
  readonly options?: Options | undefined;
  readonly usesFormKeys?: boolean;
}

/** The location of an issue of an item leads into `answers`. */
export function buildResponse(
  questionnaire: LinkedQuestionnaire,
  answers: unknown,
  settings: ResponseSettings,
): ValidationResult<Json> {
  try {
    return buildWithGroups(questionnaire, answers, settings, new Set());
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error;
    return { valid: false, issues: error.issues };
  }
}

/**
 * The guard does not report the required questions of an absent group. So this builds again with
 * each missing group added to `keptGroups`, and a form gets an issue at each of those fields too.
 */
function buildWithGroups(
  questionnaire: LinkedQuestionnaire,
  answers: unknown,
  settings: ResponseSettings,
  keptGroups: Set<string>,
): ValidationResult<Json> {
  const { fields, responseType } = questionnaire;
  const response = createEmptyResponse(questionnaire, settings.values);
  const answerType = findType(responseType, ["item", "answer"]);
  const writer = new ItemWriter({
    answerType: answerType && { type: answerType },
    usesFormKeys: settings.usesFormKeys === true,
    isFinished: isFinished(response),
    keptGroups,
  });
  Object.assign(response, writer.writeItems(answers, fields, []));
  writer.origins.set(response, { path: [], children: { path: [], fields } });
  const previousItems = deepCopy(settings.values?.["item"]);
  if (previousItems) mergePreviousItems(response, { item: previousItems }, writer);

  const inputIssues = toIssues(writer.errors).map((issue) => relocate(issue, issue.location));
  const issues = [...checkCanonical(questionnaire, response), ...inputIssues];
  const options = addTargetScope({ requireValues: false, ...settings.options });
  const groupCount = keptGroups.size;
  for (const issue of questionnaire.validateResponse(response, options)) {
    const { path, missingField } = findAnswerPath(issue, response, writer) ?? {};
    // An answer that cannot be converted is absent from the response.
    if (missingField && inputIssues.some(({ location }) => isMisreported(path, location))) continue;
    if (missingField && !missingField.format && issue.severity === "error" && isFinished(response))
      keptGroups.add(JSON.stringify(path));
    issues.push(
      path ? { ...relocate(issue, path), fhirPath: issue.fhirPath ?? issue.path } : issue,
    );
  }
  if (keptGroups.size > groupCount)
    return buildWithGroups(questionnaire, answers, settings, keptGroups);
  return issues.some(isError) ? { valid: false, issues } : { valid: true, value: response, issues };
}

/** Whether one of the two paths is a prefix of the other, and `errorPath` is not the root. */
function isMisreported(missingPath: Location = [], errorPath: Location): boolean {
  const shared = errorPath.slice(0, missingPath.length);
  return shared.length > 0 && shared.every((step, depth) => step === missingPath[depth]);
}

function createEmptyResponse(
  { definition, responseType }: LinkedQuestionnaire,
  values: Json = {},
): Mutable {
  const { url, version } = definition;
  const given = copyInput({ ...values, item: undefined }) as Mutable;
  dropAbsent(given, {}, { type: responseType });
  const canonical = version === undefined ? url : `${url}|${version}`;
  const questionnaire = responseType.release.version === "3.0" ? { reference: url } : canonical;
  return { resourceType: RESOURCE_TYPE, questionnaire, status: "completed", ...given };
}

/** Throws a `ValidationError` if `value` is invalid, or has what the answers cannot represent. */
export function readResponse(
  questionnaire: LinkedQuestionnaire,
  value: unknown,
  options: Options | undefined,
  isDraft: boolean,
): Json {
  const response = unwrap(value);
  const isResponse = isJson(response) && response["resourceType"] === RESOURCE_TYPE;
  if (isResponse) throwOnError(checkCanonical(questionnaire, response));
  throwOnError(questionnaire.validateResponse(response, addBundleScope(response, options)));
  const reader = new ItemReader(isDraft);
  const answers = reader.readResponse(response as Json, questionnaire.fields);
  throwOnError(toIssues(reader.errors));
  return answers;
}

/** Another Questionnaire, or another version, may use the same linkIds for other questions. */
function checkCanonical(
  { definition: { url, version } }: LinkedQuestionnaire,
  response: Json,
): Issue[] {
  const actual = readCanonical(response["questionnaire"]);
  const expected = version === undefined ? url : `${url}|${version}`;
  const isRelative = actual?.startsWith("Questionnaire/") && url.endsWith(`/${actual}`);
  if (actual === url || actual === expected || isRelative) return [];
  const message = `expected ${expected}, found ${actual === undefined ? "nothing" : "another Questionnaire or version"}`;
  return [createIssue(RESOURCE_TYPE, ["questionnaire"], "fixed", message)];
}

function toIssues({ list }: ConversionErrors): Issue[] {
  return list.map((error) => ({
    ...createIssue(RESOURCE_TYPE, error.location, error.kind, error.message),
    ...error,
    element: `${RESOURCE_TYPE}.item`,
  }));
}

/** Omits `followsFrom`, which is a path in the response. */
function relocate(issue: Issue, path: Location): Issue {
  const relocated = { ...issue, path: formatAnswerPath(path), location: [...path] };
  delete relocated.followsFrom;
  return relocated;
}

function isError({ severity }: Issue): boolean {
  return severity === "error";
}

function throwOnError(issues: Issue[]): void {
  if (issues.some(isError)) throw new ValidationError(issues);
}
