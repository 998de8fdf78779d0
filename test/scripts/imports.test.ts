import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { createDirectory } from "../packages/fixtures.ts";
import { projectRoot } from "../support/corpus.ts";

function checkImports(files: Record<string, string>) {
  const root = createDirectory({
    "scripts/a.ts": "",
    "test/a.ts": "",
    "generator/cli/a.ts": "",
    ...files,
  });
  const script = join(projectRoot, "scripts/check-imports.ts");
  const { status, stderr } = spawnSync(process.execPath, [script, root], { encoding: "utf8" });
  return { status, violations: stderr.split("\n").slice(0, -2) };
}

/** Each file imports a type from the next, and the last from the first. */
const buildCycle = (...paths: string[]) =>
  Object.fromEntries(
    paths.map((path, index) => [
      `generator/util/${path}.ts`,
      `import type { A } from "${path.includes("/") ? ".." : "."}/${paths[index + 1] ?? paths[0]}.js";`,
    ]),
  );

it("allows imports from lower layers and entry points, and a cycle of six in one directory", () => {
  const files = {
    ...buildCycle(..."abcdef"),
    "generator/runtime/tooling.ts": "",
    "generator/cli/a.ts": 'import "../util/a.js"; import "../runtime/tooling.js";',
  };
  expect(checkImports(files)).toEqual({ status: 0, violations: [] });
});

it("rejects each form of import from a higher layer", () => {
  const sources = [
    'import type { A } from "../cli/a.js";',
    'export * from "../cli/a.js";',
    'await import("../cli/a.js");',
    'type A = import("../cli/a.js").A;',
  ];
  const files = Object.fromEntries(
    sources.map((source, index) => [`generator/util/${index}.ts`, source]),
  );
  expect(checkImports(files)).toEqual({
    status: 1,
    violations: Object.keys(files).map(
      (file) => `${file} imports generator/cli/a.ts, which is in a higher layer.`,
    ),
  });
});

it.each([
  ["a directory that is not listed", { "generator/new/a.ts": "" }, /is in no layer/],
  ["a cycle across directories", buildCycle("a", "inner/b"), /crosses/],
  ["a cycle of seven", buildCycle(..."abcdefg"), /over 6 files/],
  [
    "an internal module of the runtime",
    {
      "generator/runtime/support/a.ts": "",
      "generator/cli/a.ts": 'import "../runtime/support/a.js";',
    },
    /no entry point/,
  ],
  ["a script in a test", { "test/a.ts": 'import "../scripts/a.js";' }, /is a script/],
  ["a test in a script", { "scripts/a.ts": 'import "../test/a.js";' }, /outside test\/support/],
])("rejects %s", (_, files, message) => {
  expect(checkImports(files)).toEqual({ status: 1, violations: [expect.stringMatching(message)] });
});
