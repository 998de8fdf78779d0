import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { openEditorSession } from "../../support/language-service.ts";
import { compile, Project, WITH_NODE } from "../../support/project.ts";
import { createDefinitions } from "./create-definitions.ts";

const project = new Project();
afterAll(() => project.remove());

const errors = await project.generateFrom(createDefinitions);
const source = readFileSync(join(import.meta.dirname, "create.suite.ts"), "utf8");
const suite = project.write("create.suite.ts", source);

it("compiles the classes and their tests", () => {
  expect(errors).toEqual([]);
  expect(compile([suite], WITH_NODE)).toEqual([]);
});

await import(suite);

describe("in the editor", () => {
  const editor = openEditorSession(
    project.write(
      "editor.ts",
      `import { OrderProfile, PanelProfile, type OrderInput } from "./generated/index.js";
      declare const order: OrderInput;
      PanelProfile.create({ /*root*/ });
      PanelProfile.create({ effectiveDateTime: "2020", first: { valueString: "a" }, origin: { /*part*/ } });
      PanelProfile.create({
        /*choice*/effectiveDateTime: "2020",
        /*required*/first: { valueString: "a" },
        /*optional*/local: { /*member*/value: "1" },
        origin: { /*text*/text: "a" },
      });
      OrderProfile.create({ ...order, /*primitive*/doNotPerform: true });
      OrderProfile.create({ ...order, /*array*/modifierExtension: [{ url: "a" }] });
      OrderProfile.create({ ...order, /*object*/dosageInstruction: [{ text: "1 tablet" }] });
      OrderProfile.create({ ...order, /*string*/dosageInstruction: ["1 tablet"] });`,
    ),
  );

  it.each([
    ["root", "first"],
    ["part", "text"],
  ])("the completions at %s are properties, and no error messages", (marker, expected) => {
    const names = editor.listCompletions(marker);
    expect(names).toContain(expected);
    expect(names.filter((name) => !/^\w+$/.test(name))).toEqual([]);
  });

  it("a slice's completion has its documentation", () => {
    expect(editor.getCompletionDocumentation("root", "first")).toContain("The first measurement");
  });

  it.each([
    ["choice", "The time of measurement"],
    ["required", "The first measurement"],
    ["optional", "The local identifier"],
    ["member", "The local number"],
    ["text", "The origin as text"],
  ])("the hover of the key at %s has its documentation", (marker, expected) => {
    expect(editor.getHoverDocumentation(marker)).toContain(expected);
  });

  it.each([
    ["primitive", "doNotPerform"],
    ["array", "modifierExtension"],
  ])("the error of a forbidden %s says that it is not allowed", (marker, name) => {
    const expected = expect.stringContaining(`${name} is not allowed by this profile`);
    expect(editor.listErrors(marker)).toEqual([expected]);
  });

  it("a string is an error for an element without required members", () => {
    expect(editor.listErrors("object")).toEqual([]);
    expect(editor.listErrors("string")).toHaveLength(1);
  });
});
