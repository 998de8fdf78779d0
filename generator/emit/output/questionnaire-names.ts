// Names the exports of each Questionnaire after all other names, so that none of those changes.

import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { QuestionnaireSource } from "../../packages/lookup/workspace.ts";
import { capitalize } from "../../util/strings.ts";
import {
  createFileScope,
  findConfiguredName,
  toIdentifier,
  toPascalCase,
  validateName,
  type ConfiguredNames,
} from "../names.ts";
import { getLastSegment, type OutputLayout } from "./layout.ts";

export interface NamedQuestionnaire {
  readonly source: QuestionnaireSource;
  readonly module: string;
  readonly names: Readonly<Record<"converter" | "answers" | "formValues" | "table", string>>;
}

export function assignQuestionnaireNames(
  sources: readonly QuestionnaireSource[],
  layout: OutputLayout,
  configured: ConfiguredNames = {},
): NamedQuestionnaire[] {
  const scope = createFileScope();
  const stems = scope.claimByPriority(
    sources,
    (source) => findConfiguredName(configured, source) !== undefined,
    (source) => listStems(source, configured),
  );
  return sources.map((source) => {
    const preferred = stems.get(source) as string;
    let stem = preferred;
    while (Object.values(deriveNames(stem)).some((name) => layout.isNameTaken(name)))
      stem = scope.claim(preferred);
    const names = deriveNames(stem);
    const module = `${layout.claimDirectory(source.package)}/${names.converter}`;
    for (const name of Object.values(names)) layout.claim(module, name);
    return { source, module, names };
  });
}

/** The names and URLs that select a Questionnaire on the command line. */
export function listQuestionnaireAliases(
  source: QuestionnaireSource,
  configured: ConfiguredNames,
): unknown[] {
  const stems = listStems(source, configured);
  const { name, id } = source.resource;
  return [
    source.url,
    formatCanonical(source),
    name,
    id,
    ...stems,
    ...stems.map((stem) => deriveNames(stem).converter),
  ];
}

function deriveNames(stem: string): NamedQuestionnaire["names"] {
  return {
    converter: `${stem}Questionnaire`,
    answers: `${stem}Answers`,
    formValues: `${stem}FormValues`,
    table: `get${stem}Items`,
  };
}

/** In order of preference. */
function listStems(source: QuestionnaireSource, configured: ConfiguredNames): string[] {
  const configuredName = findConfiguredName(configured, source);
  if (configuredName !== undefined) return [validateName(configuredName)];
  const { url, version, resource } = source;
  const toStem = (text: string): string =>
    capitalize(toIdentifier(text)).replace(/(?<=[A-Za-z0-9])_?Questionnaire$/, "");
  const fromUrl = toStem(toPascalCase(getLastSegment(url)));
  const { name } = resource;
  const fromName = typeof name === "string" && /[A-Za-z]/.test(name) ? toStem(name) : fromUrl;
  return [fromName, fromUrl, ...(version ? [toStem(toPascalCase(`${fromName} V${version}`))] : [])];
}
