import { expect, it, onTestFinished } from "vitest";
import { buildProfile, hl7, toUrl } from "../../packages/fixtures.ts";
import { compile, Project } from "../../support/project.ts";

const createElement = (id: string, rules: object) => ({
  id,
  path: id.replace(/:\w+/g, ""),
  ...rules,
});

it("compiles a profile that forbids a slice of its parent which has slices itself", async () => {
  const slicing = { discriminator: [{ type: "value", path: "use" }], rules: "open" };
  const type = [{ code: "Extension", profile: [`${hl7}/StructureDefinition/data-absent-reason`] }];
  const parent = [
    createElement("Patient.name", { slicing }),
    createElement("Patient.name:maiden", { sliceName: "maiden" }),
    createElement("Patient.name:maiden.extension:absent", { sliceName: "absent", type }),
    createElement("Patient.name:maiden.use", { min: 1, fixedCode: "maiden" }),
  ];
  const child = [
    createElement("Patient.name", { max: "1" }),
    createElement("Patient.name:maiden", { sliceName: "maiden", max: "0" }),
    createElement("Patient.name:maiden.family", { min: 1 }),
  ];
  const project = new Project();
  onTestFinished(() => project.remove());
  const errors = await project.generateFrom([
    buildProfile("Parent", { differential: { element: parent } }),
    buildProfile("Child", { baseDefinition: toUrl("Parent"), differential: { element: child } }),
  ]);
  expect(errors).toEqual([]);
  expect(
    compile(
      project.files,
      {},
      project.files.filter((file) => file.endsWith("Child.ts")),
    ),
  ).toEqual([]);
});
