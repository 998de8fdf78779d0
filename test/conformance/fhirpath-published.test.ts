import fhirpath from "fhirpath";
import { describe, expect, it } from "vitest";
import type { Code } from "../../generator/code/code.ts";
import { compileInvariant, compileSelector } from "../../generator/fhirpath/compile.ts";
import { parse } from "../../generator/fhirpath/parsing/parser.ts";
import { findRepair, REPAIRS } from "../../generator/fhirpath/repairs.ts";
import { CHOICE_NAMES } from "../../generator/fhirpath/values/types.ts";
import { findBaseType } from "../../generator/model/model.ts";
import { walkElements } from "../../generator/model/navigate.ts";
import { getMember, wrap } from "../../generator/runtime/fhirpath/index.ts";
import { compareWithFhirpathJs } from "../fhirpath/differential.ts";
import { formatFhirpathJsNode, formatSyntax } from "../fhirpath/outline.ts";
import { loadPublishedInvariants } from "../fhirpath/published.ts";
import { VERSIONS, workspace } from "../fhirpath/support.ts";
import { listTypeErrors, printModule } from "../fhirpath/type-check.ts";
import { hasCorpus } from "../support/corpus.ts";

const published = await loadPublishedInvariants();
const invariants = published.filter(({ isSelector }) => !isSelector);

/** Maps each way in which fhirpath.js differs from the reference validator to invariant keys. */
const KNOWN_DIFFERENCES: Record<string, string> = {
  "it rejects a regular expression that Java accepts": "eld-16 eld-19 eld-20 exp-2",
  "it has no model of R4B": "dom-r4b inv-2",
  "it has no boundaries of quantities": "rng-2 ratrng-2",
  "it throws on the unneeded operand of an `or`, or on contains() of several strings":
    "eld-11 mtp-entry-only-with-ref pre-entry-only-with-ref",
  "its toInteger() goes beyond 32 bits": "eld-2 eld-3 md-1",
  "it never finds a boolean equal to 'true' or 'false'": "ing-1 mad-3 sdf-26",
  "it has no `value` in a primitive":
    "ahvn13-length ahvn13-startswith756 epr-spid-startswith76133761 gln-startswith7601",
  "it treats a primitive that has only extensions as empty":
    "bdl-8 pmlc-composition-title dis-composition-title pml-composition-title pre-composition-title mtp-composition-title",
};

describe("published invariants", () => {
  it("all compile, to code that type-checks", () => {
    const tests: Code[] = [];
    const failures: string[] = [];
    for (const { invariant, site } of invariants) {
      const result = compileInvariant(invariant, site);
      if (result.kind === "compiled") tests.push(result.test);
      else failures.push(`${invariant.key}: ${result.reason}`);
    }
    const selectors = published
      .filter(({ isSelector }) => isSelector)
      .map(({ invariant, site }) => compileSelector(invariant.expression!, site)!);
    expect([...new Set(failures)]).toEqual([]);
    expect(tests.length).toBeGreaterThan(1000);
    expect(selectors).not.toContain(undefined);
    expect(
      listTypeErrors(printModule(tests, "boolean"), printModule(selectors, "readonly unknown[]")),
    ).toEqual([]);
  });

  it("parse as they do in fhirpath.js", () => {
    const expressions = new Set(published.flatMap(({ invariant }) => invariant.expression ?? []));
    // fhirpath.js rejects a string in double quotes, and `div` without backticks.
    for (const expression of expressions) {
      const standard = expression.replace('(":")', "(':')").replace("text.div", "text.`div`");
      expect(formatSyntax(parse(expression)), expression).toBe(
        formatFhirpathJsNode(fhirpath.parse(standard)),
      );
    }
  });

  it.skipIf(!hasCorpus)("use every entry of REPAIRS", () => {
    const used = new Set(invariants.map(({ invariant }) => findRepair(invariant)));
    const unused = REPAIRS.filter((repair) => !used.has(repair)).map(({ reason }) => reason);
    expect(unused).toEqual([]);
  });

  it.skipIf(!hasCorpus)(
    "return the same results as fhirpath.js on examples and their mutants",
    () => {
      const { differences, comparisons, withBothResults, compared } =
        compareWithFhirpathJs(invariants);
      expect([...differences.keys()].sort(), [...differences.values()].join("\n")).toEqual(
        Object.values(KNOWN_DIFFERENCES)
          .flatMap((keys) => keys.split(" "))
          .sort(),
      );
      expect(comparisons).toBeGreaterThan(20_000);
      expect(withBothResults / compared).toBeGreaterThan(0.8);
    },
  );
});

describe("a choice in an object of unknown type", () => {
  it("is found under each name and type that the specification has", () => {
    const choices = VERSIONS.map((version) => workspace.getCore(version))
      .flatMap((core) =>
        core
          .listStructures()
          .flatMap(({ url, type, kind }) =>
            kind !== "logical" && url.endsWith(`/${type}`) ? (findBaseType(core, type) ?? []) : [],
          ),
      )
      .flatMap(({ root }) => [...walkElements(root)].filter(({ isChoice }) => isChoice));
    expect(new Set(choices.map(({ name }) => name))).toEqual(CHOICE_NAMES);
    for (const code of new Set(choices.flatMap(({ types }) => types.map((type) => type.code)))) {
      const parent = {
        [`value${code[0]!.toUpperCase()}${code.slice(1)}`]: /^[A-Z]/.test(code) ? {} : "a",
      };
      expect(getMember(wrap(parent), "value", true).map(({ type }) => type)).toEqual([code]);
    }
  });
});
