import { describe, expect, it } from "vitest";
import { loadRegistry } from "../../../generator/api/load-profiles.ts";
import { buildProfiles } from "../../../generator/model/input-profiles.ts";
import type { Issue } from "../../../generator/runtime/tables/issues.ts";
import { createExampleFinder } from "../../../generator/tools/examples/examples.ts";
import { getItems, getProperty, type JsonObject } from "../../../generator/util/json.ts";
import { hasCorpus } from "../../support/corpus.ts";
import { GUIDES } from "../../support/example-guides.ts";

function findDanglingReferences(bundle: JsonObject): string[] {
  const urls = getItems(bundle["entry"]).map((entry) => String(getProperty(entry, "fullUrl")));
  return [...JSON.stringify(bundle).matchAll(/"reference":"([^#"]+)"/g)]
    .map(([, reference]) => reference!)
    .filter((reference) => !urls.some((url) => `/${url}`.endsWith(`/${reference}`)));
}

function isAvoidable({ severity, kind, key }: Issue): boolean {
  return severity === "error" || key === "display" || (kind === "invariant" && key !== "dom-6");
}

// `npm run check:examples` also compiles them, and runs the reference validator.
describe.skipIf(!hasCorpus)("each resource profile gets a valid example", () => {
  it.each(Object.entries(GUIDES))("in %s", async (_, guide) => {
    const { registry, workspace } = await loadRegistry(guide);
    const findExample = await createExampleFinder(workspace, {});
    const profiles = buildProfiles(workspace.structures).profiles.filter(
      ({ kind }) => kind === "resource",
    );
    expect(profiles).not.toEqual([]);
    const errors = profiles.flatMap((profile) => {
      const example = findExample(profile);
      if (!("resource" in example)) return `${profile.name}: ${example.obstacle.reason}`;
      const { url, fhirVersion, type } = profile;
      const { issues } = registry.validate(example.resource, { profile: url, fhirVersion });
      return [
        ...issues.filter(isAvoidable).map(({ message }) => message),
        ...(type === "Bundle" ? findDanglingReferences(example.resource) : []),
        ...(example.origin === "guide" ? ["the example was derived from one of the guide's"] : []),
      ].map((error) => `${profile.name}: ${error}`);
    });
    expect(errors).toEqual([]);
  });
});
