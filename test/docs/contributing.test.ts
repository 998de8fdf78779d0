import { execFileSync } from "node:child_process";
import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { projectRoot } from "../support/corpus.ts";
import { createScratchDirectory, readJson } from "../support/generated.ts";
import { parseCodeBlocks, readPage } from "../support/manual-pages.ts";

it("the rule that CONTRIBUTING.md adds passes its test", () => {
  const copy = createScratchDirectory("contributing");
  onTestFinished(() => rmSync(copy, { recursive: true }));
  for (const path of [
    "generator",
    "test/support",
    "test/runtime/cases.ts",
    "package.json",
    "vitest.config.ts",
  ])
    cpSync(join(projectRoot, path), join(copy, path), { recursive: true });
  symlinkSync(join(projectRoot, "embedded"), join(copy, "embedded"), "junction");

  const page = readPage("CONTRIBUTING.md");
  for (const { file, body } of parseCodeBlocks(page).filter(({ language }) => language === "ts")) {
    mkdirSync(dirname(join(copy, file!)), { recursive: true });
    writeFileSync(join(copy, file!), body);
  }
  const [, list, line] = /Name it in `(.+?)` with the line\s`(.+?)`/.exec(page)!;
  const [, entryPoint, statement] = /Export it from `(.+?)` with the line\s`(.+?)`/.exec(page)!;
  appendFileSync(join(copy, entryPoint!), statement!);
  const rules = readFileSync(join(copy, list!), "utf8");
  writeFileSync(join(copy, list!), rules.replace(/^ {2}\["/m, `${line},\n$&`));

  const vitest = join(projectRoot, "node_modules/vitest/vitest.mjs");
  const args = [vitest, "run", "--reporter=json", "--outputFile=report.json"];
  execFileSync(process.execPath, args, { cwd: copy });
  expect(readJson(join(copy, "report.json"))).toMatchObject({ success: true, numPassedTests: 2 });
});
