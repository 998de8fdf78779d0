import { execFileSync } from "node:child_process";
import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import { MedplumClient } from "@medplum/core";
import Fastify from "fastify";
import { Client } from "fhir-kit-client";
import smart from "fhirclient";
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { listErrorPaths, listReferences, type Loose } from "../runtime/bundles/fixtures.ts";
import { hasCorpus } from "../support/corpus.ts";
import { readArchiveTexts } from "../support/examples.ts";
import { GUIDES } from "../support/literal-examples.ts";
import { generateForExamples, readDocumentSources } from "../support/manual-guides.ts";
import { readPage, readPageExamples } from "../support/manual-pages.ts";
import { compile, Project, WITH_NODE } from "../support/project.ts";
import { startServer } from "./fhir-server.ts";

const examples = readPageExamples("docs/bundles.md");
const [integration = ""] = readPageExamples("docs/bundles.md", "From CSV");
const recipes = ["docs/recipes.md", "docs/servers.md"].flatMap((page) => readPageExamples(page));
const findRecipe = (dependency: string): string =>
  recipes.find((source) => source.includes(`from "${dependency}"`))!;

describe.skipIf(!hasCorpus)("the examples on Bundles and servers, and the recipes", () => {
  const project = new Project();
  let server: Awaited<ReturnType<typeof startServer>>;
  let loaded = 0;
  const load = (source: string) => project.load<Loose>(source, `example-${loaded++}`);
  beforeAll(async () => {
    expect(await generateForExamples(project)).toEqual([]);
    server = await startServer();
  });
  beforeEach(() => server.repository.clear());
  afterAll(() => {
    server.close();
    project.remove();
  });

  it("compile, with only the errors that they mark with @ts-expect-error", () => {
    const sources = [...new Set([...examples, ...recipes, ...readDocumentSources()])];
    const files = sources.map((source, index) =>
      project.write(`${index}.ts`, source.replaceAll("@ts-expect-error", "")),
    );
    const expectedErrors = [...sources.join("").matchAll(/@ts-expect-error (.+)/g)];
    expect(compile(files, WITH_NODE, files).map(({ message }) => message)).toEqual(
      expectedErrors.map(([, rule]) => expect.stringContaining(rule!)),
    );
  });

  it("need no any and no !, and no cast but Medplum's conversion", () => {
    const findTypeEscapes = (source: string) =>
      source
        .replace(/^ *import [^;]*;|\/\/ .*/gm, "")
        .match(/\bany\b|\bas (?!const)\w+|[\w)\]]!(?!=)/g) ?? [];
    expect([...examples, ...recipes].flatMap(findTypeEscapes)).toEqual(["as ExtractResource"]);
  });

  const CSV_HEADER = "mrn,last,city,seen,systolic,diastolic";
  const createRow = (mrn: number, systolic: unknown, city = "") =>
    `${mrn},Name${mrn},${city},2025-03-04,${systolic},80`;

  it("send CSV rows to a server, and create each patient once", async () => {
    const { sendRows } = await load(integration);
    const client = new Client({ baseUrl: server.baseUrl });
    const csv = [CSV_HEADER, createRow(1, 120, "Mounds"), createRow(2, 135)].join("\n");
    await sendRows(client, csv);
    const searchStored = (resourceType: Loose) =>
      server.repository.searchResources({ resourceType });
    const patients: Loose[] = await searchStored("Patient");
    expect(patients.map(({ address }) => address)).toEqual([[{ city: "Mounds" }], undefined]);
    const references = patients.map(({ id }) => `Patient/${id}`);
    expect(listReferences(await searchStored("Observation"))).toEqual(references);

    await sendRows(client, csv);
    expect(await searchStored("Patient")).toEqual(patients);
    expect(listReferences(await searchStored("Observation"))).toEqual([
      ...references,
      ...references,
    ]);
  });

  it("send 1,000 rows within Medplum's transaction limits, and read all pages", async () => {
    const { sendRows, readPressures } = await load(integration);
    const client = new Client({ baseUrl: server.baseUrl });
    const patientCount = 125;
    const rows = Array.from({ length: 1000 }, (_, index) => createRow(index % patientCount, index));
    await sendRows(client, [CSV_HEADER, ...rows].join("\n"));
    const countStored = async (resourceType: Loose) =>
      (await server.repository.search({ resourceType, count: 1 })).total;
    const counts = await Promise.all(["Patient", "Observation"].map(countStored));
    expect(counts).toEqual([patientCount, 1000]);

    const expected = rows.map((_, index) => `Name${index % patientCount}: ${index}`);
    expect((await Array.fromAsync(readPressures(client))).toSorted()).toEqual(expected.toSorted());
  });

  it("send no CSV row if a later one is invalid", async () => {
    const { sendRows } = await load(integration);
    const csv = [CSV_HEADER, createRow(1, 120), createRow(2, "")].join("\n");
    await expect(sendRows(new Client({ baseUrl: server.baseUrl }), csv)).rejects.toThrow("value");
    expect(await server.repository.searchResources({ resourceType: "Patient" })).toEqual([]);
  });

  it.each([...examples, ...recipes].map((source, index) => ({ source, number: index + 1 })))(
    "run: $number",
    async ({ source }) => {
      await expect(load(source)).resolves.toBeDefined();
    },
  );

  it("build a prescription and a summary that are valid as JSON, with every resource checked", async () => {
    const { registry } = await load(`export * from "./generated/registry.js";`);
    const sources = readDocumentSources();
    expect(sources).toHaveLength(2);
    for (const source of sources) {
      expect(source).not.toMatch(/fullUrl|reference: "[^#]/);
      const { document } = await load(source);
      expect(
        listErrorPaths(registry.validate(JSON.parse(JSON.stringify(document))).issues),
      ).toEqual([]);
    }
  });

  describe("the viewer", () => {
    const [source = ""] = readPageExamples("docs/bundles.md", "Show a document");
    let renderSummary: (json: unknown) => string[];
    let texts: Map<string, string>;
    const readExample = (name: string): Loose =>
      JSON.parse(texts.get(`package/example/Bundle-${name}.json`)!);
    beforeAll(async () => {
      ({ renderSummary } = await load(source));
      texts = readArchiveTexts(GUIDES.IPS[0]!, (path) =>
        path.startsWith("package/example/Bundle-"),
      );
    });

    const fullSummary = [/penicillin/, /no-known-food-allergies/, /anastrozole/i, /cohosh/i];
    it.each<[string, RegExp[]]>([
      ["IPS-examples-Bundle-01", fullSummary],
      ["IPS-examples-Bundle-with-immunization", fullSummary],
      ["bundle-minimal", [/penicillin/, /anastrozole/i]],
      ["bundle-no-info-required-sections", [/about allergies/, /about medications/]],
    ])("shows each section and entry of %s, with its allergies and medications", (name, labels) => {
      const bundle = readExample(name);
      const lines = renderSummary(bundle);
      expect(lines).toEqual(
        bundle.entry[0].resource.section.flatMap(({ title, entry = [] }: Loose) => [
          title,
          ...entry.map(() => expect.stringMatching(/^ {2}\w(?!.*\[(missing|unreadable)\]$)/)),
        ]),
      );
      for (const label of labels) expect(lines).toContainEqual(expect.stringMatching(label));
    });

    it("shows the status of each entry", () => {
      // Each entry is invalid because its narrative links to an anchor that the document lacks.
      expect(renderSummary(readExample("bundle-minimal"))).toEqual([
        "Active Problems",
        "  Menopausal flushing (finding), active, confirmed [invalid]",
        "Medication",
        "  Product containing anastrozole (medicinal product), active [invalid]",
        "Allergies and Intolerances",
        expect.stringMatching(/^ {2}Substance with penicillin .*, active, confirmed \[invalid\]$/),
      ]);
    });

    it("marks an entry only if it is invalid, unreadable or missing", () => {
      expect(source).not.toContain("rules");
      const bundle = readExample("IPS-examples-Bundle-with-immunization");
      const index = bundle.entry.findIndex(
        ({ resource }: Loose) => resource.resourceType === "Immunization",
      );
      const renderImmunization = (changes: object) => {
        const changed = structuredClone(bundle);
        Object.assign(changed.entry[index].resource, changes);
        return renderSummary(changed).at(-1);
      };
      expect(renderImmunization({})).toBe("  Immunization");
      expect(renderImmunization({ status: "done" })).toBe("  Immunization [invalid]");
      bundle.entry.splice(index, 1);
      expect(renderSummary(bundle).at(-1)).toMatch(/^ {2}Immunization\/.* \[missing\]$/);
      const statement = bundle.entry.find(
        ({ resource }: Loose) => resource.resourceType === "MedicationStatement",
      );
      statement.resource.status = true;
      expect(renderSummary(bundle)).toContainEqual(
        expect.stringMatching(/status: .* \[unreadable\]$/),
      );
    });
  });

  const request = new IncomingMessage(new Socket());
  const clients = {
    "fhir-kit-client": () => new Client({ baseUrl: server.baseUrl }),
    "@medplum/core": () => new MedplumClient({ baseUrl: server.origin }),
    fhirclient: () => smart(request, new ServerResponse(request)).client(server.baseUrl),
  };

  it.each(Object.entries(clients))("send and read with %s", async (name, connect) => {
    const { admit, admitAll, find, USCorePatientProfile } = await load(
      `${findRecipe(name)} export { USCorePatientProfile };`,
    );
    const createPatient = (family: string) =>
      USCorePatientProfile.create({
        identifier: [{ system: "urn:oid:2.999", value: "1" }],
        name: [{ family }],
      });
    const client = connect();
    const { resource } = await admit(client, createPatient("Shaw"));
    await admitAll(client, [createPatient("Shaw"), createPatient("Okafor")]);
    await server.repository.createResource({ resourceType: "Patient", name: [{ family: "Shaw" }] });
    const { matches, rejects } = await find(client, "Shaw");
    expect(matches.map((match: Loose) => match.resource.id)).toEqual([
      resource.id,
      expect.any(String),
    ]);
    expect(listErrorPaths(rejects[0].issues)).toEqual(["Patient.identifier"]);
  });

  it.each(Object.entries(clients))("send a decimal as written with %s", async (name, connect) => {
    const { admit, admitAll, decimal, USCorePatientProfile } = await load(
      `${findRecipe(name)} export { USCorePatientProfile }; export { decimal } from "./generated/index.js";`,
    );
    const patient = USCorePatientProfile.create({
      identifier: [{ system: "urn:oid:2.999", value: "1" }],
      name: [{ family: "Shaw" }],
      extension: [{ url: "http://example.org/score", valueDecimal: decimal("27.60") }],
    });
    const client = connect();
    await admit(client, patient);
    await admitAll(client, [patient]);
    const expected = expect.stringContaining('"valueDecimal":27.60');
    expect(server.requestBodies.slice(-2)).toEqual([expected, expected]);
  });

  const identifier = [{ system: "urn:oid:2.999", value: "1" }];
  const unnamedPatient = { resourceType: "Patient", identifier };
  const namedPatient = { ...unnamedPatient, name: [{ family: "Shaw" }] };
  const createRequest = (body: string) =>
    new Request("http://localhost/", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body,
    });

  it("serve a valid patient in a search set, and errors as an OperationOutcome", async () => {
    const { GET, POST } = await load(readPageExamples("docs/servers.md")[0]!);
    for (const body of [JSON.stringify(unnamedPatient), "{"]) {
      const rejected = await POST(createRequest(body));
      expect(rejected.status).toBe(422);
      expect(await rejected.json()).toMatchObject({ resourceType: "OperationOutcome" });
    }
    const { id } = await (await POST(createRequest(JSON.stringify(namedPatient)))).json();
    expect(await GET().json()).toMatchObject({
      type: "searchset",
      total: 1,
      entry: [{ fullUrl: `https://example.org/fhir/Patient/${id}`, resource: namedPatient }],
    });
  });

  it("validate a request in Hono and in tRPC", async () => {
    const { app, router } = await load(findRecipe("hono"));
    const post = (body: object) => app.request(createRequest(JSON.stringify(body)));
    expect(await (await post(namedPatient)).json()).toEqual({ admitted: "Shaw" });
    expect((await post(unnamedPatient)).status).toBe(400);
    const caller = router.createCaller({});
    expect(await caller.admit(namedPatient)).toBe("1");
    await expect(caller.admit(unnamedPatient)).rejects.toMatchObject({ code: "BAD_REQUEST" });
  });

  const valueQuantity = { type: "object", properties: { value: { type: "number" } } };
  it.each([
    ["no response schema", undefined, "27.60"],
    ["a schema that allows any property", { type: "object", additionalProperties: true }, "27.60"],
    [
      "a schema that declares the number",
      { type: "object", properties: { valueQuantity } },
      "27.6",
    ],
  ])("Fastify, with %s, writes a decimal as the recipe says", async (_, schema, expected) => {
    const { decimal, ObservationProfile } = await load(
      `export { decimal, ObservationProfile } from "./generated/index.js";`,
    );
    const observation = ObservationProfile.create({
      status: "final",
      code: { text: "Urea" },
      valueQuantity: { value: decimal("27.60") },
    });
    const app = Fastify();
    onTestFinished(() => app.close());
    const options = schema ? { schema: { response: { 200: schema } } } : {};
    app.get("/instance", options, async () => observation);
    app.get("/resource", options, async () => observation.resource);
    for (const url of ["/instance", "/resource"])
      expect((await app.inject(url)).body).toContain(`{"value":${expected}}`);
  });

  it("Fastify, with the recipe's serializer, keeps a decimal and an undeclared property", async () => {
    const { app, parseJson } = await load(
      `${findRecipe("fastify")} export { parseJson } from "./generated/index.js";`,
    );
    onTestFinished(() => app.close());
    const text = '{"status":"final","valueQuantity":{"value":27.60}}';
    const response = { 200: { type: "object", properties: { valueQuantity } } };
    app.get("/", { schema: { response } }, async () => parseJson(text));
    expect((await app.inject("/")).body).toBe(text);
  });

  it("submit a form as a finished resource, once it is filled in", async () => {
    // `createFormControl` is the hook's underlying form, and needs no renderer.
    const { usePatientForm } = await load(
      findRecipe("react-hook-form").replace("{ useForm }", "{ createFormControl as useForm }"),
    );
    const saved: Loose[] = [];
    const form = usePatientForm((patient: Loose) => saved.push(patient));
    const enterValue = (field: Loose, value: string) =>
      field.onChange({ type: "change", target: { name: field.name, value } });
    await enterValue(form.family, "Shaw");
    await enterValue(form.race, "");
    await form.onSubmit();
    expect(saved).toEqual([]);
    await enterValue(form.mrn, "1001");
    await form.onSubmit();
    expect(saved).toEqual([
      {
        resourceType: "Patient",
        meta: { profile: ["http://hl7.org/fhir/us/core/StructureDefinition/us-core-patient"] },
        identifier: [{ system: "http://hospital.example.org/mrn", value: "1001" }],
        name: [{ family: "Shaw" }],
      },
    ]);
  });

  it("read a bulk file and skip its invalid lines", async () => {
    const { patientsIn } = await load(findRecipe("node:fs/promises"));
    const createLine = (id: string, name?: object[]) =>
      JSON.stringify({ resourceType: "Patient", id, identifier, name });
    const name = [{ family: "Shaw" }];
    const lines = [createLine("a", name), "{", "", createLine("b"), createLine("c", name), ""];
    const file = project.write("Patient.ndjson", lines.join("\r\n"));
    const [ids, rejects]: [string[], unknown[]] = [[], []];
    for await (const { id } of patientsIn(file, (...reject: unknown[]) => rejects.push(reject)))
      ids.push(id);
    expect(ids).toEqual(["a", "c"]);
    expect(rejects).toEqual([
      [2, "not JSON"],
      [4, expect.stringMatching(/^Patient\.name: /)],
    ]);
  });
});

it("the recipe for reviews hides the changes of the output, and no others", () => {
  const project = new Project();
  onTestFinished(() => project.remove());
  const page = readPage("docs/output.md");
  project.write(".gitattributes", /^```gitattributes\n(.*?)^```/ms.exec(page)![1]!);
  project.write("generated/guide/Patient.ts", "generated\n");
  project.write("app.ts", "written\n");
  // Within a hook, git's variables would point at this repository.
  const env = { PATH: process.env["PATH"] };
  const runGit = (...args: string[]) =>
    execFileSync("git", args, { cwd: project.root, env, encoding: "utf8", stdio: "pipe" });
  runGit("init");
  runGit("add", "app.ts", "generated");
  expect(runGit("diff", "--cached").match(/^\+\w+/gm)).toEqual(["+written"]);
});
