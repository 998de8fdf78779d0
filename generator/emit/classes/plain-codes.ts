// Plain codes: a code string that `create` accepts for a Coding or CodeableConcept.

import { js, type Code } from "../../code/code.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { canBeUnion, getLiterals } from "../structure/codes.ts";
import type { FieldValue, Structure } from "../structure/structure.ts";
import { findCodeUnion, printLiterals } from "../types/type-expressions.ts";
import type { TypeNames } from "../types/type-names.ts";
import { hasDefault } from "./defaults.ts";

/** The value set for plain codes. Undefined if more input is required. */
export function findPlainCodes(value: FieldValue): CodeSet | undefined {
  const { boundTo, structure } = value;
  if (boundTo === undefined || structure === undefined) return undefined;
  const codings = listCodings(value);
  const needsMoreInput = (parent: Structure): boolean =>
    [...parent.fields.values()].some(
      (field) =>
        field.min > 0 &&
        !/^(coding|system|code|display)$/.test(field.property) &&
        !hasDefault(field, parent),
    );
  return [structure, ...codings.slice(0, 1)].some(needsMoreInput) ? undefined : boundTo;
}

/** The structure common to all codings of `value`, followed by those of the coding slices. */
function listCodings(value: FieldValue): Structure[] {
  const list = value.structure?.fields.get("coding");
  const values = list ? [list, ...(list.slicing?.slices ?? [])].map((item) => item.value) : [value];
  return values.flatMap(({ structure }) => structure ?? []);
}

export function printPlainCodeType(value: FieldValue, names: TypeNames): Code | undefined {
  const codeSet = findPlainCodes(value);
  const union = codeSet && findCodeUnion(codeSet, names);
  if (!codeSet || !union) return undefined;
  const code = listCodings(value)[0]?.fields.get("code")?.value;
  if (code?.hasDeclaredValue && code.literals) return printLiterals(code.literals);
  if (!canBeUnion(getLiterals(codeSet))) return js`${union}`;
  // A code that occurs in several systems is ambiguous.
  const ambiguous = [...Map.groupBy(codeSet.concepts, ({ code }) => code)].flatMap(
    ([code, concepts]) => (concepts.length > 1 ? [code] : []),
  );
  return ambiguous.length === 0 ? js`${union}` : js`Exclude<${union}, ${printLiterals(ambiguous)}>`;
}

/** The class table entries with which the runtime expands a plain code. */
export function buildCodeEntries(value: FieldValue, names: TypeNames): (readonly [string, Code])[] {
  const codeSet = findPlainCodes(value);
  const location = codeSet && names.symbols.findCodeSet(codeSet);
  if (!location) return [];
  const codings = js`${{ module: location.module, name: `${location.name}Codes` }}`;
  const omitsDisplay = listCodings(value).some(({ fields }) => {
    const display = fields.get("display");
    return display?.max === 0 || display?.value.hasDeclaredValue;
  });
  return [
    [value.type === "Coding" ? "coding" : "concept", codings],
    ...(omitsDisplay ? [["omitsDisplay", js`true`] as const] : []),
  ];
}
