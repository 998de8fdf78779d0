// For any expression, the emitted code must type-check and all its forms must be equivalent.

import { expect, it } from "vitest";
import type { Code } from "../../generator/code/code.ts";
import { getFocusTypes } from "../../generator/fhirpath/operations/variables.ts";
import {
  InvalidExpression,
  UnsupportedExpression,
} from "../../generator/fhirpath/parsing/syntax.ts";
import { compileForms, createRunner, FormMismatchError, type Forms } from "./forms.ts";
import { createEnvironment, deepFreeze, getCoreSite } from "./support.ts";
import { listTypeErrors, printModule } from "./type-check.ts";
import { Variations } from "./variations.ts";

const PATHS = `status status status id issued code.text category category.text category.coding.code
  value value.value valueInteger valueBoolean effective component component.value component.first()
  referenceRange.low referenceRange.low.value contained contained.id contained.gender meta.profile
  subject.resolve() status.extension %resource.status %rootResource.id $this`.split(/\s+/);
const LITERALS = `'a' 'a' 'b' 1 2 0 -1 2.5 true false {} @2020-06-15 1'g' ('a'|'b')`.split(" ");
const OPERATORS = "and and or or implies xor = = = != != < >= ~ in contains | + - * / mod &".split(
  " ",
);
const TYPES = "string boolean integer Quantity dateTime Patient Resource code".split(" ");
const PLAIN_CALLS =
  `exists exists empty not not count first last tail hasValue length toString toInteger
  toBoolean distinct isDistinct allTrue upper abs convertsToInteger single children`.split(/\s+/);
const CALLS = "startsWith substring combine intersect skip extension".split(" ");
const ITERATIONS = "where all exists select".split(" ");

function generateExpression(random: Variations, depth: number, isInCallback = false): string {
  const generateChild = (isChildInCallback = isInCallback) =>
    generateExpression(random, depth - 1, isChildInCallback);
  const leaves = isInCallback
    ? ["$this", "$this", "value", "text", "code", "$index", "%context.status"]
    : PATHS;
  const builders = [
    () => random.pick(leaves),
    () => random.pick(random.pick([leaves, LITERALS])),
    () => `(${random.pick(leaves)} ${random.pick(["=", "!="])} ${random.pick(LITERALS)})`,
    () => `(${generateChild()} ${random.pick(OPERATORS)} ${generateChild()})`,
    () => `(${generateChild()} ${random.pick(OPERATORS.slice(0, 6))} ${generateChild()})`,
    () => `${generateChild()}.${random.pick(PLAIN_CALLS)}()`,
    () => `${generateChild()}.${random.pick(CALLS)}(${generateChild()})`,
    () => `${generateChild()}.${random.pick(ITERATIONS)}(${generateChild(true)})`,
    () => `${generateChild()}.${random.pick(["is", "as", "ofType"])}(${random.pick(TYPES)})`,
    () => `iif(${generateChild()}, ${generateChild()}, ${generateChild()})`,
  ];
  return random.pick(depth === 0 ? builders.slice(0, 3) : builders.slice(2))();
}

const NARROWING = [
  "status = 'a' and status = 'b'",
  "(status = 'a').not() or status = 'b'",
  "status = 'a' and (id = 'a' or status = 'b')",
  "(status = 'a' or status = 'b') and status = 'c'",
  "iif(status = 'a', status = 'b', status = 'a')",
  "iif(status = 'a', 1, 2) = 3",
  "iif(status = 'a', 'a', 'b') = 'c'",
  "valueBoolean = true and valueBoolean = false",
  "meta.profile.all($this = 'a' and $this = 'b')",
  "category.where($index = 0 and $index = 1)",
  "category.where(true).exists() and category.select($index).exists()",
  "component.all(1 = 2)",
];

it("random expressions type-check, and their forms agree", () => {
  const site = getCoreSite("Observation");
  const random = new Variations(
    [...PATHS, "'a'", "'b'", "Patient", "Quantity"].join(" | "),
    Number(process.env["FHIRPATH_SEED"] ?? 1),
  );
  const resources = Array.from({ length: 25 }, () =>
    deepFreeze(random.vary({ resourceType: "Observation" }, getFocusTypes(site)[0]!)),
  );
  const expressions = Array.from({ length: 500 }, (_, index) =>
    generateExpression(random, 1 + (index % 3)),
  );
  const functions: Code[] = [];
  const disagreements: string[] = [];
  let evaluated = 0;
  for (const expression of [...NARROWING, ...expressions]) {
    let forms: Forms;
    try {
      forms = compileForms(expression, site);
    } catch (error) {
      if (error instanceof InvalidExpression || error instanceof UnsupportedExpression) continue;
      throw error;
    }
    functions.push(...Object.values(forms.code));
    const run = createRunner(forms);
    for (const resource of resources) {
      try {
        run(resource, createEnvironment(resource));
        evaluated++;
      } catch (error) {
        // An evaluation error is a plain `Error`; any other class indicates a compiler bug.
        if (error instanceof FormMismatchError || (error as Error).name !== "Error") {
          disagreements.push(`${expression}: ${error} on ${JSON.stringify(resource)}`);
          break;
        }
      }
    }
  }
  expect(disagreements).toEqual([]);
  expect(evaluated).toBeGreaterThan(7000);
  expect(listTypeErrors(printModule(functions, "unknown"))).toEqual([]);
});
