// ts-morph structures with `kind` as a string, so that an up-to-date run does not load ts-morph,
// which is slow.

import { createRequire } from "node:module";
import type * as morph from "ts-morph";

interface MorphStructures {
  Class: morph.ClassDeclarationStructure;
  Function: morph.FunctionDeclarationStructure;
  GetAccessor: morph.GetAccessorDeclarationStructure;
  Interface: morph.InterfaceDeclarationStructure;
  Method: morph.MethodDeclarationStructure;
  SetAccessor: morph.SetAccessorDeclarationStructure;
  TypeAlias: morph.TypeAliasDeclarationStructure;
}

export type MorphStructure = {
  [Kind in keyof MorphStructures]: { readonly kind: Kind } & Omit<MorphStructures[Kind], "kind">;
}[keyof MorphStructures];

/** A class with explicit member order: ts-morph would print accessors before methods. */
interface OrderedClass {
  readonly head: MorphStructure;
  /** Separated by blank lines. */
  readonly groups: readonly (readonly MorphStructure[])[];
}

/** A string is source text that is printed verbatim. */
export type Declaration = MorphStructure | OrderedClass | string;

const require = createRequire(import.meta.url);

/** Another release of ts-morph may print the same structure differently. */
export const PRINTER_VERSION = (require("ts-morph/package.json") as { version: string }).version;

export function printDeclarations(declarations: readonly Declaration[]): string[] {
  const { printStructure, StructureKind } = require("ts-morph") as typeof morph;
  const print = (structure: MorphStructure): string =>
    printStructure({ ...structure, kind: StructureKind[structure.kind] } as morph.Structures);
  return declarations.map((declaration) => {
    if (typeof declaration === "string") return declaration;
    if ("kind" in declaration) return print(declaration);
    const members = declaration.groups.map((group) => `  ${group.map(print).join("\n")}\n`);
    return print(declaration.head).replace(/}\s*$/, () => `${members.join("\n")}}`);
  });
}
