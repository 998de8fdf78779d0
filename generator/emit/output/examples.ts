import {
  escapeComment,
  getRuntimeRef,
  getRuntimeType,
  js,
  printLiteral,
  type Ref,
} from "../../code/code.ts";
import type { Profile } from "../../model/profile.ts";
import type { Diagnostic } from "../../util/diagnostics.ts";
import type { JsonObject } from "../../util/json.ts";
import { compareText } from "../../util/strings.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import { getInvariantTextsRef } from "../guards/invariant-texts.ts";
import { NameScope, toPascalCase } from "../names.ts";
import { toStatement, type Statement } from "../statements.ts";
import type { SymbolLocation } from "../symbol-table.ts";
import { WITH_DEFAULTS } from "./defaults.ts";
import { getDirectory, type OutputLayout } from "./layout.ts";
import type { ManifestProfile } from "./manifest.ts";
import type { Module } from "./module.ts";

export type Obstacle = NonNullable<ManifestProfile["noExample"]>;

export type Example =
  | {
      readonly resource: JsonObject;
      /** Built from the profile alone, or minimized from one of the guide's examples. */
      readonly origin: "profile" | "guide";
      /** Maps each object in `resource` that was built for a slice to that slice's name. */
      readonly sliceNames: ReadonlyMap<unknown, string>;
      /** The ids of the elements whose required code is guessed, which may make it invalid. */
      readonly guessedElements: readonly string[];
    }
  /** `isImpossible`: the profile is proved unsatisfiable. */
  | { readonly obstacle: Obstacle; readonly isImpossible: boolean };

export type FindExample = (profile: Profile) => Example;

export interface ExamplesOutput {
  readonly module: Module;
  readonly manifestEntries: ReadonlyMap<Profile, Pick<ManifestProfile, "example" | "noExample">>;
  readonly diagnostics: readonly Diagnostic[];
}

export function buildExamplesOutput(
  layout: OutputLayout,
  tables: GuardTables,
  findExample: FindExample,
  getExportingModule: (profile: Profile) => string,
): ExamplesOutput {
  const manifestEntries = new Map<Profile, Pick<ManifestProfile, "example" | "noExample">>();
  const statements: Statement[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const [profile, name] of assignExampleNames(layout)) {
    const example = findExample(profile);
    if ("resource" in example) {
      const { name: typeName } = layout.findProfile(profile) as SymbolLocation;
      const type = { name: typeName, module: getExportingModule(profile), isType: true };
      const texts = getInvariantTextsRef(profile.fhirVersion);
      statements.push(declareExample(name, type, tables.getTable(profile), texts, example));
      const { origin, guessedElements } = example;
      manifestEntries.set(profile, {
        example: { name, origin, ...(guessedElements.length > 0 && { guessedElements }) },
      });
    } else {
      manifestEntries.set(profile, { noExample: example.obstacle });
      if (example.isImpossible) diagnostics.push(describeUnsatisfiable(profile, example.obstacle));
    }
  }
  const summary = [
    "An example of each resource profile. No other generated module imports this one.",
  ];
  if (statements.length === 0) statements.push(toStatement(js`export {};`));
  return { module: { path: "examples", summary, statements }, manifestEntries, diagnostics };
}

function describeUnsatisfiable(
  { url, source }: Profile,
  { element, reason }: Obstacle,
): Diagnostic {
  const message = `no resource can meet this profile: ${reason}`;
  return { severity: "warning", file: source.file, profile: url, element, message };
}

/** If guides share a name, each example gets a directory suffix, except that of a sole input. */
export function assignExampleNames(layout: OutputLayout): Map<Profile, string> {
  const located = layout.profiles
    .filter(({ kind }) => kind === "resource")
    .map((profile) => ({ profile, ...(layout.findProfile(profile) as SymbolLocation) }))
    .sort((left, right) => compareText(left.module, right.module));
  const byName = Map.groupBy(located, ({ name }) => name);
  const isInput = ({ source }: Profile): boolean => source.package.role === "input";
  const scope = new NameScope([]);
  return new Map(
    located.map(({ profile, name, module }) => {
      const duplicates = (byName.get(name) ?? []).filter((other) => other.profile !== profile);
      const isPlain = duplicates.every((other) => isInput(profile) && !isInput(other.profile));
      const suffix = isPlain ? "" : `In${toPascalCase(getDirectory(module))}`;
      return [profile, scope.claim(`exampleOf${name}${suffix}`)];
    }),
  );
}

function declareExample(
  name: string,
  type: Ref,
  table: Ref,
  texts: Ref,
  { resource, origin, guessedElements }: Extract<Example, { resource: JsonObject }>,
): Statement {
  const source = origin === "guide" ? ", minimized from an example of its guide" : "";
  const overrides = js`${getRuntimeType("Overrides")}<${type}>`;
  return {
    name,
    isType: false,
    isPublic: true,
    declare: (print) => ({
      kind: "Function",
      name,
      isExported: true,
      docs: [
        guessedElements.length > 0
          ? `A {@link ${print(js`${type}`)}} that may be invalid: the code of ${escapeComment(guessedElements.join(", "))} is a guess, because its value set cannot be enumerated.`
          : `A valid {@link ${print(js`${type}`)}}${source}.`,
      ],
      parameters: [{ name: "overrides", hasQuestionToken: true, type: print(overrides) }],
      returnType: print(js`${type}`),
      statements: [
        print(js`const example: ${type} = ${printLiteral(resource)};`),
        print(
          js`return ${getRuntimeRef("applyOverrides")}(${table}, example, overrides, ${WITH_DEFAULTS}(), ${texts});`,
        ),
      ],
    }),
  };
}
