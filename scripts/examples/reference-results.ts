// Runs the reference validator on examples, and prints the errors of each.

import { buildProfiles } from "../../generator/model/input-profiles.ts";
import { walkElements } from "../../generator/model/navigate.ts";
import type { Profile } from "../../generator/model/profile.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { JsonObject } from "../../generator/util/json.ts";
import type { Guide } from "../../test/support/example-guides.ts";
import type { ExampleEntry } from "../../test/support/example-output.ts";
import {
  queryReference,
  type ReferenceRequest,
  type ReferenceResponse,
} from "../differential/reference.ts";
import { prepareReferencePackages } from "./packages.ts";

export interface ReferenceResult {
  readonly isInput: boolean;
  readonly isAccepted: boolean;
  /** Matching a reference to its slice requires the target, which may not be contained. */
  readonly isAcceptedWithTargets: boolean;
}

export async function validateWithReference(
  entries: readonly ExampleEntry[],
  guide: Guide,
  scratchDirectory: string,
): Promise<ReferenceResult[]> {
  const { profiles } = buildProfiles((await loadWorkspace(guide)).structures);
  const r4Entries = entries.filter(
    ({ resource, fhirVersion }) => resource && fhirVersion === "4.0",
  );
  const requests = r4Entries.map((example): ReferenceRequest[] => {
    const bundle = buildTargetBundle(
      example,
      profiles.find(({ url }) => url === example.url),
      entries,
    );
    const standalone = { json: JSON.stringify(example.resource), profile: example.url };
    return bundle ? [standalone, { json: JSON.stringify(bundle) }] : [standalone];
  });
  const responses: ReferenceResponse[] = [];
  for await (const response of queryReference(
    "errors",
    prepareReferencePackages(guide.r4, scratchDirectory),
    requests.flat(),
  ))
    responses.push(response);
  return r4Entries.map(({ name, isInput }, index) => {
    const [standalone = [], bundled] = responses
      .splice(0, requests[index]?.length)
      .map(formatErrors);
    const isAcceptedWithTargets = bundled?.length === 0;
    if (standalone.length > 0) {
      console.log(
        `  rejected ${name}${isAcceptedWithTargets ? ", though accepted with its targets" : ""}`,
      );
      for (const error of [...standalone, ...(bundled ?? [])]) console.log(`           ${error}`);
    }
    return { isInput, isAccepted: standalone.length === 0, isAcceptedWithTargets };
  });
}

function formatErrors({ errors, crash }: ReferenceResponse): string[] {
  return crash ? [crash] : errors.map(({ id, path, message }) => `${path}: ${message} [${id}]`);
}

/** Returns a collection Bundle of `resource` and examples of the targets of its required slices. */
function buildTargetBundle(
  { resource }: ExampleEntry,
  profile: Profile | undefined,
  entries: readonly ExampleEntry[],
): JsonObject | undefined {
  const targets = [...(profile ? walkElements(profile.root) : [])]
    .filter(({ sliceName, min }) => sliceName !== undefined && min > 0)
    .flatMap(({ types }) => entries.filter(({ url }) => url === types[0]?.targets[0]?.url));
  if (targets.length === 0) return undefined;
  const entry = [resource, ...targets.map((target) => target.resource)].map((entryResource) => ({
    fullUrl: `http://example.org/fhir/${String((entryResource as JsonObject)["resourceType"])}/example`,
    resource: { ...(entryResource as JsonObject), id: "example" },
  }));
  return { resourceType: "Bundle", type: "collection", entry };
}
