import { js, printLiteral, type Code } from "../../code/code.ts";
import { compileGuideRegex } from "../../code/regex.ts";
import { compileInvariant } from "../../fhirpath/compile.ts";
import { findBaseType } from "../../model/model.ts";
import { normalizeDefinition } from "../../packages/definitions/normalize.ts";
import type { ConformanceResource } from "../../packages/definitions/resources.ts";
import type { Definition, QuestionnaireSource } from "../../packages/lookup/workspace.ts";
import {
  buildItemTree,
  getAnswerValueSet,
  getEnableExpression,
  getExtensionValues,
  getObjects,
  getUnitValueSet,
} from "../../runtime/tooling.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import type { JsonObject } from "../../util/json.ts";
import { printCodesTable } from "./codes-table.ts";
import { printMember, printObject } from "./rule-table.ts";

/** Prints the runtime's `QuestionnaireTable`. `print` is called for each referenced value set. */
export function printQuestionnaireTable(
  source: QuestionnaireSource,
  print = printCodesTable,
): Code {
  const items = [...buildItemTree(source.resource["item"]).byLinkId.values()];
  const container = createContainer(source);
  const printCodes = (canonical: string): Code =>
    js`() => (${print(getCodeSet(canonical, container))})`;
  const valueSets = listValueSetUrls(source).map((url) => printMember(url, printCodes(url)));
  const expressions = [...new Set(items.map(getEnableExpression))].flatMap((expression) => {
    const test = expression && compileEnableExpression(expression, source, printCodes);
    return test ? printMember(expression, test) : [];
  });
  const regexSources = new Set(items.map((item) => getExtensionValues(item, "regex")[0]));
  const regexes = [...regexSources].flatMap((regexSource) => {
    if (typeof regexSource !== "string") return [];
    const regex = compileGuideRegex(regexSource, "whole");
    return printMember(regexSource, typeof regex === "string" ? printLiteral(regex) : regex);
  });
  const tables = Object.entries({ valueSets, expressions, regexes }).filter(
    ([, members]) => members.length > 0,
  );
  const prunedItems = printLiteral(getObjects(source.resource["item"]).map(pruneItem));
  const indexes = tables.map(([name, members]) => printMember(name, printObject(members, true)));
  return printObject([printMember("items", prunedItems), ...indexes], true);
}

function listValueSetUrls({ resource }: QuestionnaireSource): string[] {
  const items = [...buildItemTree(resource["item"]).byLinkId.values()];
  const canonicals = items.flatMap((item) => [getAnswerValueSet(item), getUnitValueSet(item)]);
  return [...new Set(canonicals)].flatMap((url) => url || []);
}

/** Returns why a value set of `source` is unchecked, for each that needs a missing definition. */
export function explainMissingValueSets(source: QuestionnaireSource): string[] {
  const container = createContainer(source);
  return listValueSetUrls(source).flatMap((url) => {
    const missing = getCodeSet(url, container).open.find(({ isMissing }) => isMissing);
    return missing ? `the value set ${url} cannot be checked: ${missing.reason}` : [];
  });
}

/** Value sets are resolved from a definition, so this wraps `contained` in a placeholder ValueSet. */
export function createContainer(source: QuestionnaireSource): Definition<ConformanceResource> {
  const { resource, url, file, package: from } = source;
  const wrapContained = (contained: readonly JsonObject[]): ConformanceResource | undefined =>
    normalizeDefinition(
      { resourceType: "ValueSet", url, contained: structuredClone(contained) },
      "ValueSet",
      from.fhirVersion,
    ).resource;
  // A malformed resource is omitted, and so is reported as not available.
  const wellFormed = getObjects(resource["contained"]).filter((entry) => wrapContained([entry]));
  const valueSet = wrapContained(wellFormed) ?? { resourceType: "ValueSet", url };
  return { resource: valueSet, file, package: from };
}

/** An expression that needs fhirpath.js stays unchecked, so that the registry does not import it. */
function compileEnableExpression(
  expression: string,
  source: QuestionnaireSource,
  printValueSet: (canonical: string) => Code,
): Code | undefined {
  const profile = findBaseType(source.package, "QuestionnaireResponse");
  // SDC lets an expression start at its item, whereas it is evaluated once, on the response.
  if (profile === undefined || /%`?context\b/.test(expression)) return undefined;
  const compiled = compileInvariant(
    { key: "enableWhenExpression", severity: "error", human: "", expression, source: undefined },
    {
      profile,
      element: profile.root,
      printDefinition: () => undefined,
      printValueSet,
      isFromGuide: true,
    },
  );
  return compiled.kind === "compiled" && compiled.warnings.length === 0 ? compiled.test : undefined;
}

const RULE_PROPERTIES =
  /^(?:linkId|_?text|type|required|repeats|maxLength|enableWhen|enableBehavior|answerConstraint|answerOption|answerValueSet|options?)$/;

/** Extensions that only control how an item is rendered, populated or extracted. */
const PRESENTATION =
  /(?:\/rendering-\w+|-(?:itemControl|itemMedia|choiceOrientation|hidden|\w*Extract\w*|initialExpression)|\/designNote|\/entryFormat)$/;

function pruneItem(item: JsonObject): JsonObject {
  const extension = getObjects(item["extension"]).filter(
    ({ url }) => !PRESENTATION.test(String(url)),
  );
  const children = getObjects(item["item"]).map(pruneItem);
  return {
    ...Object.fromEntries(Object.entries(item).filter(([key]) => RULE_PROPERTIES.test(key))),
    ...(extension.length > 0 && { extension }),
    ...(children.length > 0 && { item: children }),
  };
}
