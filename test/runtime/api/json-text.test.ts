import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decimal, parseJson, stringifyJson } from "../../../generator/index.ts";

const TEXTS = [
  '{"value":10.50}',
  '{"a":[1.0,{"b":-0.00},[2,1E+2,1e-07]],"c":3}',
  '{"text":"1.0, \\"2.0\\": [3.0] \\\\","value":4.0,"ok":true,"no":false,"none":null}',
  '{"a\\"b":1.10,"__proto__":{"constructor":2.20},"toString":3.30}',
  '{"long":123456789012345678901234567890.123456789,"huge":1e400}',
  "[[],{},0.10]",
];

describe("parseJson and stringifyJson", () => {
  it.each(TEXTS)("round-trip %s", (text) => {
    expect(Object.entries(parseJson(text) as object)).toEqual(Object.entries(JSON.parse(text)));
    expect(JSON.stringify(parseJson(text))).toBe(text);
    expect(stringifyJson(parseJson(text))).toBe(text);
    expect(stringifyJson(parseJson(stringifyJson(parseJson(text), 2)))).toBe(text);
  });

  it("return plain values", () => {
    expect(parseJson('{ "a": [1.0], "b": 2.50 }')).toStrictEqual({ a: [1], b: 2.5 });
    expect(["1.0", '"a"', "null"].map(parseJson)).toEqual([1, "a", null]);
    expect(() => parseJson('{"a":1,}')).toThrow(SyntaxError);
  });

  it("quote no text in a SyntaxError", () => {
    for (const text of ['{"family": Secret}', "Secret", '{"family":"Secret",}']) {
      expect(() => parseJson(text)).toThrow(/^The text is not valid JSON(?!.*Secret)/s);
      expect(() => parseJson(text)).not.toThrow(
        expect.objectContaining({ cause: expect.anything() }),
      );
    }
  });

  it("handle escaped, repeated and reordered keys", () => {
    expect(stringifyJson(parseJson('{"\\u0061":1.0}'))).toBe('{"a":1.0}');
    expect(stringifyJson(parseJson('{"b":1.0,"2":2.0,"1":3.0}'))).toBe('{"1":3.0,"2":2.0,"b":1.0}');
    expect(stringifyJson(parseJson('{"a":{"b":1.0,"c":[2.0]},"a":{"b":1.00}}'))).toBe(
      '{"a":{"b":1.00}}',
    );
  });

  it("record the source texts that the engine's reviver reports", async () => {
    const space = fc.constantFrom("", " ", "\n\t");
    const string = fc.constantFrom('"a"', '"b"', '"1"', '""', '":"', '" :1.0"', '"\\":"', '"\\\\"');
    const { object } = fc.letrec<Record<"value" | "object", string>>((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom("1.0", "1.00", "-2e0", "null"),
        string,
        tie("object"),
        fc.array(tie("value"), { maxLength: 2 }).map((items) => `[${items.join()}]`),
      ),
      object: fc
        .array(fc.tuple(string, space, fc.constant(":"), space, tie("value")), { maxLength: 3 })
        .map((members) => `{${members.map((tokens) => tokens.join("")).join()}}`),
    }));
    const keepSource = (_key: string, value: unknown, context?: { source: string }): unknown =>
      typeof value === "number" && context ? decimal(context.source) : value;
    const property = fc.property(object, (text) => {
      expect(stringifyJson(parseJson(text))).toBe(JSON.stringify(JSON.parse(text, keepSource)));
    });
    await fc.assert(property, { seed: 1, numRuns: 3000 });
  });

  it("do not modify prototypes", () => {
    parseJson('{"a":{"__proto__":{"x":1.0},"constructor":{"y":1.0}},"a":{}}');
    expect(Object.getOwnPropertySymbols(Object.prototype)).toEqual([]);
    expect(Object.getOwnPropertySymbols(Object)).toEqual([]);
  });

  it("discard the source text of a number that was changed", () => {
    const money = parseJson('{"value":10.50}') as { value: number };
    money.value += 1;
    expect(stringifyJson(money)).toBe('{"value":11.5}');
  });

  it("match JSON.stringify for other values", () => {
    const value = { a: undefined, b: [NaN, undefined, new Number(2)], c: { toJSON: () => 1e21 } };
    expect(stringifyJson([value, decimal("1.0")])).toBe('[{"b":[null,null,2],"c":1e+21},1.0]');
    expect(stringifyJson(value, 2)).toBe(JSON.stringify(value, null, 2));
  });
});

it.each(["10,50", "1.", ".5", "01", "+1", " 1", "", "NaN", 1.5])("decimal rejects %j", (text) => {
  expect(() => decimal(text as string)).toThrow(SyntaxError);
});
