// Identifies logical models. A type that a guide defines by specialization is treated as one.

import type { StructureDefinition } from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { CORE_URL } from "../runtime/tooling.ts";
import { listWithBases } from "../snapshot/context.ts";

/** The type code of an element whose JSON form is not checked. Its value may be any JSON. */
export const JSON_TYPE = "json";

/** The type code of a logical model is its canonical URL, so it cannot clash with a FHIR type. */
export function isLogicalType(code: string): boolean {
  return code.includes(":");
}

function definesLogicalType({ url, kind, type, derivation }: StructureDefinition): boolean {
  if (url === CORE_URL + type || kind === "primitive-type") return false;
  return kind === "logical" || (derivation === "specialization" && type !== "Extension");
}

/** Returns the logical model that `source` defines or constrains, or undefined for a FHIR type. */
export function findLogicalSource(source: StructureSource): StructureSource | undefined {
  if (source.package.isEmbedded) return undefined;
  const chain = listWithBases(source);
  const end = chain.findIndex(({ resource }) => resource.derivation !== "constraint");
  return chain
    .slice(0, end < 0 ? undefined : end + 1)
    .findLast(({ resource, package: from }) => !from.isEmbedded && definesLogicalType(resource));
}
