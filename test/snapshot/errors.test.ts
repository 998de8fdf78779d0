import { describe, expect, it } from "vitest";
import { getSnapshot, getSnapshotWarnings } from "../../generator/snapshot/snapshot.ts";
import { DefinitionError } from "../../generator/util/diagnostics.ts";
import {
  buildProfile,
  buildSlicing,
  buildType,
  deriveProfile,
  loadLast,
  toCoreUrl,
  toTestUrl,
  type Rules,
} from "./profiles.ts";

async function listErrors(...profiles: { id: string }[]) {
  const definition = await loadLast(profiles);
  try {
    getSnapshot(definition);
    return [];
  } catch (error) {
    if (error instanceof DefinitionError) return error.diagnostics;
    throw error;
  }
}

const buildError = (id: string, element: string, cause: string) => ({
  severity: "error",
  file: expect.stringContaining(`${id}.json`),
  profile: toTestUrl(id),
  element,
  message: expect.stringContaining(cause),
});

const base = buildProfile("base", {
  "Observation.identifier": buildSlicing("system", "closed"),
  "Observation.identifier:mrn": {},
  "Observation.status": { fixedCode: "final", mustSupport: true },
  "Observation.category": { slicing: { ...buildSlicing("text").slicing, ordered: true } },
  "Observation.code": { patternCodeableConcept: { text: "a", coding: [{ code: "x" }] } },
  "Observation.note": { min: 2 },
  "Observation.note.text": { maxLength: 10 },
});

describe("errors", () => {
  it.each<[string, object, string]>([
    ["Observation.colour", {}, "the base has no element colour in Observation, which has id,"],
    ["Observation.code.colour.id", {}, "the base has no element colour in Observation.code"],
    ["Observation.effectiveString", {}, "effective[x] allows effectiveDateTime, effectivePeriod"],
    ["Observation.value[x].unit", {}, "name one of them, as in valueQuantity.unit"],
    ["Observaton.code", {}, "the path must start with Observation"],
    ["Observation.status", { min: 0 }, "cardinality 0..1 widens the base's 1..1"],
    ["Observation.subject", { max: "*" }, "cardinality 0..* widens the base's 0..1"],
    ["Observation.note", { max: "1" }, "min 2 exceeds max 1"],
    ["Observation.note.text", { maxLength: 11 }, "maxLength 11 widens the base's 10"],
    ["Observation.value[x]", buildType("Address"), "type Address is not allowed by the base"],
    [
      "Observation.subject",
      { type: [{ code: "Reference", targetProfile: [toCoreUrl("Basic")] }] },
      "Basic derives from none that the base allows",
    ],
    [
      "Observation.status",
      { binding: { strength: "extensible" } },
      "extensible weakens the base's required binding",
    ],
    [
      "Observation.status",
      { fixedCode: "amended" },
      `fixed value "amended" conflicts with the base's fixed value "final"`,
    ],
    ["Observation.status", { patternCode: "amended" }, "conflicts with the base's fixed value"],
    [
      "Observation.code",
      { patternCodeableConcept: { text: "b" } },
      "conflicts with the base's pattern",
    ],
    [
      "Observation.code",
      { fixedCodeableConcept: { text: "a" } },
      "conflicts with the base's pattern",
    ],
    [
      "Observation.issued",
      { fixedBoolean: true },
      "fixedBoolean does not fit the element's type: instant",
    ],
    ["Observation.status", { mustSupport: false }, "the base makes it true"],
    [
      "Observation.identifier:other",
      {},
      "the base closes the slicing, so no slice can be added to mrn",
    ],
    ["Observation.identifier", buildSlicing("system"), "slicing is open, but the base closes it"],
    ["Observation.category", { slicing: { ordered: false, rules: "open" } }, "the base orders it"],
    [
      "Observation.value[x]:valueAddress",
      {},
      "one of the types that the base allows: valueQuantity,",
    ],
  ])("%s with %j", async (id, rule, cause) => {
    const child = deriveProfile("child", "base", { Observation: {}, [id]: rule });
    expect(await listErrors(base, child)).toEqual([buildError("child", id, cause)]);
  });

  it.each<[string, Rules, string]>([
    [
      "Patient.name",
      {
        "Patient.name": { max: "1", ...buildSlicing("use") },
        "Patient.name:a": { min: 1 },
        "Patient.name:b": { min: 1 },
      },
      "the slices require 2 items, but max is 1",
    ],
    [
      "Patient.deceased[x]",
      { "Patient.deceasedBoolean": { min: 1 }, "Patient.deceasedDateTime": {} },
      "deceasedBoolean is required, so deceasedDateTime can never occur",
    ],
    [
      "Patient.name:a",
      { "Patient.name:a": {}, "Patient.name:b": {} },
      "several slices but no slicing",
    ],
  ])("slices that contradict %s", async (id, rules, cause) => {
    expect(await listErrors(buildProfile("p", rules))).toContainEqual(buildError("p", id, cause));
  });

  it("an element that is declared twice", async () => {
    const twice = ["a", "b"].map((id) => ({
      path: "Patient.extension",
      ...buildType("Extension", toTestUrl(id)),
    }));
    expect(await listErrors(buildProfile("p", twice))).toEqual([
      buildError("p", "Patient.extension", "a slice needs its own sliceName"),
    ]);
  });

  it("a missing base", async () => {
    expect(await listErrors(deriveProfile("p", "absent", { Patient: {} }))).toEqual([
      buildError("p", "Patient", `its base ${toTestUrl("absent")} was not found`),
    ]);
  });

  it("a base of another type", async () => {
    expect(await listErrors(base, deriveProfile("p", "base", { Patient: {} }))).toEqual([
      buildError("p", "Patient", "is of type Observation"),
    ]);
  });

  it("a cycle of bases, also from outside it", async () => {
    const cycle = [
      deriveProfile("b", "a", { Patient: {} }),
      deriveProfile("a", "b", { Patient: {} }),
    ];
    const chain = ["a", "b", "a"].map(toTestUrl).join(" -> ");
    expect(await listErrors(...cycle)).toEqual([buildError("a", "Patient", `cycle: ${chain}`)]);
    expect(await listErrors(...cycle, deriveProfile("c", "a", { Patient: {} }))).toEqual([
      buildError("c", "Patient", `cycle: ${toTestUrl("c")} -> ${chain}`),
    ]);
  });

  it("every cause at once, and those of a broken base in its own file", async () => {
    const broken = buildProfile("a", { "Patient.colour": {}, "Patient.gender": { max: "2" } });
    const errors = await listErrors(broken, deriveProfile("b", "a", { Patient: {} }));
    expect(errors).toEqual([
      buildError("a", "Patient.gender", "widens"),
      buildError("a", "Patient.colour", "no element colour"),
      buildError("b", "Patient", `its base ${toTestUrl("a")} cannot be built`),
    ]);
  });

  it("none for a profile whose type profile is broken", async () => {
    const broken = buildProfile("name", { "HumanName.colour": {} });
    const user = buildProfile("p", {
      "Patient.name": buildType("HumanName", toTestUrl("name")),
      "Patient.name.text": { min: 1 },
    });
    expect(await listErrors(broken, user)).toEqual([]);
  });
});

describe("warnings", () => {
  it.each<[string, Rules, string]>([
    [
      "Observation.code",
      { "Observation.code": { patternCodeableConcept: { text: "a" } } },
      "without including it",
    ],
    [
      "Observation.category",
      { "Observation.category": buildSlicing("coding") },
      "drops the base's discriminator text",
    ],
    [
      "Observation.category:typo",
      { "Observation.category:typo.text": { min: 1 } },
      "no element declares it",
    ],
    [
      "Observation.note",
      { "Observation.note": buildType("Observation", toTestUrl("child")) },
      "it is ignored",
    ],
    // The reference validator makes no snapshot of this.
    [
      "Observation.referenceRange.text",
      { "Observation.referenceRange.text": buildType("code") },
      "values are checked as string",
    ],
  ])("%s", async (id, rules, cause) => {
    const definition = await loadLast([base, deriveProfile("child", "base", rules)]);
    expect(getSnapshot(definition)[0]!.id).toBe("Observation");
    expect(getSnapshotWarnings(definition)).toEqual([
      { ...buildError("child", id, cause), severity: "warning" },
    ]);
  });
});
