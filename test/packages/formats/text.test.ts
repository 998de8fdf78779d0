import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { splitCanonical } from "../../../generator/packages/definitions/canonical.ts";
import { decodeText } from "../../../generator/packages/formats/decode.ts";
import { parseJson } from "../../../generator/packages/formats/parse-json.ts";
import { TextError } from "../../../generator/runtime/tooling.ts";

describe("decodeText", () => {
  const text = '{"a": "Zürich – 5 €"}';
  const toUtf16 = (content: string) => Buffer.from(content, "utf16le");

  it.each([text, `\uFEFF${text}`])("reads UTF-8, with or without a byte-order mark", (content) => {
    expect(decodeText(Buffer.from(content))).toBe(text);
  });

  it.each([
    ["UTF-16LE with a mark", toUtf16(`\uFEFF${text}`)],
    ["UTF-16BE with a mark", toUtf16(`\uFEFF${text}`).swap16()],
    ["ASCII text in UTF-16LE", toUtf16("<a/>")],
    ["ASCII text in UTF-16BE", toUtf16("<a/>").swap16()],
    ["Windows-1252", Buffer.from('{"a": "Z\xfcrich"}', "latin1")],
    [
      "XML that declares Latin-1",
      Buffer.from('<?xml encoding="ISO-8859-1"?><a>\xe9</a>', "latin1"),
    ],
  ])("rejects %s", (_, bytes) => {
    expect(() => decodeText(bytes)).toThrow("Save the file as UTF-8");
  });
});

describe("parseJson", () => {
  it.each([
    ["", "line 1, column 1: the text is empty"],
    ['{\r\n "a": 1,\r\n}', 'line 3, column 1: JSON allows no comma before "}"'],
    ["{\n // note\n}", "line 2, column 2: JSON allows no comments"],
    ["{'a': 1}", `line 1, column 2: expected a property name in double quotes, found "'"`],
    ['{"a": [1, 2', 'line 1, column 12: expected "," or "]", found the end of the text'],
    ['{"a": "b\n}', "line 1, column 7: this string is not closed on its line"],
    ['["\\d"]', "line 1, column 3: invalid escape"],
    ["{} {}", 'line 1, column 4: expected the end of the text, found "{"'],
    ["[\u00a01]", "line 1, column 2: expected a value, found U+00A0"],
  ])("explains %j", (text, message) => {
    expect(() => parseJson(text)).toThrow(message);
  });

  it("does not count brackets in strings as depth", () => {
    expect(parseJson('["[[\\"[[", "\\\\", "[["]', 1)).toEqual(['[["[[', "\\", "[["]);
  });

  it("reports a position for every text that JSON.parse rejects", async () => {
    const damage = fc.constantFrom("", ...'{}[],:"\\ \n0-.et');
    await fc.assert(
      fc.property(fc.json(), fc.nat(), damage, (json, seed, character) => {
        const index = seed % json.length;
        const text = json.slice(0, index) + character + json.slice(index + 1);
        try {
          expect(parseJson(text)).toEqual(JSON.parse(text));
        } catch (error) {
          expect(error instanceof TextError && error.position).toBeTruthy();
        }
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

it("splits a canonical", () => {
  expect(splitCanonical("http://a/b|1.0")).toEqual({ url: "http://a/b", version: "1.0" });
  expect(splitCanonical("http://a/b")).toEqual({ url: "http://a/b", version: undefined });
});
