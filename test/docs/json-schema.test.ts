// The recipes of docs/json-schema.md, with the real SDKs and no network.

import { pathToFileURL } from "node:url";
import { Client, InMemoryTransport } from "@modelcontextprotocol/client";
import { validate as validateOpenApi } from "@readme/openapi-parser";
import { MockLanguageModelV4 } from "ai/test";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import type { Loose } from "../runtime/bundles/fixtures.ts";
import { hasCorpus } from "../support/corpus.ts";
import { createAjv } from "../support/json-schema.ts";
import { generateGuide, GUIDES } from "../support/literal-examples.ts";
import { readPageExamples } from "../support/manual-pages.ts";
import { compile, Project, WITH_NODE } from "../support/project.ts";

const examples = readPageExamples("docs/json-schema.md");

function createModel(answer: object) {
  const inputTokens = { total: 1, noCache: 1, cacheRead: 0, cacheWrite: 0 };
  return new MockLanguageModelV4({
    doGenerate: {
      content: [{ type: "text", text: JSON.stringify(answer) }],
      finishReason: { unified: "stop", raw: "stop" },
      usage: { inputTokens, outputTokens: { total: 1, text: 1, reasoning: 0 } },
      warnings: [],
    },
  });
}

describe.skipIf(!hasCorpus)("the examples on JSON Schema", () => {
  const project = new Project();
  beforeAll(async () => {
    const only = ["USCorePatient", "USCoreConditionProblemsHealthConcerns"];
    expect(await generateGuide(project, GUIDES["US Core 8.0.0"], only)).toEqual([]);
  });
  afterAll(() => project.remove());

  /** Runs the first example that contains `text`. Its libraries stay out of the bundle. */
  function loadExample(text: string): Promise<Loose> {
    const index = examples.findIndex((source) => source.includes(text));
    const outfile = project.write(`example-${index}.mjs`, "");
    const stdin = { contents: examples[index]!, loader: "ts", resolveDir: project.root } as const;
    buildSync({
      stdin,
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      packages: "external",
    });
    return import(pathToFileURL(outfile).href);
  }

  it("compile without a cast, and the first one runs", async () => {
    const files = examples.map((source, index) => project.write(`${index}.ts`, source));
    expect(compile(files, WITH_NODE, files)).toEqual([]);
    const code = examples.join("").replace(/^ *import [^;]*;|\/\/ .*/gm, "");
    expect(code.match(/\bany\b|\bas \w+|[\w)\]]!(?!=)/g)).toBeNull();
    await loadExample("assertEqual(patient");
  });

  it("extract a Condition through the AI SDK's mock model", async () => {
    const { extractProblem } = await loadExample("generateText");
    const answer = {
      code: { text: "Asthma" },
      clinicalStatus: "active",
      verificationStatus: null,
      onsetDateTime: "2019",
      note: [],
    };
    const model = createModel(answer);
    const condition = await extractProblem(model, "1", "Asthma since 2019.");
    const hl7 = "http://terminology.hl7.org/CodeSystem";
    expect(condition).toEqual({
      resourceType: "Condition",
      meta: { profile: [expect.stringContaining("us-core-condition-problems-health-concerns")] },
      code: { text: "Asthma" },
      clinicalStatus: {
        coding: [{ system: `${hl7}/condition-clinical`, code: "active", display: "Active" }],
      },
      category: [
        {
          coding: [
            expect.objectContaining({
              system: `${hl7}/condition-category`,
              code: "problem-list-item",
            }),
          ],
        },
      ],
      onsetDateTime: "2019",
      subject: { reference: "Patient/1" },
    });

    const { schema }: Loose = model.doGenerateCalls[0]!.responseFormat;
    expect(createAjv("draft-07").validate(schema, answer)).toBe(true);
    expect(schema.properties.clinicalStatus.anyOf[0].enum).toEqual(
      expect.arrayContaining([
        "active",
        "inactive",
        "recurrence",
        "relapse",
        "remission",
        "resolved",
      ]),
    );
    expect(schema.properties.code.description).toBe(
      "Identification of the condition, problem or diagnosis",
    );
    expect(schema.properties.code.properties.text).toEqual({
      description: "Plain text representation of the concept",
      type: "string",
    });

    // The invariant con-5 forbids a clinical status here.
    const invalid = createModel({ ...answer, verificationStatus: "entered-in-error" });
    await expect(extractProblem(invalid, "1", "")).rejects.toThrow("did not match schema");
  });

  it("serve an MCP tool, and pass the transforms of OpenAI's and Anthropic's SDKs", async () => {
    const { server, openAiFormat, anthropicFormat } = await loadExample("McpServer");
    const client = new Client({ name: "test", version: "1.0.0" });
    const [clientTransport, serverTransport] = InMemoryTransport.createLinkedPair();
    await Promise.all([server.connect(serverTransport), client.connect(clientTransport)]);
    onTestFinished(() => client.close());
    const answer = {
      code: { text: "Asthma" },
      clinicalStatus: "active",
      usCore: ["health-concern"],
      note: [],
    };
    const callTool = (input: Loose): Promise<Loose> =>
      client.callTool({ name: "draft_problem", arguments: input });
    const condition = JSON.parse((await callTool(answer)).content[0].text);
    expect(condition).toMatchObject({ resourceType: "Condition", code: { text: "Asthma" } });
    expect(await callTool({ ...answer, subject: { reference: "Patient/2" } })).toMatchObject({
      isError: true,
    });

    const { tools } = await client.listTools();
    for (const schema of [tools[0]!.inputSchema, openAiFormat.schema, anthropicFormat.schema]) {
      const validateAnswer = createAjv().compile({ ...schema, $schema: undefined });
      expect(validateAnswer(answer)).toBe(true);
      expect(validateAnswer({ ...answer, clinicalStatus: null })).toBe(true);
      expect(validateAnswer({ ...answer, usCore: ["diagnosis"] })).toBe(false);
      expect(validateAnswer({ ...answer, usCore: [] })).toBe(false);
    }
    expect(openAiFormat.$parseRaw(JSON.stringify(answer))).toEqual(condition);
    expect(anthropicFormat.parse(JSON.stringify(answer))).toEqual(condition);
  });

  it("serve a Fastify API with its OpenAPI document, and errors as OperationOutcome", async () => {
    const { app } = await loadExample("Fastify()");
    onTestFinished(() => app.close());
    const headers = { "content-type": "application/fhir+json" };
    const postPatient = (body: object) =>
      app.inject({ method: "POST", url: "/Patient", headers, payload: JSON.stringify(body) });
    const identifier = [{ system: "http://hospital.example.org/mrn", value: "1001" }];
    const unnamed = { resourceType: "Patient", identifier };
    const patient = { ...unnamed, name: [{ family: "Shaw" }] };
    const created = await postPatient(patient);
    expect(created.statusCode).toBe(201);
    expect(created.json()).toEqual(patient);
    const rejected = await postPatient(unnamed);
    expect(rejected.statusCode).toBe(422);
    expect(rejected.json().resourceType).toBe("OperationOutcome");
    expect(rejected.json().issue).toContainEqual(
      expect.objectContaining({
        severity: "error",
        diagnostics: expect.stringContaining("Patient.name"),
      }),
    );

    const document = (await app.inject("/openapi.json")).json();
    const body = document.paths["/Patient"].post.requestBody.content["application/json"].schema;
    const validateBody = createAjv()
      .addKeyword("components")
      .compile({ ...body, components: document.components });
    expect([patient, unnamed].map((value) => validateBody(value))).toEqual([true, false]);
    expect(await validateOpenApi(document, { resolve: { external: false } })).toMatchObject({
      valid: true,
    });
  });
});
