// The modules of this package that generated code imports. `exports` in package.json lists them.

import type { FhirVersion } from "../runtime/tooling.ts";

export const PACKAGE_NAME = "fhir-profilegen";

export const PUBLIC_RUNTIME = `${PACKAGE_NAME}/runtime`;
export const INTERNAL_RUNTIME = `${PUBLIC_RUNTIME}/internal`;
export const FHIRPATH_RUNTIME = `${PUBLIC_RUNTIME}/fhirpath`;
/** The only entry point that loads fhirpath.js. */
export const FHIRPATH_INTERPRETER = `${PUBLIC_RUNTIME}/interpreter`;
/** The only entry point that loads re2js. */
export const LINEAR_REGEX = `${PUBLIC_RUNTIME}/regex`;

/** The displays and value sets that several FHIR versions have in common. */
export const SHARED_TERMINOLOGY = `${PACKAGE_NAME}/core/terminology`;

/** How @types/fhir abbreviates each FHIR version. */
export const RELEASE_NUMBERS = { "3.0": "3", "4.0": "4", "4.3": "4b", "5.0": "5" } as const;

export interface CoreModules {
  /** The base resources and their dependencies. */
  readonly core: string;
  /** The guard tables and value sets of HL7's extensions and other profiles. */
  readonly rules: string;
  readonly terminology: string;
  /** Displays and extensible value sets, which a guard does not load. */
  readonly warnings: string;
}

export function getCoreModules(version: FhirVersion): CoreModules {
  const core = `${PACKAGE_NAME}/core/${version}`;
  return {
    core,
    rules: `${core}/rules`,
    terminology: `${core}/terminology`,
    warnings: `${core}/warnings`,
  };
}

const SHARD_COUNT = 48;

/**
 * The modules with the types, guards and classes of HL7's extensions and other profiles. Node takes
 * 50 ms to load all of them, and an output needs a few.
 */
export function listProfileShards(version: FhirVersion): string[] {
  const { core } = getCoreModules(version);
  return Array.from({ length: SHARD_COUNT }, (_, index) => `${core}/profiles/${index}`);
}

/** Returns the module with the guard tables of the profiles whose types are in `module`. */
export function getTablesModule(module: string): string {
  return isPackageModule(module) ? module.replace(/\/profiles\/\d+$/, "/rules") : module;
}

/** The function that returns the shape of each resource type, by name. */
export function getResourceIndexRef(version: FhirVersion): { module: string; name: string } {
  return { module: getCoreModules(version).core, name: "indexResources" };
}

/** The functions of `fhir-profilegen/core` from which an output builds its registries. */
export function getRegistryRefs(
  version: FhirVersion,
): Record<
  "profiles" | "names" | "crossVersion" | "codes" | "warnings",
  { module: string; name: string }
> {
  const { rules, terminology, warnings } = getCoreModules(version);
  return {
    profiles: { module: rules, name: "indexProfiles" },
    names: { module: rules, name: "indexProfileNames" },
    crossVersion: { module: rules, name: "indexCrossVersionElements" },
    codes: { module: terminology, name: "indexCodes" },
    warnings: { module: warnings, name: "indexWarnings" },
  };
}

/**
 * The namespace import for each module. A named import that another release lacks would fail to
 * link before `defineDefaults` could report the version mismatch.
 */
export const NAMESPACES: ReadonlyMap<string, string> = new Map([
  [INTERNAL_RUNTIME, "runtime"],
  [FHIRPATH_RUNTIME, "fhirpath"],
  [FHIRPATH_INTERPRETER, "interpreter"],
  [LINEAR_REGEX, "regex"],
  [SHARED_TERMINOLOGY, "terminology"],
  ...Object.entries(RELEASE_NUMBERS).flatMap(([version, number]) => [
    [`fhir/r${number}.js`, `fhir${number}`] as const,
    ...Object.entries(getCoreModules(version as FhirVersion)).map(
      ([part, module]) => [module, part + number] as const,
    ),
    ...listProfileShards(version as FhirVersion).map(
      (module, index) => [module, `profiles${number}Shard${index}`] as const,
    ),
  ]),
]);

export function isPackageModule(module: string): boolean {
  return module === PUBLIC_RUNTIME || NAMESPACES.has(module);
}
