import { describe, expect, it } from "vitest";
import { loadProfiles } from "../../generator/index.ts";
import {
  allowTypes,
  createDerivedProfile,
  createProfile,
  runWithDefinitions,
  toTestUrl,
  type Rules,
} from "../support/definitions.ts";

const narrowing = { "value[x]": allowTypes("Quantity", "Range") };
const parent = createProfile("parent", "Observation", narrowing);
const observation = { resourceType: "Observation", status: "final", code: { text: "x" } };

describe.each([
  [
    "its own differential",
    (rules: Rules) => createProfile("a", "Observation", { ...narrowing, ...rules }),
  ],
  ["its base", (rules: Rules) => createDerivedProfile("a", parent, rules)],
])("a variant that %s has removed", (_, define) => {
  const load = (rules: Rules) =>
    runWithDefinitions([parent, define(rules)], (directory) =>
      loadProfiles({ inputs: [directory] }),
    );

  it.each<Rules>([
    { "value[x]:valueString": { max: "0" } },
    { "value[x]:valueString": { min: 0, max: "0", ...allowTypes("string") } },
    { valueString: { max: "0" } },
  ])("may be forbidden by %j", async (rules) => {
    const { is } = (await load(rules)).get(toTestUrl("a"))!;
    expect(is({ ...observation, valueQuantity: { value: 1 } })).toBe(true);
    expect(is({ ...observation, valueString: "x" })).toBe(false);
  });

  it.each<Rules>([{ "value[x]:valueString": { max: "1" } }, { valueStrung: { max: "0" } }])(
    "does not make %j valid",
    async (rules) => {
      await expect(load(rules)).rejects.toThrow(/valueQuantity, valueRange/);
    },
  );
});
