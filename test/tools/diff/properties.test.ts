// DIFF_PAIRS sets the pair count and prints statistics. DIFF_SEED sets the random seed.

import * as fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { loadRegistry } from "../../../generator/api/load-profiles.ts";
import { getProfile } from "../../../generator/model/model.ts";
import { ChangeTracer } from "../../../generator/tools/diff/changes.ts";
import {
  mergeEffects,
  narrows,
  reverseEffect,
  widens,
} from "../../../generator/tools/relations/effect.ts";
import {
  allowProfiles,
  allowTypes,
  bindTo,
  createExtension,
  createProfile,
  createValueSet,
  includeCodes,
  runWithDefinitions,
  sliceBy,
  toTestUrl,
  type Definition,
  type Rules,
} from "../../support/definitions.ts";
import { createObservation, DEFINITIONS, TOPICS } from "../combine/arbitraries.ts";

const SEED = Number(process.env["DIFF_SEED"] ?? 7);
const PAIR_COUNT = Number(process.env["DIFF_PAIRS"] ?? 8);
const INSTANCE_COUNT = 100;

const sample = <Value>(arbitrary: fc.Arbitrary<Value>, numRuns: number) =>
  fc.sample(arbitrary, { seed: SEED, numRuns, unbiased: true });

/** The next versions of the definitions that the profiles reference. */
const REVISED = [
  createValueSet("ab", includeCodes("a")),
  createValueSet("c", includeCodes("a", "c")),
  createProfile("named", "Patient", { name: { min: 1 }, active: { min: 1 } }),
  createProfile("active", "Patient", {}),
  createProfile("valued", "Identifier", { value: { min: 1, maxLength: 1 } }),
  createProfile("usual", "Identifier", { use: { fixedCode: "usual" } }),
  createProfile("positive", "Quantity", { value: { minValueDecimal: 0 } }),
  createExtension("flag", { "value[x]": allowTypes("string") }),
];
const NEXT_DEFINITIONS = DEFINITIONS.map((old) => REVISED.find(({ id }) => id === old.id) ?? old);

/** Slices whose items depend on other definitions. */
const generateSlices = (name: string, discriminator: string, rules: object[]) =>
  fc
    .tuple(
      fc.constantFrom("open", "closed"),
      fc.shuffledSubarray(rules, { minLength: 1, maxLength: 2 }),
      fc.constantFrom({}, { min: 1 }, { max: "1" }, { max: "0" }),
    )
    .map(([strictness, slices, count]): Rules => ({
      [name]: sliceBy(discriminator, strictness),
      ...Object.fromEntries(
        slices.map((rule, index) => [`${name}:s${index}`, { ...(index === 0 && count), ...rule }]),
      ),
    }));

const topics: typeof TOPICS = {
  ...TOPICS,
  "slices by profile": {
    rules: generateSlices(
      "identifier",
      "profile $this",
      ["valued", "usual", "official"].map((id) => allowProfiles("Identifier", id)),
    ),
    content: TOPICS["identifiers"]!.content,
  },
  "slices by binding": {
    rules: generateSlices(
      "method.coding",
      "value $this",
      ["ab", "bc", "c"].map((id) => bindTo(id)),
    ),
    content: TOPICS["concepts"]!.content,
  },
};

/** Two unrelated sets of rules nearly always differ both ways, so some pairs differ in one rule. */
async function samplePairs(rules: fc.Arbitrary<Rules>) {
  const samples = await sample(fc.tuple(rules, rules, fc.nat()), PAIR_COUNT);
  return samples.flatMap(([left, right, pick]) => {
    const loose = Object.keys(left).filter((id) => /\.(value|use|code|coding)|^[^:]*$/.test(id));
    const id = loose[pick % loose.length] ?? "";
    const relaxed = Object.entries(left[id] ?? {}).filter(
      ([key]) => !/^m(in|ax)|^binding/.test(key),
    );
    const near = id in left ? { ...left, [id]: Object.fromEntries(relaxed) } : left;
    return [[left, right] as const, [left, near] as const];
  });
}

const casesByTopic = Object.entries(topics).map(async ([topic, { rules, content }], number) => {
  const instances = (await sample(content, INSTANCE_COUNT)).map(createObservation);
  return (await samplePairs(rules)).map((sides, index) => ({
    id: `p-${number}-${index}`,
    topic,
    sides,
    instances,
  }));
});
const cases = (await Promise.all(casesByTopic)).flat();

/** Loads one side of every pair and validates each instance against it. */
async function loadSide(dependencies: Definition[], side: 0 | 1) {
  const definitions = [
    ...dependencies,
    ...cases.map(({ id, sides }) => createProfile(id, "Observation", sides[side])),
  ];
  const { registry, workspace } = await runWithDefinitions(definitions, (directory) =>
    loadRegistry({ inputs: [directory] }),
  );
  const profiles = new Map(
    workspace.structures.map((source) => [source.resource.id, getProfile(source)]),
  );
  const results = cases.map(({ id, instances }) =>
    instances.map((instance) => registry.get(toTestUrl(id))!.is(instance)),
  );
  return { profiles, results };
}

describe("random pairs of profiles", () => {
  let left: Awaited<ReturnType<typeof loadSide>>;
  beforeAll(async () => void (left = await loadSide(DEFINITIONS, 0)));

  it.each([
    ["the same", DEFINITIONS],
    ["changed", NEXT_DEFINITIONS],
  ])(
    "have effects that match validation and reverse with the sides, with %s dependencies",
    async (label, next) => {
      const right = await loadSide(next, 1);
      const tracer = new ChangeTracer();
      const listChanges = (id: string, from = left, to = right) =>
        tracer.listChanges(tracer.compare([from.profiles.get(id)!, to.profiles.get(id)!]));
      const counts = { none: 0, narrows: 0, widens: 0, both: 0, stayedValid: 0 };
      cases.forEach(({ id, topic, sides, instances }, index) => {
        const changes = listChanges(id);
        // The registry validates even an extension that neither side references; add its changes.
        const isUnnamed =
          topic === "extensions" && !sides.some((rules) => "extension:flag" in rules);
        const effect = mergeEffects(
          [...changes, ...(isUnnamed ? listChanges("flag") : [])].map((change) => change.effect),
        );
        const counterexample = instances.find((_instance, instanceIndex) => {
          const [wasValid, isValid] = [
            left.results[index]![instanceIndex],
            right.results[index]![instanceIndex],
          ];
          counts.stayedValid += Number(wasValid && !narrows(effect));
          return wasValid !== isValid && !(wasValid ? narrows(effect) : widens(effect));
        });
        const context = JSON.stringify({ sides, changes, wrong: counterexample });
        expect(counterexample, context).toBeUndefined();
        expect(
          new Set(listChanges(id, right, left).map((change) => reverseEffect(change.effect))),
          context,
        ).toEqual(new Set(changes.map((change) => change.effect)));
        counts[effect]++;
      });
      if (process.env["DIFF_PAIRS"]) console.log(label, counts);
      expect(Math.min(...Object.values(counts))).toBeGreaterThan(PAIR_COUNT / 3);
    },
  );
});
