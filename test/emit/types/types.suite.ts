// Copied beside the code generated for definitions.ts, where it is compiled and then run.

import type * as fhir4 from "fhir/r4.js";
import { describe, expect, expectTypeOf, it } from "vitest";
import * as generated from "./generated/index.js";
import {
  ColourCodes,
  defineOrder,
  definePanel,
  defineResident,
  isOrder,
  isPanel,
  nonEmpty,
  type Chained,
  type Collection,
  type ColourCode,
  type EitherId,
  type Order,
  type SameOrder,
  type ShortText,
  type Site,
  type UrgentOrder,
  type Ward,
} from "./generated/index.js";

const system = "http://example.org/codes";
const common = {
  resourceType: "MedicationRequest",
  status: "active",
  intent: "order",
  subject: { reference: "Patient/1" },
} as const;
const order: Order = {
  ...common,
  identifier: [{ value: "1" }],
  category: [{ text: "a" }, { text: "b" }],
  medicationCodeableConcept: { text: "Aspirin" },
};
const text = { text: "a" };

describe("a profile's type", () => {
  it("forbids what the guard rejects", () => {
    const invalid: Order[] = [
      // @ts-expect-error `identifier` is required
      { ...order, identifier: undefined },
      // @ts-expect-error too few items
      { ...order, category: [text] },
      // @ts-expect-error too many items
      { ...order, category: [text, text, text, text] },
      // @ts-expect-error the intent is fixed
      { ...order, intent: "plan" },
      // @ts-expect-error `priority` is forbidden
      { ...order, priority: "stat" },
      // @ts-expect-error `_priority` is forbidden with `priority`
      { ...order, _priority: { extension: [{ url: "urn:a:b", valueString: "a" }] } },
      // @ts-expect-error not in the value set
      { ...order, meta: { tag: [{ system, code: "blue" }] } },
      // @ts-expect-error a fixed value allows nothing more
      { ...order, performerType: { coding: [{ system, code: "nurse" }], text: "Nurse" } },
      // @ts-expect-error a forbidden variant
      { ...order, reportedReference: { display: "a" } },
      // @ts-expect-error both variants of a required choice
      { ...order, medicationReference: { display: "a" } },
      // @ts-expect-error neither variant
      { ...common, identifier: order.identifier, category: order.category },
    ];
    expect(isOrder(order)).toBe(true);
    expect(invalid.filter(isOrder)).toEqual([]);
  });

  it("is assignable to its parent and to @types/fhir, and not the reverse", () => {
    expectTypeOf<UrgentOrder>().toExtend<Order>();
    expectTypeOf<Order>().not.toExtend<UrgentOrder>();
    expectTypeOf<Order>().toExtend<SameOrder>();
    expectTypeOf<Order>().toExtend<fhir4.MedicationRequest>();
    expectTypeOf<Ward>().toExtend<Site>();
    expectTypeOf<Collection>().toExtend<fhir4.Bundle>();
  });

  it("intersects a type profile with the constraints declared inline", () => {
    type Item<List> = NonNullable<List> extends (infer Element)[] ? Element : never;
    expectTypeOf<Item<Ward["identifier"]>>().toExtend<{ system: string; value: string }>();
    expectTypeOf<Item<EitherId["identifier"]>>().toExtend<{ system: string } | { value: string }>();
    type Nested = NonNullable<NonNullable<Chained["assigner"]>["identifier"]>;
    expectTypeOf<Nested["system"]>().toEqualTypeOf<string>();
    expectTypeOf<ShortText>().toEqualTypeOf<string>();
  });

  it("has only the slices of a closed slicing", () => {
    const sites: Site[] = [
      { resourceType: "Location", telecom: [{ system: "email" }, { system: "phone" }] },
      // @ts-expect-error no such slice
      { resourceType: "Location", telecom: [{ system: "fax" }] },
    ];
    expect(sites.map((site) => generated.isSite(site))).toEqual([true, false]);
  });

  it("accepts any resource literal at any depth, and narrows it by its type", () => {
    const container: Order = {
      ...order,
      contained: [
        {
          resourceType: "Bundle",
          type: "collection",
          entry: [
            { resource: { ...order, contained: [{ resourceType: "Patient", active: true }] } },
          ],
        },
      ],
    };
    const [first] = container.contained ?? [];
    expect(first?.resourceType === "Bundle" && first.type).toBe("collection");
  });
});

describe("nonEmpty", () => {
  it("turns an array into a tuple, or throws", () => {
    const numbered: Order = { ...order, identifier: nonEmpty(["1"].map((value) => ({ value }))) };
    expect(numbered.identifier).toEqual([{ value: "1" }]);
    expect(() => nonEmpty([])).toThrow(RangeError);
  });
});

describe("a code list", () => {
  it("is a union, and a constant whose items are codings", () => {
    expectTypeOf<ColourCode>().toEqualTypeOf<"red" | "green">();
    expect(ColourCodes).toEqual([
      { system, code: "red", display: "Red" },
      { system, code: "green", display: "Green" },
    ]);
    expect(isOrder(defineOrder({ ...order, meta: { tag: ColourCodes } }))).toBe(true);
  });
});

describe("defineX", () => {
  const fixed = {
    resourceType: "Observation",
    status: "final",
    category: [{ coding: [{ system, code: "lab" }] }],
    code: { coding: [{ system, code: "panel" }] },
  } as const;
  const createComponent = (code: string, value: number) => ({
    code: { coding: [{ system, code }] },
    valueQuantity: { value, system: "http://unitsofmeasure.org" },
  });

  it("returns its argument", () => {
    expect(defineOrder(order)).toBe(order);
  });

  it("accepts constant fragments, variables and the results of map", () => {
    const quantity: fhir4.Quantity = createComponent("", 1).valueQuantity;
    const loose: fhir4.ObservationComponent[] = [createComponent("second", 1)];
    const second = { coding: [{ system, code: "second" }] } as const;
    const parsed = JSON.parse(JSON.stringify(loose));
    const panels = [
      definePanel({ ...fixed, component: ["second", "third"].map(createComponent) }),
      definePanel({ ...fixed, component: [createComponent("first", 1), ...loose] }),
      definePanel({ ...fixed, component: loose }),
      definePanel({ ...fixed, component: parsed }),
      definePanel({ ...fixed, component: [{ code: second, valueQuantity: quantity }] }),
      definePanel({ ...fixed, component: [{ ...createComponent("second", 1), code: second }] }),
      definePanel({
        ...fixed,
        component: loose,
        ...(loose.length > 1 ? { valueString: "a" } : {}),
      }),
      definePanel({ ...fixed, component: loose, valueString: "a", valueBoolean: undefined }),
    ];
    expect(panels.filter((panel) => !isPanel(panel))).toEqual([]);
  });

  it("keeps the codes in a callback literal, and rejects a string for one", () => {
    const status: string = "active";
    // @ts-expect-error `status` has a required binding
    defineOrder({ ...order, status });
    const resident = defineResident({
      resourceType: "Patient",
      identifier: [{ system: "http://example.org/local" }],
      telecom: ["1", "2"].map((value) => ({ system: "phone", value })),
    });
    expect(generated.isResident(resident)).toBe(true);
  });
});

describe("a slice with a reserved or invalid name", () => {
  it("has an accessor of its own", () => {
    const instance = generated.RecordProfile.create({
      identifierConstructor: { value: "1" },
      identifierResource: { value: "2" },
      class: { value: "3" },
      _1st: { value: "4" },
      identifierAB: { value: "5" },
      identifierAB2: { value: "6" },
      profile: { value: "7" },
    });
    expect(instance.resource.identifier.map(({ system }) => system?.split(":")[2])).toEqual(
      "constructor resource class 1st a-b aB profile".split(" "),
    );
    expect([instance.class?.value, instance.identifierAB2?.value]).toEqual(["3", "6"]);
  });

  it("cannot inject code through its description", () => {
    expect(generated).not.toHaveProperty("injected");
  });
});

it("accepts any resource in the parts of a parameter, at any depth", () => {
  const resource = { resourceType: "Patient", gender: "female" } as const;
  const typed: generated.Grouped = {
    resourceType: "Parameters",
    parameter: [
      { name: "a", part: [{ name: "who", resource: { resourceType: "Patient", active: true } }] },
      {
        name: "b",
        part: [{ name: "who", part: [{ name: "c", resource: { ...resource, active: true } }] }],
      },
    ],
  };
  const defined = generated.defineGrouped({
    resourceType: "Parameters",
    parameter: [{ name: "a", part: [{ name: "who", resource: { ...resource, active: true } }] }],
  });
  expect([typed, defined].map((value) => generated.isGrouped(value))).toEqual([true, true]);
});
