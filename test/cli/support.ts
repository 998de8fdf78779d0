import { readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Readable, Writable } from "node:stream";
import { onTestFinished, vi } from "vitest";
import { runProgram } from "../../generator/cli/program.ts";
import { Terminal } from "../../generator/cli/terminal.ts";
import type { Manifest } from "../../generator/emit/output/manifest.ts";
import { createDirectory, hl7, toUrl, type Files } from "../packages/fixtures.ts";
import { projectRoot } from "../support/corpus.ts";

/** Creates a project, and makes it the working and home directory for the current test. */
export function enterProject(files: Files): string {
  const root = createDirectory({
    "node_modules/@types/fhir/package.json": { version: "0.0.44" },
    ...files,
  });
  symlinkSync(projectRoot, join(root, "node_modules/fhir-profilegen"), "junction");
  const before = process.cwd();
  process.chdir(root);
  vi.stubEnv("HOME", root).stubEnv("USERPROFILE", root);
  onTestFinished(() => {
    process.chdir(before);
    vi.unstubAllEnvs();
  });
  return root;
}

interface StartOptions {
  readonly stdin?: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;
  readonly isTTY?: boolean;
  readonly signal?: AbortSignal;
}

/** Runs a command line in this process. `output` is updated while it runs. */
export function startCli(
  args: string | string[],
  { stdin = [], isTTY, signal }: StartOptions = {},
) {
  const output = { stdout: "", stderr: "" };
  const createSink = (name: keyof typeof output) =>
    new Writable({
      write(chunk, _encoding, done) {
        output[name] += chunk;
        done();
      },
    });
  async function* readChunks() {
    for await (const chunk of stdin) yield Buffer.from(chunk);
  }
  const terminal = new Terminal({
    stdin: Readable.from(readChunks()),
    stdout: createSink("stdout"),
    stderr: Object.assign(createSink("stderr"), { isTTY: isTTY ?? false }),
  });
  const argv = typeof args === "string" ? args.split(" ").filter(Boolean) : args;
  return { output, code: runProgram(argv, terminal, signal) };
}

export async function runCli(args: string | string[], options?: StartOptions) {
  const { output, code } = startCli(args, options);
  return { code: await code, ...output };
}

/** Maps each POSIX path in `directory` to its content. A subdirectory has the key `path/`. */
export function readContents(directory: string): Record<string, string> {
  const paths = readdirSync(directory, { recursive: true, encoding: "utf8" }).sort();
  return Object.fromEntries(
    paths.map((path) => {
      const name = path.replaceAll("\\", "/");
      return statSync(join(directory, path)).isDirectory()
        ? [`${name}/`, ""]
        : [name, readFileSync(join(directory, path), "utf8")];
    }),
  );
}

/** Includes modification times, so it also detects a rewrite with the same bytes. */
export function readState(directory: string) {
  const contents = readContents(directory);
  const times = ["", ...Object.keys(contents)].map(
    (path) => statSync(join(directory, path), { bigint: true }).mtimeNs,
  );
  return { contents, times };
}

export const createDifferential = (
  ...elements: ({ path: string } & Record<string, unknown>)[]
) => ({
  differential: { element: elements.map((element) => ({ id: element.path, ...element })) },
});

/** A data type profile, whose output is small and fast to generate. */
export const createPeriodProfile = (name: string, rest: object = {}) => ({
  resourceType: "StructureDefinition",
  url: toUrl(name),
  name,
  kind: "complex-type",
  type: "Period",
  baseDefinition: `${hl7}/StructureDefinition/Period`,
  derivation: "constraint",
  ...createDifferential({ path: "Period.start", min: 1 }),
  ...rest,
});

export const stackTrace = /^\s+at |This is a bug/m;

/** The manifest's profiles, except those from the specification. */
export function readGeneratedProfiles(outputDirectory = "generated") {
  const { profiles } = JSON.parse(
    readFileSync(join(outputDirectory, "manifest.json"), "utf8"),
  ) as Manifest;
  return profiles.filter(({ module }) => !module.startsWith("core/"));
}
