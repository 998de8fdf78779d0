import { describe, expect, it } from "vitest";
import { loadRegistry } from "../../generator/api/load-profiles.ts";
import type { FhirVersion, Issue } from "../../generator/index.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { readJson } from "../support/generated.ts";

interface Case {
  name: string;
  fhirVersion: FhirVersion;
  instance: string;
  definitions: string[];
  profile: string | null;
  valid: boolean;
  errors: { path: string; kind: string }[];
}

/** Cases where our result or error differs from the recorded one, each with the reason. */
const KNOWN_FAILURES: Record<string, string> = {
  "bad-bundle-reference-type-4:base":
    "recorded before 7.0.7, from which Practitioner/X no longer resolves to the entry urn:uuid:X",
};

const getCasePath = (path: string) => getCorpusPath("hl7-validator", path);
const cases: Case[] = hasCorpus ? readJson(getCasePath("cases.json")) : [];

/**
 * The element names in `path`, without indexes, choice types or the `_` prefix of a primitive
 * extension.
 */
const listElementNames = (path: string) =>
  path
    .replace(/\.ofType\(\w+\)|\[[^\]]*\]/g, "")
    .split(".")
    .slice(1)
    .map((name) => name.replace(/^_/, ""));

/**
 * The same kind at the same element. The reference validator reports a missing or surplus child at
 * its parent, and a wrong fixed value or pattern at the part of it that differs.
 */
function isRecorded(issue: Issue, errors: Case["errors"]) {
  const actual = listElementNames(issue.path);
  const isWholeValue = actual.length > 0 && (issue.kind === "fixed" || issue.kind === "pattern");
  return errors.some(({ kind, path }) => {
    const recorded = listElementNames(path);
    return (
      kind === issue.kind &&
      actual.length <= recorded.length + 1 &&
      recorded.every((name, index) => actual[index]?.startsWith(name) ?? isWholeValue)
    );
  });
}

async function runCase({ definitions, fhirVersion, instance, profile, valid, errors }: Case) {
  const { registry } = await loadRegistry({ inputs: definitions.map(getCasePath), fhirVersion });
  const result = registry.validate(readJson(getCasePath(instance)), {
    profile: profile ?? undefined,
    fhirVersion,
  });
  const actual = result.issues.filter(({ severity }) => severity === "error");
  return {
    isAgreed: valid ? result.valid : actual.some((issue) => isRecorded(issue, errors)),
    actual,
  };
}

describe.skipIf(!hasCorpus)("HL7's validator cases", () => {
  it("are all there", () => {
    expect(cases.filter(({ valid }) => valid)).toHaveLength(278);
    expect(cases.filter(({ valid }) => !valid)).toHaveLength(124);
    expect(cases.map(({ name }) => name)).toEqual(
      expect.arrayContaining(Object.keys(KNOWN_FAILURES)),
    );
  });

  it.each(cases)("$name", async (testCase) => {
    const { isAgreed, actual } = await runCase(testCase);
    const details = JSON.stringify({ actual, recorded: testCase.errors }, null, 2);
    expect(isAgreed, details).toBe(!(testCase.name in KNOWN_FAILURES));
  });
});
