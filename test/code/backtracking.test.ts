import { describe, expect, it } from "vitest";
import { loadProfiles } from "../../generator/api/load-profiles.ts";
import { selectEngine } from "../../generator/code/backtracking.ts";
import type { Issue } from "../../generator/runtime/tables/issues.ts";
import { createDirectory } from "../packages/fixtures.ts";
import { createInvariant, createProfile, toCoreUrl, toTestUrl } from "../support/definitions.ts";

const WORDS = "([A-Za-z]+ ?)+";
/** A backtracking engine needs 2^60 steps to reject this with `WORDS`. */
const LONG_NAME = `${"a".repeat(60)}é`;

describe("selectEngine", () => {
  it.each([
    [/^[0-9]{10}$/u, "native"],
    [/^\d+(\.\d+)?$/u, "native"],
    [/[0-9]{1,3}\.[0-9]{1,3}\.[0-9]{1,3}/u, "native"],
    [/^(?!0)\d+$/u, "native"],
    [/^([A-Za-z]+ ?)+$/u, "linear"],
    [/^(\w|\d)+$/u, "linear"],
    [/^(a{1,30}){1,30}$/u, "linear"],
    [/(\d+)x/u, "linear"],
    [/^(a+)+\b/u, "linear"],
    [/^(a+)+(?=x)/u, "none"],
    [/^(\p{Script=Latin}+ ?)+$/u, "linear"],
    [/^(?!0)(\d+)+$/u, "none"],
  ])("for %s returns %s", (regex, expected) => {
    expect(selectEngine(regex)).toBe(expected);
  });
});

describe("an ambiguous regular expression", () => {
  async function loadValidator(rules: object): Promise<(family: string) => Issue[]> {
    const definition = createProfile("Named", "Patient", { "name.family": rules });
    const registry = await loadProfiles({ inputs: [createDirectory({ "a.json": definition })] });
    return (family) =>
      registry
        .validate({ resourceType: "Patient", name: [{ family }] }, { profile: toTestUrl("Named") })
        .issues.filter(({ key }) => key !== "dom-6");
  }

  it.each([
    createInvariant("a-1", `matches('^${WORDS}$')`),
    createInvariant("a-1", `matchesFull('${WORDS}')`),
    createInvariant("a-1", `matchesFull('${WORDS}', 'm')`),
    createInvariant("a-1", `replaceMatches('^${WORDS}$', '<$1>') = '<Berg>'`),
    createInvariant("a-1", `matches('^' + '${WORDS}' + iif(length() > 0, '$', ''))`),
    createInvariant(
      "a-1",
      `replaceMatches('^${WORDS}' + iif(length() > 0, '$', ''), '<$1>') = '<Berg>'`,
    ),
    { extension: [{ url: toCoreUrl("regex"), valueString: WORDS }] },
  ])("is checked in %j", async (rules) => {
    const validate = await loadValidator(rules);
    expect(validate("Van der Berg")).toEqual([]);
    expect(validate(LONG_NAME)).toMatchObject([{ severity: "error" }]);
  });

  it("is unchecked if it has a lookahead", async () => {
    const validate = await loadValidator(createInvariant("a-1", `matches('^(?!x)${WORDS}$')`));
    expect(validate(LONG_NAME)).toMatchObject([
      { kind: "unchecked", message: expect.stringContaining("linear time") },
    ]);
  });

  it("is checked in a Questionnaire", async () => {
    const extension = [{ url: toCoreUrl("regex"), valueString: WORDS }];
    const form = {
      resourceType: "Questionnaire",
      url: toTestUrl("form"),
      status: "active",
      item: [{ linkId: "a", type: "string", extension }],
    };
    const registry = await loadProfiles({ inputs: [createDirectory({ "a.json": form })] });
    const isValid = (valueString: string): boolean =>
      registry.validate({
        resourceType: "QuestionnaireResponse",
        questionnaire: form.url,
        status: "completed",
        item: [{ linkId: "a", answer: [{ valueString }] }],
      }).valid;
    expect(["Van der Berg", LONG_NAME].map(isValid)).toEqual([true, false]);
  });
});
