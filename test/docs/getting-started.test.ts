import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { enterProject, runCli } from "../cli/support.ts";
import { projectRoot } from "../support/corpus.ts";
import { parseCodeBlocks, parseCommands, readPage } from "../support/manual-pages.ts";

const TOOLS: Record<string, string[]> = {
  node: [],
  tsc: [join(projectRoot, "node_modules/@typescript/native/bin/tsc")],
};

async function runCommand(line: string) {
  const [program, ...args] = line.replace(/^npx /, "").split(" ");
  if (program === "cp") {
    copyFileSync(args[0]!, args[1]!);
    return "";
  }
  const { stdout, stderr } =
    program === "fhir-profilegen"
      ? await runCli(args)
      : spawnSync(process.execPath, [...TOOLS[program!]!, ...args], {
          encoding: "utf8",
          // tsc treats any value of FORCE_COLOR as true, and Node warns if both are set.
          env: { ...process.env, FORCE_COLOR: undefined, NO_COLOR: "1" },
        });
  return (stdout + stderr).replaceAll("\r\n", "\n");
}

it("each step of the tutorial does what it shows", async () => {
  // This replaces the page's `npm install`. `npm run check:install` installs the real tarball.
  enterProject({ "package.json": { type: "module" } });
  rmSync("node_modules", { recursive: true });
  symlinkSync(join(projectRoot, "node_modules"), "node_modules", "junction");

  const page = readPage("docs/getting-started.md");
  let commands = 0;
  for (const { file, language, body } of parseCodeBlocks(page)) {
    if (file) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, body);
    } else if (language === "console") {
      for (const { line, output } of parseCommands(body)) {
        expect(await runCommand(line), line).toMatch(output);
        commands += 1;
      }
    } else expect(language).toBe("sh");
  }
  expect(commands).toBe(page.match(/^\$ /gm)!.length);
});
