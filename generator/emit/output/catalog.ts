// The exports of `fhir-profilegen/core` for one FHIR version. The build writes it to dist/.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Code } from "../../code/code.ts";
import { getCodeKey } from "../../code/evaluate.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { ConformanceResource } from "../../packages/definitions/resources.ts";
import type { Definition, FhirVersion } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { EXPRESSIONS } from "../../terminology/expansion.ts";
import { getTranslations } from "../../terminology/fetched.ts";
import { InputError } from "../../util/diagnostics.ts";
import type { TableSubject } from "../guards/table.ts";
import type { SymbolLocation } from "../symbol-table.ts";

export interface Catalog {
  /** By `getDefinitionKey`. */
  readonly profiles: Record<string, SymbolLocation>;
  /** By `getCodeSetKey`. */
  readonly codeSets: Record<string, SymbolLocation>;
  /** By `getTableKey`. */
  readonly tables: Record<string, SymbolLocation>;
  /** By the `key` of `SymbolTable.claim`: the names that differ from the preferred name. */
  readonly renamed: Record<string, string>;
  /** The `getCodeDigest` of each value set that the shipped `WarningTable` has. */
  readonly extensible: readonly string[];
  /** The URLs of the value sets whose codes the shipped `TerminologyTable` has. */
  readonly valueSets: readonly string[];
}

export function getCatalogPath(version: FhirVersion): string {
  return `core/${version}/catalog.json`;
}

const catalogs = new Map<FhirVersion, Catalog>();

export function readCatalog(version: FhirVersion): Catalog {
  return catalogs.getOrInsertComputed(version, () => {
    const file = new URL(`../../../dist/${getCatalogPath(version)}`, import.meta.url);
    try {
      return JSON.parse(readFileSync(file, "utf8")) as Catalog;
    } catch (cause) {
      throw new InputError(
        `The base resources of FHIR ${version} cannot be read. Reinstall fhir-profilegen, or run "npm run build" in its checkout.`,
        { cause },
      );
    }
  });
}

/** The key of a non-embedded definition is in no catalog, even if its URL and version match. */
export function getDefinitionKey(definition: Definition<ConformanceResource>): string {
  const { resource, package: from } = definition;
  return `${from.isEmbedded ? from.name : ""} ${formatCanonical(resource)}`;
}

/** The key includes the concepts, because the user's terminology directory may add some. */
export function getCodeSetKey(codeSet: CodeSet): string {
  const { definition, concepts, open } = codeSet;
  const openParts = [...open, ...(codeSet.allowsExpressions ? [EXPRESSIONS] : [])].map(
    ({ system, grammar }) => [system, grammar],
  );
  const digest = getDigest(JSON.stringify([concepts, openParts, getTranslations(codeSet)]));
  return `${definition && getDefinitionKey(definition)} ${digest}`;
}

export function getTableKey(subject: TableSubject): string {
  if (subject.kind === "release") return subject.kind;
  if (subject.kind === "codes") return getCodeSetKey(subject.codeSet);
  return `${getDefinitionKey(subject.profile.source)} ${subject.element.id}`;
}

export function getCodeDigest(code: Code): string {
  return getDigest(getCodeKey(code));
}

function getDigest(text: string): string {
  return createHash("sha256").update(text).digest("base64url").slice(0, 16);
}
