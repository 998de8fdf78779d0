import { describe, expect, it } from "vitest";
import {
  InvalidExpression,
  UnsupportedExpression,
} from "../../generator/fhirpath/parsing/syntax.ts";
import { toText } from "../../generator/runtime/fhirpath/conversions.ts";
import { compileForms, createRunner } from "../fhirpath/forms.ts";
import { readSuite, type SuiteCase } from "../fhirpath/suite.ts";
import { createEnvironment, getCoreSite } from "../fhirpath/support.ts";
import { hasCorpus } from "../support/corpus.ts";

const BY_JSON_NAME =
  "invariants name choices as `valueQuantity`, and the reference validator allows it";
const END_OF_HOUR = "it expects the hour 08 to end at 08:00:59.999";

const COMMON_FAILURES = {
  testPolymorphismB: BY_JSON_NAME,
  testPolymorphicsB: BY_JSON_NAME,
  HighBoundaryDateTimeMillisecond1: END_OF_HOUR,
  HighBoundaryDateTimeMillisecond3: END_OF_HOUR,
};

const KNOWN_FAILURES = {
  r4: {
    ...COMMON_FAILURES,
    testFHIRPathAsFunction21: "before R5 the reference validator lets `as` filter a collection",
    testPlusDate19: "it expects 0.1 s to be dropped, where the R5 suite expects it to be added",
  },
  r5: COMMON_FAILURES,
};

/** The number of tests that need a terminology server or CDA. */
const UNSUPPORTED_COUNT = { r4: 0, r5: 6 };

const VERSIONS = { r4: "4.0", r5: "5.0" } as const;

/** Decimals are compared as numbers: JavaScript has no trailing zeros. */
function normalizeOutput(text: string, isNumeric: boolean): string {
  return isNumeric ? text.replace(/^-?[\d.]+/, (digits) => `${Number(digits)}`) : text;
}

/** True for `InvalidExpression` and a plain `Error`; false for a crash such as a `TypeError`. */
function isExpectedError(error: unknown): boolean {
  return error instanceof InvalidExpression || (error as Error).constructor === Error;
}

function runCase(test: SuiteCase, release: "r4" | "r5"): string {
  const { expression, input, mode, mustFail, outputs } = test;
  if (input === undefined || mode === "tx") return "unsupported";
  let values: unknown[];
  try {
    const forms = compileForms(
      expression,
      getCoreSite(String(input["resourceType"]), VERSIONS[release]),
    );
    if (mustFail && forms.warnings.length > 0) return "passed";
    values = createRunner(forms)(input, createEnvironment(input)).map((item) => item.value);
  } catch (error) {
    if (error instanceof UnsupportedExpression) return "unsupported";
    return mustFail && isExpectedError(error) ? "passed" : String(error);
  }
  if (test.isPredicate) values = [values.length > 0];
  const actual = values.map((value) => toText(value) ?? JSON.stringify(value));
  const expected = outputs.map(({ type, text }, index) =>
    normalizeOutput(
      /date|time/i.test(type ?? "date") ? text.replace(/^@T?/, "") : text,
      typeof values[index] !== "string",
    ),
  );
  if (!test.isOrdered) [actual, expected].forEach((texts) => texts.sort());
  const isMatch = !mustFail && JSON.stringify(actual) === JSON.stringify(expected);
  return isMatch
    ? "passed"
    : `${expression} returned [${actual}], not [${mustFail ? "an error" : expected}]`;
}

describe.skipIf(!hasCorpus).each(["r4", "r5"] as const)(
  "HL7's FHIRPath suite for %s",
  (release) => {
    it("passes, except for the known failures", () => {
      const results = readSuite(release).map(
        (test) => [test.name, runCase(test, release)] as const,
      );
      const supported = results.filter(([, outcome]) => outcome !== "unsupported");
      const failures = supported.filter(([, outcome]) => outcome !== "passed");
      expect(failures.map(([name]) => name).sort(), failures.join("\n")).toEqual(
        Object.keys(KNOWN_FAILURES[release]).sort(),
      );
      expect(results.length - supported.length).toBe(UNSUPPORTED_COUNT[release]);
      expect(failures.length / supported.length).toBeLessThanOrEqual(0.01);
    });
  },
);
