// The module of all operations. It adds nothing to the layout, so it cannot change another name.

import { getRuntimeRef, getRuntimeType, js, printArray, type Code } from "../../code/code.ts";
import { printDocComment, printIdentifier, printLiteral } from "../../code/code.ts";
import { listMessageProfiles } from "../../model/operations.ts";
import type { OperationMessage, OperationModel, Parameter } from "../../model/operations.ts";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import { getInvariantTextsRef } from "../guards/invariant-texts.ts";
import { printObject } from "../guards/rule-table.ts";
import { listTables, type Table } from "../guards/table.ts";
import { assignOperationNames } from "../operation-names.ts";
import { declareTable, type Statement } from "../statements.ts";
import type { SymbolTable } from "../symbol-table.ts";
import { listValueProperties, ParameterTypes } from "../types/operation-types.ts";
import { WITH_DEFAULTS } from "./defaults.ts";
import { getDirectory, type OutputLayout } from "./layout.ts";
import type { ManifestOperation } from "./manifest.ts";
import type { Module } from "./module.ts";
import type { ShippedExports } from "./shipped-exports.ts";

const OPERATIONS_MODULE = "operations";

export interface OperationsOutput {
  readonly modules: readonly Module[];
  /** What the index modules re-export. */
  readonly exports: readonly ShippedExports[];
  readonly manifestEntries: readonly ManifestOperation[];
}

export interface OperationsContext {
  readonly tables: GuardTables;
  readonly layout: OutputLayout;
  readonly symbols: SymbolTable;
  readonly names: Readonly<Record<string, string>>;
  /** The names that the rest of the output exports. */
  readonly taken: readonly string[];
}

/** Lists the tables that the rules of `operations` refer to. */
export function listOperationTables(
  operations: readonly OperationModel[],
  tables: GuardTables,
): Table[] {
  return listMessageProfiles(operations).flatMap((profile) =>
    listTables(tables.getTable(profile).code),
  );
}

export function listUncheckedRules(
  operation: OperationModel,
  tables: GuardTables,
): ManifestOperation["unchecked"] {
  // A table records its unchecked rules when it is built.
  listOperationTables([operation], tables);
  return listMessageProfiles([operation])
    .flatMap((profile) => tables.listUnchecked(profile))
    .map(({ element, rule, reason }) => ({ element, rule, reason }));
}

export function buildOperationsOutput(
  operations: readonly OperationModel[],
  context: OperationsContext,
): OperationsOutput {
  const { tables, layout } = context;
  const sources = operations.map(({ source }) => source);
  const names = assignOperationNames(sources, context.names, context.taken);
  const declared = operations.map((operation) => {
    const name = names.get(operation.source) as string;
    return { operation, name, statements: declareOperation(operation, name, context) };
  });
  const statements = declared.flatMap((entry) => entry.statements);
  const summary = ["The requests and responses of operations."];
  return {
    modules: statements.length > 0 ? [{ path: OPERATIONS_MODULE, summary, statements }] : [],
    exports: declared.map(({ operation: { source }, statements }) => {
      const sibling = layout.profiles.find((profile) => profile.source.package === source.package);
      const location = sibling && layout.findProfile(sibling);
      return {
        directory: location ? getDirectory(location.module) : `core/${source.package.fhirVersion}`,
        reexports: statements
          .filter(({ isPublic }) => isPublic)
          .map(({ name, isType }) => ({
            name,
            source: { module: OPERATIONS_MODULE, name, isType },
          })),
        statements: [],
      };
    }),
    manifestEntries: declared.map(({ operation, name }) => {
      const { resource, package: from } = operation.source;
      const { url, version, code } = resource;
      const unchecked = listUncheckedRules(operation, tables);
      return { url, version, name, code, fhirVersion: from.fhirVersion, unchecked };
    }),
  };
}

function declarePublic(name: string, isType: boolean, comment: string, code: Code): Statement {
  const declaration = js`${printDocComment(comment)}export ${code}`;
  return { name, isType, isPublic: true, declare: (print) => print(declaration) };
}

function declareOperation(
  { source, request, response }: OperationModel,
  name: string,
  { tables, symbols }: OperationsContext,
): Statement[] {
  const { url, version, code, levels, resourceTypes, affectsState, title } = source.resource;
  const fhirVersion: FhirVersion = source.package.fhirVersion;
  const types = new ParameterTypes(fhirVersion, symbols);
  const declareValues = (suffix: string, { parameters }: OperationMessage): Statement => {
    const identifier = printIdentifier(name + suffix);
    const declaration =
      parameters.length > 0
        ? js`interface ${identifier} extends ${types.printMessageExtras()} ${types.printMembers(parameters)}`
        : js`type ${identifier} = ${types.printMessageExtras()};`;
    const comment = `The ${suffix.toLowerCase()} parameters of $${code}.`;
    return declarePublic(name + suffix, true, comment, declaration);
  };
  const wrapper = types.printResourceTypes(["Parameters"]);
  const { body } = response;
  const responseType = body?.resource
    ? js`${types.printResource(body.resource)}${body.min > 0 ? js`` : js` | undefined`}`
    : wrapper;
  const type = js`${getRuntimeType("Operation")}<${printIdentifier(`${name}Input`)}, ${printIdentifier(`${name}Output`)}, ${wrapper}, ${responseType}>`;
  const metadata = { url, version, code, levels, resourceTypes, affectsState };
  const tableName = `get${name}Table`;
  const call = js`${getRuntimeRef("defineOperation")}(${printDefined(metadata)}, ${printIdentifier(tableName)})`;
  const acceptsParameters = body?.resource?.types.some(
    (allowed) =>
      ["Parameters", "Resource"].includes(allowed.code) &&
      (allowed.profiles.length === 0 || allowed.profiles.some((ref) => ref.type === "Parameters")),
  );
  const printMessage = (message: OperationMessage, isAlwaysUnwrapped = false): Code =>
    printObject(
      [
        js`parameters: ${printParameters(message.parameters)}`,
        ...(message.body ? [js`bodyName: ${message.body.name}`] : []),
        ...(isAlwaysUnwrapped ? [js`isAlwaysUnwrapped: true`] : []),
        js`rules: ${printIdentifier(getRulesName(message))}`,
      ],
      true,
    );
  const getRulesName = (message: OperationMessage): string =>
    `get${name}${message === request ? "Request" : "Response"}Rules`;
  const table = printObject(
    [
      js`request: ${printMessage(request)}`,
      js`response: ${printMessage(response, acceptsParameters)}`,
      js`texts: ${getInvariantTextsRef(fhirVersion)}`,
      js`withDefaults: ${WITH_DEFAULTS}`,
    ],
    true,
  );
  const rulesType = js`${getRuntimeType("ProfileRules")}`;
  return [
    declareValues("Input", request),
    declareValues("Output", response),
    declarePublic(
      name,
      false,
      `${title ?? `$${code}`}, from ${url}`,
      js`const ${printIdentifier(name)}: ${type} = /* @__PURE__ */ ${call};`,
    ),
    declareTable(tableName, js`${getRuntimeType("OperationTable")}`, table, false),
    ...[request, response].map((message) =>
      declareTable(getRulesName(message), rulesType, tables.getTable(message.profile).code, false),
    ),
  ];
}

function printDefined(members: Record<string, unknown>): Code {
  const defined = Object.entries(members).filter(([, value]) => value !== undefined);
  return printLiteral(Object.fromEntries(defined));
}

function printParameters(parameters: readonly Parameter[]): Code {
  return printArray(
    parameters.map((parameter) => {
      const { name, max, parts } = parameter;
      const [property = "", ...others] = listValueProperties(parameter);
      return printObject([
        js`name: ${name}`,
        ...(others.length === 0 ? [js`property: ${property}`] : []),
        ...(max > 1 ? [js`isList: true`] : []),
        ...(parts.length > 0 ? [js`parts: ${printParameters(parts)}`] : []),
      ]);
    }),
  );
}
