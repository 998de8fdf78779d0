import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { clearConfigCache, type Options } from "prettier";
import { expect, it } from "vitest";
import { generate, type GenerateOptions } from "../../../generator/index.ts";
import { createDirectory } from "../../packages/fixtures.ts";
import { projectRoot } from "../../support/corpus.ts";
import { generateInto } from "../../support/generated.ts";

const STYLES: Record<string, Options> = {
  default: {},
  terse: { singleQuote: true, semi: false, printWidth: 120, trailingComma: "none" },
  odd: {
    useTabs: true,
    tabWidth: 8,
    printWidth: 60,
    endOfLine: "crlf",
    bracketSpacing: false,
    arrowParens: "avoid",
    quoteProps: "consistent",
    objectWrap: "collapse",
    experimentalTernaries: true,
    experimentalOperatorPosition: "start",
  },
};
const inputs = [join(projectRoot, "input-profiles/oncofair")];

const createOutputDirectory = (config: Options, plugin: string) =>
  join(createDirectory({ ".prettierrc": config, "plugin.mjs": plugin }), "out");

it.each<[string, GenerateOptions]>([
  ["default", {}],
  ["terse", { header: "Ours;\n\nKeep Out" }],
  ["odd", {}],
  ["terse", { format: "js" }],
])("the user's `prettier --check` passes in the %s style, with %j", async (name, options) => {
  const root = createDirectory({
    ".prettierrc": STYLES[name]!,
    ".editorconfig": "root = true\n[*]\nindent_size = 3\n",
  });
  await generateInto(join(root, "out"), { inputs, ...options });
  const prettier = join(projectRoot, "node_modules/prettier/bin/prettier.cjs");
  const check = spawnSync(process.execPath, [prettier, "--check", "out"], { cwd: root });
  expect(check.status, String(check.stderr)).toBe(0);
});

it("reformats previous output when the style has changed", async () => {
  const root = createDirectory({ ".prettierrc": {} });
  const outputDirectory = join(root, "out");
  await generateInto(outputDirectory, { inputs });
  writeFileSync(join(root, ".prettierrc"), '{ "singleQuote": true }');
  await clearConfigCache();
  const { files } = await generate({ inputs, out: outputDirectory });
  expect(files.find(({ path }) => path === "index.ts")?.content).toContain("from './");
});

it("does not reuse previous output if a plugin may have changed", async () => {
  const markerDirectory = createDirectory({ mark: "first" });
  const plugin = `import { readFileSync } from "node:fs";
    const parser = { astFormat: "mark", parse: () => ({}), locStart: () => 0, locEnd: () => 0 };
    export const parsers = { typescript: parser };
    export const printers = { mark: { print: () => readFileSync(${JSON.stringify(join(markerDirectory, "mark"))}, "utf8") } };`;
  const outputDirectory = createOutputDirectory({ plugins: ["./plugin.mjs"] }, plugin);
  await generateInto(outputDirectory, { inputs });
  writeFileSync(join(markerDirectory, "mark"), "second");
  const { files } = await generate({ inputs, out: outputDirectory });
  expect(files.find(({ path }) => path === "index.ts")?.content).toBe("second");
});
