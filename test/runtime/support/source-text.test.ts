import { expect, test } from "vitest";
import { parseJson } from "../../../generator/runtime/api/json-text.ts";
import { findSourceText } from "../../../generator/runtime/support/source-text.ts";

const scope = {
  value: parseJson('{"value":1.500,"dose":[{"quantity":{"value":1.50}}],"range":[1.5e0,15E-1]}'),
};

test.for([
  [["value"], "1.500"],
  [["dose", 0, "quantity", "value"], "1.50"],
  [["range", 0], "1.5e0"],
  [["range", 1], "15E-1"],
] as const)("the number at %j has the source text %s", ([path, expected]) => {
  expect(findSourceText({ scope, path }, 1.5)).toBe(expected);
});

test.for([
  ["a path that does not exist", ["dose", 1, "quantity", "value"], 1.5],
  ["a number that differs from the parsed one", ["value"], 2.5],
  ["a value that is not a number", ["value"], "1.500"],
] as const)("there is no source text for %s", ([, path, value]) => {
  expect(findSourceText({ scope, path }, value)).toBeUndefined();
});
