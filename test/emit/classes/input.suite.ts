// Tests the input of `create`. Copied beside the generated code, compiled and then run.

import type { StandardSchemaV1 } from "@standard-schema/spec";
import { initTRPC } from "@trpc/server";
import { describe, expect, expectTypeOf, it } from "vitest";
import {
  BranchingProfile,
  FindingProfile,
  HousedProfile,
  isShadeCode,
  MaybeVersionedProfile,
  PanelProfile,
  ResidentProfile,
  SingleProfile,
  TimedProfile,
  VersionedProfile,
  type Resident,
  type ResidentInput,
  type Secret,
  type ShadeCode,
} from "./generated/index.js";

const BASE = "http://example.org/";
const system = "http://example.org/codes";
const local = { value: "1" };
const subject = { reference: "Patient/1" };
const minimal = ResidentProfile.create({ local }).resource;
const nullValue = null as string | null;
const unknown = {
  extension: [
    { url: "http://hl7.org/fhir/StructureDefinition/data-absent-reason", valueCode: "unknown" },
  ],
};

describe("absent values", () => {
  it("are omitted at any depth, as are containers that become empty", () => {
    const { resource } = ResidentProfile.create({
      local: { value: "1", period: { start: nullValue } },
      gender: "",
      active: null,
      address: [{ city: undefined, line: ["", nullValue] }, null],
      extension: [{ url: "http://example.org/a", valueString: nullValue }],
      contained: [null],
      nickname: [nullValue, ""],
      origin: { text: "" },
      either: null,
      identifierName: { value: undefined },
      birthTime: nullValue,
      deceasedBoolean: null,
      deceasedDateTime: nullValue,
    });
    expect(resource).toStrictEqual(minimal);
  });

  it("do not include false or zero", () => {
    const input = { active: false, multipleBirthInteger: 0, name: [{ given: [nullValue, "A"] }] };
    expect(ResidentProfile.create({ local, ...input }).resource).toStrictEqual({
      ...minimal,
      ...input,
      name: [{ given: ["A"] }],
    });
  });

  it("gain no defaults, unlike an explicitly empty object", () => {
    const second = { valueQuantity: { value: 2 } };
    const instance = PanelProfile.create({
      second,
      method: { coding: [{ code: nullValue }] },
      lab: {},
      note: [],
    });
    expect(instance.resource).toStrictEqual(PanelProfile.create({ second }).resource);
    expect(ResidentProfile.create({ local, identifierName: {} }).identifierName).toEqual({
      system: "http://example.org/name",
    });
  });

  it("stay as null where they align an array with its primitive extensions", () => {
    const name = [{ given: ["A", nullValue, nullValue, "D"], _given: [null, null, unknown, {}] }];
    expect(ResidentProfile.create({ local, name }).resource.name).toStrictEqual([
      { given: ["A", null, "D"], _given: [null, unknown, null] },
    ]);
    const plain = [{ given: ["A"], _given: [{ id: nullValue }] }];
    expect(ResidentProfile.create({ local, name: plain }).resource.name).toStrictEqual([
      { given: ["A"] },
    ]);
  });

  it("are accepted by setters", () => {
    const instance = ResidentProfile.create({ local, birthTime: "2020", nickname: ["Al"] });
    instance.birthTime = nullValue;
    instance.nickname = [nullValue, ""];
    instance.identifierName = { value: nullValue };
    expect(instance.resource).toStrictEqual(minimal);
  });
});

describe("a required primitive", () => {
  const timed = { status: "final", code: { text: "a" }, identifier: [local] } as const;
  const issued = "2020-01-01T00:00:00Z";

  it("may have only an extension, at any depth and in a choice", () => {
    const { resource } = TimedProfile.create({
      ...timed,
      identifier: [{ _value: unknown }],
      _effectiveDateTime: unknown,
      issued: nullValue,
      _issued: nullValue ? null : unknown,
    });
    expect(resource).toMatchObject({ identifier: [{ _value: unknown }], _issued: unknown });
  });

  it("may have only an extension that is given by name", () => {
    const instance = TimedProfile.create({
      ...timed,
      effectiveDateTime: "2020",
      absent: "unknown",
    });
    expect(instance.resource._issued).toEqual(unknown);
  });

  it("otherwise needs a value at compile time", () => {
    const input = { ...timed, issued, effectiveDateTime: "2020" };
    // @ts-expect-error `issued` may be null
    expect(TimedProfile.tryCreate({ ...input, issued: nullValue }).valid).toBe(false);
    // @ts-expect-error another element has the extension
    expect(TimedProfile.tryCreate({ ...input, identifier: [{ _system: unknown }] }).valid).toBe(
      false,
    );
  });

  it("has a `_name` type that includes its required extension", () => {
    // @ts-expect-error the extension is missing
    const primitiveExtension: Secret["_confidentiality"] = {};
    expectTypeOf(primitiveExtension).toExtend<{ extension: [unknown, ...unknown[]] }>();
  });
});

describe("a plain code", () => {
  const dark = { system, code: "dark", display: "Dark" };

  it("expands to a concept or a coding, in an element, an array, a slice or an extension", () => {
    const instance = FindingProfile.create({
      subject,
      clinicalStatus: "active",
      bodySite: ["light", { coding: [dark], text: "Own" }],
      shade: ["dark"],
      tint: "dark",
      severity: "one",
    });
    expect(instance.resource.clinicalStatus?.coding).toEqual([
      {
        system: "http://terminology.hl7.org/CodeSystem/condition-clinical",
        code: "active",
        display: "Active",
      },
    ]);
    expect(instance.resource.bodySite).toStrictEqual([
      { coding: [{ system, code: "light" }] },
      { coding: [dark], text: "Own" },
    ]);
    expect([instance.shade, instance.tint]).toEqual([[{ coding: [dark] }], dark]);
    instance.tint = "light";
    expect(instance.tint).toStrictEqual({ system, code: "light" });
  });

  it("gains the profile's fixed values, and no display where that is forbidden", () => {
    const { resource } = FindingProfile.create({
      subject,
      code: "dark",
      stage: [{ summary: "dark" }],
    });
    expect(resource.code).toStrictEqual({ coding: [{ system, code: "dark" }] });
    expect(resource.stage).toStrictEqual([{ summary: { coding: [dark], text: "Stage" } }]);
  });

  it("is rejected if it is unknown, or in several systems", () => {
    const listErrorKinds = ({ issues }: { issues: { kind: string; severity: string }[] }) =>
      issues.filter(({ severity }) => severity === "error").map(({ kind }) => kind);
    // @ts-expect-error no such code
    expect(listErrorKinds(FindingProfile.tryCreate({ subject, code: "pale" }))).toEqual([
      "binding",
    ]);
    // @ts-expect-error the code is in two systems
    expect(listErrorKinds(FindingProfile.tryCreate({ subject, severity: "both" }))).toEqual([
      "binding",
    ]);
  });

  it("is distinguished from other strings by its guard", () => {
    const codes = ["dark", "Dark", "pale", "constructor"].filter(isShadeCode);
    expectTypeOf(codes).toEqualTypeOf<ShadeCode[]>();
    expect([codes, isShadeCode(null)]).toEqual([["dark"], false]);
  });
});

it("builds and reads an extension that contains itself", () => {
  const tree = { label: "a", branch: [{ label: "b", branch: [{ label: "c", branch: [] }] }] };
  const instance = BranchingProfile.create({ tree });
  expect(instance.tree).toEqual(tree);
  instance.at("tree").at("branch").at("branch").label = "d";
  expect(instance.tree?.branch[0]?.branch[0]?.label).toBe("d");
  // @ts-expect-error the label is missing
  expect(BranchingProfile.tryCreate({ tree: { label: "a", branch: [{}] } }).valid).toBe(false);
});

describe("a slice of primitives", () => {
  const createRole = (valueCode: string) => ({ extension: [{ url: `${BASE}Role`, valueCode }] });

  it("gets its discriminating extension", () => {
    const instance = HousedProfile.create({
      address: { line: ["c/o"] },
      street: "Elm 1",
      flat: "2a",
    });
    expect(instance.resource.address).toStrictEqual({
      line: ["c/o", "Elm 1", "2a"],
      _line: [null, createRole("street"), createRole("flat")],
    });
    expect([instance.street, instance.flat]).toEqual(["Elm 1", "2a"]);
  });

  it("keeps its primitive extension when changed, and drops it when removed", () => {
    const street = { id: "s", ...createRole("street") };
    const address = { line: ["2a", "Elm 1"], _line: [createRole("flat"), street] };
    const instance = HousedProfile.create({ address });
    instance.street = "Oak 2";
    instance.flat = undefined;
    expect(instance.resource.address).toStrictEqual({ line: ["Oak 2"], _line: [street] });
  });
});

describe("meta.profile", () => {
  it("has the version that the profile requires, and no URL without it", () => {
    const instance = [
      VersionedProfile.create({ name: "A" }),
      MaybeVersionedProfile.create({ name: "A" }),
    ];
    expect(instance.map(({ resource }) => resource.meta?.profile)).toEqual([
      [`${BASE}Versioned|1.0`],
      [`${BASE}MaybeVersioned|1.0`],
    ]);
  });

  it.each([`${BASE}Single|2`, "http://example.org/other"])(
    "adds nothing to a full array with %s",
    (url) => {
      expect(
        SingleProfile.create({ name: "A", meta: { profile: [url] } }).resource.meta?.profile,
      ).toEqual([url]);
    },
  );

  it("adds nothing beside the caller's own version", () => {
    const meta = { profile: [`${BASE}Resident|2`] };
    expect(ResidentProfile.create({ local, meta }).resource.meta).toEqual(meta);
  });
});

describe("tryCreate and tryParse", () => {
  const extension = [{ url: "http://example.org/unknown", valueString: "a" }];

  it("return the instance with its unchecked issues", () => {
    const results = [
      ResidentProfile.tryCreate({ local, extension }),
      ResidentProfile.tryParse({ ...minimal, extension }),
    ];
    for (const result of results) {
      expect(result.valid && result.instance.local.value).toBe("1");
      expect(result.issues).toContainEqual(expect.objectContaining({ kind: "unchecked" }));
    }
  });

  it("return the issues of an invalid input, including a cycle", () => {
    const cycle: { local: typeof local; link?: never } = { local };
    cycle.link = cycle as never;
    for (const result of [ResidentProfile.tryCreate(cycle), ResidentProfile.tryParse(7)]) {
      expect(result).toStrictEqual({
        valid: false,
        issues: [expect.objectContaining({ severity: "error" })],
      });
    }
  });
});

it("has static members that work as callbacks and in generic code", async () => {
  const { create } = ResidentProfile;
  const createGeneric = <Input extends ResidentInput>(input: Input) =>
    ResidentProfile.create(input);
  const instance = [
    create({ local }),
    createGeneric({ local }),
    await Promise.resolve(minimal).then(ResidentProfile.parse),
  ];
  for (const result of instance)
    expect(result instanceof ResidentProfile && result.resource).toEqual(minimal);
});

describe("the schemas", () => {
  const { schema, inputSchema } = ResidentProfile;
  const listIssuePaths = (
    input: unknown,
    {
      "~standard": { validate },
    }: typeof inputSchema | typeof PanelProfile.inputSchema = inputSchema,
  ) => validate(input).issues?.map(({ path }) => path.join("."));

  it("map a resource or an input to the resource, and have no other member", () => {
    expectTypeOf(schema).toExtend<StandardSchemaV1<Resident, Resident>>();
    expectTypeOf<StandardSchemaV1.InferInput<typeof inputSchema>>().toEqualTypeOf<ResidentInput>();
    expect([schema, inputSchema].map(Object.keys)).toEqual([["~standard"], ["~standard"]]);
    expect(schema["~standard"].validate(minimal)).toEqual({ value: minimal });
    expect(inputSchema["~standard"].validate({ local, birthDate: "" })).toEqual({ value: minimal });
    expect(schema["~standard"].validate({ local }).issues).toBeDefined();
    expect(ResidentProfile.inputSchema).toBe(inputSchema);
  });

  it("report issue paths relative to the input", () => {
    expect(listIssuePaths({ local, birthTime: "noon" })).toEqual(["birthTime"]);
    expect(listIssuePaths({ local, nickname: ["", "Al", 7] })).toEqual(["nickname.2"]);
    expect(listIssuePaths({ local: { value: 7 } })).toEqual(["local.value"]);
    expect(listIssuePaths({ local, name: [{ text: "" }, { given: ["", 7] }] })).toEqual([
      "name.1.given.1",
    ]);
    expect(listIssuePaths({ local, origin: { text: "", region: [{ code: 7 }] } })).toEqual([
      "origin.text",
      "origin.region.0.code",
    ]);
    expect(listIssuePaths({ local, contact: [null, { name: { text: "A" }, known: "?" }] })).toEqual(
      ["contact.1.known"],
    );
    expect(
      listIssuePaths({ second: { valueQuantity: { value: null } } }, PanelProfile.inputSchema),
    ).toContain("second");
  });

  it("carry the guard's issue, which is not serialised", () => {
    const [first] = inputSchema["~standard"].validate({ local, birthTime: "noon" }).issues ?? [];
    expect(first?.issue.kind).toBe("primitive");
    expect(Object.keys(JSON.parse(JSON.stringify(first)))).toEqual(["message", "path"]);
  });

  it("pass the plain resource to a tRPC handler, as does the class", async () => {
    const { router, procedure } = initTRPC.create();
    const caller = router({
      byClass: procedure.input(ResidentProfile).query(({ input }) => input.identifier),
      bySchema: procedure.input(schema).query(({ input }) => input.identifier),
      byInput: procedure.input(inputSchema).query(({ input }) => input.identifier),
    }).createCaller({});
    const responses = [
      caller.byClass(minimal),
      caller.bySchema(minimal),
      caller.byInput({ local }),
    ];
    expect(await Promise.all(responses)).toEqual(responses.map(() => minimal.identifier));
    await expect(caller.byClass({ ...minimal, birthDate: "noon" })).rejects.toThrow(/birthDate/);
  });
});
