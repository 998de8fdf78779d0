import { describe, expect, it } from "vitest";
import * as stu3 from "../../generated/core/3.0/index.ts";
import { ValidationError } from "../../generated/index.ts";
import manifest from "../../generated/manifest.json" with { type: "json" };
import { registry } from "../../generated/registry.ts";
import { cases } from "../types/minimal-inputs.ts";

describe("create, with the minimal input", () => {
  it("is tested for each profile in input-profiles/", () => {
    const inputProfiles = manifest.profiles.filter(({ module }) => !/^(core|hl7\.)/.test(module));
    expect(cases.map(({ name }) => name).sort()).toEqual(
      inputProfiles.map(({ name }) => name).sort(),
    );
  });

  it.each(cases)("creates a valid $name, and needs every member", ({ name, input, create }) => {
    const { url } = manifest.profiles.find((profile) => profile.name === name)!;
    expect(registry.get(url)!.is(create(input).resource)).toBe(true);
    for (const key of Object.keys(input)) {
      expect(() => create({ ...input, [key]: undefined }), key).toThrow(ValidationError);
    }
  });
});

it("capitalizes a profile's name", () => {
  const dose: stu3.DoseType = stu3.DoseTypeProfile.create({
    valueCodeableConcept: { text: "loading" },
  }).resource;
  expect(stu3.isDoseType(dose)).toBe(true);
  expect(stu3).not.toHaveProperty("isdoseType");
});
