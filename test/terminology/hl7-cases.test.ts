// Our own expansion against the `expand` cases of HL7's tests for terminology servers.

import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import type { ValueSet } from "../../generator/packages/definitions/resources.ts";
import { getCodeSet } from "../../generator/terminology/expand.ts";
import { flattenEntries } from "../../generator/terminology/stored-expansion.ts";
import { loadResources } from "../snapshot/load.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { readJson } from "../support/generated.ts";

interface Case {
  name: string;
  operation: string;
  request: string;
  response: string;
}

const read = (file: string) => readJson(getCorpusPath("hl7-terminology", file));
const exists = (file: string) => existsSync(getCorpusPath("hl7-terminology", file));

const suites: { name: string; setup: string[]; tests: Case[] }[] = hasCorpus
  ? read("test-cases.json").suites
  : [];
const cases = suites.flatMap(({ setup, tests }) =>
  tests
    .filter((test) => test.operation === "expand" && [...setup, test.request].every(exists))
    .map((test) => ({ ...test, setup })),
);

/** The cases whose value set we leave open, with our reason. */
const notListed: Record<string, string> = {
  "fragment-expansion": "only part of code system",
  "big-circle-bang": "imports itself",
};

/**
 * HL7's responses mark `code2` as abstract. Our expansions contain an abstract code only if the
 * value set lists it explicitly, as these do.
 */
const namingAbstractCode = ["simple-expand-enum", "simple-expand-enum-bad"];

async function expandCase({ setup, request }: (typeof cases)[number]) {
  const parameters: { name: string; valueUri?: string; resource?: object }[] =
    read(request).parameter;
  const findParameter = (name: string) => parameters.find((entry) => entry.name === name);
  const inline = {
    url: "urn:inline",
    ...findParameter("valueSet")?.resource,
    resourceType: "ValueSet",
  };
  const sent = parameters.flatMap(({ name, resource }) =>
    name === "tx-resource" ? resource! : [],
  );
  const resources = [inline, ...sent, ...setup.map(read)].map((entry, index) => ({
    ...entry,
    id: `r${index}`,
  }));
  const from = (await loadResources(resources, "5.0")).packages[0]!.findValueSet(inline.url)!;
  return {
    codeSet: getCodeSet(findParameter("url")?.valueUri ?? inline.url, from),
    named: findParameter,
  };
}

describe.skipIf(!hasCorpus)("HL7's cases of $expand", () => {
  it("are all here", () => expect(cases).toHaveLength(73));

  it.each(cases)("$name", async (test) => {
    const { codeSet, named: findParameter } = await expandCase(test);
    const reasons = codeSet.open.map(({ reason }) => reason).join("; ");
    if (test.name in notListed) return expect(reasons).toContain(notListed[test.name]);
    expect(reasons).toBe("");

    const actual = codeSet.concepts.map(({ system, code }) => `${system} ${code}`);
    const { expansion, issue } = read(test.response) as ValueSet & { issue?: { code: string }[] };
    // A server may reject what we enumerate: the system of this case has 2,000 codes.
    if (!expansion) return expect([issue?.[0]?.code, actual.length]).toEqual(["too-costly", 2000]);
    const entries = flattenEntries(expansion);
    const isKept = namingAbstractCode.includes(test.name);
    const expected = entries
      .filter((entry) => isKept || !entry.abstract)
      .map(({ system, code }) => `${system} ${code}`);
    const isPage =
      (findParameter("count") ?? findParameter("offset")) && entries.length < expansion.total!;
    if (!isPage) return expect(actual.toSorted()).toEqual(expected.toSorted());
    expect(actual).toEqual(expect.arrayContaining(expected));
    // The total counts `code2`.
    expect(actual.length).toBe(expansion.total! - Number(test.name.startsWith("simple-")));
  });
});
