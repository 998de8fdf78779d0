import type { FhirVersion } from "../support/fhir.ts";
import type { Json } from "../support/json.ts";
import type { Regex } from "../support/regex.ts";
import type { InvariantTest } from "./environment.ts";
import type { ByName, CodeSource } from "./tables.ts";

/** A Questionnaire from the inputs, with its value sets, expressions and regexes precompiled. */
export interface QuestionnaireTable {
  /** `Questionnaire.item`, reduced to the properties that affect a response. */
  readonly items: readonly Json[];
  /** By the canonical URL exactly as it occurs in `items`. */
  readonly valueSets?: ByName<CodeSource>;
  /** The enableWhen expressions by source text. Those that failed to compile are omitted. */
  readonly expressions?: ByName<InvariantTest>;
  /** By source text. A string value is the reason why the regex is not run. */
  readonly regexes?: ByName<Regex | string>;
}

export interface QuestionnaireEntry {
  readonly url: string;
  readonly version?: string | undefined;
  readonly table: () => QuestionnaireTable;
}

export interface Questionnaires {
  /** Later versions of a URL come first. */
  readonly list: () => readonly QuestionnaireEntry[];
  /** For a Questionnaire that is not among the inputs. */
  readonly findValueSet: (canonical: string, fhirVersion: FhirVersion) => CodeSource | undefined;
}
