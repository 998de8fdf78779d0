import { describe, expect, it } from "vitest";
import {
  hasBasicMarkup,
  hasVisibleContent,
} from "../../../generator/runtime/fhirpath/narrative.ts";
import { getProperty } from "../../../generator/runtime/support/json.ts";
import { readCoreExamples, readGuideExamples } from "../../fhirpath/published.ts";
import { hasCorpus } from "../../support/corpus.ts";

const createDiv = (content: string) => ({
  value: `<div xmlns="http://www.w3.org/1999/xhtml">${content}</div>`,
});

// The expected results are those of the reference validator, version 6.10.3.
describe("txt-1", () => {
  it.each([
    "a &amp; &#160; &#xA0; > b",
    '<p xml:space="preserve" xml:lang="en" lang="en">a</p>',
    "<table border='1'><tr><td nowrap colspan = '2'>a</td></tr></table>",
    '<a href="http://example.org/?a=1&amp;b" name="c">a</a><br/><img src="#a" alt="" />',
    '<p title="a<b > c">a</p>',
    "<p title=a>a</p>",
    "<!-- <script> -->a",
    "<![CDATA[<x>]]>a",
    "<?pi a?>a",
    '<x:p xmlns:x="http://www.w3.org/1999/xhtml">a</x:p>',
  ])("accepts %s", (content) => expect(hasBasicMarkup(createDiv(content))).toBe(true));

  it.each([
    "<script>a</script>",
    "<u>a</u>",
    "<P>a</P>",
    "<pre2>a</pre2>",
    '<p onclick="a">a</p>',
    '<p title="a"onclick="a">a</p>',
    '<p href="a">a</p>',
    '<ol start="2"><li>a</li></ol>',
    '<a target="_blank" href="http://a">a</a>',
    '<a href="javascript:a()">a</a>',
    '<a href=" VBscript:a()">a</a>',
    '<span class="a" onclick="a()">a</span>',
    '<img src="a" onerror="a()"/>',
    "a < b",
    "a & b",
    "&nbsp;",
    "<!-- a",
  ])("rejects %s", (content) => expect(hasBasicMarkup(createDiv(content))).toBe(false));

  it("needs an XHTML div", () => {
    expect(hasBasicMarkup({ value: "<div>a</div>" })).toBe(false);
    expect(hasBasicMarkup({ value: '<p xmlns="http://www.w3.org/1999/xhtml">a</p>' })).toBe(false);
    expect(hasBasicMarkup({ value: 1 })).toBe(false);
  });
});

describe("txt-2", () => {
  it.each([
    ["<p> a </p>", true],
    ["&#160;", true],
    ['<img src="#a"/>', true],
    ["", false],
    [" <br/>\n", false],
    ['<p title="a > b"></p>', false],
    ["<!-- a -->", false],
    ["<![CDATA[<x>]]>", false],
  ])("on %j is %s", (content, expected) =>
    expect(hasVisibleContent(createDiv(content))).toBe(expected),
  );
});

describe("narratives", () => {
  it("are checked at 20 MB, for any repeated content", () => {
    const createLargeDiv = (part: string, end = "") =>
      createDiv(part.repeat(20e6 / part.length) + end);
    expect(hasBasicMarkup(createLargeDiv('<p class="a">b &amp; c</p>'))).toBe(true);
    expect(hasBasicMarkup(createLargeDiv("<b>a</b>", "<script/>"))).toBe(false);
    expect(hasBasicMarkup(createLargeDiv("a"))).toBe(true);
    expect(hasBasicMarkup(createLargeDiv("<!--"))).toBe(false);
    expect(hasBasicMarkup(createDiv(`<p title="${"a".repeat(20e6)}">a</p>`))).toBe(true);
    expect(hasBasicMarkup(createDiv(`<p${" ".repeat(20e6)}x>a</p>`))).toBe(false);
    expect(hasBasicMarkup(createDiv(`<p${" id=a".repeat(1e4)} x>a</p>`))).toBe(false);
    expect(hasVisibleContent(createLargeDiv("<br/> "))).toBe(false);
  });

  it.skipIf(!hasCorpus)("of published examples pass", () => {
    const types = /^(?:Patient|Observation|Composition|DiagnosticReport|Medication\w*)$/;
    const narratives = [
      ...readGuideExamples().map(({ resource }) => resource),
      ...readCoreExamples("hl7.fhir.r4.core", types),
    ].flatMap((resource) => getProperty(resource["text"], "div") ?? []);
    expect(narratives.length).toBeGreaterThan(400);
    const fails = (value: unknown) => !hasBasicMarkup({ value }) || !hasVisibleContent({ value });
    expect(narratives.filter(fails)).toEqual([]);
  });
});
