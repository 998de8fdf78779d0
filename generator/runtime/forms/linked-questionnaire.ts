import { validate } from "../api/guards.ts";
import { linkEntry } from "../checks/questionnaire/form.ts";
import type { FormOptions } from "../checks/questionnaire/response.ts";
import { linkProfile } from "../link/profiles.ts";
import type { LinkedType } from "../link/types.ts";
import { getOwnProperty, type Json } from "../support/json.ts";
import type { WithDefaults } from "../tables/defaults.ts";
import type { Issue, Options } from "../tables/issues.ts";
import type { QuestionnaireEntry } from "../tables/questionnaires.ts";
import type { ByName, DefinitionSource, InvariantTexts } from "../tables/tables.ts";
import { buildFields, type AnswerField } from "./fields.ts";

/** What the module of a Questionnaire declares. */
export interface QuestionnaireDefinition extends QuestionnaireEntry {
  /** For each enumerated value set, the displays in the order of its codes, with "" for none. */
  readonly displays?: ByName<readonly string[]>;
  /** The shape of QuestionnaireResponse. */
  readonly response: DefinitionSource;
  readonly texts: InvariantTexts;
  readonly withDefaults: WithDefaults;
}

export interface LinkedQuestionnaire {
  readonly definition: QuestionnaireDefinition;
  readonly fields: readonly AnswerField[];
  readonly responseType: LinkedType;
  /** Checks `response` against this Questionnaire, even if the registry lacks it. */
  validateResponse(response: unknown, options: Options | undefined): Issue[];
}

export function linkQuestionnaire(definition: QuestionnaireDefinition): LinkedQuestionnaire {
  const { displays, texts, withDefaults } = definition;
  const table = definition.table();
  const form = linkEntry({ ...definition, table: () => table });
  const listCodings = (canonical: string): Json[] | undefined => {
    const listed = getOwnProperty(displays, canonical);
    const { systems = {} } = getOwnProperty(table.valueSets, canonical)?.() ?? {};
    return (
      listed &&
      Object.entries(systems)
        .flatMap(([system, codes]) => codes.map((code) => ({ system, code })))
        .map((coding, index) => ({ ...coding, display: listed[index] || undefined }))
    );
  };
  return {
    definition,
    fields: buildFields(form.root, listCodings),
    responseType: linkProfile(definition.response).type,
    validateResponse(response, options) {
      const resolved: FormOptions = { ...withDefaults(options), "~form": { response, form } };
      return validate(definition.response, response, resolved, texts).issues;
    },
  };
}
