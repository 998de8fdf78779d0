import { getCrossVersionPrefix } from "../../runtime/tooling.ts";
import { memoize } from "../../util/memo.ts";
import {
  getPublishedPackageName,
  getVirtualPackageName,
} from "../definitions/cross-version-names.ts";
import { fhirVersions } from "../formats/versions.ts";
import type { PackageRequest } from "../remote/choose-version.ts";
import type { PackageFinder } from "./package-finder.ts";
import type { Guide } from "./read-guide.ts";

/** Lists the installed `hl7.fhir.uv.xver-*` packages that `guide` uses but does not declare. */
export async function listCrossVersionRequests(
  guide: Guide,
  finder: PackageFinder,
): Promise<PackageRequest[]> {
  const declares = (name: string): boolean =>
    guide.dependencies.some((request) => request.name === name);
  const getText = memoize(() => JSON.stringify(guide.entries.map((entry) => entry.read())));
  const usedVersions = new Set([guide, ...guide.entries].map((item) => item.fhirVersion));
  const requests: PackageRequest[] = [];
  for (const target of fhirVersions.filter((version) => usedVersions.has(version))) {
    for (const source of fhirVersions.filter((version) => version !== target)) {
      const name = getPublishedPackageName(source, target);
      if (declares(name) || guide.name === name) continue;
      const { found } = await finder.findInstalled({ name, version: "latest" }, guide.manifest);
      if (found?.version === undefined) continue;
      const prefix = getCrossVersionPrefix(source);
      const isUsed = declares(getVirtualPackageName(source)) || getText().includes(prefix);
      if (isUsed) requests.push({ name, version: found.version });
    }
  }
  return requests;
}
