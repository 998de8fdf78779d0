import { describe, expect, it } from "vitest";
import type { FhirVersion, Issue } from "../../generator/index.ts";
import { enterProject, runCli } from "../cli/support.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { readJson } from "../support/generated.ts";

interface RecordedError {
  path: string;
  topic: string;
}

interface Case {
  name: string;
  fhirVersion: FhirVersion;
  instance: string;
  definitions: string[];
  profile: string | null;
  valid: boolean;
  errors: RecordedError[];
}

/** Cases where our result or error differs from the recorded one, each with the reason. */
const KNOWN_FAILURES = {
  "string-with-coding-async-qr:base":
    "The value set takes in ISO 3166-2 and M49, whose codes are not available, so the answer is unchecked.",
  "reslicing-extensions:base":
    "The reference validator puts each extension into both re-slices, though value.system tells them apart.",
  "xhtml-ctrl-source1:profile":
    "The profile specifies a warning, which we report. The reference validator reports an error as well.",
};

const getCasePath = (path: string) => getCorpusPath("hl7-validator-prose", path);
const cases: Case[] = hasCorpus ? readJson(getCasePath("cases.json")) : [];

/** The topics of recorded errors that an issue can correspond to. */
function listTopics({ key = "", kind, path, profile }: Issue): string[] {
  if (path === "") return ["text", "definition", "narrative"];
  if (/^(narrative|txt-)/.test(key)) return ["narrative", "definition"];
  if (/^(full-url|reachable|bundle-|search-set|reference-form|bdl-)/.test(key))
    return ["bundle", "definition"];
  if (key.startsWith("attachment")) return ["attachment"];
  if (key === "duplicate-id") return ["element-id"];
  if (key.startsWith("questionnaire")) return ["questionnaire"];
  if (key === "vital-signs" || /\/(vitalsigns|bp|bodytemp|oxygensat|heartrate)$/.test(profile))
    return ["vital-signs"];
  if (kind === "binding") return ["code-system", "definition"];
  if (kind === "reference") return ["definition", "bundle", "questionnaire"];
  return kind === "primitive" ? ["definition", "text", "questionnaire"] : ["definition", "text"];
}

/**
 * The element names in `path` (FHIRPath or XPath), without indexes, choice types or the `_` prefix.
 */
const listElementNames = (path: string) =>
  path
    .replace(/\/\*.*?\*\/|\.ofType\(\w+\)|\[[^\]]*\]|^\/|[f?]:/g, "")
    .split(/[./]/)
    .slice(1)
    .map((name) => name.replace(/^_/, ""));

/**
 * The same topic at the same element. The reference validator reports a missing or wrong child at
 * its parent, and a wrong code at the part of it that differs. A syntax error has no path.
 */
function isRecorded(issue: Issue, { path, topic }: RecordedError) {
  if (!listTopics(issue).includes(topic)) return false;
  if (issue.path === "") return true;
  const [actual, recorded] = [listElementNames(issue.path), listElementNames(path)];
  return (
    Math.abs(actual.length - recorded.length) <= 2 &&
    recorded.every((name, index) => actual[index]?.startsWith(name) ?? actual.length > 0)
  );
}

async function collectErrors({
  instance,
  definitions,
  fhirVersion,
  profile,
}: Case): Promise<Issue[]> {
  enterProject({});
  const { stdout, stderr } = await runCli([
    ...["validate", getCasePath(instance), "--format", "json", "--fhir-version", fhirVersion],
    // The reference validator only warns of a claimed profile that it does not have.
    ...["--rule", "unknown-profile=warning"],
    ...definitions.flatMap((path) => ["--definitions", getCasePath(path)]),
    ...(profile === null ? [] : ["--profile", profile]),
  ]);
  expect(stdout, stderr).not.toBe("");
  const [{ issues }] = JSON.parse(stdout).results as [{ issues: Issue[] }];
  return issues.filter(({ severity }) => severity === "error");
}

describe.skipIf(!hasCorpus)("HL7's validator cases for rules in prose", () => {
  it("are all there", () => {
    expect(cases.filter(({ valid }) => valid)).toHaveLength(47);
    expect(cases.filter(({ valid }) => !valid)).toHaveLength(105);
    expect(cases.map(({ name }) => name)).toEqual(
      expect.arrayContaining(Object.keys(KNOWN_FAILURES)),
    );
  });

  it.each(cases.map((testCase) => [testCase.name, testCase] as const))(
    "%s",
    async (name, testCase) => {
      const { valid, errors: recorded } = testCase;
      const actual = await collectErrors(testCase);
      const isAgreed = valid
        ? actual.length === 0
        : actual.some((issue) => recorded.some((error) => isRecorded(issue, error)));
      expect(isAgreed, JSON.stringify({ actual, recorded }, null, 2)).toBe(
        !(name in KNOWN_FAILURES),
      );
    },
  );
});
