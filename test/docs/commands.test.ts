import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { createProgram } from "../../generator/cli/program.ts";
import { Terminal } from "../../generator/cli/terminal.ts";
import { enterProject, runCli } from "../cli/support.ts";
import { PAGES, parseCodeBlocks, parseCommands, readPage } from "../support/manual-pages.ts";
import { sendResponse, startServer } from "../support/terminology-server.ts";

const NEEDS_SERVER = "docs/terminology.md";
const pagesWithCommands = PAGES.filter((page) => /^\$ fhir-profilegen /m.test(readPage(page)));

async function expectTranscripts(page: string) {
  enterProject({});
  let commands = 0;
  for (const { file, language, body } of parseCodeBlocks(page)) {
    if (file) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, body);
    }
    if (language !== "console") continue;
    for (const { line, output } of parseCommands(body)) {
      const [command, target] = line.replace("fhir-profilegen ", "").split(" > ");
      const { stdout, stderr } = await runCli(command!);
      if (target) writeFileSync(target, stdout);
      expect((target ? "" : stdout) + stderr).toMatch(output);
      commands += 1;
    }
  }
  expect(commands).toBe(page.match(/^\$ /gm)!.length);
}

it.each(pagesWithCommands.filter((page) => page !== NEEDS_SERVER))(
  "prints what %s shows",
  async (name) => {
    await expectTranscripts(readPage(name));
  },
);

it("prints what terminology.md shows", async () => {
  const system = "http://snomed.info/sct";
  const server = await startServer({
    // The edition that the page configures has one more code.
    intercept(request, response) {
      const [edition] = request.getValues("system-version");
      const codes = ["73211009", "44054006", ...(edition ? ["46635009"] : [])];
      const parameter = [{ name: "used-codesystem", valueUri: edition ?? `${system}|1` }];
      const contains = codes.map((code) => ({ system, code }));
      const expansion = { total: codes.length, parameter, contains };
      return sendResponse(response, 200, { resourceType: "ValueSet", expansion });
    },
  });
  onTestFinished(server.stop);
  await expectTranscripts(
    readPage(NEEDS_SERVER).replaceAll("https://tx.example.org/r4", server.url),
  );
});

it("documents each flag, and the examples in the help use only those", () => {
  const page = readPage("docs/command-line.md");
  const terminal = new Terminal(process);
  const { commands } = createProgram({ terminal, signal: undefined, exitCode: 0 });
  for (const command of commands) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const examples = [...help.matchAll(/^ {2}fhir-profilegen \w+(.*)/gm)];
    expect(examples).not.toEqual([]);
    for (const [, args] of examples) {
      expect(command.parseOptions(args!.split(" ")).unknown).toEqual([]);
    }
    if (!page.includes(`\n## ${command.name()}\n`)) continue;
    for (const { long } of command.options) expect(page).toContain(`| \`${long}`);
  }
});
