import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { join, posix, win32 } from "node:path";
import { pathToFileURL } from "node:url";
import * as fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { isPortablePath } from "../../generator/cli/output/paths.ts";
import { finishInterruptedWrite, writeOutput } from "../../generator/cli/output/write.ts";
import { readContents } from "../cli/support.ts";
import { createDirectory, prefixPaths, type Files } from "../packages/fixtures.ts";
import { projectRoot } from "../support/corpus.ts";

/** `before` is called before each file system mutation, and can prevent it by throwing. */
const fsHook = vi.hoisted(() => ({ before: undefined as ((call: string) => void) | undefined }));
afterEach(() => (fsHook.before = undefined));

vi.mock("node:fs", async (importOriginal) => {
  const real = await importOriginal<Record<string, (...args: unknown[]) => unknown>>();
  const calls = ["mkdirSync", "writeFileSync", "renameSync", "rmSync", "rmdirSync", "unlinkSync"];
  const wrap =
    (call: string) =>
    (...args: unknown[]) => {
      fsHook.before?.(call);
      return real[call]!(...args);
    };
  return { ...real, ...Object.fromEntries(calls.map((call) => [call, wrap(call)])) };
});

const createManifest = (files: string[]) => JSON.stringify({ formatVersion: 1, files });
const createOutput = (files: Record<string, string>) => ({
  ...files,
  "manifest.json": createManifest(Object.keys(files)),
});
const toFileList = (files: Record<string, string>) =>
  Object.entries(files).map(([path, content]) => ({ path, content }));

const oldOutput = createOutput({
  "same.ts": "1",
  "a/changed.ts": "old",
  "gone/b/x.ts": "",
  "a/Case.ts": "",
});
const newOutput = createOutput({
  "same.ts": "1",
  "a/changed.ts": "new",
  "new/c/y.ts": "",
  "a/CASE.ts": "2",
});
const userFiles = { "a/mine.ts": "mine" };
const createOutputDirectory = (files: Files) => createDirectory({ ...files, ...userFiles });
const staging = ".fhir-profilegen-staging";

const createSystemError = (code: string) =>
  Object.assign(new Error(code), { code, syscall: "write" });

/** Simulates a crash: fails all mutations from `callIndex` on. Returns false if none failed. */
async function simulateCrash(callIndex: number, action: () => Promise<unknown>) {
  let calls = 0;
  fsHook.before = () => {
    if (calls++ >= callIndex) throw new Error("Simulated crash");
  };
  await action().catch(() => undefined);
  fsHook.before = undefined;
  return calls > callIndex;
}

/** Backdates the staging directory, to skip the timeout for a missing owner file. */
function backdateStaging(outputDirectory: string) {
  if (fs.existsSync(join(outputDirectory, staging)))
    fs.utimesSync(join(outputDirectory, staging), 0, 0);
}

const readFiles = (directory: string) =>
  Object.fromEntries(
    Object.entries(readContents(directory)).filter(([path]) => !path.endsWith("/")),
  );

function writeInChild(outputDirectory: string, files: Record<string, string>, prelude = "") {
  const module = pathToFileURL(join(projectRoot, "generator/cli/output/write.ts"));
  const script = `${prelude}
    const { writeOutput } = await import(${JSON.stringify(module)});
    await writeOutput(${JSON.stringify(outputDirectory)}, ${JSON.stringify(toFileList(files))});`;
  const args = ["--input-type=module", "--eval", script];
  return once(spawn(process.execPath, args, { stdio: "inherit" }), "exit");
}

describe("writing", () => {
  it("replaces the old output, leaves other files and no empty directory", async () => {
    const outputDirectory = createOutputDirectory(oldOutput);
    await writeOutput(outputDirectory, toFileList(newOutput));
    expect(readContents(outputDirectory)).toEqual(readContents(createOutputDirectory(newOutput)));
  });

  it("leaves the old or the new output after a crash at any step, also during recovery", async () => {
    const outcomes = new Set<string>();
    for (let step = 0; ; step++) {
      const outputDirectory = createOutputDirectory(oldOutput);
      if (!(await simulateCrash(step, () => writeOutput(outputDirectory, toFileList(newOutput)))))
        break;
      backdateStaging(outputDirectory);
      for (
        let next = 0;
        await simulateCrash(next, () => finishInterruptedWrite(outputDirectory));
        next++
      )
        backdateStaging(outputDirectory);
      const isNew = readFiles(outputDirectory)["a/changed.ts"] === "new";
      expect(readFiles(outputDirectory)).toEqual({
        ...(isNew ? newOutput : oldOutput),
        ...userFiles,
      });
      outcomes.add(isNew ? "new" : "old");
    }
    expect([...outcomes]).toEqual(["old", "new"]);
  });

  it("survives a real kill between two renames", async () => {
    const outputDirectory = createOutputDirectory(oldOutput);
    const killScript = `
      import fs from "node:fs";
      import { syncBuiltinESMExports } from "node:module";
      const { renameSync } = fs;
      fs.renameSync = (from, to) =>
        to.endsWith("y.ts") ? process.kill(process.pid, "SIGKILL") : renameSync(from, to);
      syncBuiltinESMExports();`;
    await writeInChild(outputDirectory, newOutput, killScript);
    expect(readFiles(outputDirectory)).toMatchObject({
      "a/changed.ts": "new",
      "manifest.json": oldOutput["manifest.json"],
    });
    expect(await finishInterruptedWrite(outputDirectory)).toBe(true);
    expect(readContents(outputDirectory)).toEqual(readContents(createOutputDirectory(newOutput)));
  });

  it("changes nothing if the disk is full at any step", async () => {
    let failures = 0;
    for (let capacity = 0; ; capacity++) {
      const root = createDirectory(prefixPaths("out", oldOutput));
      const before = readContents(root);
      let remaining = capacity;
      let isCommitted = false;
      fsHook.before = (call) => {
        const takesSpace = call === "writeFileSync" || (call === "mkdirSync" && !isCommitted);
        if (takesSpace && remaining-- <= 0) throw createSystemError("ENOSPC");
        isCommitted ||= call === "renameSync";
      };
      const error = await writeOutput(join(root, "out"), toFileList(newOutput)).catch(String);
      fsHook.before = undefined;
      if (typeof error !== "string") break;
      expect(error).toMatch(/^InputError: .*the disk is full\. The directory is unchanged\.$/);
      expect(readContents(root)).toEqual(before);
      failures += 1;
    }
    expect(failures).toBeGreaterThan(toFileList(newOutput).length);
  });

  it("waits for another run that is writing", async () => {
    const outputDirectory = createOutputDirectory({
      ...oldOutput,
      [`${staging}/owner`]: String(process.ppid),
    });
    const before = readContents(outputDirectory);
    const writing = writeOutput(outputDirectory, toFileList(newOutput));
    await new Promise((resolve) => setImmediate(resolve));
    expect(readContents(outputDirectory)).toEqual(before);
    fs.rmSync(join(outputDirectory, staging), { recursive: true });
    await writing;
    expect(readFiles(outputDirectory)).toEqual({ ...newOutput, ...userFiles });
  });
});

describe("a file that the generator does not own", () => {
  async function expectRejection(
    root: string,
    message: string,
    files: Record<string, string> = newOutput,
  ) {
    const before = readContents(root);
    backdateStaging(join(root, "out"));
    await expect(writeOutput(join(root, "out"), toFileList(files))).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining(message),
    });
    expect(readContents(root)).toEqual(before);
  }

  it.each<[string, Files, string]>([
    ["a file that the manifest does not list", { ...oldOutput, "new/c/y.ts": "mine" }, "replace"],
    ["a file where a directory is needed", { ...oldOutput, new: "mine" }, "replace"],
    ["a directory where a file is needed", { "same.ts/mine.ts": "mine" }, "replace"],
    ["another tool's manifest", { "manifest.json": { name: "web app" } }, "was not written by"],
    ["a manifest in a merge conflict", { "manifest.json": "<<<<<<< HEAD" }, "is not valid JSON"],
    ["a later manifest", { "manifest.json": { formatVersion: 2, files: [] } }, "later version"],
  ])("is preserved: %s", (_, files, message) =>
    expectRejection(createDirectory(prefixPaths("out", files)), message),
  );

  it.each(["../secret", "a/../../secret", "..\\secret", "/secret", "C:secret", ".git/config", ""])(
    "is preserved, though a manifest or a journal lists %j",
    async (path) => {
      const others = { secret: "mine", "out/.git/config": "mine" };
      const manifest = { "out/manifest.json": createManifest([path]) };
      await expectRejection(createDirectory({ ...others, ...manifest }), "never writes");
      const journal = { [`out/${staging}/journal`]: [{ action: "remove", path }] };
      await expectRejection(createDirectory({ ...others, ...journal }), "is damaged");
    },
  );

  it("is preserved behind a symlink, though the manifest lists it", async () => {
    const root = createDirectory({
      "elsewhere/x.ts": "mine",
      "out/manifest.json": createManifest(["a/x.ts"]),
    });
    fs.symlinkSync(join(root, "elsewhere"), join(root, "out/a"), "junction");
    await expectRejection(root, "replace", createOutput({ "a/x.ts": "new" }));
    await writeOutput(join(root, "out"), toFileList(createOutput({})));
    expect(readContents(join(root, "elsewhere"))).toEqual({ "x.ts": "mine" });
  });

  it("is preserved if it was created after a crash", async () => {
    const journal = [{ action: "create", path: "x.ts" }];
    const files = { [`${staging}/journal`]: journal, [`${staging}/0`]: "new", "x.ts": "mine" };
    await expectRejection(createDirectory(prefixPaths("out", files)), "replace");
  });
});

describe("a portable path", () => {
  it.each(["con.ts", "a/NUL", "Lpt1.d.ts", "a./b", "a /b", "a:b", "a?", "é".repeat(128)])(
    "is not %j",
    (path) => expect(isPortablePath(path)).toBe(false),
  );

  it("resolves to the same path inside its directory on Windows and POSIX", async () => {
    const unit = fc.constantFrom("a", "b", "é", "/", "/", "\\", ".", "..", "C:", " ", "\0");
    const portable = fc.string({ unit, maxLength: 7 }).filter(isPortablePath);
    const property = fc.property(portable, (path) => {
      expect(posix.resolve("/out", path)).toBe(`/out/${path}`);
      expect(win32.resolve("D:\\out", path)).toBe(`D:\\out\\${path.replaceAll("/", "\\")}`);
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("differs from the others in more than case", async () => {
    const files = toFileList(createOutput({ "a.ts": "", "A.ts": "" }));
    await expect(writeOutput(createDirectory({}), files)).rejects.toThrow(
      "not every system can store",
    );
  });
});
