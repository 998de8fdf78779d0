import type { FunctionDeclarationStructure, OptionalKind } from "ts-morph";
import {
  getRuntimeRef,
  getRuntimeType,
  js,
  printIdentifier,
  type Code,
  type Ref,
  type RuntimeExport,
} from "../../code/code.ts";
import { declareTable, type CodePrinter, type Statement } from "../statements.ts";
import type { Table } from "./table.ts";

export const TABLE_TYPES = {
  shape: "Shape",
  rules: "ProfileRules",
  codes: "Codes",
  release: "Release",
};

export function declareGuardTable(table: Table, isExported: boolean): Statement {
  const type = js`${getRuntimeType(TABLE_TYPES[table.subject.kind])}`;
  return declareTable(table.name, type, table.code, isExported);
}

type Signature = Omit<OptionalKind<FunctionDeclarationStructure>, "kind">;

export interface GuardedProfile {
  /** The `X` of `isX`. */
  readonly name: string;
  readonly type: Ref;
  readonly table: Table;
  readonly texts: Ref;
  /** The union of all resources of its FHIR version. */
  readonly anyResource: Code;
  /** The output's `WithDefaults`. The guards of `fhir-profilegen/core` have none. */
  readonly withDefaults: Ref | undefined;
}

export function declareGuards(profile: GuardedProfile): Statement[] {
  const { name, type, table, texts, anyResource, withDefaults } = profile;
  const resolved = withDefaults ? js`${withDefaults}(options)` : js`options`;
  // A type parameter must not shadow the profile's type.
  const valueParameter = name === "Value" ? "Given" : "Value";
  const strict = name === "Strict" ? "RequiresValues" : "Strict";
  const strictParameter = `${strict} extends boolean = true`;
  const printGuardedType = (print: CodePrinter): string =>
    print(js`${getRuntimeType("Guarded")}<${type}, ${printIdentifier(strict)}, ${anyResource}>`);
  const declareGuard = (
    verb: string,
    call: RuntimeExport,
    signature: (print: CodePrinter, typeName: string, options: string) => Signature,
  ): Statement => ({
    name: verb + name,
    isType: false,
    isPublic: true,
    declare(print) {
      const options = `${print(js`${getRuntimeType("Options")}`)}<${strict}>`;
      const rest = verb === "is" ? resolved : js`${resolved}, ${texts}`;
      return {
        kind: "Function",
        name: verb + name,
        isExported: true,
        typeParameters: [strictParameter],
        parameters: buildParameters("unknown", options),
        statements: [
          `${verb === "assert" ? "" : "return "}${print(js`${getRuntimeRef(call)}(${table}, value, ${rest});`)}`,
        ],
        ...signature(print, print(js`${type}`), options),
      };
    },
  });
  return [
    declareGuard("is", "isValid", (print, typeName, options) => ({
      docs: [`Whether a value is a valid {@link ${typeName}}.`],
      typeParameters: [valueParameter, strictParameter],
      parameters: buildParameters(valueParameter, `${options} | number`),
      returnType: `value is ${print(js`${getRuntimeType("Narrowed")}`)}<${valueParameter}, ${printGuardedType(print)}>`,
    })),
    declareGuard("assert", "assertValid", (print, typeName) => ({
      docs: [`Throws a \`ValidationError\` unless a value is a valid {@link ${typeName}}.`],
      returnType: `asserts value is ${printGuardedType(print)}`,
    })),
    declareGuard("validate", "validate", (print, typeName) => ({
      docs: [`Lists every error, warning and unchecked rule of a value as a {@link ${typeName}}.`],
      returnType: `${print(js`${getRuntimeType("ValidationResult")}`)}<${printGuardedType(print)}>`,
    })),
  ];
}

function buildParameters(value: string, options: string): NonNullable<Signature["parameters"]> {
  return [
    { name: "value", type: value },
    { name: "options", type: options, hasQuestionToken: true },
  ];
}
