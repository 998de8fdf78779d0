import eslint from "@eslint/js";
import { Linter } from "eslint";
import { describe, expect, it } from "vitest";
import { evaluateCode, printCode } from "../../generator/code/evaluate.ts";
import { translateRegex, type RegexMode } from "../../generator/code/regex.ts";

const raw = String.raw;

function compileRegex(source: string, mode: RegexMode = "whole"): RegExp {
  return evaluateCode(translateRegex(source, mode)!, () => undefined) as RegExp;
}

describe("translateRegex", () => {
  // The expected results follow the documentation of java.util.regex.Pattern.
  it.each([
    [raw`[ \r\n\t\S]+`, "a\u00a0\u3000😀", "a\f"],
    [raw`[^\s]+(\s[^\s]+)*`, "a\u00a0\u00a0b c", "a  b"],
    [raw`\S\s`, "\u202f ", "a\u202f"],
    [raw`[a-z\/\-\_\@\:\']+`, "a/-_@:'", "A"],
    [raw`a(\[x])?}`, "a[x]}", "a[x}"],
    [raw`[]a]+`, "]a", "b"],
    [raw`[\w-.]+`, "a-.", ","],
    [raw`[a-]+`, "a-", "b"],
    [raw`a|b`, "b", "ab"],
    [raw`\Qa.b/\E+`, "a.b//", "axb/"],
    [raw`\p{L}\p{Alpha}\p{Punct}\pN`, "éa`1", "éé!1"],
    [raw`\p{IsGreek}`, "α", "a"],
    [raw`[a-d[m-p]]`, "n", "e"],
    [raw`[a-z&&[^aeiou]]+`, "bcd", "bad"],
    [raw`[^a[b]]`, "c", "b"],
    [raw`(?i)ab{2,3}?`, "ABB", "A"],
    [raw`\x41\u0042\0103\x{1F600}\t\cJ`, "ABC😀\t\n", "ABC"],
    [raw`(a)(?<n>b)\1\k<n>(?!x)`, "abab", "abba"],
    [raw`\Aa\h\R\z`, "a\u00a0\r\n", "a\n\n"],
    [raw`(?m)^a$`, "a", "a\nb"],
    [raw`a.b`, "a-b", "a\nb"],
    ["", "", "a"],
  ])("%s", (source, accepted, rejected) => {
    expect(compileRegex(source).test(accepted)).toBe(true);
    expect(compileRegex(source).test(rejected)).toBe(false);
  });

  it.each([
    [raw`[\-+]`, "-+", ","],
    [raw`[+\-]`, "-+", ","],
    [raw`[+\-9]`, "+-9", ","],
    [raw`[\--9]`, "-.9", ","],
    [raw`[+-\-]`, "+,-", "."],
    [raw`[^\-]`, "^a", "-"],
    [raw`[\^a]`, "^a", "b"],
    [raw`[a\^\[\]/\\]`, "a^[]/\\", "b"],
    [raw`\p{Punct}`, "/[`", "a"],
    [raw`\S`, "\0\x1f!\x85\u00a0\u2028\ufeff😀", "\v"],
  ])("writes %s so that ESLint's recommended rules pass", (source, accepted, rejected) => {
    const regex = compileRegex(source);
    expect([...accepted, rejected].filter((text) => regex.test(text))).toEqual([...accepted]);
    const code = `export default ${printCode(translateRegex(source, "whole")!, () => "")};`;
    expect(new Linter().verify(code, eslint.configs.recommended)).toEqual([]);
  });

  it("searches anywhere, with a dot that matches line ends", () => {
    expect(compileRegex("a.b", "search").test("xa\nbx")).toBe(true);
    expect(compileRegex("", "search").test("x")).toBe(true);
  });

  it.each([
    "a)(b",
    "(a",
    "[a",
    "a{",
    "*",
    "[b-a]",
    "a++",
    "(?>a)",
    "a(?i)b",
    raw`\G`,
    raw`\p{Nope}`,
    "\\",
  ])("returns undefined for %s", (source) =>
    expect(translateRegex(source, "whole")).toBeUndefined(),
  );

  it("keeps a pattern inside its literal, on one line and visible", () => {
    const source = "/;x()//\n\u2028\u202e[/]";
    expect(printCode(translateRegex(source, "search")!, () => "")).toMatch(/^[ -~]+$/);
    expect(compileRegex(source).test("/;x//\n\u2028\u202e/")).toBe(true);
  });
});

describe("an expression that a text only has to contain", () => {
  const texts = ["", "x", "1x", "12x", "123.45", "a1", "1.2", "\n", "]x", "1y"];

  it.each([
    [raw`[0-9]+\.[0-9]{2}`, raw`[0-9]\.[0-9]{2}`],
    [raw`\d*x|y`, "x|y"],
    [raw`\d{2,}?x`, raw`\d{2}x`],
    [".*x", "x"],
    [raw`[\]1]+x`, raw`[\]1]x`],
    [raw`^\d+x`, raw`^\d+x`],
    [raw`(\d+)x`, raw`(\d+)x`],
  ])("does not start with an unbounded repetition: %s", (source, shortened) => {
    const [contains, search] = [compileRegex(source, "contains"), compileRegex(source, "search")];
    expect(contains.source).toBe(compileRegex(shortened, "search").source);
    expect(texts.filter((text) => contains.test(text))).toEqual(
      texts.filter((text) => search.test(text)),
    );
  });
});
