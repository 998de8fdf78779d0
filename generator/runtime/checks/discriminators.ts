// Compiled discriminators. An undecidable matcher returns true and sets `indeterminateReason`.

import { isEqual, matchesPattern } from "../support/equality.ts";
import { CORE_URL } from "../support/fhir.ts";
import { getItems, getProperty, isJson } from "../support/json.ts";
import { formatOneOf, shorten } from "../support/phrases.ts";
import type { Scope } from "../support/scope.ts";
import type { Context, LinkedDefinition } from "../tables/context.ts";
import type {
  Check,
  CodeSource,
  DefinitionSource,
  Matcher,
  ProfileRules,
  Shape,
} from "../tables/tables.ts";
import { isMember, linkCodes, type LinkedCodes } from "./bindings.ts";
import { getDeclaredType, getLiteralType, getReferenceUrl, unwrapReference } from "./references.ts";

type MatcherHints = Pick<Matcher, "resolvesScope" | "getDiscriminant">;

/** `describe` is called only if a message needs it. */
function createMatcher(
  declaration: Matcher["declaration"],
  describe: () => string,
  test: Matcher,
  hints: MatcherHints = {},
): Matcher {
  const defaults = {
    declaration,
    describe,
    resolvesScope: false,
    getDiscriminant: () => undefined,
  };
  return Object.assign(test, defaults, hints);
}

/** For a matcher that only resources of the types from `getTypes` pass. */
function createResourceHints(getTypes: () => readonly unknown[]): MatcherHints {
  return {
    resolvesScope: true,
    getDiscriminant() {
      const [type, ...others] = new Set(getTypes());
      return others.length === 0 ? [type, "resourceType"] : undefined;
    },
  };
}

function describe(test: Matcher | undefined): string {
  return test?.describe?.() ?? "";
}

/** A definite match takes precedence over an indeterminate one. */
function passesForSome<Item>(
  items: readonly Item[],
  context: Context,
  passes: (item: Item) => boolean,
): boolean {
  const before = context.indeterminateReason;
  let reason: string | undefined;
  for (const item of items) {
    context.indeterminateReason = undefined;
    if (!passes(item)) continue;
    reason = context.indeterminateReason;
    if (reason === undefined) {
      context.indeterminateReason = before;
      return true;
    }
  }
  context.indeterminateReason = reason ?? before;
  return reason !== undefined;
}

/** The children of a primitive are in its `_name` object. */
function getChild(owner: unknown, key: string, context: Context): unknown {
  return (isJson(owner) ? owner : context.primitiveExtension)?.[key];
}

/** References in another resource are resolved relative to its `scope`. */
function passesInScope(scope: Scope, test: Matcher, context: Context, index: number): boolean {
  const child = context.createChildContext(scope);
  const passes = test(scope.value, child, index);
  context.indeterminateReason ??= child.indeterminateReason;
  context.failure ??= child.failure;
  return passes;
}

/** Only a report needs the path, to locate a profile failure. */
function passesAtKey(
  test: Matcher,
  value: unknown,
  context: Context,
  index: number,
  key: string,
  itemIndex?: number,
): boolean {
  if (context.messages === undefined) return test(value, context, index);
  const depth = context.path.push(key) - 1;
  if (itemIndex !== undefined) context.path.push(itemIndex);
  const passes = test(value, context, index);
  // Assigning to `length` is several times as slow.
  while (context.path.length > depth) context.path.pop();
  return passes;
}

/** Some value at `path`, a dot-separated list of JSON properties, passes `test`. */
export function at(path: string, test: Matcher): Matcher {
  const step = (child: Matcher, key: string): Matcher => {
    const mayBeResource = key === "resource" || key === "contained" || key === "outcome";
    const enter: Matcher = (value, context, index) => {
      const scope = context.scope.findChild(value);
      return scope ? passesInScope(scope, child, context, index) : child(value, context, index);
    };
    const next = mayBeResource && !child.resolvesScope ? enter : child;
    return (owner, context, index) => {
      const value = getChild(owner, key, context);
      if (value === undefined) return false;
      if (!Array.isArray(value)) return passesAtKey(next, value, context, index, key);
      if (value.length === 1) return passesAtKey(next, value[0], context, index, key, 0);
      let itemIndex = 0;
      return passesForSome(value, context, (item) =>
        passesAtKey(next, item, context, index, key, itemIndex++),
      );
    };
  };
  return createMatcher(
    ["at", path, test],
    () => `${path} ${describe(test).replace(/^(?!=)/, "with ")}`,
    path.split(".").reduceRight(step, test),
    {
      getDiscriminant() {
        const [text, ...subpath] = test.getDiscriminant?.() ?? [];
        return [text, ...path.split("."), ...subpath];
      },
    },
  );
}

/** Some extension with `url` passes `test`. */
export function extension(url: string, test?: Matcher): Matcher {
  return createMatcher(
    ["extension", url, test],
    () => `the extension ${url}${test ? ` with ${describe(test)}` : ""}`,
    (owner, context, index) => {
      let itemIndex = -1;
      return passesForSome(getItems(getChild(owner, "extension", context)), context, (item) => {
        itemIndex++;
        if (getProperty(item, "url") !== url) return false;
        return !test || passesAtKey(test, item, context, index, "extension", itemIndex);
      });
    },
  );
}

export function equals(fixed: unknown): Matcher {
  return createMatcher(
    ["equals", fixed],
    () => `= ${shorten(JSON.stringify(fixed))}`,
    (value) => isEqual(value, fixed),
    { getDiscriminant: () => [fixed] },
  );
}

export function contains(pattern: unknown): Matcher {
  return createMatcher(
    ["contains", pattern],
    () => `the pattern ${shorten(JSON.stringify(pattern))}`,
    (value) => matchesPattern(value, pattern),
    { getDiscriminant: () => [getProperty(pattern, "system"), "system"] },
  );
}

export function codeIn(valueSet: CodeSource): Matcher {
  let codes: LinkedCodes | undefined;
  return createMatcher(
    ["codeIn", valueSet],
    () => `a code from ${valueSet().url}`,
    (value, context) => isMember(value, (codes ??= linkCodes(valueSet)), context) !== false,
  );
}

/** One of `keys` is present, possibly only as a primitive extension (`_name`). */
export function has(...keys: readonly string[]): Matcher {
  const allKeys = keys.flatMap((key) => [key, `_${key}`]);
  return createMatcher(
    ["has", allKeys],
    () => formatOneOf(keys),
    (owner, context) => allKeys.some((key) => getChild(owner, key, context) !== undefined),
  );
}

export function not(test: Matcher): Matcher {
  return createMatcher(
    ["not", test],
    () => `no ${describe(test)}`,
    (value, context, index) => {
      const { indeterminateReason } = context;
      context.indeterminateReason = undefined;
      const passes = test(value, context, index) && context.indeterminateReason === undefined;
      context.indeterminateReason ??= indeterminateReason;
      return !passes;
    },
  );
}

export function anyOf(...tests: readonly Matcher[]): Matcher {
  return createMatcher(
    ["anyOf", tests],
    () => `(${tests.map(describe).join(" or ")})`,
    (value, context, index) => passesForSome(tests, context, (test) => test(value, context, index)),
  );
}

export function allOf(...tests: readonly Matcher[]): Matcher {
  return createMatcher(
    ["allOf", tests],
    () => tests.map(describe).join(" and "),
    (value, context, index) => tests.every((test) => test(value, context, index)),
  );
}

/** An empty `types` matches any resource. */
export function resourceType(...types: readonly unknown[]): Matcher {
  return createMatcher(
    ["resourceType", types],
    () => (types.length > 0 ? formatOneOf(types, "resource type") : "any resource type"),
    (value) => types.length === 0 || types.includes(getProperty(value, "resourceType")),
    createResourceHints(() => types),
  );
}

export function conformsTo(...definitions: readonly DefinitionSource[]): Matcher {
  let profiles: LinkedDefinition[] | undefined;
  const listTables = (): (Shape | ProfileRules)[] => definitions.map((definition) => definition());
  const getUrl = (table: Shape | ProfileRules): string =>
    "url" in table ? table.url : CORE_URL + table.name;
  return createMatcher(
    ["conformsTo", definitions],
    () => formatOneOf(listTables().map(getUrl), "profile"),
    (value, context) => {
      profiles ??= definitions.map((definition) => context.linkDefinition(definition));
      const primitiveExtension = isJson(value) ? undefined : context.primitiveExtension;
      for (const profile of profiles) {
        const result = context.testConformance(value, profile, primitiveExtension);
        if (result === true) return true;
        if (!profile.type.isResource || getProperty(value, "resourceType") === profile.type.name)
          context.failure =
            context.messages?.preferClaimed(context.failure, result, context) ?? result;
      }
      return false;
    },
    createResourceHints(() =>
      listTables().map((table) => ("url" in table ? table.shape() : table).name),
    ),
  );
}

/** The target of a reference has one of `types` (any, if that is empty) and passes `test`. */
export function target(types: readonly unknown[], test?: Matcher): Matcher {
  return createMatcher(
    undefined,
    () => `a target with ${test ? describe(test) : describe(resourceType(...types))}`,
    (value, context, index) => {
      const reference = unwrapReference(value);
      // A CodeableReference with only a concept has no target.
      if (reference === value && getProperty(value, "concept") !== undefined) return false;
      const url = getReferenceUrl(reference);
      const scope = url === undefined ? undefined : context.resolveReference(url);
      const type = scope
        ? scope.type
        : (getLiteralType(isJson(reference) && url, context.release) ?? getDeclaredType(reference));
      if (type !== undefined && types.length > 0 && !types.includes(type)) return false;
      if (type !== undefined && test === undefined) return true;
      if (scope) return test !== undefined && passesInScope(scope, test, context, index);
      context.markIndeterminate("the reference points outside what is known");
      return url?.[0] !== "#";
    },
  );
}

/** The item's index is at least `first` and less than `end`. */
export function position(first: number, end = Infinity): Matcher {
  return createMatcher(
    undefined,
    () => `a place from index ${first}`,
    (_value, _context, index) => index >= first && index < end,
  );
}

export function undecidable(reason: string): Matcher {
  return (_value, context) => {
    context.markIndeterminate(reason);
    return true;
  };
}

/** Runs `check` only if the resource has one of `codings` in the concept at `path`. */
export function whereResourceHas(path: string, codings: readonly unknown[], check: Check): Check {
  const applies = at(`${path}.coding`, anyOf(...codings.map(contains)));
  return (value, context, element, location) => {
    if (applies(context.resource, context, 0)) check(value, context, element, location);
  };
}
