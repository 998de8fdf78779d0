import type { ElementNode, Profile } from "../model/profile.ts";
import type { CodeSet } from "../terminology/code-set.ts";

export interface SymbolLocation {
  readonly name: string;
  /** Relative to the output directory, without extension; or a `fhir-profilegen/core` module. */
  readonly module: string;
}

export interface SymbolTable {
  /** The profile's type. Undefined for base data types and unused profiles. */
  findProfile(profile: Profile): SymbolLocation | undefined;
  /** The stem of `…Code` and `…Codes`. Undefined unless a guard uses it and it is enumerated. */
  findCodeSet(codeSet: CodeSet): SymbolLocation | undefined;
  /** The interface for the root or a backbone `element` in the base type of a logical model. */
  getLogicalBase(element: ElementNode): SymbolLocation;
  /**
   * Allocates a new export name, unique in the guide of `module`. `key` identifies the call, so
   * that an output finds the name that the same call allocated in `fhir-profilegen/core`.
   */
  claim(module: string, preferred: string, key?: string): string;
}
