import { describe, expect, it } from "vitest";
import { generate, loadProfiles } from "../../generator/index.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import { createDirectory } from "../packages/fixtures.ts";
import { projectRoot } from "../support/corpus.ts";
import { createCorruptedCopies } from "../support/corrupt-definitions.ts";
import {
  allowTargets,
  bindTo,
  createProfile,
  createValueSet,
  toCoreUrl,
  toTestUrl,
} from "../support/definitions.ts";

const createInputs = (definitions: object[]) => [
  createDirectory(Object.fromEntries(definitions.map((item, index) => [`${index}.json`, item]))),
];
const createSnapshotProfile = (type: string, ...elements: object[]) =>
  createProfile("a", type, {}, { snapshot: { element: [{ path: type }, ...elements] } });
const createRange = (length: number) => Array.from({ length }, (_, index) => index);

it("returns output or a diagnostic for each damaged copy of a real definition", async () => {
  const real = await loadWorkspace({ inputs: [`${projectRoot}/input-profiles/ch-emed`] });
  const copies = createCorruptedCopies(
    real.structures.map(({ resource }) => ({ ...resource })),
    60,
    1,
  );
  const options = { inputs: createInputs(copies), fhirVersion: "4.0", skipBroken: true } as const;
  const { files, diagnostics } = await generate(options);
  const registry = await loadProfiles(options);
  const manifest = files.find(({ path }) => path === "manifest.json")!.content;
  const validCopies = copies.filter((copy) => manifest.includes(`"${String(copy["url"])}"`));
  for (const copy of copies) {
    const checked = registry.get(String(copy["url"]))?.validate({ resourceType: copy["type"] });
    expect(checked !== undefined).toBe(validCopies.includes(copy));
    if (!checked) expect(diagnostics.map((item) => item.profile)).toContain(copy["url"]);
  }
  expect(validCopies.length).toBeGreaterThan(10);
  expect(validCopies.length).toBeLessThan(copies.length);
}, 60_000);

describe("an invalid guide", () => {
  it.each([
    [
      "a fixed value of another JSON type",
      [createSnapshotProfile("Patient", { path: "Patient.language", fixedCode: 5 })],
      "Patient.language: fixedCode must be a JSON string, but is a JSON number",
    ],
    [
      "an extension without a url",
      [createSnapshotProfile("Extension", { path: "Extension.url", max: "0" })],
      "every extension has a url",
    ],
    [
      "an excessively long path",
      [createProfile("a", "Patient", { [`${"extension.".repeat(2000)}url`]: { min: 1 } })],
      "a path of at most 50 segments",
    ],
    [
      "a long chain of bases",
      createRange(60).map((index) =>
        createProfile(
          `a${index}`,
          "Coding",
          {},
          { baseDefinition: index ? toTestUrl(`a${index - 1}`) : toCoreUrl("Coding") },
        ),
      ),
      "more than 50 bases",
    ],
  ])("is rejected for %s", async (_, definitions, message) => {
    await expect(
      loadProfiles({ inputs: createInputs(definitions) }).then((registry) =>
        registry.get(toTestUrl("a")),
      ),
    ).rejects.toThrow(message);
  });

  it("leaves a long chain of value sets unchecked", async () => {
    const sets = createRange(60).map((index) =>
      createValueSet(`v${index}`, { valueSet: [toTestUrl(`v${index + 1}`)] }),
    );
    const bound = createProfile("a", "Patient", { language: bindTo("v0") });
    const registry = await loadProfiles({ inputs: createInputs([bound, ...sets]) });
    const { issues } = registry
      .get(toTestUrl("a"))!
      .validate({ resourceType: "Patient", language: "en" });
    expect(issues).toContainEqual(
      expect.objectContaining({ kind: "unchecked", message: expect.stringContaining("too many") }),
    );
  });

  it("keeps a property required that it forbids and its base requires", async () => {
    const forbidden = { path: "Patient.link.other", max: "0" };
    const { files } = await generate({
      inputs: createInputs([createSnapshotProfile("Patient", { path: "Patient.link" }, forbidden)]),
    });
    expect(files.some(({ content }) => content.includes(" other: never;"))).toBe(true);
  });

  it("allows no target where it names only those that the base forbids", async () => {
    const inputs = createInputs([
      createSnapshotProfile("Patient", {
        path: "Patient.managingOrganization",
        ...allowTargets("Device"),
      }),
    ]);
    const { files } = await generate({ inputs });
    expect(files.some(({ content }) => content.includes("Refers<never>"))).toBe(true);
    const { is } = (await loadProfiles({ inputs })).get(toTestUrl("a"))!;
    const createPatient = (reference: string) => ({
      resourceType: "Patient",
      managingOrganization: { reference },
    });
    expect(["Device/1", "Organization/1"].map(createPatient).map(is)).toEqual([false, false]);
  });
});
