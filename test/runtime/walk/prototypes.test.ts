import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { toCoreUrl } from "../../support/definitions.ts";
import { listErrors, loadRegistry } from "../cases.ts";

const { is, validate } = (await loadRegistry([])).get(toCoreUrl("Patient"))!;

class Row {
  resourceType = "Patient";
  active = true;
  get fullName() {
    return "not an element";
  }
  link() {}
}

class WithGetter extends Row {
  get gender() {
    return 42;
  }
}

test.for<[string, unknown, string[]]>([
  ["an instance with its own properties", new Row(), []],
  ["an object without a prototype", Object.assign(Object.create(null), new Row()), []],
  [
    "an object of another realm",
    runInNewContext('({ resourceType: "Patient", name: [{ text: "A" }] })'),
    [],
  ],
  ["a getter on the prototype", new WithGetter(), ["structure gender"]],
  ["a getter further up", new (class extends WithGetter {})(), ["structure gender"]],
  [
    "an inherited resourceType",
    Object.create({ resourceType: "Patient" }),
    ["structure resourceType"],
  ],
  [
    "an inherited value deep inside",
    {
      resourceType: "Patient",
      name: [Object.assign(Object.create({ family: "A" }), { text: "A" })],
    },
    ["structure name[0].family"],
  ],
])("%s", ([, value, errors]) => {
  expect(listErrors(validate(value).issues)).toEqual(errors);
  expect(is(value)).toBe(errors.length === 0);
});
