import { describe, expect, it } from "vitest";
import type { CodeSet } from "../../generator/terminology/code-set.ts";
import { getCodeSet } from "../../generator/terminology/expand.ts";
import { loadResources } from "../snapshot/load.ts";
import { toTestUrl } from "../support/definitions.ts";

const system = toTestUrl("animals");
const loinc = "http://loinc.org";
const languages = "urn:ietf:bcp:47";

const createFlag = (code: string) => ({ code, valueBoolean: true });
const animals = {
  resourceType: "CodeSystem",
  id: "animals",
  url: system,
  content: "complete",
  caseSensitive: true,
  property: [{ code: "kindOf", uri: "http://hl7.org/fhir/concept-properties#parent" }],
  concept: [
    {
      code: "mammal",
      property: [createFlag("notSelectable")],
      concept: [
        { code: "dog", property: [{ code: "legs", valueInteger: 4 }], concept: [{ code: "pug" }] },
        { code: "cat" },
      ],
    },
    { code: "bird", property: [{ code: "child", valueCode: "dodo" }] },
    { code: "dodo", property: [createFlag("inactive")] },
    { code: "owl", property: [{ code: "kindOf", valueCode: "bird" }] },
  ],
};

const createValueSet = (id: string, content: object) => ({
  resourceType: "ValueSet",
  id,
  url: toTestUrl(id),
  ...content,
});
const composeValueSet = (id: string, ...include: object[]) =>
  createValueSet(id, { compose: { include } });
const listConcepts = (systemUrl: string, ...formatCodes: string[]) => ({
  system: systemUrl,
  concept: formatCodes.map((code) => ({ code })),
});
const filterConcepts = (systemUrl: string, property: string, op: string, value: string) => ({
  system: systemUrl,
  filter: [{ property, op, value }],
});
const formatCodes = ({ concepts }: CodeSet) => concepts.map(({ code }) => code).join(" ");

async function load(...resources: { id: string }[]) {
  const { packages } = await loadResources([composeValueSet("from", { system }), ...resources]);
  return packages[0]!.findValueSet(toTestUrl("from"))!;
}

async function expand(content: object, ...others: { id: string }[]) {
  const resources = others.some(({ id }) => id === "animals") ? others : [animals, ...others];
  return getCodeSet(toTestUrl("set"), await load(createValueSet("set", content), ...resources));
}

const expandInclude = (include: object, ...others: { id: string }[]) =>
  expand({ compose: { include: [include] } }, ...others);

describe("enumerated value sets", () => {
  it("takes a whole system in order, with nested and inactive codes but without abstract ones", async () => {
    const set = await expandInclude({ system });
    expect([formatCodes(set), set.open]).toEqual(["dog pug cat bird dodo owl", []]);
  });

  it.each([
    ["concept", "is-a", "dog", "dog pug"],
    ["concept", "is-a", "mammal", "dog pug cat"],
    ["concept", "is-a", "bird", "bird dodo owl"],
    ["concept", "descendent-of", "bird", "dodo owl"],
    ["concept", "is-not-a", "mammal", "bird dodo owl"],
    ["concept", "child-of", "mammal", "dog cat"],
    ["concept", "descendent-leaf", "mammal", "pug cat"],
    ["concept", "generalizes", "pug", "dog pug"],
    ["concept", "in", "cat, owl", "cat owl"],
    ["concept", "not-in", "cat,owl", "dog pug bird dodo"],
    ["code", "regex", "do.", "dog"],
    // In Java's dialect.
    ["code", "regex", "\\Ado.\\z", "dog"],
    ["code", "regex", "[a-d&&[^c]].*", "dog bird dodo"],
    ["code", "regex", "(?i)OWL", "owl"],
    ["parent", "=", "dog", "pug"],
    ["legs", "=", "4", "dog"],
    ["legs", "exists", "false", "pug cat bird dodo owl"],
  ])("filters by %s %s %s", async (property, op, value, expected) => {
    const set = await expandInclude(filterConcepts(system, property, op, value));
    expect([formatCodes(set), set.open]).toEqual([expected, []]);
  });

  it("omits inactive codes on request", async () => {
    expect(formatCodes(await expand({ compose: { inactive: false, include: [{ system }] } }))).toBe(
      "dog pug cat bird owl",
    );
  });

  it("unites includes and subtracts excludes", async () => {
    const include = [
      listConcepts(system, "owl", "dog"),
      filterConcepts(system, "concept", "is-a", "mammal"),
    ];
    expect(
      formatCodes(await expand({ compose: { include, exclude: [listConcepts(system, "pug")] } })),
    ).toBe("owl dog cat");
  });

  it("intersects within one include", async () => {
    const set = await expandInclude(
      {
        ...filterConcepts(system, "concept", "is-a", "mammal"),
        valueSet: [toTestUrl("a"), toTestUrl("b")],
      },
      composeValueSet("a", listConcepts(system, "dog", "cat", "owl")),
      composeValueSet("b", listConcepts(system, "pug", "cat", "owl")),
    );
    expect(formatCodes(set)).toBe("cat");
  });

  it("lists the named codes of a system that is not available", async () => {
    const set = await expandInclude(
      { system: loinc, valueSet: [toTestUrl("a")] },
      composeValueSet("a", listConcepts(loinc, "1-8"), listConcepts(system, "dog")),
    );
    expect([formatCodes(set), set.open, set.caseInsensitiveSystems]).toEqual(["1-8", [], []]);
  });

  it("applies a filter to the list of countries", async () => {
    const set = await expandInclude(
      filterConcepts("urn:iso:std:iso:3166", "code", "regex", "[A-Z]{2}"),
    );
    expect([set.concepts.length, set.open]).toEqual([249, []]);
  });

  it.each([
    [true, ["a", "b"], []],
    [false, ["a", "b"], [system]],
    [undefined, ["a", "b"], [system]],
    [undefined, ["a", "A"], []],
  ])(
    "with caseSensitive %s and codes %j ignores case in %j",
    async (caseSensitive, list, expected) => {
      const codeSystem = {
        ...animals,
        caseSensitive,
        ...listConcepts(system, ...list),
        system: undefined,
      };
      expect((await expandInclude({ system }, codeSystem)).caseInsensitiveSystems).toEqual(
        expected,
      );
    },
  );
});

describe("open parts", () => {
  it.each(["not-present", "example", "fragment", "supplement"])(
    "a system whose content is %s",
    async (content) => {
      const { open } = await expandInclude({ system }, { ...animals, content } as typeof animals);
      expect(open).toMatchObject([{ system, grammar: undefined, isMissing: false }]);
    },
  );

  it.each([
    ["colour", "=", "red"],
    ["concept", "is-a", "unicorn"],
    ["code", "regex", "("],
    ["code", "regex", "d)|(g"],
  ])("the filter %s %s %s", async (property, op, value) => {
    const set = await expandInclude(filterConcepts(system, property, op, value));
    expect(set).toMatchObject({
      concepts: [],
      open: [{ system, reason: expect.stringContaining(value) }],
    });
  });

  it("LOINC, even if a guide calls its few codes complete", async () => {
    const copy = { ...animals, id: "loinc", url: loinc };
    for (const include of [{ system: loinc }, filterConcepts(loinc, "concept", "is-a", "dog")]) {
      expect((await expandInclude(include, copy)).open).toMatchObject([{ system: loinc }]);
    }
    expect(formatCodes(await expandInclude(listConcepts(loinc, "dog", "1-8"), copy))).toBe(
      "dog 1-8",
    );
  });

  it("a missing value set, bound or imported", async () => {
    const missing = {
      system: undefined,
      isMissing: true,
      reason: expect.stringContaining(toTestUrl("absent")),
    };
    expect(getCodeSet(`${toTestUrl("absent")}|1`, await load())).toMatchObject({
      url: toTestUrl("absent"),
      definition: undefined,
      open: [missing],
    });
    expect((await expandInclude({ valueSet: [toTestUrl("absent")] })).open).toMatchObject([
      missing,
    ]);
  });

  it("codes that an unknown exclusion may contain", async () => {
    const include = [listConcepts(loinc, "1-8"), listConcepts(system, "dog")];
    const set = await expand({
      compose: { include, exclude: [filterConcepts(loinc, "CLASS", "=", "X")] },
    });
    expect(set).toMatchObject({ concepts: [{ code: "dog" }], open: [{ system: loinc }] });
  });

  it("codes that an unknown intersection may lack", async () => {
    const set = await expandInclude({
      ...listConcepts(system, "dog"),
      valueSet: [toTestUrl("absent")],
    });
    expect(set).toMatchObject({ concepts: [], open: [{ system, isMissing: true }] });
  });

  it("none for a system that is excluded as a whole", async () => {
    const include = [
      filterConcepts(loinc, "CLASS", "=", "X"),
      listConcepts(loinc, "1-8"),
      listConcepts(system, "dog"),
    ];
    const set = await expand({ compose: { include, exclude: [{ system: loinc }] } });
    expect([formatCodes(set), set.open]).toEqual(["dog", []]);
  });

  it("a grammar, but only while it describes the part exactly", async () => {
    const include = [{ system: languages }];
    expect((await expand({ compose: { include } })).open).toMatchObject([{ grammar: "language" }]);
    const rest = await expand({ compose: { include, exclude: [listConcepts(languages, "en")] } });
    expect(rest.open).toMatchObject([{ system: languages, grammar: undefined }]);
  });

  it("a cycle of imports, with the same result whichever is expanded first", async () => {
    const cycle = [
      composeValueSet("a", listConcepts(loinc, "a"), { valueSet: [toTestUrl("b")] }),
      composeValueSet("b", listConcepts(loinc, "b"), { valueSet: [toTestUrl("a")] }),
    ];
    const from = await load(...cycle);
    expect(getCodeSet(toTestUrl("a"), from).open).toMatchObject([
      { reason: expect.stringContaining("imports itself") },
    ]);
    const [second, first] = [from, await load(...cycle)].map((entry) =>
      getCodeSet(toTestUrl("b"), entry),
    );
    expect([formatCodes(second!), second!.open]).toEqual(["b a", first!.open]);
  });
});

describe("stored expansions", () => {
  const contains = [
    { system: loinc, code: "group", abstract: true, contains: [{ system: loinc, code: "1-8" }] },
  ];
  const compose = { include: [filterConcepts(loinc, "CLASS", "=", "X")] };
  const unclosed = {
    url: "http://hl7.org/fhir/StructureDefinition/valueset-unclosed",
    valueBoolean: true,
  };

  it("replace a compose that cannot be enumerated", async () => {
    const set = await expand({ compose, expansion: { contains } });
    expect([formatCodes(set), set.open]).toEqual(["1-8", []]);
  });

  it("are ignored if the compose can be enumerated", async () => {
    expect(
      formatCodes(
        await expand({
          compose: { include: [listConcepts(system, "dog")] },
          expansion: { contains },
        }),
      ),
    ).toBe("dog");
  });

  it.each([
    { total: 3 },
    { offset: 1 },
    { extension: [unclosed] },
    { parameter: [{ name: "count", valueInteger: 2 }] },
    { parameter: [{ name: "activeOnly", valueBoolean: true }] },
  ])("are not used with %j", async (mark) => {
    const set = await expand({ compose, expansion: { contains, ...mark } });
    expect(set).toMatchObject({ concepts: [], open: [{ system: loinc }] });
  });

  it("are used with just 1,000 codes only if they declare that total", async () => {
    const thousand = Array.from({ length: 1000 }, (_, index) => ({
      system: loinc,
      code: `c${index}`,
    }));
    const countOpenParts = async (total?: number) =>
      (await expand({ compose, expansion: { total, contains: thousand } })).open.length;
    expect([await countOpenParts(), await countOpenParts(1000)]).toEqual([1, 0]);
  });

  it("leave a system open of which they have no code", async () => {
    const include = [...compose.include, { system: toTestUrl("other") }];
    const set = await expand({ compose: { include }, expansion: { contains } });
    expect(set).toMatchObject({
      concepts: [{ code: "1-8" }],
      open: [{ system: toTestUrl("other") }],
    });
  });

  // As in de.basisprofil.r4 1.3.2, which names a value set instead of a system.
  it("may have the codes of a system under another URL", async () => {
    const include = [{ system: toTestUrl("other") }];
    const set = await expand({ compose: { include }, expansion: { contains } });
    expect([formatCodes(set), set.open]).toEqual(["1-8", []]);
  });

  it("do not lose the codes that the value set names", async () => {
    const include = [...compose.include, listConcepts(toTestUrl("other"), "x")];
    expect(formatCodes(await expand({ compose: { include }, expansion: { contains } }))).toBe(
      "1-8 x",
    );
  });

  it("leave a grammar to be checked as one", async () => {
    const include = [...compose.include, { system: languages }];
    const set = await expand({ compose: { include }, expansion: { contains } });
    expect(set).toMatchObject({ concepts: [{ code: "1-8" }], open: [{ grammar: "language" }] });
  });
});

describe("finding value sets", () => {
  it("returns one object per value set", async () => {
    const from = await load(animals);
    expect(getCodeSet(toTestUrl("from"), from)).toBe(getCodeSet(toTestUrl("from"), from));
    expect(getCodeSet(toTestUrl("absent"), from)).toBe(getCodeSet(toTestUrl("absent"), from));
  });

  it("finds contained ones, their siblings and contained code systems", async () => {
    const contained = [
      { ...composeValueSet("outer", { valueSet: ["#inner"] }), url: undefined },
      {
        ...composeValueSet("inner", filterConcepts(system, "concept", "is-a", "dog")),
        url: undefined,
      },
      animals,
    ];
    const from = await load(createValueSet("container", { contained }));
    const set = getCodeSet("#outer", from.package.findValueSet(toTestUrl("container"))!);
    expect([set.url, formatCodes(set)]).toEqual([`${toTestUrl("container")}#outer`, "dog pug"]);
    expect(getCodeSet(set.url, from)).toBe(set);
  });
});
