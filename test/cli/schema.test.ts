import { validate as validateOpenApi } from "@readme/openapi-parser";
import { expect, it } from "vitest";
import { readJson } from "../support/generated.ts";
import { createAjv } from "../support/json-schema.ts";
import { createPeriodProfile, enterProject, readContents, runCli } from "./support.ts";

const FILES = { "input-profiles/started.json": createPeriodProfile("Started") };

it("writes a file for each profile, and one with the shared definitions", async () => {
  enterProject(FILES);
  expect(await runCli("schema")).toMatchObject({ code: 0, stderr: "Wrote 1 schema to schemas.\n" });
  const names = ["Started.schema.json", "definitions.schema.json"];
  expect(Object.keys(readContents("schemas"))).toEqual([...names, "manifest.json"]);
  const ajv = createAjv().addSchema(names.map((name) => readJson(`schemas/${name}`)));
  const periods = [{ start: "2020" }, { start: "soon" }, { end: "2020" }];
  expect(periods.map((period) => ajv.validate(names[0]!, period))).toEqual([true, false, false]);
});

it("writes OpenAPI 3.1 components, and removes the files of the previous run", async () => {
  enterProject({ ...FILES, "fhir-profilegen.config.json": { schema: { out: "api" } } });
  await runCli("schema");
  expect((await runCli("schema --format openapi --only Started --only Bundle")).code).toBe(0);
  expect(Object.keys(readContents("api"))).toEqual(["manifest.json", "openapi.json"]);
  const document = readJson("api/openapi.json");
  expect(Object.keys(document.components.schemas)).toEqual(
    expect.arrayContaining(["Started", "Bundle", "Bundle_entry", "Extension"]),
  );
  expect(await validateOpenApi(document, { resolve: { external: false } })).toMatchObject({
    valid: true,
  });
});

it("rejects an unknown profile, and the directory of another command", async () => {
  enterProject({
    ...FILES,
    "generated/manifest.json": { formatVersion: 1, profiles: [], files: [] },
  });
  expect(await runCli("schema --only Missing")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("No profile has the name or URL Missing"),
  });
  expect(await runCli("schema --out generated")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("the output of another command"),
  });
});
