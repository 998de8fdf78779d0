// https://hl7.org/fhir/R5/profiling.html#discriminator

import { expect, it } from "vitest";
import { identifySlice } from "../../generator/model/discriminators.ts";
import {
  allowTargets,
  allowTypes,
  bindTo,
  createConcept,
  createProfile,
  sliceBy,
  toTestUrl,
  type Rules,
} from "../support/definitions.ts";
import { getElement, loadProfile } from "./load.ts";

/** Identifies the last slice of `Observation.<path>`. The keys of `rules` continue that path. */
async function identifyLastSlice(path: string, discriminator: string | string[], rules: Rules) {
  const entries = Object.entries({ "": sliceBy(discriminator), ":a": {}, ...rules });
  const elements = Object.fromEntries(entries.map(([suffix, rule]) => [path + suffix, rule]));
  const built = await loadProfile([createProfile("p", "Observation", elements)], "5.0");
  const sliced = getElement(built, path);
  return identifySlice(sliced, sliced.slices.at(-1)!, sliced.slicing);
}

const hasReason = { kind: "has", keys: ["dataAbsentReason"] };

it.each<[string | string[], Rules, object]>([
  [
    "value code",
    { ":a.code": { patternCodeableConcept: createConcept("x") } },
    { kind: "at", key: "code", test: { kind: "pattern", value: createConcept("x") } },
  ],
  [
    "value code.text",
    { ":a.code": { patternCodeableConcept: { ...createConcept("x"), text: "y" } } },
    { key: "code", test: { key: "text", test: { kind: "pattern", value: "y" } } },
  ],
  [
    "value code",
    { ":a.code": bindTo("set") },
    { key: "code", test: { kind: "binding", codes: { url: toTestUrl("set") } } },
  ],
  ["value code", { ":a.code": bindTo("set", "extensible") }, { kind: "undecidable" }],
  ["exists dataAbsentReason", { ":a.dataAbsentReason": { min: 1 } }, hasReason],
  [
    "exists dataAbsentReason",
    { ":a.dataAbsentReason": { max: "0" } },
    { kind: "not", test: hasReason },
  ],
  ["type value", { ":a.value[x]": allowTypes("string") }, { kind: "has", keys: ["valueString"] }],
  [
    "position $this",
    { ":a": { min: 2, max: "2" }, ":b": { max: "1" } },
    { kind: "position", first: 2, end: 3 },
  ],
  [[], { ":a.dataAbsentReason": { min: 1 } }, { kind: "ownRules" }],
])("derives the condition of the discriminator %j from %j", async (type, rules, expected) => {
  expect((await identifyLastSlice("component", type, rules)).conditions).toMatchObject([expected]);
});

it("tests the type of a reference's target", async () => {
  const slice = await identifyLastSlice("focus", "type resolve()", {
    ":a": allowTargets("Device"),
  });
  expect(slice.conditions).toEqual([{ kind: "target", types: ["Device"] }]);
});

it("derives no condition for the default slice", async () => {
  const slice = await identifyLastSlice("component", "value code", { ":@default": {} });
  expect(slice.conditions).toBeUndefined();
});
