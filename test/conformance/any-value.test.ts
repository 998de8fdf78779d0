import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { registry } from "../../generated/registry.ts";
import { loadProfiles, type RegisteredProfile } from "../../generator/index.ts";
import { getCorpusPath, hasCorpus, projectRoot } from "../support/corpus.ts";
import { readExamples } from "../support/examples.ts";
import { readJson } from "../support/generated.ts";

const SEED = 20_261_221;

function freezeDeep<Value>(value: Value): Value {
  if (typeof value === "object" && value !== null)
    Object.values(Object.freeze(value)).forEach(freezeDeep);
  return value;
}

/** Generated code is strict, so a change to a frozen value throws, and that fails the property. */
function expectConsistentResult(profile: RegisteredProfile, value: unknown) {
  const { valid, issues } = profile.validate(freezeDeep(value));
  expect(profile.is(value)).toBe(valid);
  expect(issues.some(({ severity }) => severity === "error")).toBe(!valid);
  return valid;
}

const keys = fc.constantFrom(
  ..."resourceType id extension url reference contained entry resource coding code system value _status __proto__ constructor valueString meta profile".split(
    " ",
  ),
);
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, "", "#", "Patient", "Patient/1", "urn:uuid:1", 0, 1.5, true),
    fc.jsonValue({ maxDepth: 1 }),
    fc.array(tie("json"), { maxLength: 3 }),
    fc.dictionary(keys, tie("json"), { maxKeys: 4, noNullPrototype: true }),
  ),
}));

function listLocations(value: unknown): [object, string][] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, child]): [object, string][] => [
    [value, key],
    ...listLocations(child),
  ]);
}

describe("isX and validateX agree, never throw and change nothing", () => {
  it("for any JSON value", async () => {
    const { profiles } = readJson(`${projectRoot}/generated/manifest.json`);
    const registeredProfiles = (profiles as { url: string }[]).map(({ url }) => registry.get(url)!);
    await fc.assert(
      fc.property(
        fc.constantFrom(...registeredProfiles),
        json,
        fc.boolean(),
        (profile, value, isLabelled) => {
          expectConsistentResult(
            profile,
            isLabelled ? { ...Object(value), resourceType: profile.type } : value,
          );
        },
      ),
      { seed: SEED, numRuns: 3000 },
    );
  });

  it.skipIf(!hasCorpus).each(["ch.fhir.ig.ch-emed-epr-3.0.0.tgz", "hl7.fhir.us.core-8.0.0.tgz"])(
    "for the examples of %s with any JSON value anywhere in them",
    async (archive) => {
      const guide = await loadProfiles({
        inputs: [getCorpusPath("guides", archive)],
        packages: [getCorpusPath("guides")],
      });
      const examples = (await readExamples([archive])).filter(
        ({ row, text }) => text.length < 60_000 && guide.get(row.profile),
      );
      const results = new Set<boolean>();
      await fc.assert(
        fc.property(
          fc.nat(),
          fc.nat(),
          fc.option(json, { nil: undefined }),
          fc.option(keys),
          (exampleIndex, locationIndex, value, key) => {
            const { row, text } = examples[exampleIndex % examples.length]!;
            const resource = JSON.parse(text);
            const locations = listLocations(resource);
            const [parent, existingKey] = locations[locationIndex % locations.length]!;
            const name =
              key !== null && locationIndex % 3 === 0 && !Array.isArray(parent) ? key : existingKey;
            Object.defineProperty(parent, name, { value, enumerable: true });
            results.add(expectConsistentResult(guide.get(row.profile)!, resource));
          },
        ),
        { seed: SEED, numRuns: 1500 },
      );
      expect(results).toEqual(new Set([true, false]));
    },
  );
});
