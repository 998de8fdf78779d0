import { expect, test } from "vitest";
import { createProfile, toCoreUrl } from "../../../support/definitions.ts";
import {
  createEntry,
  createResource,
  describeCases,
  loadRegistry,
  type Case,
} from "../../cases.ts";

const ROOT = '<div xmlns="http://www.w3.org/1999/xhtml">';
const withNarrative = (content: string, more: object = {}) => ({
  text: { status: "generated", div: `${ROOT}${content}</div>`, ...more },
});
const createCases = (contents: string[], ...expected: string[]) =>
  Object.fromEntries(
    contents.map((content): [string, Case] => [content, [withNarrative(content), ...expected]]),
  );

describeCases(
  "valid XHTML",
  { type: "Patient", instance: { id: "me", name: [{ id: "name", text: "a" }] } },
  createCases([
    "<span idref='me'>a</span>",
    "a<br/><span><span>b</span></span>",
    "<table> <caption>a</caption><tbody><tr><td><p>a</p></td><th/></tr></tbody></table>",
    "<ul><li><ol><li>a</li></ol></li></ul><dl><dt>a</dt><dd>b</dd></dl>",
    '<a href="#">a</a><a href="#me">a</a><a href="#name">a</a><a href="#b">a</a><a name="b"/>',
    '<a href="https://example.org/ä?a=1&amp;b=%20">a</a><a href="mailto:a@example.org">a</a>',
    '<img src="data:image/png;base64,AAA=" alt="a"/>',
    "<dl><dt>a</dt><dd><ul><li>b</li></ul><div>c</div></dd></dl>",
    "2<sup>3<sup>4</sup></sup><b><i><b>a</b></i></b>",
    '<table><tr><th nowrap="nowrap">a</th></tr></table>',
    '<img src="data:text/plain,a,b"/><img src="data:text/plain;charset=utf-8;a=b,,"/>',
    // As in the specification's own narratives.
    '<img src="data: image/png;base64,AAAA"/>',
  ]),
);

describeCases(
  "invalid XHTML",
  { type: "Patient" },
  createCases(
    [
      "a<br>",
      "<b><i>a</b></i>",
      "a</div><div>",
      '<p xmlns="http://example.org">a</p>',
      "<p><span><p>a</p></span></p>",
      "<h1><div>a</div></h1>",
      '<a href="#"><i><a href="#">a</a></i></a>',
      "<dl><dt><ul><li>a</li></ul></dt></dl>",
      '<img src="data:image/png;base64,A,AA"/>',
      "<br>a</br>",
      "<ul>a</ul>",
      "<li>a</li>",
      "<table><td>a</td></table>",
      '<a href="">a</a>',
      '<a href="http://example.org/a b">a</a>',
      '<a href="urn:oid:1.2.3">a</a>',
      '<a href="#missing">a</a>',
      '<img src="#missing"/>',
      '<img src="data:image/png;base64,AAA"/>',
    ],
    "primitive text.div",
  ),
);

describeCases(
  "what only the reference validator's parser accepts",
  { type: "Patient" },
  createCases(
    ["<p class=a>a</p>", '<p id="a" id="b">a</p>', '<p title="<">a</p>'],
    "warning text.div",
  ),
);

describeCases(
  "a script link, even with the other rules off",
  { type: "Patient" },
  Object.fromEntries(
    [
      "javascript:a",
      "JaVaScRiPt:a",
      " javascript:a",
      "java\tscript:a",
      "&#106;avascript:a",
      "java&#x0A;script&#58;a",
      "vbscript:a",
    ].map((href): [string, Case] => [
      href,
      [
        withNarrative(`<a href="${href}">a</a>`),
        { rules: { narrative: "off" } },
        "invariant text.div",
      ],
    ]),
  ),
);

describeCases(
  "a link in a Bundle",
  { type: "Bundle" },
  {
    "may lead to another entry": [
      {
        entry: [
          createEntry("Patient", "a", withNarrative('<a href="#b">b</a>')),
          createEntry("Patient", "b"),
        ],
      },
      { guard: "registry" },
    ],
  },
);

test("an error has its offset, but not the surrounding text", async () => {
  const { issues } = (await loadRegistry([])).validate(
    createResource("Patient", withNarrative("Jane Doe<br>")),
  );
  expect(issues).toMatchObject([
    { key: "narrative", message: expect.stringMatching(/<br\/>.*character 55/) },
  ]);
  expect(JSON.stringify(issues)).not.toContain("Jane");
});

test.for(["a<br>b", "<p>a<br>b</p>"])("the error for %s suggests <br/>", async (content) => {
  const { issues } = (await loadRegistry([])).validate(
    createResource("Patient", withNarrative(content)),
  );
  expect(issues[0]?.message).toContain("expected <br/>");
});

const createControlSuite = (name: string, ...codes: string[]) => ({
  definitions: [
    createProfile("controlled", "Patient", {
      text: {
        extension: codes.map((valueCode) => ({
          url: toCoreUrl(`narrative-${name}-control`),
          valueCode,
        })),
      },
    }),
  ],
});
const withSections = (...languages: string[]) =>
  withNarrative(languages.map((code) => `<div xml:lang="${code}">a</div>`).join(""));

describeCases("no language sections", createControlSuite("language", "_no"), {
  "has none": [withNarrative("<div>a</div>")],
  "has one": [withSections("de"), "structure text.div"],
});

describeCases("language sections", createControlSuite("language", "_yes", "_resource", "fr"), {
  "has them all": [{ language: "de", ...withSections("de", "fr") }],
  "has none": [withNarrative("a"), "structure text.div"],
  "lacks that of the resource": [
    { language: "en", ...withSections("de", "fr") },
    "structure text.div",
  ],
  "lacks French": [withSections("de"), "structure text.div"],
});

describeCases("the sources of a narrative", createControlSuite("source", "error"), {
  "are declared": [withNarrative('<p class="wide generated">a</p> <hr/>')],
  "lack on an element": [withNarrative("<p><b>a</b></p>"), "structure text.div"],
  "lack on bare text": [withNarrative("a"), "structure text.div"],
});

describeCases("those that are only advised", createControlSuite("source", "warning"), {
  lack: [withNarrative("a"), "warning text.div"],
});

const withTextLink = (valueString: string, valueUri: string) =>
  withNarrative('<p id="shown">a</p>', {
    extension: [
      {
        url: toCoreUrl("textLink"),
        extension: [
          { url: "htmlid", valueString },
          { url: "data", valueUri },
        ],
      },
    ],
  });
const PARTS = "text.extension[0].extension";

describeCases(
  "a textLink",
  { type: "Patient", instance: { name: [{ id: "name", text: "a" }] } },
  {
    "has both its ends": [withTextLink("shown", "#name"), { guard: "registry" }],
    "lacks its text": [
      withTextLink("name", "#name"),
      { guard: "registry" },
      `primitive ${PARTS}[0]`,
    ],
    "lacks its data": [
      withTextLink("shown", "#other"),
      { guard: "registry" },
      `primitive ${PARTS}[1]`,
    ],
    "leads outside": [
      withTextLink("shown", "Patient/b#name"),
      { guard: "registry" },
      `unchecked ${PARTS}[1]`,
    ],
  },
);
