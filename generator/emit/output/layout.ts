import { PACKAGE_NAME } from "../../code/entry-points.ts";
import { findBaseType } from "../../model/model.ts";
import { getBaseType } from "../../model/navigate.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import type { FhirPackage } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { capitalize, compareText } from "../../util/strings.ts";
import {
  collectTypedTables,
  getSubjectPackage,
  getTableName,
  type Table,
} from "../guards/table.ts";
import {
  createFileScope,
  findConfiguredName,
  getPreferredName,
  NameScope,
  toIdentifier,
  toPascalCase,
  validateName,
  type ConfiguredNames,
} from "../names.ts";
import type { SymbolLocation, SymbolTable } from "../symbol-table.ts";
import { MANIFEST } from "./manifest.ts";
import { getTypeNames } from "../types/type-names.ts";
import { isSharedExport } from "./indexes.ts";

// Windows reserves these file names for devices, with any extension.
const PORTS = [1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((digit) => [`com${digit}`, `lpt${digit}`]);
const DEVICES = ["con", "prn", "aux", "nul", ...PORTS];
const ROOT_MODULES = ["index", "registry", "examples", "defaults", "operations", "xml"];
const RESERVED_DIRECTORIES = [
  "core",
  "runtime",
  "node_modules",
  PACKAGE_NAME,
  ...ROOT_MODULES.flatMap((stem) => [`${stem}.ts`, `${stem}.js`, `${stem}.d.ts`]),
  "package.json",
  MANIFEST,
];

const toLowerCase = (name: string): string => name.toLowerCase();

/** Whether `profile` gets a module with a type and guards. A base data type has only a shape. */
function hasOwnModule(profile: Profile): boolean {
  return !profile.isBase || (profile.kind === "resource" && !isRootResource(profile));
}

/** Whether the value set gets a union type, a code list and a guard. */
export function isListable({ open, concepts }: CodeSet): boolean {
  return open.length === 0 && concepts.length > 0;
}

function isRootResource({ type, isAbstract }: Profile): boolean {
  return isAbstract || type === "Resource" || type === "DomainResource";
}

export class OutputLayout implements SymbolTable {
  /** The profiles that have their own module, ordered parent first. */
  readonly profiles: Profile[] = [];
  readonly #directories: Map<FhirPackage, string>;
  readonly #profileLocations = new Map<Profile, SymbolLocation>();
  readonly #codeSetLocations = new Map<CodeSet, SymbolLocation>();
  readonly #logicalBases = new Map<ElementNode, SymbolLocation>();
  readonly #fileScopes = new Map<string, NameScope>();
  readonly #scopes = new Map<string, NameScope>();

  /**
   * Also sets the location of each table in `written`. `names` has the configured names by URL.
   * With `sharedDirectory`, all packages use that directory and one name scope.
   */
  constructor(written: ReadonlySet<Table>, names: ConfiguredNames, sharedDirectory?: string) {
    const subjects = [...written].map((table) => table.subject);
    const packages = [...new Set(subjects.map(getSubjectPackage))];
    this.#directories = sharedDirectory
      ? new Map(packages.map((source) => [source, sharedDirectory]))
      : assignDirectories(packages);
    const logical = listLogicalTables(written);
    const primary = written.difference(logical);
    // Logical models are named last, so that adding one renames nothing in any directory.
    const reserved = logical.size > 0 ? new OutputLayout(primary, names).#claimTypeNames() : [];
    this.#locate(primary, names, () => false);
    this.#locate(
      logical,
      names,
      (name) => isSharedExport(name) || reserved.some((scope) => scope.has(name)),
    );
  }

  /** Claims the names of all classes and slices, and returns the scope of each directory. */
  #claimTypeNames(): NameScope[] {
    for (const profile of this.profiles) getTypeNames(this).getTypes(profile);
    return [...this.#scopes.values()];
  }

  #locate(written: ReadonlySet<Table>, names: ConfiguredNames, isReserved: NameFilter): void {
    const subjects = [...written].map((table) => table.subject);
    for (const directory of [...new Set(this.#directories.values())].sort()) {
      const members = subjects.filter(
        (subject) => this.#directories.get(getSubjectPackage(subject)) === directory,
      );
      const profiles = new Set(members.flatMap((item) => ("profile" in item ? item.profile : [])));
      const codeSets = members.flatMap((item) => (item.kind === "codes" ? item.codeSet : []));
      this.#scopes.getOrInsert(directory, new NameScope([]));
      const sorted = sortByKey([...profiles].filter(hasOwnModule), getProfileKey);
      this.#locateProfiles(directory, sorted, names, isReserved);
      this.#locateCodeSets(directory, sortByKey(codeSets, getValueSetKey), isReserved);
    }
    const visited = new Set(this.profiles);
    const visit = (profile: Profile | undefined): void => {
      if (profile === undefined || visited.has(profile)) return;
      visited.add(profile);
      visit(profile.parent);
      if (this.#profileLocations.has(profile)) this.profiles.push(profile);
    };
    for (const profile of this.#profileLocations.keys()) visit(profile);
    // Root tables claim their names before the tables of nested elements.
    const isPart = ({ subject }: Table): boolean =>
      "profile" in subject && subject.element !== subject.profile.root;
    const ordered = [...written].sort(
      (left, right) => Number(isPart(left)) - Number(isPart(right)),
    );
    for (const table of ordered) {
      table.location = this.#locateTable(table);
      const { subject, module, name } = table;
      if (subject.kind !== "shape" || !subject.profile.isLogical) continue;
      const preferred = avoidReserved(name.replace(/^get(.*)Shape/, "$1Structure"), isReserved);
      this.#logicalBases.set(subject.element, { module, name: this.claim(module, preferred) });
    }
  }

  getLogicalBase(element: ElementNode): SymbolLocation {
    const location = this.#logicalBases.get(element);
    if (location === undefined) throw new Error(`The shape of ${element.id} is not generated`);
    return location;
  }

  findProfile(profile: Profile): SymbolLocation | undefined {
    return this.#profileLocations.get(profile);
  }

  findCodeSet(codeSet: CodeSet): SymbolLocation | undefined {
    return isListable(codeSet) ? this.#codeSetLocations.get(codeSet) : undefined;
  }

  claim(module: string, preferred: string): string {
    return this.#getScope(getDirectory(module)).claim(preferred);
  }

  /** Returns the directory of `guide`. If it has no table, adds one without renaming any other. */
  claimDirectory(guide: FhirPackage): string {
    const directory = this.#directories.getOrInsertComputed(
      guide,
      () => assignDirectories([guide], [...this.#directories.values()]).get(guide) as string,
    );
    this.#scopes.getOrInsertComputed(directory, () => new NameScope([]));
    return directory;
  }

  /** Whether any directory has an export `name`, or a profile's file of that name in any case. */
  isNameTaken(name: string): boolean {
    const suffix = toLowerCase(`/${name}`);
    return (
      this.#scopes.values().some((scope) => scope.has(name)) ||
      this.#profileLocations.values().some(({ module }) => toLowerCase(module).endsWith(suffix))
    );
  }

  #getScope(directory: string): NameScope {
    const scope = this.#scopes.get(directory);
    if (scope === undefined) throw new Error(`${directory} is not a generated directory`);
    return scope;
  }

  #locateProfiles(
    directory: string,
    profiles: readonly Profile[],
    configured: ConfiguredNames,
    isReserved: NameFilter,
  ): void {
    const files = this.#fileScopes.getOrInsert(directory, createFileScope(["index", ...DEVICES]));
    const isFixed = (profile: Profile): boolean =>
      profile.isBase || findConfiguredName(configured, profile) !== undefined;
    const fullNames = new Set(profiles.map(({ name }) => toLowerCase(toIdentifier(name))));
    const isStemReserved = (profile: Profile, stem: string): boolean =>
      [
        ...listProfileExports(capitalize(stem)),
        `${capitalize(stem)}Profile`,
        `${capitalize(stem)}Input`,
      ].some(isReserved) ||
      (profile.isLogical === true && findBaseType(profile.source.package, stem) !== undefined);
    const names = files.claimByPriority(profiles, isFixed, (profile) =>
      isFixed(profile)
        ? [validateName(findConfiguredName(configured, profile) ?? profile.type)]
        : listProfileNames(profile, fullNames).map((name) =>
            avoidReserved(name, (stem) => isStemReserved(profile, stem)),
          ),
    );
    const scope = this.#getScope(directory);
    for (const [profile, fileName] of names) {
      const preferred = isFixed(profile) ? fileName : capitalize(fileName);
      const name = scope.claimFamily(preferred, listProfileExports);
      const module = `${directory}/${name === preferred ? fileName : files.claim(name)}`;
      this.#profileLocations.set(profile, { name, module });
    }
  }

  #locateCodeSets(directory: string, codeSets: readonly CodeSet[], isReserved: NameFilter): void {
    const stems = new NameScope([]).claimAll(codeSets, ({ url, definition }) => {
      const { name, version = "" } = definition?.resource ?? {};
      return [
        capitalize(toIdentifier(name ?? getLastSegment(url))),
        toPascalCase(getLastSegment(url)),
        toPascalCase(`${getLastSegment(url)} V${version}`),
      ];
    });
    for (const [codeSet, preferred] of stems) {
      const name = this.#getScope(directory).claimFamily(
        avoidReserved(preferred, (stem) => listCodeSetExports(stem).some(isReserved)),
        listCodeSetExports,
      );
      this.#codeSetLocations.set(codeSet, { name, module: `${directory}/value-sets` });
    }
  }

  #locateTable({ subject }: Table): SymbolLocation {
    const claimLocation = (module: string, name: string): SymbolLocation => ({
      module,
      name: this.claim(module, name),
    });
    if (subject.kind === "release") {
      const module = `${this.#directories.get(subject.package)}/base-types`;
      return claimLocation(module, getTableName("release", ""));
    }
    if (subject.kind === "codes") {
      const { module, name } = this.#codeSetLocations.get(subject.codeSet) as SymbolLocation;
      return claimLocation(module, getTableName("codes", name));
    }
    const { profile, element, kind } = subject;
    const { module, name } = this.findProfile(profile) ?? {
      module: `${this.#directories.get(profile.source.package)}/base-types`,
      name: toPascalCase(profile.isLogical ? profile.root.id : profile.type),
    };
    const part =
      element === profile.root ? "" : toPascalCase(element.id.slice(profile.root.id.length));
    return claimLocation(module, getTableName(kind, name + part));
  }
}

type NameFilter = (name: string) => boolean;

function avoidReserved(preferred: string, isReserved: NameFilter): string {
  let name = preferred;
  for (let number = 1; isReserved(name); number++)
    name = `${preferred}Model${number > 1 ? number : ""}`;
  return name;
}

/** Returns the tables of `written` that the output has only because of logical models. */
function listLogicalTables(written: ReadonlySet<Table>): Set<Table> {
  const getProfile = ({ subject }: Table): Profile | undefined =>
    "profile" in subject ? subject.profile : undefined;
  const models = [...written].filter((table) => getProfile(table)?.isLogical);
  if (models.length === 0) return new Set();
  const reached = collectTypedTables(models).intersection(written);
  const isInputProfile = (profile: Profile | undefined): boolean =>
    profile?.source.package.role === "input" && !profile.isLogical;
  const roots = [...written].filter(
    (table) => !reached.has(table) || isInputProfile(getProfile(table)),
  );
  return written.difference(collectTypedTables(roots));
}

/** The prefixes of each profile's functions, as in `isX`. */
const PROFILE_VERBS = ["is", "assert", "validate", "define"];

function listProfileExports(stem: string): string[] {
  return ["", ...PROFILE_VERBS].map((verb) => verb + stem);
}

function listCodeSetExports(stem: string): string[] {
  return [`${stem}Code`, `${stem}Codes`];
}

export function getDirectory(module: string): string {
  return module.slice(0, Math.max(module.lastIndexOf("/"), 0));
}

export function getLastSegment(url: string): string {
  return url.split(/[/:]/).findLast((part) => part !== "") ?? url;
}

/** In order of preference. `fullNames` has the lowercase names of the guide's profiles. */
function listProfileNames(profile: Profile, fullNames: ReadonlySet<string>): string[] {
  const full = toIdentifier(profile.name);
  const short = getPreferredName(profile.name);
  const clashes =
    fullNames.has(toLowerCase(short)) || findBaseType(profile.source.package, short) !== undefined;
  const fromUrl = toIdentifier(toPascalCase(getLastSegment(profile.url)));
  return [
    ...(clashes ? [] : [short]),
    full,
    fromUrl,
    `${fromUrl}${profile.kind === "extension" ? "Extension" : profile.isLogical ? "Model" : getBaseType(profile).type}`,
    toIdentifier(toPascalCase(`${fromUrl} V${profile.version ?? ""}`)),
  ];
}

function sortByKey<Item>(items: readonly Item[], getKey: (item: Item) => string): Item[] {
  return items.toSorted((left, right) => compareText(getKey(left), getKey(right)));
}

function getProfileKey({ url, version, fhirVersion }: Profile): string {
  return `${url} ${version} ${fhirVersion}`;
}

function getValueSetKey({ url, definition }: CodeSet): string {
  return `${url} ${definition?.resource.version} ${definition?.package.fhirVersion}`;
}

/** A directory is named after its package, with a version suffix if several versions occur. */
function assignDirectories(
  packages: readonly FhirPackage[],
  taken: readonly string[] = [],
): Map<FhirPackage, string> {
  const sanitize = (text: string): string =>
    text
      .normalize("NFC")
      .replace(/[^\p{L}\p{N}._-]+/gu, "-")
      .slice(0, 100)
      .replace(/^[.-]+|[.-]+$/g, "")
      .replace(new RegExp(`^(${DEVICES.join("|")})\\.`, "i"), "$1-") || "guide";
  const guides = sortByKey(
    packages.filter(({ role }) => role !== "core"),
    ({ name, version, fhirVersion }) => `${name} ${version} ${fhirVersion}`,
  );
  const scope = createFileScope([...RESERVED_DIRECTORIES, ...DEVICES, ...taken]);
  const listCandidates = ({ name, version, fhirVersion }: FhirPackage): string[] => [
    sanitize(name),
    ...(guides.some((other) => other.name === name && other.version !== version)
      ? [sanitize(`${name}-${version ?? ""}`)]
      : []),
    sanitize(`${name}-fhir-${fhirVersion}`),
  ];
  const cores = packages.filter(({ role }) => role === "core");
  return new Map([
    ...scope.claimByPriority(guides, ({ role }) => role === "input", listCandidates),
    ...cores.map((core) => [core, `core/${core.fhirVersion}`] as const),
  ]);
}
