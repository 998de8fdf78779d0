import { GuardTables } from "../emit/guards/guard-tables.ts";
import { explainMissingValueSets } from "../emit/guards/questionnaire-table.ts";
import { collectTypedTables, listTables, type Table } from "../emit/guards/table.ts";
import { listOperationTables } from "../emit/output/operations.ts";
import type { GeneratedFile, OutputOptions } from "../emit/output/output.ts";
import { toBrokenEntries } from "../model/broken-profiles.ts";
import { buildProfiles } from "../model/input-profiles.ts";
import { buildOperations, listMessageProfiles } from "../model/operations.ts";
import type { Profile } from "../model/profile.ts";
import { formatCanonical } from "../packages/definitions/canonical.ts";
import type { WorkspaceOptions } from "../packages/discovery/options.ts";
import { loadWorkspace } from "../packages/load.ts";
import type { QuestionnaireSource, Workspace } from "../packages/lookup/workspace.ts";
import type { BrokenEntry } from "../runtime/tooling.ts";
import type { CodeSet } from "../terminology/code-set.ts";
import { getCodeSet } from "../terminology/expand.ts";
import { InputError, isError, raiseOmission, type Diagnostic } from "../util/diagnostics.ts";
import { checkRuleKeys } from "./rule-keys.ts";
import { listBaseResources, listCores, selectDefinitions } from "./selection.ts";

export interface GenerateOptions extends Partial<WorkspaceOptions>, OutputOptions {
  /** Which of the specification's resources get a type and guards. The default is `used`. */
  readonly baseResources?: "used" | "all" | undefined;
  /** Returns the files of the valid profiles even if other profiles are broken. */
  readonly skipBroken?: boolean | undefined;
  /** Makes a missing definition, or a broken logical model or operation, an error. */
  readonly strict?: boolean | undefined;
  /** Adds `examples.ts`, which has a valid example of each resource profile. */
  readonly examples?: boolean | undefined;
}

export interface GenerateResult {
  /** Empty if there is an error, unless `skipBroken` is set. */
  readonly files: GeneratedFile[];
  readonly diagnostics: Diagnostic[];
}

/** Compiles profiles into the files of a TypeScript package, without writing them to disk. */
export async function generate(options: GenerateOptions = {}): Promise<GenerateResult> {
  const inputs = options.inputs ?? ["input-profiles"];
  const workspace = await loadWorkspace({ ...options, inputs });
  const cores = listCores(workspace, options);
  const selection = selectDefinitions(workspace, cores, options);
  const built = buildProfiles(selection.sources);
  const { operations, diagnostics: operationWarnings } = buildOperations(selection.operations);
  const hasSelection = Boolean(options.only?.length);
  const raiseIf = (isRequired: boolean | undefined, list: readonly Diagnostic[]): Diagnostic[] =>
    list.map((diagnostic) => (isRequired ? raiseOmission(diagnostic) : diagnostic));
  const diagnostics = [
    ...raiseIf(options.strict && !hasSelection, workspace.diagnostics),
    ...raiseIf(options.strict || hasSelection, [...built.diagnostics, ...operationWarnings]),
  ];
  const bases =
    options.baseResources === "all"
      ? [...new Set([...cores.flatMap(listBaseResources), ...selection.bases])]
      : selection.bases;
  const codeSets =
    workspace.structures.length + (options.only?.length ? selection.bases.length : 0) === 0 &&
    options.baseResources !== "all"
      ? listEnumerableCodeSets(workspace)
      : [];
  const hasErrors = (): boolean => diagnostics.some(isError);
  if (
    built.profiles.length + bases.length + codeSets.length + operations.length === 0 &&
    !hasErrors()
  ) {
    throw new InputError(`No profile was found in ${inputs.join(", ") || "the inputs"}.`);
  }

  const tables = new GuardTables();
  const operationTables = listOperationTables(operations, tables);
  const collectTables = (profiles: readonly Profile[]): Set<Table> =>
    collectTypedTables([
      ...profiles.map((profile) => tables.getTable(profile)),
      // Without `only`, more typed tables could change the names of the others.
      ...(options.only?.length ? operationTables : []),
      ...codeSets.flatMap((codeSet) => listTables(tables.printCodes(codeSet))),
    ]);
  let emitted = collectTables([...built.profiles, ...bases]);
  diagnostics.push(
    ...tables.warnings,
    ...workspace.listSubstitutions(),
    ...checkRuleKeys(options.rules, workspace, options.fhirVersion),
  );
  if (options.strict) {
    const messages = listMessageProfiles(operations).map((profile) => tables.getTable(profile));
    const failures = findMissingDefinitions(new Set([...emitted, ...messages]), tables);
    diagnostics.push(...[...failures.values()].flat());
    diagnostics.push(...selection.questionnaires.flatMap(findMissingValueSets));
    const passing = built.profiles.filter((profile) => !failures.has(profile));
    emitted = collectTables([...passing, ...bases]);
  }
  if (hasErrors() && !options.skipBroken) return { files: [], diagnostics };

  // The printer and the formatter are slow to load, and `loadProfiles` does not use them.
  const { emitOutput } = await import("../emit/output/output.ts");
  const broken = listBrokenEntries(workspace, diagnostics.filter(isError));
  const findExample = options.examples
    ? (await import("../tools/examples/examples.ts")).createExampleFinder(
        workspace,
        options,
        tables,
      )
    : undefined;
  const output = await emitOutput(
    emitted,
    tables,
    workspace,
    broken,
    { ...selection, operations },
    options,
    findExample,
  );
  return { files: output.files, diagnostics: [...diagnostics, ...output.diagnostics] };
}

function findMissingValueSets(source: QuestionnaireSource): Diagnostic[] {
  const { file } = source;
  return explainMissingValueSets(source).map((message) => ({ severity: "error", file, message }));
}

function listBrokenEntries({ structures }: Workspace, errors: Diagnostic[]): BrokenEntry[] {
  const byFile = Map.groupBy(errors, ({ profile, file }) => `${profile} ${file}`);
  return [...byFile.values()].flatMap((group) => {
    const [{ profile: url, file }] = group;
    const source = structures.find(
      (structure) => structure.resource.url === url && structure.file === file,
    );
    return url === undefined ? [] : toBrokenEntries(url, group, source);
  });
}

/** For a terminology-only package: the value sets that can be fully enumerated. */
function listEnumerableCodeSets(workspace: Workspace): CodeSet[] {
  return workspace
    .listValueSets()
    .map((valueSet) => getCodeSet(formatCanonical(valueSet.resource), valueSet))
    .filter(({ open, concepts }) => open.length === 0 && concepts.length > 0);
}

/** Ignores the specification's profiles, whose missing definitions a user cannot fix. */
function findMissingDefinitions(
  emitted: ReadonlySet<Table>,
  tables: GuardTables,
): Map<Profile, Diagnostic[]> {
  const failures = new Map<Profile, Diagnostic[]>();
  for (const { subject } of emitted) {
    if (subject.kind !== "rules" || subject.profile.source.package.role === "core") continue;
    const { profile } = subject;
    const errors = tables.listMissing(profile).map(({ element, rule, reason }): Diagnostic => ({
      severity: "error",
      file: profile.source.file,
      profile: profile.url,
      element,
      message: `${rule} cannot be checked: ${reason}`,
    }));
    if (errors.length > 0) failures.set(profile, errors);
  }
  return failures;
}
