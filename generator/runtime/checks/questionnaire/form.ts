import { getOrCompute, linkOnce } from "../../support/caches.ts";
import { getItems, getOwnProperty, getProperty } from "../../support/json.ts";
import type { Scope } from "../../support/scope.ts";
import type { Context } from "../../tables/context.ts";
import type { InvariantTest } from "../../tables/environment.ts";
import type {
  QuestionnaireEntry,
  Questionnaires,
  QuestionnaireTable,
} from "../../tables/questionnaires.ts";
import { linkCodes, LinkedCodes, missingValueSet } from "../bindings.ts";
import { buildItemTree, getObjects, type ItemTree } from "./items.ts";
import { linkValueSet } from "./value-sets.ts";

/** A Questionnaire, prepared for checking responses. */
export interface LinkedForm extends ItemTree {
  /** The Questionnaire comes from the app, not from the sender of the response. */
  readonly isTrusted: boolean;
  readonly regexes?: QuestionnaireTable["regexes"];
  getCodes(canonical: string, context: Context): LinkedCodes;
  findExpression(text: string): InvariantTest | undefined;
  /** Returns `compute(part)`, cached by both arguments for the lifetime of the form. */
  memoize<Part extends object, Result>(part: Part, compute: (part: Part) => Result): Result;
}

/** The registry's Questionnaire takes precedence over one with the same URL in a Bundle. */
export function findForm(canonical: string, context: Context): LinkedForm | undefined {
  const questionnaires = context.options.registry?.["~guards"].questionnaires;
  const entry =
    questionnaires &&
    linkOnce(questionnaires, "", () => indexByCanonical(questionnaires)).get(canonical);
  if (entry) return linkOnce(entry, "", () => linkEntry(entry));
  const scope = findResource("Questionnaire", canonical, context.scope, context);
  return scope && context.memoize(scope, linkResource);
}

function indexByCanonical({ list }: Questionnaires): Map<string, QuestionnaireEntry> {
  const index = new Map<string, QuestionnaireEntry>();
  for (const entry of list()) {
    const { url, version } = entry;
    // STU3 refers to a Questionnaire as to any resource, often by its type and id.
    const relative = /\/(Questionnaire\/[^/]+)$/.exec(url)?.[1] ?? url;
    for (const key of [url, `${url}|${version}`, relative]) getOrCompute(index, key, () => entry);
  }
  return index;
}

/** Searches contained resources, the Bundles that enclose `from`, and the `resolve` option. */
function findResource(
  type: string,
  canonical: string,
  from: Scope,
  context: Context,
): Scope | undefined {
  let target: Scope | undefined;
  for (let ancestor: Scope | undefined = from; ancestor && !target; ancestor = ancestor.parent)
    target = context.memoize(ancestor, indexResources).get(`${type} ${canonical}`);
  target ??=
    from.find(canonical) ??
    (canonical[0] === "#" ? undefined : context.resolveReference(canonical));
  return target?.type === type ? target : undefined;
}

function indexResources(scope: Scope): Map<string, Scope> {
  const { contained, entry } = scope.value;
  const bundled = getItems(entry).map((item) => getProperty(item, "resource"));
  const byCanonical = new Map<string, Scope>();
  for (const resource of getObjects([...getItems(contained), ...bundled])) {
    const { resourceType, url, version } = resource;
    const child = typeof url === "string" && scope.findChild(resource);
    if (!child || typeof resourceType !== "string") continue;
    byCanonical.set(`${resourceType} ${url}`, child);
    if (typeof version === "string") byCanonical.set(`${resourceType} ${url}|${version}`, child);
  }
  return byCanonical;
}

function createMemoizer(): LinkedForm["memoize"] {
  const results = new Map<unknown, Map<object, unknown>>();
  return (part, compute) => {
    const byPart = getOrCompute(results, compute, () => new Map());
    return getOrCompute(byPart, part, () => compute(part)) as never;
  };
}

export function linkEntry({ table }: QuestionnaireEntry): LinkedForm {
  const { items, valueSets, expressions, regexes } = table();
  return {
    ...buildItemTree(items),
    isTrusted: true,
    regexes,
    getCodes(canonical) {
      const source = getOwnProperty(valueSets, canonical);
      return source ? linkCodes(source) : createMissingCodes(canonical);
    },
    findExpression: (text) => getOwnProperty(expressions, text),
    memoize: createMemoizer(),
  };
}

function linkResource(scope: Scope): LinkedForm {
  const valueSets = new Map<string, LinkedCodes>();
  const find = (canonical: string, context: Context): LinkedCodes => {
    const questionnaires = context.options.registry?.["~guards"].questionnaires;
    const source =
      canonical[0] !== "#" && questionnaires?.findValueSet(canonical, context.release.version);
    if (source) return linkCodes(source);
    const valueSet = findResource("ValueSet", canonical, scope, context)?.value;
    return valueSet ? context.memoize(valueSet, linkValueSet) : createMissingCodes(canonical);
  };
  return {
    ...buildItemTree(scope.value["item"]),
    isTrusted: scope.isExternal,
    getCodes: (canonical, context) =>
      getOrCompute(valueSets, canonical, () => find(canonical, context)),
    findExpression: () => undefined,
    memoize: createMemoizer(),
  };
}

function createMissingCodes(url: string): LinkedCodes {
  return new LinkedCodes(missingValueSet(url)());
}
