import { expect, test } from "vitest";
import { skipCommonMarkup } from "../../../generator/runtime/support/xhtml/fast-path.ts";
import { scanXhtml, type Listener } from "../../../generator/runtime/support/xhtml/scanner.ts";
import { Random } from "../../support/random.ts";

const ROOT = '<div xmlns="http://www.w3.org/1999/xhtml">';

function listErrors(content: string, listener: Listener = {}): string[] {
  const errors: string[] = [];
  scanXhtml(`${ROOT}${content}</div>`, {
    ...listener,
    reportError: (error) => void (errors.length < 5 && errors.push(error)),
    hasTarget: () => false,
  });
  return errors;
}

const NAMES = "p span a b code div table tbody tr td th ul li h2 h6 img br blockquote".split(" ");
const CHILD_BY_PARENT: Record<string, string> = { table: "tr", tbody: "tr", tr: "td", ul: "li" };
const ATTRIBUTES = [
  ' class="a"',
  ' style="a" id="b"',
  ' id="a" id="a"',
  ' href="a/b"',
  ' href="#a"',
  ' href="tel:+1"',
  ' href="../a"',
  "",
  ' href="javascript:a"',
  ' name="a"',
  ' src="a"',
  ' src="data:image/png;base64,AAA"',
  ' colspan="2"',
  ' title="&a"',
  ' title="&quot;a&amp;"',
  ' border="1"',
  ' xmlns="urn:a"',
];

function generateMarkup(random: Random, depth: number, parent = ""): string {
  const isCommon = random.nextInt(10) > 0;
  const commonChild = isCommon ? CHILD_BY_PARENT[parent] : undefined;
  if (!commonChild && (depth === 0 || random.nextInt(4) === 0))
    return isCommon ? random.pick(["a", " ", "&amp;", "<br/>"]) : random.pick(["&a;", "<", "</p>"]);
  const name = commonChild ?? random.pick(NAMES);
  const tag =
    name +
    (random.nextInt(3) === 0 || name === "a" || name === "img" ? random.pick(ATTRIBUTES) : "");
  const children = Array.from({ length: depth && random.nextInt(3) }, () =>
    generateMarkup(random, depth - 1, name),
  );
  return children.length === 0
    ? `<${tag}/>`
    : `<${tag}>${children.join("")}</${isCommon ? name : "td"}>`;
}

test("the fast path hides no error from the scanner", () => {
  // The fast path is enabled after the first 50,000 characters.
  listErrors("a".repeat(50_000));
  const random = new Random(1);
  const counts = { valid: 0, invalid: 0, skipped: 0 };
  for (let round = 0; round < 10_000; round++) {
    const content = generateMarkup(random, 4);
    // A listener with `visitNode` disables the fast path.
    const errors = listErrors(content, { visitNode: () => undefined });
    expect(listErrors(content), content).toEqual(errors);
    counts[errors.length > 0 ? "invalid" : "valid"]++;
    if (content.includes("</") && skipCommonMarkup(content, 0, "div") > 0) counts.skipped++;
  }
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(50);
});

// With backtracking that is worse than linear, none of these would terminate.
test.for([
  ["", "<span>", ""],
  ["", "<div><p>a", ""],
  ["<p>", "a<br/>&amp;", "<"],
  ["<div>", "<p><span>a</span> </p> ", "<x"],
  ["<table><tr><td>", '<span><span><a href="a">a</a></span></span>', "</th>"],
  ["<table>", "<tr> <td>a</td> ", ""],
  ["<ul>", " ", "<"],
  ['<a href="', "a/", ' "'],
  ['<img src="data:image/png;base64,', "AAAA", 'A"/>'],
  ["<p", ' id="a"', ""],
  ["", '<p title="', ""],
  ['<p title="', "a&amp;", '&"/>'],
  ["", "<![CDATA[", ""],
  ["", "&#1", ""],
] as const)("half a megabyte of near misses is rejected: %s %s", ([start, part, end]) => {
  expect(listErrors(start + part.repeat(5e5 / part.length) + end)).not.toEqual([]);
});

test.for([
  [' xml:lang="de" lang="de"', []],
  [' lang="de" lang="de"', ["syntax"]],
  [' lang="de" onclick="a"', ["attribute"]],
] as const)("a root with%s", ([attributes, expected]) => {
  const errors: string[] = [];
  scanXhtml(`${ROOT.slice(0, -1)}${attributes}>a</div>`, {
    reportError: (error) => errors.push(error),
  });
  expect(errors).toEqual(expected);
});
