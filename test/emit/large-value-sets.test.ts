import { afterAll, beforeAll, expect, it } from "vitest";
import { buildProfile, buildValueSet, toUrl } from "../packages/fixtures.ts";
import { compile, Project } from "../support/project.ts";

const project = new Project();
const SIZES = { Large: 1200, Huge: 6000 };

/** Includes characters that packing must escape, and concepts without a display. */
const createConcepts = (size: number) =>
  Array.from({ length: size }, (_, index) => ({
    system: toUrl(index < size - 10 ? "system" : "other"),
    code: index === 7 ? 'a|b "c"' : `c${index}`,
    ...(index % 3 > 0 && { display: `Text | ${index} \\ ’` }),
  }));

beforeAll(async () => {
  const definitions = Object.entries(SIZES).flatMap(([name, size]) => {
    const include = [toUrl("system"), toUrl("other")].map((system) => ({
      system,
      concept: createConcepts(size)
        .filter((concept) => concept.system === system)
        .map(({ code, display }) => ({ code, display })),
    }));
    const binding = { strength: "required", valueSet: toUrl(name) };
    const element = ["meta.tag", "maritalStatus"].map((path) => ({
      path: `Patient.${path}`,
      binding,
    }));
    return [
      buildValueSet(name, { name, compose: { include } }),
      buildProfile(`${name}Patient`, { differential: { element } }),
    ];
  });
  expect(await project.generateFrom(definitions)).toEqual([]);
});
afterAll(() => project.remove());

it("compile, as a union of codes unless they are huge", () => {
  const use = project.write(
    "use.ts",
    `import { HugeCodes, LargeCodes, type HugeCode, type LargeCode } from "./generated/index.js";
    export const known: [LargeCode?, HugeCode?] = [LargeCodes[0]!.code, HugeCodes[0]!.code];
    // @ts-expect-error
    export const unknown: LargeCode = "c1200";`,
  );
  expect(compile([use])).toEqual([]);
});

it.each(Object.entries(SIZES))("list and check every code of %s", async (name, size) => {
  const { codes, is } = await project.load<{ codes: unknown; is(value: unknown): boolean }>(
    `export { ${name}Codes as codes, is${name}Patient as is } from "./generated/index.js";`,
    name,
  );
  const accepts = (coding: object) =>
    is({ resourceType: "Patient", maritalStatus: { coding: [coding] } });
  expect(codes).toStrictEqual(createConcepts(size));
  expect(createConcepts(size).filter((coding) => !accepts(coding))).toEqual([]);
  for (const code of [`c${size}`, `c${size - 1}`, "a", "c1|c2"]) {
    expect(accepts({ system: toUrl("system"), code }), code).toBe(false);
  }
});

it("add no display text to a guard's bundle", () => {
  const bundleExport = (name: string) =>
    project.bundle(`export { ${name} } from "./generated/index.js";`);
  expect(bundleExport("HugeCodes")).toContain("Text |");
  expect(bundleExport("isHugePatient")).not.toContain("Text |");
});
