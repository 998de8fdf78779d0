import { findBaseType } from "../../model/model.ts";
import type { Profile } from "../../model/profile.ts";
import type { QuestionnaireSource } from "../../packages/lookup/workspace.ts";
import { buildFields, buildItemTree, type AnswerField } from "../../runtime/tooling.ts";
import type { Concept } from "../../terminology/code-set.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import { createContainer } from "../guards/questionnaire-table.ts";

export interface AnswerFields {
  readonly fields: readonly AnswerField[];
  /** The enumerated value sets that supply options, each in the order of its `Codes` table. */
  readonly valueSets: ReadonlyMap<string, readonly Concept[]>;
}

export function buildAnswerFields(source: QuestionnaireSource): AnswerFields {
  const container = createContainer(source);
  const valueSets = new Map<string, Concept[]>();
  const fields = buildFields(buildItemTree(source.resource["item"]).root, (canonical) => {
    const { concepts, open } = getCodeSet(canonical, container);
    if (open.length > 0) return undefined;
    const ordered = [...Map.groupBy(concepts, ({ system }) => system).values()].flat();
    valueSets.set(canonical, ordered);
    return ordered.map((concept) => ({ ...concept }));
  });
  return { fields, valueSets };
}

export function findResponseType(source: QuestionnaireSource): Profile {
  return findBaseType(source.package.core, "QuestionnaireResponse") as Profile;
}

export function hasEscapedKeys(fields: readonly AnswerField[]): boolean {
  return fields.some(
    ({ item, formKey, children }) => formKey !== item.linkId || hasEscapedKeys(children),
  );
}
