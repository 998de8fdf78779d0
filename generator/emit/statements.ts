import type { Code } from "../code/code.ts";
import type { Declaration } from "./declarations.ts";

export type CodePrinter = (code: Code) => string;

export interface DeclaredName {
  readonly name: string;
  readonly isType: boolean;
  /** Whether index modules re-export it. */
  readonly isPublic: boolean;
}

export interface Statement extends DeclaredName {
  /** All `Code` must pass through `print`, which records the imports that it needs. */
  declare(print: CodePrinter): Declaration;
}

export interface StatementHead {
  readonly name: string;
  /** A non-public name is still exported from its own module, for derived profiles. */
  readonly isPublic: boolean;
  readonly comment?: string | undefined;
}

export interface PropertySignature {
  readonly key: Code;
  readonly isOptional: boolean;
  readonly isReadonly?: boolean;
  readonly type: Code;
  readonly comment?: string | undefined;
}

export interface AccessorPair {
  readonly name: string;
  readonly comment: string;
  readonly getterType: Code;
  readonly setterType: Code;
}

/** Wraps `code` that declares no name which other modules import. */
export function toStatement(code: Code): Statement {
  return { name: "", isType: false, isPublic: false, declare: (print) => print(code) };
}

export function toDocs(comment: string | undefined): string[] {
  return comment === undefined ? [] : [comment];
}

export function declareType({ name, isPublic, comment }: StatementHead, type: Code): Statement {
  return {
    name,
    isPublic,
    isType: true,
    declare: (print) => ({
      kind: "TypeAlias",
      name,
      isExported: true,
      docs: toDocs(comment),
      type: print(type),
    }),
  };
}

export function declareInterface(
  { name, isPublic, comment }: StatementHead,
  heritage: Code | undefined,
  members: readonly PropertySignature[],
  accessors: readonly AccessorPair[] = [],
): Statement {
  // Linters reject an empty interface with a single base type.
  if (heritage && members.length + accessors.length === 0) {
    return declareType({ name, isPublic, comment }, heritage);
  }
  return {
    name,
    isPublic,
    isType: true,
    declare: (print) => ({
      kind: "Interface",
      name,
      isExported: true,
      docs: toDocs(comment),
      extends: heritage ? [print(heritage)] : [],
      properties: members.map((member) => ({
        name: print(member.key),
        isReadonly: member.isReadonly === true,
        hasQuestionToken: member.isOptional,
        type: print(member.type),
        docs: toDocs(member.comment),
      })),
      getAccessors: accessors.map((accessor) => ({
        name: accessor.name,
        docs: toDocs(accessor.comment),
        returnType: print(accessor.getterType),
      })),
      setAccessors: accessors.map((accessor) => ({
        name: accessor.name,
        parameters: [{ name: "value", type: print(accessor.setterType) }],
      })),
    }),
  };
}

/** Declares a function that returns `table`, so that the table is not built on import. */
export function declareTable(name: string, type: Code, table: Code, isExported = true): Statement {
  return {
    name,
    isPublic: false,
    isType: false,
    declare: (print) => ({
      kind: "Function",
      name,
      isExported,
      returnType: print(type),
      statements: [`return ${print(table)};`],
    }),
  };
}
