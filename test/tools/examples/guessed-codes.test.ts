import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import type { Manifest } from "../../../generator/emit/output/manifest.ts";
import { enterProject, runCli } from "../../cli/support.ts";
import {
  bindTo,
  createConcept,
  createProfile,
  createValueSet,
  includeCodes,
  SYSTEM,
} from "../../support/definitions.ts";

it("marks only the example whose required code is a guess", async () => {
  const buildProfile = (name: string, rules: object): object =>
    createProfile(name, "Patient", { maritalStatus: { min: 1, ...rules } });
  enterProject({
    "input-profiles/guide/open.json": createValueSet("open", { system: SYSTEM }),
    "input-profiles/guide/closed.json": createValueSet("closed", includeCodes("a")),
    "input-profiles/guide/guessed.json": buildProfile("Guessed", bindTo("open")),
    "input-profiles/guide/listed.json": buildProfile("Listed", bindTo("closed")),
    "input-profiles/guide/fixed.json": buildProfile("Fixed", {
      ...bindTo("open"),
      patternCodeableConcept: createConcept("a"),
    }),
  });
  const { code, stdout, stderr } = await runCli("generate --examples");
  expect(code).toBe(0);
  expect(stdout + stderr).toMatch(
    /1 example may be invalid.*\n +Guessed: Patient\.maritalStatus\n/,
  );

  const { profiles }: Manifest = JSON.parse(readFileSync("generated/manifest.json", "utf8"));
  expect(
    profiles.flatMap(({ name, example }) =>
      example?.guessedElements ? [[name, example.guessedElements]] : [],
    ),
  ).toEqual([["Guessed", ["Patient.maritalStatus"]]]);

  const source = readFileSync("generated/examples.ts", "utf8");
  expect(source).toContain(
    "A {@link Guessed} that may be invalid: the code of Patient.maritalStatus is a guess",
  );
  expect(source).toContain("A valid {@link Listed}");
  expect(source).toContain("A valid {@link Fixed}");
});
