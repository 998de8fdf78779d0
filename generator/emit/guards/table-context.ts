import type { Code } from "../../code/code.ts";
import type { ElementNode, Profile, ProfileRef, ValueSetRef } from "../../model/profile.ts";
import type { FhirVersion, InvariantText } from "../../runtime/tooling.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import type { RuleTable } from "./rule-table.ts";
import type { Table } from "./table.ts";

/** A rule that generated code cannot check. */
export interface UncheckedRule {
  readonly element: string;
  readonly rule: string;
  readonly reason: string;
  /** A definition was not found, which is an error under `--strict`. */
  readonly isMissing: boolean;
}

/** Resolves the references from one table to others. */
export interface Tables {
  /** Returns the shape of a base type, or the rules of a profile. */
  getTable(profile: Profile, element?: ElementNode): Table;
  /** Returns the shape that the values of `element` have in the base type. */
  getShape(profile: Profile, element: ElementNode): Table;
  getRelease(profile: Profile): Table;
  printCodes(codeSet: CodeSet): Code;
  /** Returns the URL by which the registry finds the value set of an extensible binding. */
  registerExtensible(valueSet: ValueSetRef, profile: Profile): Code;
  /** Returns the texts of the data types built so far, by key. Callers add to the record. */
  getInvariantTexts(fhirVersion: FhirVersion): Record<string, InvariantText>;
  /** Returns all rules that a profile, or one of its elements, adds to its base type. */
  findDeclaredRules(ref: ProfileRef): RuleTable | undefined;
}

export interface TableContext {
  readonly profile: Profile;
  readonly tables: Tables;
  /** Whether to omit the rules that a type's profile or the sliced element already checks. */
  readonly isPruning: boolean;
  recordUnchecked(rule: UncheckedRule): void;
  /** Reports a rule that is checked as written, but is probably a mistake. */
  warn(element: string, message: string): void;
}
