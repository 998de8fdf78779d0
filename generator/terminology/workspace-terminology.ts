import type { ValueSet } from "../packages/definitions/resources.ts";
import { fhirVersions } from "../packages/formats/versions.ts";
import type {
  Definition,
  FhirPackage,
  FhirVersion,
  Workspace,
} from "../packages/lookup/workspace.ts";
import { cacheByUrl, type Terminology } from "../runtime/tooling.ts";
import { listCodeSystemTables } from "./code-system-tables.ts";

/** Matches the URLs of the core code systems, including their STU3 forms. */
const SPECIFICATION_URL = /^http:\/\/hl7\.org\/fhir\/(?!test)(?:v[23]\/)?[^/]+$/;

export function listLookupPackages(workspace: Workspace, fhirVersion: FhirVersion): FhirPackage[] {
  const inputs = workspace.packages.filter((input) => input.fhirVersion === fhirVersion);
  return inputs.length > 0 ? inputs : [workspace.getCore(fhirVersion)];
}

/** Returns the value set that `url` means in instance data. */
export function findLatestValueSet(
  url: string,
  workspace: Workspace,
  fhirVersion: FhirVersion,
): Definition<ValueSet> | undefined {
  // `findValueSet` caches each lookup, and `url` may come from instance data, so test for it first.
  return listLookupPackages(workspace, fhirVersion)
    .find((candidate) => candidate.hasDefinition("ValueSet", url))
    ?.findValueSet(url);
}

export function createWorkspaceTerminology(
  workspace: Workspace,
): Omit<Terminology, "findExtensible"> {
  const isInCore = (url: string, fhirVersion: FhirVersion): boolean =>
    workspace.getCore(fhirVersion).hasDefinition("CodeSystem", url);
  return {
    findCodeSystems: cacheByUrl((url, fhirVersion) =>
      listCodeSystemTables(url, listLookupPackages(workspace, fhirVersion), workspace),
    ),
    isValueSet: (url, fhirVersion) =>
      listLookupPackages(workspace, fhirVersion).some((from) =>
        from.hasDefinition("ValueSet", url),
      ),
    // A cross-version extension may bring the codes of a later release.
    isNotInSpecification: (url, fhirVersion) =>
      SPECIFICATION_URL.test(url) &&
      !fhirVersions.some((other) => other >= fhirVersion && isInCore(url, other)),
  };
}
