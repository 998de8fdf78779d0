import { expect, it } from "vitest";
import { listBrokenReferences } from "../../generator/model/broken-profiles.ts";
import { buildProfiles } from "../../generator/model/input-profiles.ts";
import { allowTargets, toTestUrl, type Rules } from "../support/definitions.ts";
import { createSnapshot, loadProfile, loadSources } from "./load.ts";

it.each<[string, Rules, string]>([
  ["Patient.colour", { colour: { min: 1 } }, 'no element "colour"'],
  ["Patient.active", { active: { fixedString: "true" } }, "must be a JSON boolean"],
  ["Patient.name.text", { "name.text": { min: 1 } }, "under its parent"],
])("reports the invalid element %s, and builds the other profile", async (element, rules, text) => {
  const { profiles, diagnostics } = buildProfiles(
    await loadSources([createSnapshot("bad", "Patient", rules), createSnapshot("ok", "Basic", {})]),
  );
  expect(profiles.map(({ name }) => name)).toEqual(["ok"]);
  expect(diagnostics).toMatchObject([
    {
      severity: "error",
      profile: toTestUrl("bad"),
      element,
      message: expect.stringContaining(text),
    },
  ]);
});

it("lists a broken target profile, but not a valid or a missing one", async () => {
  const profile = await loadProfile([
    createSnapshot("p", "Observation", { subject: allowTargets("bad", "ok", "missing", "Group") }),
    createSnapshot("bad", "Patient", { colour: { min: 1 } }),
    createSnapshot("ok", "Patient", {}),
  ]);
  expect(listBrokenReferences([profile])).toMatchObject([{ url: toTestUrl("bad") }]);
});
