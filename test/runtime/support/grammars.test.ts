import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import type { ValueSet } from "../../../generator/packages/definitions/resources.ts";
import {
  isCountry,
  isCurrency,
  isLanguage,
  isMimeType,
  isUcum,
} from "../../../generator/runtime/support/grammars/index.ts";
import { projectRoot } from "../../support/corpus.ts";

function readCodes(valueSet: string): string[] {
  const file = join(projectRoot, `node_modules/hl7.fhir.r4.core/ValueSet-${valueSet}.json`);
  const { compose } = JSON.parse(readFileSync(file, "utf8")) as ValueSet;
  return compose!.include![0]!.concept!.map(({ code }) => code);
}

describe.each([
  {
    test: isLanguage,
    valid: [
      ...readCodes("languages"),
      "gsw",
      "DE-ch",
      "zh-Hant-TW",
      "zh-cmn-Hans-CN",
      "es-419",
      "sl-rozaj-biske",
      "de-CH-1901",
      "en-US-u-islamcal",
      "de-CH-x-phonebk",
      "x-whatever",
      "i-enochian",
    ],
    invalid: [
      "",
      "english",
      "en_US",
      "en-",
      "e",
      "zz",
      "jp",
      "en-UK",
      "de-419-DE",
      "a-DE",
      "en-u",
      "en US",
      "en\n",
    ],
  },
  {
    test: isMimeType,
    valid: [
      "text/plain",
      "application/fhir+json",
      "text/plain; charset=UTF-8",
      "Image/PNG",
      "x-world/x-vrml",
      "application/dicom; variant=DICOM WADO-RS",
      "xml",
      "json",
      "ttl",
    ],
    invalid: [
      "",
      "PDF",
      "text",
      "text/",
      "text/;charset=UTF-8",
      "/plain",
      "document/pdf",
      " text/plain",
      "jsonl",
    ],
  },
  {
    test: isUcum,
    valid: [
      "[NTU]",
      "[FNU]",
      ...readCodes("ucum-common"),
      "1",
      "/min",
      "10*3/uL",
      "10^-3",
      "mm[Hg]",
      "kg.m2/s2",
      "s-1",
      "dam",
      "KiBy",
      "mg/(kg.d)",
      "((m))",
      "B[10.nV]",
      "[m/s2/Hz^(1/2)]",
      "{tablet}",
    ],
    invalid: [
      "",
      "mmHg",
      "mcg",
      "KG",
      "kd",
      "k[in_i]",
      "m/",
      "m//s",
      "m..s",
      "(m",
      "m)",
      "()",
      "m s",
      "m-",
      "2m",
      "{a",
      "{a}{b}",
      "{a}m",
      "{é}",
      "[in_i",
      "µg",
      "A B",
    ],
  },
  {
    test: isCurrency,
    valid: ["CHF", "EUR", "USD", "XXX"],
    invalid: ["", "chf", "CH", "ABC", "HF ", "756"],
  },
  {
    test: isCountry,
    valid: ["CH", "CHE", "756", "US", "004"],
    invalid: ["", "ch", "UK", "ZZZ", "4", "75", "999", "H C", "CHE "],
  },
])("$test.name", ({ test, valid, invalid }) => {
  it("accepts its codes", () => {
    expect(valid.filter((code) => !test(code))).toEqual([]);
  });

  it("rejects others", () => {
    expect(invalid.filter((code) => test(code))).toEqual([]);
  });

  it("rejects long malformed input without overflowing", () => {
    const inputs = ["(", "m.", "{", "[", "1", "en-abcde", "x-", "{a}."].map(
      (part) => `${part.repeat(200_000)}!`,
    );
    expect(inputs.filter((code) => test(code))).toEqual([]);
  });
});
