// The formats of primitives, from the expressions that the guards test. The keyword `format` is not
// used: validators disagree on it, and FHIR's dates and URIs differ from those of the RFCs.

import * as formats from "../support/primitives.ts";
import type { PrimitiveName } from "../support/primitives.ts";
import type { Schema } from "./keywords.ts";

export function getJsonType(name: string): "string" | "number" | "integer" | "boolean" {
  if (name === "boolean") return name;
  if (name === "decimal") return "number";
  return /^(?:integer|positiveInt|unsignedInt)$/.test(name) ? "integer" : "string";
}

/** With `isPortable`, it has no `not` and no lookahead, and so accepts more. */
export function convertPrimitive(name: string, isPortable = false): Schema {
  if (name === "json") return {};
  const type = getJsonType(name);
  if (type === "integer") {
    const maximum = formats.MAX_INTEGER;
    const { test }: formats.PrimitiveFormat = formats.PRIMITIVES[name as PrimitiveName];
    return { type, minimum: [-maximum - 1, 0].find((value) => test(value, "4.0")) ?? 1, maximum };
  }
  if (type !== "string") return { type };
  const patterns = listPatterns(name as PrimitiveName).map(({ source }) => source);
  if (isPortable) {
    const pattern = patterns.join("|").replaceAll("(?!0000)", "");
    return pattern === "" || pattern.includes("(?!") ? { type } : { type, pattern };
  }
  const excluded = buildExcluded(name as PrimitiveName);
  return {
    type,
    ...(patterns.length > 0 ? { pattern: patterns.join("|") } : { minLength: 1 }),
    ...(name === "string" && { maxLength: formats.MAX_STRING_LENGTH }),
    ...(excluded && { not: excluded }),
  };
}

/** A value matches at least one of the result, unless that is empty. */
function listPatterns(name: PrimitiveName): RegExp[] {
  const { DATE, ID, INSTANT, INTEGER64, OID, PLAIN_URI, TIME, UUID } = formats;
  const uri = [PLAIN_URI, UUID, OID];
  const patterns: { [Name in PrimitiveName]?: RegExp[] } = {
    base64Binary: [/^[\sA-Za-z0-9+/=]+$/],
    canonical: uri,
    date: [DATE],
    dateTime: [DATE, INSTANT],
    id: [ID],
    instant: [INSTANT],
    integer64: [INTEGER64],
    oid: [OID],
    time: [TIME],
    uri,
    url: uri,
    uuid: [UUID],
  };
  return patterns[name] ?? [];
}

function buildExcluded(name: PrimitiveName): Schema | undefined {
  if (name === "canonical")
    return { not: { pattern: `${formats.ABSOLUTE.source}|^#|${formats.TYPE_AND_ID.source}` } };
  if (name === "code") return { pattern: formats.BAD_CODE.source };
  if (name !== "date" && name !== "dateTime" && name !== "instant") return undefined;
  const days = Array.from({ length: 12 }, (_, month) => String(month + 1).padStart(2, "0"))
    .flatMap((month) => [`${month}-30`, `${month}-31`])
    .filter((day) => !formats.isCalendarDate(`2000-${day}`));
  return { pattern: `^....-(?:${days.join("|")})` };
}
