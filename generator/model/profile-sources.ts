// The definitions that a registry returns for a URL, both in generated code and in `loadProfiles`.

import { compareVersions } from "../packages/formats/versions.ts";
import type {
  FhirPackage,
  FhirVersion,
  StructureSource,
  Workspace,
} from "../packages/lookup/workspace.ts";
import { deduplicate } from "../util/collections.ts";
import { findSkipReason } from "./input-profiles.ts";
import { definesType } from "./model.ts";

/** In order: the input definitions, the one to which each input resolves `url`, and other versions. */
export function findProfileSources(
  url: string,
  workspace: Workspace,
  requested: FhirVersion | undefined,
  fallback: FhirVersion,
): StructureSource[] {
  const matchesRelease = ({ fhirVersion }: FhirPackage): boolean =>
    fhirVersion === (requested ?? fhirVersion);
  const inputSources = workspace.structures.filter(
    (source) => source.resource.url === url && matchesRelease(source.package),
  );
  const inputs = workspace.packages.filter(matchesRelease);
  const packages = inputs.length > 0 ? inputs : [workspace.getCore(requested ?? fallback)];
  const resolved = packages.flatMap((from) => from.findStructure(url) ?? []);
  const others = packages.flatMap((from) => from.listStructureVersions(url));
  const compareLatestFirst = (left: StructureSource, right: StructureSource): number =>
    compareVersions(right.resource.version, left.resource.version);
  const candidates = [inputSources, resolved, others].flatMap((sources) =>
    sources.sort(compareLatestFirst),
  );
  const getKey = (source: StructureSource): StructureSource | string =>
    definesType(source.resource)
      ? source
      : `${source.package.fhirVersion} ${source.resource.version}`;
  return deduplicate(candidates, getKey).filter(({ resource, package: from }) =>
    definesType(resource)
      ? from.role === "core" && resource.kind === "resource" && !resource.abstract
      : !findSkipReason(resource),
  );
}
