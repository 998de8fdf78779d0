// Membership in a value set.

import { linkCodes } from "../checks/bindings.ts";
import type { FhirType } from "../tables/context.ts";
import type { CodeSource } from "../tables/tables.ts";
import { ANY, anyOf, constrainProperty, enumerate, getLastSegment, ifThen } from "./keywords.ts";
import { NEVER, requireAnyKey, requireItems, requireProperties } from "./keywords.ts";
import type { SchemaDefinitions, Schema } from "./keywords.ts";

/** A condition that JSON Schema may only approximate. */
export interface Bounds {
  /** Each value that matches it satisfies the condition. */
  readonly sufficient: Schema;
  /** Each value that satisfies the condition, or for which that is undecided, matches it. */
  readonly necessary: Schema;
}

/** Mirrors `LinkedCodes.has`. Without `type`, the value is a code, a Coding or a CodeableConcept. */
export function convertMembership(
  source: CodeSource,
  type: FhirType | undefined,
  definitions: SchemaDefinitions,
): Bounds {
  const { table, bareCodes } = linkCodes(source);
  const { url, systems = {}, grammars = {}, caseInsensitive = [], open } = table;
  const define = (suffix: string, build: () => Schema): Schema =>
    definitions.define(`${suffix} ${getCodesKey(source)}`, getLastSegment(url) + suffix, build);
  const convertSystem = (system: string, code: Schema): Schema =>
    requireProperties({ system: { const: system }, code });
  const getCode = (): Schema => define("-code", () => enumerate([...bareCodes]));
  const getCoding = (): Schema =>
    define("-coding", () =>
      anyOf(
        ...Object.entries(systems).map(([system, codes]) =>
          convertSystem(system, enumerate(codes)),
        ),
      ),
    );
  const select = (getCodeSchema: () => Schema, getCodingSchema: () => Schema): Schema => {
    if (type?.primitive) return getCodeSchema();
    const coding = getCodingSchema();
    const concept = requireProperties({ coding: requireItems(coding) });
    if (type === undefined) return anyOf(getCodeSchema(), coding, concept);
    return type.names.has("CodeableConcept") ? concept : coding;
  };
  const sufficient = select(getCode, getCoding);
  if (open === "any") return { sufficient, necessary: ANY };
  const unlisted = [...new Set([...Object.keys(grammars), ...(open ?? [])])];
  const buildNecessaryCoding = (): Schema =>
    anyOf(
      getCoding(),
      ...unlisted.map((system) => convertSystem(system, { type: "string" })),
      ...caseInsensitive.map((system) =>
        convertSystem(system, matchOtherCases(systems[system] ?? [])),
      ),
    );
  const necessary = select(
    () => (open || Object.keys(grammars).length > 0 ? ANY : getCode()),
    () =>
      (unlisted[0] ?? caseInsensitive[0])
        ? define("-possible-coding", buildNecessaryCoding)
        : getCoding(),
  );
  return { sufficient, necessary };
}

/** Matches each string that differs from one of `codes` only in case. */
export function matchOtherCases(codes: readonly string[]): Schema {
  if (codes.some((code) => /[^ -~]/.test(code))) return { type: "string" };
  const patterns = codes
    .filter((code) => /[a-z]/i.test(code))
    .map((code) =>
      code
        .toLowerCase()
        .replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")
        // The Kelvin sign is the only other character whose lower case is in ASCII.
        .replace(
          /[a-z]/g,
          (letter) => `[${letter}${letter.toUpperCase()}${letter === "k" ? "\u212a" : ""}]`,
        ),
    );
  return patterns[0] ? { type: "string", pattern: `^(?:${patterns.join("|")})$` } : NEVER;
}

let codesKeys: WeakMap<CodeSource, number> | undefined;
let codesCount = 0;

/** Two versions of a value set have the same URL, so the key is the identity of `source`. */
function getCodesKey(source: CodeSource): number {
  const key = (codesKeys ??= new WeakMap()).get(source) ?? codesCount++;
  codesKeys.set(source, key);
  return key;
}

/** Without `requiresCode`, a value that has no code passes. */
export function convertBinding(
  source: CodeSource,
  requiresCode: boolean,
  type: FhirType,
  definitions: SchemaDefinitions,
): Schema {
  const isReference = type.name === "CodeableReference";
  const codedType = isReference ? { ...type, names: new Set(["CodeableConcept"]) } : type;
  const { necessary } = convertMembership(source, codedType, definitions);
  if (type.primitive) return necessary;
  const isOptional = !requiresCode || type.names.has("Quantity");
  const schema = isOptional ? ifThen(requireAnyKey(["coding", "code"]), necessary) : necessary;
  return isReference ? constrainProperty("concept", schema) : schema;
}
