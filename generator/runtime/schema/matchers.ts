// The conditions that identify the items of a slice.

import { linkProfile, type LinkedProfile } from "../link/profiles.ts";
import type { LinkedType } from "../link/types.ts";
import type { Matcher } from "../tables/tables.ts";
import { convertMembership, type Bounds } from "./codes.ts";
import { allOf, ANY, anyOf, enumerate, NEVER, not } from "./keywords.ts";
import { requireAnyKey, requireItems, requireProperties } from "./keywords.ts";
import type { SchemaDefinitions, Schema } from "./keywords.ts";
import { convertPattern } from "./values.ts";

export interface MatcherContext {
  readonly definitions: SchemaDefinitions;
  defineProfile(profile: LinkedProfile): Schema;
}

export const UNDECIDED: Bounds = { sufficient: NEVER, necessary: ANY };

export function toExactBounds(schema: Schema): Bounds {
  return { sufficient: schema, necessary: schema };
}

/** `combine` must be monotonic, as `allOf` and `anyOf` are. */
export function combineBounds(
  operands: readonly Bounds[],
  combine: (...schemas: Schema[]) => Schema,
): Bounds {
  return {
    sufficient: combine(...operands.map(({ sufficient }) => sufficient)),
    necessary: combine(...operands.map(({ necessary }) => necessary)),
  };
}

export function negateBounds({ sufficient, necessary }: Bounds): Bounds {
  return { sufficient: not(necessary), necessary: not(sufficient) };
}

/** `type` is that of the tested value, or undefined inside an embedded resource. */
export function convertMatcher(
  { declaration }: Matcher,
  type: LinkedType | undefined,
  context: MatcherContext,
): Bounds {
  const convert = (test: Matcher): Bounds => convertMatcher(test, type, context);
  switch (declaration?.[0]) {
    case "equals":
      return toExactBounds({ const: declaration[1] });
    case "contains":
      return toExactBounds(convertPattern(declaration[1]));
    case "codeIn":
      return convertMembership(declaration[1], type, context.definitions);
    case "anyOf":
      return combineBounds(declaration[1].map(convert), anyOf);
    case "allOf":
      return combineBounds(declaration[1].map(convert), allOf);
  }
  // The other matchers read the `_name` of a primitive, which a schema for its value cannot.
  if (declaration === undefined || type?.primitive) return UNDECIDED;
  switch (declaration[0]) {
    case "at":
      return convertPath(declaration[1].split("."), declaration[2], type, context);
    case "extension": {
      const [, url, test] = declaration;
      const extensionType = type?.slots.get("extension")?.type;
      const bounds = test ? convertMatcher(test, extensionType, context) : toExactBounds(ANY);
      const hasUrl = requireProperties({ url: { const: url } });
      return combineBounds([bounds], (schema = ANY) =>
        requireProperties({ extension: requireItems(allOf(hasUrl, schema)) }),
      );
    }
    case "has":
      return toExactBounds(requireAnyKey(declaration[1]));
    case "not":
      return negateBounds(convert(declaration[1]));
    case "resourceType": {
      const [, types] = declaration;
      return toExactBounds(types[0] ? requireProperties({ resourceType: enumerate(types) }) : ANY);
    }
    case "conformsTo": {
      // A value that matches the schema of a profile may still violate an invariant.
      const profiles = declaration[1].map(linkProfile);
      if (profiles.some((profile) => !profile.type.isResource && profile.type !== type))
        return UNDECIDED;
      const schemas = profiles.map((profile) => context.defineProfile(profile));
      return { sufficient: NEVER, necessary: anyOf(...schemas) };
    }
  }
}

function convertPath(
  [key, ...rest]: readonly string[],
  test: Matcher,
  type: LinkedType | undefined,
  context: MatcherContext,
): Bounds {
  if (key === undefined) return convertMatcher(test, type, context);
  const slot = type?.slots.get(key);
  const bounds = convertPath(rest, test, slot?.type, context);
  return combineBounds([bounds], (schema = ANY) => {
    if (slot) {
      const value = slot.member.table.isList ? requireItems(schema) : schema;
      return requireProperties({ [key]: value });
    }
    const single = allOf(not({ type: "array" }), schema);
    return requireProperties({ [key]: anyOf(requireItems(schema), single) });
  });
}
