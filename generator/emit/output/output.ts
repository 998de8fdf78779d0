import { isPackageModule } from "../../code/entry-points.ts";
import type { OperationModel } from "../../model/operations.ts";
import type { Profile } from "../../model/profile.ts";
import { fhirVersions } from "../../packages/formats/versions.ts";
import type { QuestionnaireSource, Workspace } from "../../packages/lookup/workspace.ts";
import type { BrokenEntry, RuleSettings } from "../../runtime/tooling.ts";
import { InputError, type Diagnostic } from "../../util/diagnostics.ts";
import { getItems, getProperty } from "../../util/json.ts";
import { compareText } from "../../util/strings.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import type { Table } from "../guards/table.ts";
import type { SymbolLocation } from "../symbol-table.ts";
import { buildDefaultsModule, WITH_DEFAULTS, type Checks } from "./defaults.ts";
import { buildDependencyTables } from "./dependency-tables.ts";
import { buildExamplesOutput, type FindExample } from "./examples.ts";
import { formatFile, type FormattedFile } from "./format.ts";
import { buildGuideModules } from "./guide-modules.ts";
import { buildIndexModules } from "./indexes.ts";
import { toJavaScript } from "./javascript.ts";
import { getDirectory, OutputLayout } from "./layout.ts";
import { describeRenames, MANIFEST, readPreviousManifest } from "./manifest.ts";
import type { Manifest, ManifestOperation, ManifestProfile } from "./manifest.ts";
import { ModuleTemplate } from "./module-template.ts";
import { prepareModule, type Module, type PendingFile } from "./module.ts";
import { buildOperationsOutput, listOperationTables } from "./operations.ts";
import { findShippedTables, OutputSymbols } from "./output-symbols.ts";
import { buildPackageFile } from "./package-file.ts";
import { buildQuestionnaireModule } from "./questionnaire-modules.ts";
import { assignQuestionnaireNames, type NamedQuestionnaire } from "./questionnaire-names.ts";
import { buildRegistryModules } from "./registry-module.ts";
import { buildCodeSetExports, buildProfileExports } from "./shipped-exports.ts";
import { detectToolchain, rewriteImports } from "./toolchain.ts";
import type { Toolchain, ToolchainOptions } from "./toolchain.ts";
import { buildXmlModule } from "./xml-module.ts";

export interface GeneratedFile {
  /** Relative to the output directory, with `/` as the separator. */
  readonly path: string;
  readonly content: string;
}

export interface OutputOptions extends ToolchainOptions {
  /** Generates only the profiles with these names or URLs, and what they use. */
  readonly only?: readonly string[] | undefined;
  /** With `profile`, a guard checks and bundles only what its profile names. The default is `all`. */
  readonly checks?: Checks | undefined;
  /** Text for a comment at the top of each file. */
  readonly header?: string | undefined;
  /** Names for profiles, by URL. */
  readonly names?: Readonly<Record<string, string>> | undefined;
  /** The defaults of the `rules` option in the generated code. */
  readonly rules?: RuleSettings | undefined;
}

/** The selected definitions other than profiles. */
export interface OtherDefinitions {
  readonly questionnaires: readonly QuestionnaireSource[];
  readonly operations: readonly OperationModel[];
}

export async function emitOutput(
  written: ReadonlySet<Table>,
  tables: GuardTables,
  workspace: Workspace,
  broken: readonly BrokenEntry[],
  others: OtherDefinitions,
  options: OutputOptions,
  findExample?: FindExample,
): Promise<{ files: GeneratedFile[]; diagnostics: Diagnostic[] }> {
  const { out: outputDirectory = "generated", names = {} } = options;
  const { operations } = others;
  const toolchain = detectToolchain(options);
  const format = toolchain.languages === "js" ? "js" : "ts";
  const template = new ModuleTemplate(options.header);
  const layout = new OutputLayout(written, names);
  const isPartial = Boolean(options.only?.length);
  const versions = fhirVersions.filter((version) =>
    [...layout.profiles, ...operations.map(({ request }) => request.profile)].some(
      ({ fhirVersion }) => fhirVersion === version,
    ),
  );
  const dependencies = buildDependencyTables(
    written,
    isPartial ? [] : versions,
    tables,
    workspace,
    listOperationTables(operations, tables),
  );
  const generated = buildProfileModules(
    written,
    dependencies.declared,
    layout,
    tables,
    others,
    names,
  );
  const { modules, diagnostics, getExportingModule, questionnaires } = generated;
  const contents = { layout, tables, workspace, versions, broken, dependencies, isPartial };
  const registryModules = buildRegistryModules({ ...contents, questionnaires });
  // The search may build further tables, whose bindings must not get into the registry.
  const examples =
    findExample && buildExamplesOutput(layout, tables, findExample, getExportingModule);
  const prepared = [
    ...modules,
    buildDefaultsModule(options.rules, options.checks),
    buildXmlModule(versions, layout.profiles),
    ...dependencies.modules,
    ...registryModules,
    ...(examples ? [examples.module] : []),
  ].map((module) => prepareModule(module, template));
  const packageJson = buildPackageFile(options.packageName, toolchain, examples !== undefined);
  const pendingFiles = applyToolchain([...prepared, toPendingFile(packageJson)], toolchain);

  const previous = readPreviousManifest(outputDirectory);
  // The site's pages would otherwise be deleted as stale files.
  if (getItems(getProperty(previous, "files")).includes("index.html")) {
    throw new InputError(
      `${outputDirectory} contains a reference site. Choose another directory for the code.`,
    );
  }
  pendingFiles.sort((left, right) => compareText(left.path, right.path));
  const files: FormattedFile[] = [];
  const digests = getProperty(previous, "digests");
  for (const file of pendingFiles) {
    files.push(await formatFile(file, outputDirectory, getProperty(digests, file.path)));
  }
  const manifest: Manifest = {
    formatVersion: 1,
    profiles: layout.profiles
      .map((profile) => ({
        ...buildManifestEntry(profile, layout, tables, `${getExportingModule(profile)}.${format}`),
        ...examples?.manifestEntries.get(profile),
      }))
      .sort(
        (left, right) =>
          compareText(left.module, right.module) || compareText(left.name, right.name),
      ),
    ...(questionnaires.length > 0 && {
      questionnaires: questionnaires.map(({ source, names: { converter }, module }) => ({
        url: source.url,
        version: source.version,
        name: converter,
        fhirVersion: source.package.fhirVersion,
        module: `${module}.${format}`,
      })),
    }),
    ...(operations.length > 0 && { operations: generated.operationEntries }),
    files: files.map(({ path }) => path),
    digests: Object.fromEntries(files.map(({ path, digest }) => [path, digest])),
  };
  const json = JSON.stringify(manifest, null, 2);
  files.push(await formatFile(toPendingFile({ path: MANIFEST, content: json }), outputDirectory));
  return {
    files: files.map(({ path, content }) => ({ path, content })),
    diagnostics: [
      ...diagnostics,
      ...(examples?.diagnostics ?? []),
      ...describeRenames(previous, manifest.profiles),
      ...checkUnusedNames(names, [
        ...layout.profiles,
        ...others.questionnaires,
        ...generated.operationEntries,
      ]),
    ],
  };
}

function toPendingFile({ path, content }: GeneratedFile): PendingFile {
  return { path, cacheKey: content, printSource: () => content };
}

function applyToolchain(pendingFiles: readonly PendingFile[], toolchain: Toolchain): PendingFile[] {
  const { languages, importExtension } = toolchain;
  const sources = pendingFiles.map(({ path, cacheKey, printSource }) => ({
    path,
    cacheKey: cacheKey + importExtension,
    printSource: () => rewriteImports(printSource(), importExtension),
  }));
  if (languages === "ts") return sources;
  return toJavaScript(sources, languages === "both" ? "sources" : "declarations");
}

/** Builds the profile, value set and index modules. Sets the location of each shipped table. */
function buildProfileModules(
  written: ReadonlySet<Table>,
  referrers: readonly Table[],
  layout: OutputLayout,
  tables: GuardTables,
  others: OtherDefinitions,
  names: Readonly<Record<string, string>>,
): {
  modules: Module[];
  questionnaires: NamedQuestionnaire[];
  operationEntries: readonly ManifestOperation[];
  diagnostics: Diagnostic[];
  getExportingModule: (profile: Profile) => string;
} {
  const shipped = findShippedTables(written);
  for (const [table, location] of shipped) table.location = location;
  const declared = [...written].filter((table) => !shipped.has(table));
  const symbols = new OutputSymbols(layout, declared);
  const isShipped = (profile: Profile): boolean =>
    isPackageModule(symbols.findProfile(profile)?.module ?? "");
  const profiles = layout.profiles.filter((profile) => !isShipped(profile));
  const contents = { profiles, declared, referrers, tables, symbols };
  const modules = buildGuideModules({ ...contents, withDefaults: WITH_DEFAULTS });
  const shippedExports = [
    ...layout.profiles
      .filter(isShipped)
      .map((profile) => buildProfileExports(profile, tables.getTable(profile), layout, symbols)),
    ...[...shipped.keys()]
      .sort((left, right) => compareText(left.name, right.name))
      .flatMap(
        ({ subject }) =>
          ("codeSet" in subject && buildCodeSetExports(subject.codeSet, layout, symbols)) || [],
      ),
  ];
  // These are named last, so that they change no other name.
  const questionnaires = assignQuestionnaireNames(others.questionnaires, layout, names);
  modules.push(...questionnaires.map((named) => buildQuestionnaireModule(named, tables)));
  const taken = [
    ...[...modules, ...shippedExports].flatMap(({ statements }) => statements),
    ...shippedExports.flatMap(({ reexports }) => reexports),
  ].map(({ name }) => name);
  const added = buildOperationsOutput(others.operations, { tables, layout, symbols, names, taken });
  const indexes = buildIndexModules(modules, [...shippedExports, ...added.exports]);
  return {
    questionnaires,
    operationEntries: added.manifestEntries,
    modules: [...modules, ...added.modules, ...indexes.modules],
    diagnostics: indexes.diagnostics,
    getExportingModule(profile) {
      const { module } = layout.findProfile(profile) as SymbolLocation;
      return isShipped(profile) ? `${getDirectory(module)}/index` : module;
    },
  };
}

function buildManifestEntry(
  profile: Profile,
  layout: OutputLayout,
  tables: GuardTables,
  module: string,
): ManifestProfile {
  const { url, version, type, fhirVersion } = profile;
  const { name = "" } = layout.findProfile(profile) ?? {};
  const unchecked = tables
    .listUnchecked(profile)
    .map(({ element, rule, reason }) => ({ element, rule, reason }));
  return { url, version, name, type, fhirVersion, module, unchecked };
}

function checkUnusedNames(
  names: Readonly<Record<string, string>>,
  generated: readonly Pick<Profile, "url" | "version">[],
): Diagnostic[] {
  const generatedUrls = new Set(
    generated.flatMap(({ url, version }) => [url, `${url}|${version}`]),
  );
  return Object.keys(names)
    .filter((url) => !generatedUrls.has(url))
    .map((url) => ({
      severity: "warning",
      profile: url,
      message: `"names" has an entry for ${url}, but that profile is not generated`,
    }));
}
