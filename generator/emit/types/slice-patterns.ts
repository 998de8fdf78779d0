// Prints a slice's discriminator conditions as a type-level pattern for `defineX`.

import { join, js, printLiteral, printPropertyKey, type Code } from "../../code/code.ts";
import type { Condition } from "../../model/conditions.ts";
import { identifySlice } from "../../model/discriminators.ts";
import { isPrimitive } from "../../model/navigate.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { canBeUnion, getLiterals, isEnumerable, listSystems } from "../structure/codes.ts";
import type { StructureSlice } from "../structure/structure.ts";
import { findCodeUnion, printHelper } from "./type-expressions.ts";
import type { TypeNames } from "./type-names.ts";

export function printAnyLiteral(values: readonly string[]): Code {
  return values.length > 0 ? join(values.map(printLiteral), " | ") : js`never`;
}

interface TypePattern {
  /** Matches every value that satisfies the condition. Undefined if no type can express it. */
  readonly type: Code | undefined;
  /** Whether the converse holds too: every match satisfies the condition. */
  readonly isExact: boolean;
}

const UNDECIDED: TypePattern = { type: undefined, isExact: false };

export function printCondition(slice: StructureSlice, names: TypeNames): Code {
  const { type, isExact } = getSlicePattern(slice, names);
  if (type === undefined) return printHelper("Conforming");
  return isExact ? type : js`${printHelper("Conforming")}<${type}>`;
}

/** Whether `slice` lacks an exact pattern, so that its items are identified by conformance. */
export function isConforming(slice: StructureSlice, names: TypeNames): boolean {
  const { type, isExact } = getSlicePattern(slice, names);
  return type === undefined || !isExact;
}

function getSlicePattern(
  { name, sliced, element, value }: StructureSlice,
  names: TypeNames,
): TypePattern {
  // A re-slice's own conditions omit those of its parent slice.
  if (name.includes("/")) return UNDECIDED;
  // A primitive may be discriminated by its extensions, which are in the `_name` property.
  const paths = sliced.slicing?.discriminators.map(({ path }) => path) ?? [];
  if (isPrimitive({ code: value.type }) && paths.some((path) => path !== "$this")) return UNDECIDED;
  const { url, conditions } = identifySlice(sliced, element, sliced.slicing);
  const urlTests = url === undefined ? [] : [toUrlCondition(url)];
  return toPattern({ kind: "allOf", tests: [...urlTests, ...(conditions ?? [])] }, names);
}

function toUrlCondition(url: string): Condition {
  return { kind: "at", key: "url", test: { kind: "pattern", value: url } };
}

function toPattern(condition: Condition, names: TypeNames): TypePattern {
  switch (condition.kind) {
    case "at": {
      const { type = js`unknown`, isExact } = toPattern(condition.test, names);
      // In an array, a single item must pass all tests.
      const child = condition.test.kind === "allOf" ? js`[${type}]` : type;
      return { type: js`{ ${printPropertyKey(condition.key)}: ${child} }`, isExact };
    }
    case "extension": {
      const tests = [toUrlCondition(condition.url), ...(condition.test ? [condition.test] : [])];
      const { type = js`unknown`, isExact } = toPattern({ kind: "allOf", tests }, names);
      // The brackets require a single extension to pass all tests.
      return { type: js`{ extension: [${type}] }`, isExact };
    }
    case "pattern":
      return { type: printLiteral(condition.value), isExact: true };
    case "binding":
      return toBindingPattern(condition.codes, names);
    case "has": {
      const keys = condition.keys.flatMap((key) => [key, `_${key}`]);
      return { type: js`${printHelper("Has")}<${printAnyLiteral(keys)}>`, isExact: true };
    }
    case "not": {
      const { type, isExact } = toPattern(condition.test, names);
      return type && isExact ? { type: js`${printHelper("Not")}<${type}>`, isExact } : UNDECIDED;
    }
    case "allOf":
    case "anyOf":
      return combinePatterns(condition.kind, condition.tests, names);
    case "resourceType":
      return toResourcePattern(condition.types, true);
    case "profile": {
      const isResource = condition.profiles.every(
        ({ profile, elementId }) => profile?.kind === "resource" && elementId === undefined,
      );
      const types = condition.profiles.map((ref) => ref.type ?? "Resource");
      return isResource ? toResourcePattern(types, false) : UNDECIDED;
    }
    case "target": {
      const { types } = condition;
      if (types.length === 0 || types.includes("DomainResource")) return UNDECIDED;
      return { type: js`${printHelper("Refers")}<${printAnyLiteral(types)}>`, isExact: false };
    }
    case "ownRules":
    case "position":
    case "undecidable":
      return UNDECIDED;
  }
}

function combinePatterns(
  kind: "allOf" | "anyOf",
  tests: readonly Condition[],
  names: TypeNames,
): TypePattern {
  const patterns = tests.map((test) => toPattern(test, names));
  const types = patterns.flatMap(({ type }) => type ?? []);
  const isExact = patterns.every((pattern) => pattern.isExact);
  const [first] = types;
  if (first === undefined || (kind === "anyOf" && types.length < patterns.length)) return UNDECIDED;
  if (types.length === 1) return { type: first, isExact };
  const tuple = js`[${join(types)}]`;
  return { type: kind === "allOf" ? tuple : js`${printHelper("AnyOf")}<${tuple}>`, isExact };
}

function toResourcePattern(types: readonly string[], isExact: boolean): TypePattern {
  if (types.length === 0 || types.some((type) => /^(Domain)?Resource$/.test(type)))
    return UNDECIDED;
  return { type: js`{ resourceType: ${printAnyLiteral([...new Set(types)])} }`, isExact };
}

function toBindingPattern(codeSet: CodeSet, names: TypeNames): TypePattern {
  if (!isEnumerable(codeSet, "Coding") || !canBeUnion(getLiterals(codeSet))) return UNDECIDED;
  const type = js`${printHelper("InValueSet")}<${printCodingTypes(codeSet, names)}>`;
  // With several systems, the pattern also accepts a code paired with the wrong system.
  return { type, isExact: listSystems(codeSet).length === 1 };
}

/** Prints two type arguments: the systems and the codes of `codeSet`. */
export function printCodingTypes(codeSet: CodeSet, names: TypeNames): Code {
  const codes = findCodeUnion(codeSet, names) ?? printAnyLiteral(getLiterals(codeSet));
  return js`${printAnyLiteral(listSystems(codeSet))}, ${codes}`;
}
