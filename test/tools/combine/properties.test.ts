// COMBINE_PAIRS sets the pair count and prints statistics. COMBINE_SEED sets the random seed.

import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createProfile } from "../../support/definitions.ts";
import { createObservation, DEFINITIONS, TOPICS } from "./arbitraries.ts";
import { combineAll } from "./support.ts";

const SEED = Number(process.env["COMBINE_SEED"] ?? 7);
const PAIR_COUNT = Number(process.env["COMBINE_PAIRS"] ?? 30);
const INSTANCE_COUNT = 150;

const sample = <Value>(arbitrary: fc.Arbitrary<Value>, numRuns: number) =>
  fc.sample(arbitrary, { seed: SEED, numRuns, unbiased: true });

describe.each(Object.entries(TOPICS))(
  "random profiles of %s",
  async (topic, { rules, content }) => {
    const pairs = await sample(fc.tuple(rules, rules), PAIR_COUNT);
    const instances = (await sample(content, INSTANCE_COUNT)).map(createObservation);
    const profiles = pairs.flatMap(([left, right], index) => [
      createProfile(`left-${index}`, "Observation", left),
      createProfile(`right-${index}`, "Observation", right),
    ]);

    it("intersect to what both accept, and unite to what either does", async () => {
      const requests = pairs.flatMap((_pair, index) =>
        (["intersection", "union"] as const).map((operation) => ({
          operation,
          left: `left-${index}`,
          right: `right-${index}`,
        })),
      );
      const results = await combineAll([...DEFINITIONS, ...profiles], requests);
      const counts = { both: 0, onlyOne: 0, neither: 0, empty: 0, imposing: 0 };
      results.forEach(({ left, right, accepts, definition, diagnostics }, index) => {
        const { operation } = requests[index]!;
        const pair = pairs[Math.floor(index / 2)];
        const counterexample = instances.find((instance) => {
          const count = Number(left(instance)) + Number(right(instance));
          if (operation === "union") return count > 0 && !accepts(instance);
          counts[count === 2 ? "both" : count === 1 ? "onlyOne" : "neither"]++;
          return accepts(instance) !== (count === 2);
        });
        expect(
          counterexample,
          JSON.stringify({ operation, pair, diagnostics, wrong: counterexample }),
        ).toBeUndefined();
        counts.empty += Number(definition === undefined);
        counts.imposing += Number(definition?.extension !== undefined);
      });
      if (process.env["COMBINE_PAIRS"]) console.log(topic, counts);
      expect(Math.min(counts.both, counts.onlyOne)).toBeGreaterThan(
        (PAIR_COUNT * INSTANCE_COUNT) / 50,
      );
    });

    it("keep in their union the rules that they share", async () => {
      const shared = await sample(rules, Math.ceil(PAIR_COUNT / 3));
      const sides = shared.flatMap((sharedRules, index) => [
        createProfile(`left-${index}`, "Observation", {
          ...sharedRules,
          "code.text": { maxLength: 1 },
        }),
        createProfile(`right-${index}`, "Observation", { ...sharedRules, note: { min: 1 } }),
      ]);
      const requests = shared.map((_sharedRules, index) => ({
        operation: "union" as const,
        left: `left-${index}`,
        right: `right-${index}`,
      }));
      const results = await combineAll([...DEFINITIONS, ...sides], requests);
      results.forEach(({ left, accepts }, index) => {
        const counterexample = instances.filter((instance) => accepts(instance) !== left(instance));
        expect(counterexample, JSON.stringify(shared[index])).toEqual([]);
      });
    });
  },
);
