// create.test.ts compiles and runs this file beside the output for create-definitions.ts.

import { describe, expect, expectTypeOf, it } from "vitest";
import * as g from "./generated/index.js";

const toUrl = (id: string): string => `http://example.org/${id}`;

describe("meta.profile under an invariant", () => {
  const input = { name: "Acme" };

  it("has the version that the invariant requires", () => {
    expect(g.PrefixedProfile.create(input).resource.meta?.profile).toEqual([
      toUrl("Prefixed|2.1.0"),
    ]);
    expect(g.ShortenedProfile.create(input).resource.meta?.profile).toEqual([
      toUrl("Shortened|2.1"),
    ]);
    expect(g.MatchedProfile.create(input).resource.meta?.profile).toEqual([toUrl("Matched|2.1.0")]);
  });

  it("has no version if the invariant forbids it", () => {
    expect(g.ExcludedProfile.create(input).resource.meta?.profile).toEqual([toUrl("Excluded")]);
  });

  it("has the parent's URL too if an inherited invariant requires it", () => {
    const { meta } = g.PrefixedChildProfile.create(input).resource;
    expect(meta?.profile).toEqual([toUrl("PrefixedChild"), toUrl("Prefixed|2.1.0")]);
  });

  it("keeps the caller's version", () => {
    const meta = { profile: [toUrl("Prefixed|2.1.7")] };
    expect(g.PrefixedProfile.create({ ...input, meta }).resource.meta).toEqual(meta);
  });
});

describe("a required, fixed extension of a primitive", () => {
  const marker = { url: toUrl("Marker"), valueCode: "official" };
  const marked = { extension: [marker] };

  it("is added to each value", () => {
    const { resource } = g.MarkedProfile.create({
      name: [{ family: "Shaw", given: ["Amy", null, "Beth"] }],
      birthDate: "1987",
    });
    expect(resource.name).toEqual([
      { family: "Shaw", _family: marked, given: ["Amy", "Beth"], _given: [marked, marked] },
    ]);
    expect(resource._birthDate).toEqual(marked);
  });

  it("is added to a required primitive", () => {
    const input = { name: [{ family: "Shaw" }], birthDate: "1987" };
    const { resource } = g.MarkedRequiredProfile.create(input);
    expect(resource.name).toEqual([{ family: "Shaw", _family: marked }]);
    expect(resource._birthDate).toEqual(marked);
  });

  it("is not added to an absent value", () => {
    const { resource } = g.MarkedProfile.create({
      name: [{ text: "Amy", family: "" }],
      birthDate: null,
    });
    expect(resource.name).toEqual([{ text: "Amy" }]);
    expect(resource).not.toHaveProperty("_birthDate");
  });

  it("preserves the caller's primitive extensions", () => {
    const name = [{ given: ["Amy", "Beth", "Cleo"], _given: [null, { id: "b" }, marked] }];
    const { resource } = g.MarkedProfile.create({ name });
    expect(resource.name?.[0]?._given).toEqual([marked, { id: "b", ...marked }, marked]);
  });
});

const drug = g.DrugProfile.create({ id: "drug", code: { text: "Aspirin" } });
const order = {
  status: "active",
  intent: "order",
  subject: { reference: "Patient/1" },
  medicationReference: { reference: "#drug" },
} as const;

describe("a concept whose code is fixed", () => {
  it("accepts that code", () => {
    const { resource } = g.OrderProfile.create({
      ...order,
      drug,
      substitution: { allowedCodeableConcept: "N" },
    });
    const coding = [{ system: toUrl("codes"), code: "N" }];
    expect(resource.substitution).toEqual({ allowedCodeableConcept: { coding } });
  });

  it("rejects other primitives", () => {
    const results = [
      // @ts-expect-error The value set has this code, but the profile fixes another.
      g.OrderProfile.tryCreate({ ...order, drug, substitution: { allowedCodeableConcept: "E" } }),
      // @ts-expect-error A number is no concept.
      g.OrderProfile.tryCreate({ ...order, drug, substitution: { allowedCodeableConcept: 42 } }),
    ];
    expect(results.map(({ valid }) => valid)).toEqual([false, false]);
  });
});

describe("an instance as a contained resource", () => {
  it("is copied from the array, the named slice and the setter", () => {
    const fromArray = g.OrderProfile.create({ ...order, contained: [drug] });
    expect(fromArray.resource.contained).toEqual([drug.resource]);
    expect(fromArray.drug).not.toBe(drug.resource);
    expect(g.OrderProfile.create({ ...order, drug }).resource).toEqual(fromArray.resource);
    fromArray.drug = g.DrugProfile.create({ id: "drug", code: { text: "Ibuprofen" } });
    expect(fromArray.drug.code.text).toBe("Ibuprofen");
  });

  it("is the local target of referenceTo", () => {
    const medicationReference = g.referenceTo(drug);
    const { resource } = g.OrderProfile.create({
      ...order,
      medicationReference,
      contained: [drug],
    });
    expect(resource.medicationReference?.reference).toBe("#drug");
    expect(g.transaction([resource]).entry).toHaveLength(1);
  });

  it("is the local target of referenceTo in a setter", () => {
    const created = g.OrderProfile.create({ ...order, drug });
    created.leaflet = g.referenceTo(drug);
    expect(created.leaflet?.reference).toBe("#drug");
    expect(g.transaction([created]).entry).toHaveLength(1);

    const json = g.OrderProfile.create({ ...order, drug }).resource;
    const [parsed, edit] = [g.OrderProfile.parse(json), g.OrderProfile.edit(json)];
    parsed.leaflet = g.referenceTo(parsed.drug);
    edit.leaflet = g.referenceTo(json.contained[0]);
    expect([parsed.leaflet?.reference, edit.leaflet?.reference]).toEqual(["#drug", "#drug"]);
  });

  it("becomes the local target of an existing reference when a setter adds it", () => {
    const other = g.DrugProfile.create({ id: "other", code: { text: "Ibuprofen" } });
    const created = g.OrderProfile.create({ ...order, drug, leaflet: g.referenceTo(other) });
    created.drug = other;
    expect(created.leaflet?.reference).toBe("#other");
  });

  it("is the local target of a URL too", () => {
    const medicationReference = g.referenceTo(drug);
    const extension = [
      {
        url: "http://example.org/leaflet",
        valueAttachment: { url: medicationReference.reference },
      },
    ];
    const { resource } = g.OrderProfile.create({
      ...order,
      medicationReference,
      extension,
      contained: [drug],
    });
    expect(resource.extension?.[0]?.valueAttachment?.url).toBe("#drug");
    expect(g.transaction([resource]).entry).toHaveLength(1);
  });

  it("gets an id if it has none, without a change to the instance", () => {
    const anonymous = g.DrugProfile.create({ code: { text: "Aspirin" } });
    const medicationReference = g.referenceTo(anonymous);
    const created = g.OrderProfile.create({ ...order, medicationReference, drug: anonymous });
    expect(created.resource.medicationReference?.reference).toBe(`#${created.drug.id}`);
    expect(anonymous.resource.id).toBeUndefined();
  });

  it("is accepted where the profile does not constrain contained", () => {
    const payer = g.ExcludedProfile.create({ name: "Acme" });
    const { resource } = g.MarkedProfile.create({
      contained: [payer],
      managingOrganization: g.referenceTo(payer),
    });
    expect(resource.contained).toMatchObject([{ resourceType: "Organization", name: "Acme" }]);
  });

  it("must have the type of the required slice", () => {
    const payer = g.ExcludedProfile.create({ id: "drug", name: "Acme" });
    // @ts-expect-error contained needs the slice drug
    expect(g.OrderProfile.tryCreate({ ...order, contained: [payer] }).valid).toBe(false);
  });
});

describe("an optional slice whose required value is nullable", () => {
  const panel = { effectiveDateTime: "2020", first: { valueString: "a" } };
  const createPanel = (text: string | null, value: number | undefined): g.PanelProfile =>
    g.PanelProfile.create({
      ...panel,
      local: { use: "usual", value: text },
      origin: { text },
      second: { valueQuantity: { value, unit: "kg" } },
    });

  it("is absent for null and undefined", () => {
    expect(createPanel(null, undefined).resource).toEqual(g.PanelProfile.create(panel).resource);
  });

  it("is present for a value", () => {
    const { local, origin, second } = createPanel("7", 0);
    expect([local?.value, origin?.text, second?.valueQuantity.value]).toEqual(["7", "7", 0]);
  });

  it("is removed by its setter", () => {
    const created = createPanel("7", 0);
    created.local = { use: "usual", value: null };
    created.origin = { text: null };
    created.second = { valueQuantity: { value: null, unit: "kg" } };
    expect(created.resource).toEqual(g.PanelProfile.create(panel).resource);
  });

  it("is an error if the slice has other content, or is required", () => {
    const results = [
      // @ts-expect-error The period would be lost.
      g.PanelProfile.tryCreate({ ...panel, local: { value: null, period: { start: "2020" } } }),
      // @ts-expect-error The detail would be lost.
      g.PanelProfile.tryCreate({ ...panel, origin: { text: null, detail: "a" } }),
      // @ts-expect-error The unit is required.
      g.PanelProfile.tryCreate({ ...panel, second: { valueQuantity: { value: 1 } } }),
      // @ts-expect-error The slice is required.
      g.PanelProfile.tryCreate({ ...panel, first: { valueString: null } }),
    ];
    expect(results.map(({ valid }) => valid)).toEqual([false, false, false, false]);
  });
});

it("keeps a unit without a value if a slice by name gives its Quantity content", () => {
  const amount = { numerator: { unit: "tablet" }, denominator: { value: 1 } };
  expect(g.PackProfile.create({ amount, packSize: "2 x 10" }).resource.amount?.numerator).toEqual({
    unit: "tablet",
    extension: [{ url: toUrl("PackSize"), valueString: "2 x 10" }],
  });
  const withoutSize = { amount: { numerator: { unit: "tablet" } }, packSize: null };
  expect(g.PackProfile.create(withoutSize).resource.amount).toBeUndefined();
});

it("supports ReturnType on the create of a Bundle", () => {
  expectTypeOf<ReturnType<typeof g.OrdersProfile.create>>().toEqualTypeOf<g.OrdersProfile>();
  expectTypeOf<ReturnType<typeof g.OrdersProfile.tryCreate>>().toHaveProperty("issues");
});
