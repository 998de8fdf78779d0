import { expect, it } from "vitest";
import { listOwnInvariants } from "../../generator/model/invariants.ts";
import { createSnapshot, getCoreProfile, getElement, loadProfile } from "./load.ts";

it.each([
  ["DomainResource", "", ["dom-2", "dom-3", "dom-4", "dom-5", "dom-6"]],
  ["Observation", "", ["obs-6", "obs-7"]],
  ["vitalsigns", "", ["vs-2"]],
  ["Age", "", ["age-1"]],
  ["Observation", "referenceRange", ["obs-3"]],
  ["vitalsigns", "referenceRange", []],
  // The snapshot repeats ele-1 and ext-1 here.
  ["Patient", "extension", []],
])("omits the inherited invariants of %s at '%s'", (name, path, expected) => {
  const profile = getCoreProfile(name);
  const invariants = listOwnInvariants(path ? getElement(profile, path) : profile.root, profile);
  expect(invariants.map(({ key }) => key).sort()).toEqual(expected);
});

it("keeps an inherited invariant whose severity the profile raises", async () => {
  const warning = getCoreProfile("Patient").root.invariants.find(({ key }) => key === "dom-6");
  const constraint = [{ ...warning, severity: "error" }];
  const profile = await loadProfile([createSnapshot("p", "Patient", { "": { constraint } })]);
  expect(listOwnInvariants(profile.root, profile)).toMatchObject([
    { key: "dom-6", severity: "error" },
  ]);
});
