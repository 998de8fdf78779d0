import { expect, it } from "vitest";
import { loadProfiles } from "../../generator/index.ts";
import { parseDiscriminatorPath } from "../../generator/model/discriminator-path.ts";
import {
  allowProfiles,
  allowTypes,
  createExtension,
  createProfile,
  runWithDefinitions,
  sliceBy,
  toTestUrl,
} from "../support/definitions.ts";

it.each([
  ["value as Quantity", "value.ofType(Quantity)"],
  ["(value as FHIR.Quantity).code", "value.ofType(Quantity).code"],
  ["$this as `string`", "ofType(string)"],
  ["(item.resolve()) as Patient", "item.resolve().ofType(Patient)"],
  ["extension('a as b').value as boolean", "extension('a as b').value.ofType(boolean)"],
])("reads %s as %s", (path, plain) => {
  expect(parseDiscriminatorPath(path)).toContainEqual(expect.objectContaining({ kind: "ofType" }));
  expect(parseDiscriminatorPath(path)).toEqual(parseDiscriminatorPath(plain));
});

it.each(["value is Quantity", "value as", "code | system", "first()"])("rejects %s", (path) => {
  expect(parseDiscriminatorPath(path)).toBeUndefined();
});

it("finds the slice by a discriminator with as", async () => {
  const definitions = [
    createExtension("main", { "value[x]": allowTypes("boolean") }),
    createProfile("sliced", "Patient", {
      contact: sliceBy(`value extension('${toTestUrl("main")}').value as boolean`),
      "contact:main": {},
      "contact:main.extension:main": { min: 1, ...allowProfiles("Extension", "main") },
      "contact:main.extension:main.value[x]": { fixedBoolean: true },
      "contact:main.gender": { min: 1 },
    }),
  ];
  const registry = await runWithDefinitions(definitions, (directory) =>
    loadProfiles({ inputs: [directory] }),
  );
  const createPatient = (valueBoolean: boolean) => ({
    resourceType: "Patient",
    contact: [{ extension: [{ url: toTestUrl("main"), valueBoolean }], name: { text: "a" } }],
  });
  expect([true, false].map(createPatient).map(registry.get(toTestUrl("sliced"))!.is)).toEqual([
    false,
    true,
  ]);
});
