import type { Ref } from "../../code/code.ts";
import type { Profile } from "../../model/profile.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { declareViews } from "../classes/accessor-types.ts";
import { declareClassTables } from "../classes/class-tables.ts";
import { getInputChecks } from "../classes/input-checks.ts";
import { declareInputs } from "../classes/inputs.ts";
import { declareClass } from "../classes/profile-class.ts";
import { declareGuards } from "../guards/declarations.ts";
import { getInvariantTextsRef } from "../guards/invariant-texts.ts";
import type { Table } from "../guards/table.ts";
import type { Statement } from "../statements.ts";
import type { SymbolTable } from "../symbol-table.ts";
import { declareCodeGuard, declareCodeList, declareTranslations } from "../types/code-lists.ts";
import { declareDefine } from "../types/define.ts";
import { declareTypes } from "../types/interfaces.ts";
import { getLiteralChecks } from "../types/literal-checks.ts";
import { printFhirType } from "../types/type-expressions.ts";
import { getTypeNames } from "../types/type-names.ts";

/** Declares a profile's module, public API first. The caller appends the guard tables. */
export function declareProfile(
  profile: Profile,
  table: Table,
  symbols: SymbolTable,
  withDefaults: Ref | undefined,
): Statement[] {
  const names = getTypeNames(symbols);
  const location = names.getLocation(profile);
  const types = declareTypes(profile, names);
  return [
    ...types.root,
    ...declareGuards({
      name: location.name,
      type: location,
      table,
      texts: getInvariantTextsRef(profile.fhirVersion),
      anyResource: printFhirType(profile.fhirVersion, "FhirResource"),
      withDefaults,
    }),
    declareDefine(profile, names),
    ...declareClass(profile, names),
    ...declareInputs(profile, names),
    ...types.nested,
    ...declareViews(profile, names),
    ...getLiteralChecks(names).declareChecks(profile),
    ...getInputChecks(names).declareChecks(profile),
    ...declareClassTables(profile, table, names, withDefaults),
  ];
}

export function declareCodeSet(codeSet: CodeSet, table: Table, symbols: SymbolTable): Statement[] {
  const location = symbols.findCodeSet(codeSet);
  if (location === undefined) return [];
  const { module, name } = location;
  return [
    ...declareCodeList(codeSet, name, table),
    ...declareTranslations(codeSet, name, table, (preferred) => symbols.claim(module, preferred)),
    declareCodeGuard(codeSet, name, symbols.claim(module, `is${name}Code`), table),
  ];
}
