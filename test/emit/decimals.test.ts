import { afterAll, expect, it } from "vitest";
import {
  allowProfiles,
  allowTypes,
  createExtension,
  createInvariant,
  createProfile,
  sliceBy,
} from "../support/definitions.ts";
import { compile, Project, WITH_NODE } from "../support/project.ts";

const twoDecimals = createInvariant("price", "toString().matches('^\\\\d+\\\\.\\\\d{2}$')");

const definitions = [
  createExtension("Vat", { "value[x]": { ...allowTypes("decimal"), ...twoDecimals } }),
  createExtension("Fee", { "value[x]": allowTypes("Money") }),
  createExtension("Split", {
    "extension:share": { max: "1" },
    "extension:share.url": { fixedUri: "share" },
    "extension:share.value[x]": allowTypes("decimal"),
    "value[x]": { max: "0" },
  }),
  createProfile("Charge", "ChargeItem", {
    extension: sliceBy("value url"),
    "extension:vat": { max: "1", ...allowProfiles("Extension", "Vat") },
    "extension:fee": { max: "1", ...allowProfiles("Extension", "Fee") },
    "extension:split": { max: "1", ...allowProfiles("Extension", "Split") },
    "priceOverride.value": twoDecimals,
  }),
  createProfile("Interpreted", "Quantity", {
    "": createInvariant("price", "value.max().toString().endsWith('0')"),
  }),
  createProfile("Charges", "Bundle", { "entry.resource": allowProfiles("ChargeItem", "Charge") }),
  createProfile("Rates", "Basic", { "extension:rates": allowProfiles("Extension", "Vat") }),
];

const SUITE = String.raw`
import { expect, it } from "vitest";
import { ChargeProfile, ChargesProfile, decimal, parseJson, RatesProfile, readBundle, stringifyJson, transaction, validateCharge, validateInterpreted } from "./generated/index.js";

const listNumbers = (value: unknown) => stringifyJson(value).match(/(?<=":)[\d.]+/g)?.sort();
const base = { status: "billed", code: { text: "a" }, subject: { display: "b" } } as const;
const createCharge = () =>
  ChargeProfile.create({
    ...base,
    factorOverride: decimal("1.0"),
    priceOverride: { value: decimal("10.50") },
    vat: decimal("19.00"),
    fee: { value: decimal("2.00") },
    split: { share: decimal("3.30") },
  });
const NUMBERS = ["1.0", "10.50", "19.00", "2.00", "3.30"];

it("create preserves the source text of each decimal, and returns plain numbers", () => {
  const instance = createCharge();
  expect(listNumbers(instance)).toEqual(NUMBERS);
  expect([instance.resource.priceOverride?.value, instance.vat, instance.split?.share]).toStrictEqual([10.5, 19, 3.3]);
  expect(instance.validate().issues.filter(({ key }) => key === "price")).toEqual([]);
  expect(ChargeProfile.tryCreate({ ...base, vat: decimal("19.0") }).valid).toBe(false);
});

it("JSON.stringify writes the source text of each decimal, for an instance, its resource, a view and a transaction", () => {
  const instance = createCharge();
  const values = [instance, instance.resource, ChargeProfile.view(instance.resource), ChargeProfile.edit(instance.resource), transaction([instance])];
  for (const value of values) expect(JSON.stringify(value).match(/(?<=":)[\d.]+/g)?.sort()).toEqual(NUMBERS);
});

it("create and an instance check a plain number as it will be written", () => {
  expect(ChargeProfile.tryCreate({ ...base, priceOverride: { value: 27.6 } }).issues[0]).toMatchObject({ severity: "error", key: "price" });
  const instance = ChargeProfile.create({ ...base, priceOverride: { value: 27.65 } });
  instance.resource.priceOverride!.value = 27.6;
  expect(instance.validate().valid).toBe(false);
  // The sender may have written 27.60.
  expect(validateCharge(JSON.parse(JSON.stringify(instance))).valid).toBe(true);
});

it("parse and create preserve the source text that parseJson records", () => {
  const parsed = ChargeProfile.parse(parseJson(stringifyJson(createCharge())));
  expect(listNumbers(parsed)).toEqual(NUMBERS);
  expect(listNumbers(ChargeProfile.create(parsed.resource))).toEqual(NUMBERS);
});

it("Bundles preserve the source text, when they are built and when they are read", () => {
  const sent = transaction([createCharge()]);
  expect(listNumbers(sent)).toEqual(NUMBERS);
  expect(listNumbers(readBundle(parseJson(stringifyJson(sent))).all(ChargeProfile).matches)).toEqual(NUMBERS);
  const entry = [{ fullUrl: "urn:x:1", resource: createCharge().resource, search: { score: decimal("0.10") } }];
  expect(listNumbers(ChargesProfile.create({ type: "searchset", entry }))).toEqual(["0.10", ...NUMBERS]);
});

it("a setter changes the source text, even of an equal number, and of no other decimal", () => {
  const instance = createCharge();
  instance.vat = decimal("19.000");
  instance.fee = parseJson('{"value":2.0}') as { value: number };
  instance.split = { share: decimal("3.3") };
  expect(listNumbers(instance)).toEqual(["1.0", "10.50", "19.000", "2.0", "3.3"]);
  instance.vat = 19;
  instance.fee = { value: 4 };
  instance.split = createCharge().split;
  expect(listNumbers(instance)).toEqual(["1.0", "10.50", "19.000", "3.30", "4"]);
});

it("an array preserves source texts when absent items are dropped, or it is copied", () => {
  const instance = RatesProfile.create({ code: { text: "a" }, rates: [null, decimal("7.00"), decimal("19.00")] });
  const other = RatesProfile.create({ code: { text: "b" } });
  other.rates = instance.rates;
  expect(listNumbers(other)).toEqual(["19.00", "7.00"]);
});

it("the interpreter reports an invariant as unchecked if it depends on the source text", () => {
  const listIssueKinds = (text: string) => validateInterpreted(parseJson(text)).issues.map(({ kind }) => kind);
  expect(['{"value":10.50}', '{"value":10.5}'].map(listIssueKinds)).toEqual([["unchecked"], ["invariant"]]);
});

it("an instance accepts a decimal() that was assigned to an element", () => {
  const changed = createCharge();
  changed.resource.priceOverride!.value = decimal("12.50");
  expect(changed.validate().valid).toBe(true);
  expect(changed.resource.priceOverride!.value).toBe(12.5);
  expect(listNumbers(changed)).toContain("12.50");
  changed.resource.priceOverride!.value = decimal("12.5");
  expect(changed.validate().issues[0]?.key).toBe("price");
});

it("a guard explains an unconverted decimal()", () => {
  const { issues } = validateCharge({ ...createCharge().resource, factorOverride: decimal("1.0") });
  expect(issues[0]?.message).toContain("decimal()");
});
`;

const project = new Project();
afterAll(() => project.remove());

const errors = await project.generateFrom(definitions);
const suite = project.write("decimals.suite.ts", SUITE);

it("compiles decimal() wherever create and setters accept a number", () => {
  expect(errors).toEqual([]);
  expect(compile([suite], WITH_NODE)).toEqual([]);
});

await import(suite);
