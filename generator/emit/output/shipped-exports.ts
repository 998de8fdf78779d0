// Index exports for `fhir-profilegen/core` declarations. Types and code lists are re-exported;
// guards and classes are redeclared with the output's defaults.

import { getRuntimeType, js, printDocComment, printIdentifier, type Ref } from "../../code/code.ts";
import type { Profile } from "../../model/profile.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { declareGuards } from "../guards/declarations.ts";
import { getInvariantTextsRef } from "../guards/invariant-texts.ts";
import type { Table } from "../guards/table.ts";
import type { Statement } from "../statements.ts";
import type { SymbolLocation, SymbolTable } from "../symbol-table.ts";
import { printFhirType } from "../types/type-expressions.ts";
import { getTypeNames } from "../types/type-names.ts";
import { WITH_DEFAULTS } from "./defaults.ts";
import { getDirectory, type OutputLayout } from "./layout.ts";

/** `name` may differ from `source.name`, because each output allocates its own names. */
export interface Reexport {
  readonly source: Ref;
  readonly name: string;
}

export interface ShippedExports {
  readonly directory: string;
  readonly reexports: readonly Reexport[];
  readonly statements: readonly Statement[];
}

export function buildProfileExports(
  profile: Profile,
  table: Table,
  layout: OutputLayout,
  symbols: SymbolTable,
): ShippedExports {
  const names = getTypeNames(symbols);
  const shipped = names.getLocation(profile);
  const { module, name } = layout.findProfile(profile) as SymbolLocation;
  const claim = (suffix: string): string => layout.claim(module, name + suffix);
  const [className, inputName] = [claim("Profile"), claim("Input")];
  const { structures, aliases } = names.getTypes(profile);
  const type = { ...shipped, isType: true };
  const texts = getInvariantTextsRef(profile.fhirVersion);
  const anyResource = printFhirType(profile.fhirVersion, "FhirResource");
  const baseClass = { ...names.deriveType(profile, "Profile"), isType: false };
  const classCode = js`${printDocComment(`Builds, reads and modifies a ${name}.`)}export class ${printIdentifier(className)} extends ${baseClass} {
    static override get "~table"(): ${getRuntimeType("ClassTable")} {
      return { ...super["~table"], ${WITH_DEFAULTS} };
    }
  }`;
  return {
    directory: getDirectory(module),
    reexports: [
      { source: type, name },
      { source: { ...shipped, name: `define${shipped.name}` }, name: `define${name}` },
      { source: names.deriveType(profile, "Input"), name: inputName },
      ...[...structures, ...aliases]
        .filter(({ slice }) => slice)
        .map((slice) => ({
          source: { ...type, name: slice.name },
          name: claim(slice.name.slice(shipped.name.length)),
        })),
    ],
    statements: [
      ...declareGuards({ name, type, table, texts, anyResource, withDefaults: WITH_DEFAULTS }),
      { name: className, isType: false, isPublic: true, declare: (print) => print(classCode) },
    ],
  };
}

/** Undefined for a value set that cannot be enumerated. */
export function buildCodeSetExports(
  codeSet: CodeSet,
  layout: OutputLayout,
  symbols: SymbolTable,
): ShippedExports | undefined {
  const [local, shipped] = [layout.findCodeSet(codeSet), symbols.findCodeSet(codeSet)];
  if (!local || !shipped) return undefined;
  const { module } = shipped;
  return {
    directory: getDirectory(local.module),
    reexports: [
      { source: { module, name: `${shipped.name}Code`, isType: true }, name: `${local.name}Code` },
      { source: { module, name: `${shipped.name}Codes` }, name: `${local.name}Codes` },
      {
        source: { module, name: symbols.claim(module, `is${shipped.name}Code`) },
        name: layout.claim(local.module, `is${local.name}Code`),
      },
    ],
    statements: [],
  };
}
