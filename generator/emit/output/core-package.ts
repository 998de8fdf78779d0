import { getRuntimeType, js, type Code, type Ref } from "../../code/code.ts";
import {
  getCoreModules,
  getRegistryRefs,
  PACKAGE_NAME,
  SHARED_TERMINOLOGY,
} from "../../code/entry-points.ts";
import type { Profile } from "../../model/profile.ts";
import { fhirVersions } from "../../packages/formats/versions.ts";
import type { FhirVersion, Workspace } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { listCodeSystemTables } from "../../terminology/code-system-tables.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import { printCodesTable } from "../guards/codes-table.ts";
import { GuardTables } from "../guards/guard-tables.ts";
import type { Table } from "../guards/table.ts";
import { NameScope, toPascalCase } from "../names.ts";
import { declareTable, type Statement } from "../statements.ts";
import { getCatalogPath, getCodeDigest, type Catalog } from "./catalog.ts";
import { buildCoreProfiles } from "./core-modules.ts";
import { ModuleTemplate } from "./module-template.ts";
import { prepareModule, type Module } from "./module.ts";
import type { GeneratedFile } from "./output.ts";
import { listBoundValueSets, printTerminologyTables, sortUrls } from "./terminology-tables.ts";
import type { TerminologyContents, TerminologyPart } from "./terminology-tables.ts";
import { buildValueSetIndex, mapCodeTables } from "./value-set-index.ts";

/** Returns modules and catalogs, with paths relative to dist/. `workspace` must have no inputs. */
export function emitCorePackage(workspace: Workspace): GeneratedFile[] {
  const template = new ModuleTemplate(undefined);
  const print = (module: Module): GeneratedFile => ({
    path: `${module.path.slice(PACKAGE_NAME.length + 1)}.ts`,
    content: prepareModule(module, template).printSource(),
  });
  const versions = fhirVersions.map((version) => {
    const tables = new GuardTables();
    const { modules, profiles, declared, catalog } = buildCoreProfiles(version, workspace, tables);
    const contents = listTerminology(version, profiles, declared, tables, workspace);
    const extensible = contents.extensible.flatMap(([, codes]) => codes.map(getCodeDigest));
    const fullCatalog: Catalog = { ...catalog, extensible, valueSets: contents.index.urls };
    const files = modules.map(print);
    files.push({ path: getCatalogPath(version), content: JSON.stringify(fullCatalog) });
    return { version, contents, files };
  });
  return [
    ...buildTerminologyModules(versions).map(print),
    ...versions.flatMap(({ files }) => files),
  ];
}

/** Every embedded code system, and the value sets of the extensible bindings in `profiles`. */
function listTerminology(
  version: FhirVersion,
  profiles: readonly Profile[],
  declared: ReadonlySet<Table>,
  tables: GuardTables,
  workspace: Workspace,
): TerminologyContents {
  const packages = [workspace.getCore(version)];
  const codeSystems = workspace
    .listUrls("CodeSystem", version)
    .map((url) => [url, listCodeSystemTables(url, packages, workspace)] as const);
  const valueSets = workspace.listUrls("ValueSet", version);
  const candidates = valueSets.flatMap((url) => {
    const definition = workspace.findEmbeddedValueSet(url, version);
    if (definition === undefined) return [];
    const codeSet = getCodeSet(url, definition);
    return { url, codeSet, isInlined: isShortEnumeration(codeSet) };
  });
  const bound = mapCodeTables(declared);
  return {
    codeSystems,
    bound,
    index: buildValueSetIndex(candidates, codeSystems, bound),
    valueSets,
    extensible: sortUrls(listBoundValueSets(profiles).map(({ url }) => url)).map((url) => [
      url,
      tables.getExtensibleCodes(url, version).map((codes) => printCodesTable(codes)),
    ]),
  };
}

const MAX_INLINED_CODE_COUNT = 12;

/**
 * Whether a value set is one of the specification's short lists of answers, such as yesnodontknow.
 * All of HL7's other value sets would add 80 KB to a gzipped guard.
 */
function isShortEnumeration({ url, concepts, open }: CodeSet): boolean {
  const isShort = open.length === 0 && concepts.length <= MAX_INLINED_CODE_COUNT;
  return isShort && /^http:\/\/hl7\.org\/fhir\/ValueSet\/(?!v[23]-)/.test(url);
}

const SUFFIXES = { Packed: "Displays", Codes: "ValueSet" };

/** Declares a table that several FHIR versions share only once. */
function buildTerminologyModules(
  versions: readonly { version: FhirVersion; contents: TerminologyContents }[],
): Module[] {
  const scope = new NameScope([]);
  const parts = new Map<string, { ref: Ref & { module: string }; statement: Statement }>();
  const declare = (ref: Ref, type: string, code: Code): { ref: Ref; statement: Statement } => ({
    ref,
    statement: declareTable(ref.name, js`${getRuntimeType(type)}`, code),
  });
  const indexes = versions.flatMap(({ version, contents }) => {
    const module = getCoreModules(version).warnings;
    const declarePart = (code: Code, type: TerminologyPart, url: string): Code => {
      const { ref } = parts.getOrInsertComputed(getCodeDigest(code), () => {
        const stem = toPascalCase(url.slice(url.lastIndexOf("/") + 1));
        const name = scope.claim(`get${stem}${SUFFIXES[type]}`);
        return declare({ module, name }, type, code);
      });
      // `ref` is read only in `prepareModule`, so this also updates earlier uses.
      if (ref.module !== module) ref.module = SHARED_TERMINOLOGY;
      return js`${ref}`;
    };
    // No line length limit: line breaks would add 5 KB to a gzipped bundle.
    const { codes, warnings } = printTerminologyTables(contents, declarePart, Infinity);
    const refs = getRegistryRefs(version);
    return [
      declare(refs.codes, "TerminologyTable", codes),
      declare(refs.warnings, "WarningTable", warnings),
    ];
  });
  return [...Map.groupBy([...indexes, ...parts.values()], ({ ref }) => ref.module)].map(
    ([path, group]) => ({
      path,
      summary: ["HL7's code systems, or their displays and the value sets of extensible bindings."],
      statements: group.map(({ statement }) => statement),
    }),
  );
}
