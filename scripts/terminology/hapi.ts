// Fetches value sets from HAPI FHIR's JPA server, and validates with them after it has stopped.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import {
  bindTo,
  createProfile,
  createValueSet,
  toTestUrl,
} from "../../test/support/definitions.ts";
import { bundleModule } from "../../test/support/generated.ts";
import { runProgram, writeFiles } from "../install/shell.ts";

const PROJECT = join(import.meta.dirname, "server");
const [ANIMALS, PARTS, MISSING_SYSTEM] = [
  toTestUrl("animals"),
  toTestUrl("parts"),
  toTestUrl("lacking"),
];

const createCodeSystem = (system: string, concept: readonly object[]): object => ({
  resourceType: "CodeSystem",
  id: system.split("/").at(-1),
  url: system,
  version: "1",
  language: "en",
  status: "active",
  content: "complete",
  caseSensitive: true,
  hierarchyMeaning: "is-a",
  concept,
});

const createPartConcepts = (length: number): object[] =>
  Array.from({ length }, (_, index) => ({
    code: `p${index}`,
    display: `Part ${index}`,
    designation: [{ language: "de", value: `Teil ${index}` }],
  }));

const dog = {
  code: "dog",
  designation: [{ language: "de", value: "Hund" }],
  concept: [{ code: "pug" }],
};
const mammals = { system: ANIMALS, filter: [{ property: "concept", op: "is-a", value: "mammal" }] };

/**
 * The server lacks the guide's value sets and one code system. It returns `Parts` in three pages.
 */
const FILES = {
  "server/0-animals.json": createCodeSystem(ANIMALS, [
    { code: "mammal", concept: [dog] },
    { code: "bird" },
  ]),
  "server/0-parts.json": createCodeSystem(PARTS, createPartConcepts(2500)),
  "server/1-parts.json": { ...createValueSet("Parts", { system: PARTS }), name: "Parts" },
  "input-profiles/Mammals.json": createValueSet("Mammals", mammals),
  "input-profiles/Lacking.json": createValueSet("Lacking", mammals, { system: MISSING_SYSTEM }),
  "input-profiles/Thing.json": createProfile("Thing", "Basic", {
    "meta.security": bindTo("Lacking"),
    "meta.tag": bindTo("Parts"),
    code: bindTo("Mammals"),
  }),
};

function createThing(animal: string, part: string): object {
  return {
    resourceType: "Basic",
    meta: {
      profile: [toTestUrl("Thing")],
      security: [{ system: MISSING_SYSTEM, code: "any" }],
      tag: [{ system: PARTS, code: part }],
    },
    code: { coding: [{ system: ANIMALS, code: animal }] },
  };
}

/** The first is valid, and each other has one wrong code. */
const THINGS = [
  createThing("pug", "p2499"),
  createThing("bird", "p2499"),
  createThing("pug", "p2500"),
];

async function startServer(root: string): Promise<{ address: string; stop(): Promise<unknown> }> {
  const classPathFile = join(PROJECT, "target/classpath.txt");
  const goals = ["compile", "dependency:build-classpath", `-Dmdep.outputFile=${classPathFile}`];
  await runProgram(PROJECT, "mvn", "--quiet", "--batch-mode", ...goals);
  const classPath =
    join(PROJECT, "target/classes") + delimiter + readFileSync(classPathFile, "utf8").trim();
  const files = readdirSync(join(root, "server")).map((name) => join(root, "server", name));
  // The JVM starts much faster without the optimising compiler.
  const options = ["-XX:TieredStopAtLevel=1", "-cp", classPath];
  const java = spawn("java", [...options, "TerminologyServer", ...files.sort()], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const exited = once(java, "exit");
  for await (const line of createInterface(java.stdout)) {
    if (/^\d+$/.test(line)) {
      return { address: `http://127.0.0.1:${line}/fhir`, stop: () => (java.stdin.end(), exited) };
    }
  }
  throw new Error(`TerminologyServer in ${PROJECT} closed stdout without printing its port.`);
}

export async function checkWithHapi(root: string, main: string): Promise<void> {
  writeFiles(root, {
    ...FILES,
    "things.ndjson": THINGS.map((resource) => JSON.stringify(resource)).join("\n"),
  });
  const runCli = (...args: string[]): Promise<string> =>
    runProgram(root, process.execPath, main, ...args);
  const expectResults = (label: string, expected: boolean[], ...flags: string[]): void => {
    const args = [main, "validate", "things.ndjson", "--format", "json", ...flags];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" });
    const { results } = JSON.parse(stdout) as { results: { valid: boolean }[] };
    assert.deepEqual(
      results.map(({ valid }) => valid),
      expected,
      `${label}: ${stderr}`,
    );
    console.log(
      `ok  ${label}: ${expected.filter((valid) => !valid).length} of 2 wrong codes found`,
    );
  };
  const directory = join(root, "fhir-terminology");
  const readStoredFiles = (): string[] =>
    readdirSync(directory).map((name) => readFileSync(join(directory, name), "utf8"));

  expectResults("with the inputs alone", [true, true, true]);
  const server = await startServer(root);
  try {
    // HAPI validates only against the value sets that it has stored.
    expectResults("with the server", [true, true, false], "--terminology-server", server.address);
    const fetch = ["terminology", "--server", server.address, "--language", "de"];
    console.log((await runCli(...fetch)).trimEnd());
    const firstContents = readStoredFiles();
    assert.equal(firstContents.length, 2);
    await runCli(...fetch, "--update");
    assert.deepEqual(readStoredFiles(), firstContents);
    console.log("ok  fetching again changes no byte");
  } finally {
    await server.stop();
  }
  expectResults("with the server stopped", [true, false, false]);

  await runCli("generate");
  const source = 'export { isThing, PartsCodesDe, MammalsCodes } from "./index.js";';
  writeFiles(root, { "app.mjs": await bundleModule(join(root, "generated"), source) });
  type CodeList = readonly { code: string; display: string }[];
  const { isThing, PartsCodesDe, MammalsCodes } = (await import(
    pathToFileURL(join(root, "app.mjs")).href
  )) as {
    isThing(value: unknown): boolean;
    PartsCodesDe: CodeList;
    MammalsCodes: CodeList;
  };
  assert.deepEqual(
    THINGS.map((resource) => isThing(resource)),
    [true, false, false],
  );
  assert.deepEqual([PartsCodesDe.length, PartsCodesDe[0]?.display], [2500, "Teil 0"]);
  const mammalCodes = MammalsCodes.map(({ code }) => code).sort();
  assert.deepEqual(mammalCodes, ["dog", "mammal", "pug"]);
  console.log("ok  generated code has the codes, in German too, and the same results");
}
