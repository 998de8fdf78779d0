import { describe, expect, test } from "vitest";
import { loadProfiles } from "../../generator/index.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { readExamples } from "../support/examples.ts";
import { generateMutants } from "../support/mutants.ts";

const SEED = Number(process.env["CAUSES_SEED"] ?? 1);
const MUTANTS_PER_GUIDE = 400;
const MIN_MATCH_RATIO = 0.9;

const GUIDES = {
  "CH EMED EPR": [
    "ch.fhir.ig.ch-emed-epr-3.0.0.tgz",
    "ch.fhir.ig.ch-emed-6.0.0.tgz",
    "ch.fhir.ig.ch-core-6.0.0.tgz",
    "ch.fhir.ig.ch-term-3.3.0.tgz",
    "ihe.formatcode.fhir-1.4.0.tgz",
  ],
  IPS: ["hl7.fhir.uv.ips-1.1.0.tgz"],
};

const splitPath = (path: string) => path.replaceAll("._", ".").replaceAll("[x]", "").split(/[.[]/);

/**
 * Whether the path `reported` is in the same entry as `changed`, and is that element, a descendant, a
 * sibling (a renamed or a second choice) or an ancestor (an invariant, a binding or a cardinality).
 */
function isNearChange(changed: string, reported: string) {
  const [expected, actual] = [splitPath(changed), splitPath(reported)];
  const parent = expected.slice(0, expected.at(-1)!.endsWith("]") ? -2 : -1);
  const commonLength = actual.findIndex((segment, index) => segment !== expected[index]);
  const entryDepth = ["Bundle", "entry", "0]", "resource"].length;
  return commonLength < 0 ? actual.length >= entryDepth : commonLength >= parent.length;
}

describe.skipIf(!hasCorpus)("the first error of a document with one mutation", () => {
  test.for(Object.entries(GUIDES))("is at the changed element: %s", async ([name, archives]) => {
    const registry = await loadProfiles({
      // The narratives of the one IPS document that is otherwise valid have broken links.
      rules: name === "IPS" ? { narrative: "off" } : undefined,
      inputs: archives.map((file) => getCorpusPath("guides", file)),
    });
    const documents = (await readExamples(archives.slice(0, 1)))
      .map(({ row, resource }) => ({ profile: registry.get(row.profile)!, resource }))
      .filter(({ profile, resource }) => resource["type"] === "document" && profile.is(resource));
    const count = Math.ceil(MUTANTS_PER_GUIDE / documents.length);
    const mutants = documents.flatMap(({ profile, resource }, index) =>
      generateMutants(resource, SEED * 1000 + index, count)
        // A move changes two locations.
        .filter(({ kind }) => !kind.startsWith("move"))
        .filter(({ path }) => /^Bundle\.entry\[\d+]\.resource\./.test(path))
        .map((mutant) => ({ ...mutant, profile })),
    );
    for (const [mode, options] of Object.entries({ registry: {}, bare: { registry: undefined } })) {
      const rejected = mutants.flatMap(({ profile, resource, kind, path }) => {
        const first = profile
          .validate(resource, options)
          .issues.find(({ severity }) => severity === "error");
        return first ? [{ kind, path, first }] : [];
      });
      const misses = rejected.filter(({ path, first }) => !isNearChange(path, first.path));
      const descriptions = misses.map(
        ({ kind, path, first }) =>
          `${kind} ${path}\n    ${first.path}: ${first.message.slice(0, 160)}`,
      );
      console.log(`${name}, ${mode}: ${rejected.length - misses.length} of ${rejected.length}`);
      expect(rejected.length).toBeGreaterThan(100);
      expect
        .soft(1 - misses.length / rejected.length, descriptions.join("\n"))
        .toBeGreaterThanOrEqual(MIN_MATCH_RATIO);
    }
  });
});
