import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { afterAll, describe, expect, it } from "vitest";
import { compile, Project, STRICTEST, WITH_NODE } from "../support/project.ts";
import { definitions } from "./types/definitions.ts";

const project = new Project();
afterAll(() => project.remove());

const errors = await project.generateFrom(definitions);
const source = readFileSync(join(import.meta.dirname, "types/types.suite.ts"), "utf8");
const suite = project.write("types.suite.ts", source);
const getModulePath = (name: string) => join(project.root, `generated/guide/${name}.ts`);

it("compiles the types and their tests", () => {
  expect(errors).toEqual([]);
  expect(compile([suite], WITH_NODE)).toEqual([]);
});

await import(suite);

describe("a derived profile", () => {
  const listMembers = (name: string): string[] => {
    const file = ts.createSourceFile(
      name,
      readFileSync(getModulePath(name), "utf8"),
      ts.ScriptTarget.Latest,
    );
    const node = file.statements
      .filter(ts.isInterfaceDeclaration)
      .find((declaration) => declaration.name.text.startsWith(name));
    return node!.members.map((member) => member.name!.getText(file));
  };

  it("declares only the members that it constrains", () => {
    expect(listMembers("UrgentOrder")).toEqual(["identifier", "medicationReference"]);
    expect(readFileSync(getModulePath("SameOrder"), "utf8")).not.toContain("interface");
  });
});

describe("the hover text", () => {
  const program = ts.createProgram(
    [getModulePath("UrgentOrder"), getModulePath("Record")],
    STRICTEST,
  );
  const checker = program.getTypeChecker();
  const getHover = (module: string, type: string, member: string) => {
    const file = checker.getSymbolAtLocation(program.getSourceFile(getModulePath(module))!)!;
    const owner = checker.getDeclaredTypeOfSymbol(checker.tryGetMemberInModuleExports(type, file)!);
    const symbol = owner.getProperty(member)!;
    return {
      text: ts.displayPartsToString(symbol.getDocumentationComment(checker)),
      isDeprecated: symbol.getJsDocTags(checker).some(({ name }) => name === "deprecated"),
    };
  };

  it.each(["Order", "OrderInput"])("has the text, cardinality and invariants in %s", (type) => {
    expect(getHover("Order", type, "identifier").text).toBe(
      "Order numbers. `1..*`, must support.\n- ord-1: Has a value",
    );
  });

  it("has the comment of an element that create fills in", () => {
    expect(getHover("Order", "OrderInput", "intent").text).toContain("`1..1`");
  });

  it("has the binding of an element that the profile does not change", () => {
    expect(getHover("UrgentOrder", "UrgentOrder", "status").text).toContain(
      "Binding (required): http://hl7.org/fhir/ValueSet/medicationrequest-status",
    );
  });

  it("marks only deprecated, unsupported or forbidden elements as deprecated", () => {
    const members = ["encounter", "statusReason", "priority", "subject"];
    expect(
      members.map((name) => getHover("UrgentOrder", "UrgentOrder", name).isDeprecated),
    ).toEqual([true, true, true, false]);
    expect(getHover("Record", "Record", "code").isDeprecated).toBe(false);
  });
});

describe("the message of defineX", () => {
  const head = `
    import * as g from "./generated/index.js";
    const system = "http://example.org/codes";
    const second = { code: { coding: [{ system, code: "second" }] }, valueQuantity: { system: "http://unitsofmeasure.org" } } as const;
    const panel = { resourceType: "Observation", status: "final", category: [{ coding: [{ system, code: "lab" }] }], code: { coding: [{ system, code: "panel" }] }, component: [second] } as const;
    const order = { resourceType: "MedicationRequest", status: "active", intent: "order", subject: {}, identifier: [{}], category: [{}, {}], medicationReference: { reference: "#d" } } as const;
    const resident = { resourceType: "Patient", identifier: [{ system: "http://example.org/local" }] } as const;
    g.definePanel(panel); g.defineOrder(order); g.defineResident(resident);
  `.replaceAll("\n", " ");
  const cases: [call: string, message: string][] = [
    [
      `definePanel({ ...panel, component: [{ code: { text: "a" } }] })`,
      "component needs the slice second",
    ],
    [
      `definePanel({ ...panel, component: [second, second] })`,
      "component takes at most 1 item of the slice second",
    ],
    [
      `definePanel({ ...panel, component: [{ ...second, valueQuantity: { system: "urn:a" } }] })`,
      "system must be http://unitsofmeasure.org in the slice second",
    ],
    [
      `definePanel({ ...panel, component: [{ code: second.code }] })`,
      "valueQuantity is required in the slice second",
    ],
    [
      `definePanel({ ...panel, component: [{ ...second, valueString: "a" }] })`,
      "valueString is not allowed in the slice second",
    ],
    [
      `definePanel({ ...panel, code: { coding: [{ system, code: "other" }] } })`,
      "coding must include the code panel of http://example.org/codes",
    ],
    [
      `definePanel({ ...panel, valueString: "a", valueBoolean: true })`,
      "value[x] takes only one of its variants",
    ],
    [
      `definePanel({ ...panel, subject: { refrence: "Patient/1" } })`,
      "Did you mean to write 'reference'?",
    ],
    [
      `defineOrder({ ...order, subject: { reference: "Group/1" } })`,
      "subject must not refer to a resource of type Group",
    ],
    [
      `defineOrder({ ...order, subject: { reference: "https://a.org/fhir/Group/1/_history/2" } })`,
      "type Group",
    ],
    [`defineOrder({ ...order, subject: { type: "Group" } })`, "type Group"],
    [`defineOrder({ ...order, identifier: [] })`, "identifier needs at least 1 item"],
    [`defineOrder({ ...order, category: [{}, {}, {}, {}] })`, "category takes at most 3 items"],
    [
      `defineOrder({ ...order, contained: [{ resourceType: "Medication", id: "d" }] })`,
      "code is required in the target of medicationReference",
    ],
    [
      `defineDrug({ resourceType: "Medication", code: { coding: [{ system, code: "blue" }] } })`,
      "code needs a coding from its required value set",
    ],
    [
      `defineResident({ ...resident, extension: [{ url: "http://example.org/Origin", extension: [{ url: "region", valueCoding: {} }] }] })`,
      "extension needs the slice text",
    ],
    [
      `defineCollection({ resourceType: "Bundle", type: "collection", entry: [{ resource: panel }] })`,
      "entry needs the slice resident",
    ],
    [
      `defineCollection({ resourceType: "Bundle", type: "collection", entry: [{ resource: { resourceType: "Patient", identifier: [{}] } }] })`,
      "identifier needs the slice local",
    ],
  ];
  const file = project.write(
    "messages.ts",
    [head, ...cases.map(([call]) => `g.${call};`)].join("\n"),
  );
  const diagnostics = compile([file], {}, [file]);
  const listMessages = (line: number) =>
    diagnostics.filter((error) => error.line === line).map(({ message }) => message);

  it("is absent for a valid literal", () => {
    expect(listMessages(0)).toEqual([]);
  });

  it.each(cases.map(([, message], index) => [message, index + 1] as const))(
    "contains %s",
    (message, line) => {
      expect(listMessages(line).join("\n")).toContain(message);
    },
  );
});
