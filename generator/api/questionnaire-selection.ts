import { listQuestionnaireAliases } from "../emit/output/questionnaire-names.ts";
import { formatCanonical } from "../packages/definitions/canonical.ts";
import type { QuestionnaireSource, Workspace } from "../packages/lookup/workspace.ts";

/** Resolves a name of `--only` to the inputs' Questionnaires, else to their example Questionnaires. */
export function findQuestionnaires(
  workspace: Workspace,
  nameOrUrl: string,
  names: Readonly<Record<string, string>> = {},
): QuestionnaireSource[] {
  const isMatch = (source: QuestionnaireSource): boolean =>
    listQuestionnaireAliases(source, names).includes(nameOrUrl);
  const inputs = workspace.questionnaires.filter(isMatch);
  if (inputs.length > 0) return inputs;
  const canonicals = new Set(workspace.questionnaires.map(formatCanonical));
  return workspace
    .listExampleQuestionnaires()
    .filter((source) => isMatch(source) && !canonicals.has(formatCanonical(source)));
}
