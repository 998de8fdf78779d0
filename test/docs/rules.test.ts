import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { listBuiltInKeys } from "../../generator/runtime/api/rule-keys.ts";
import { projectRoot } from "../support/corpus.ts";
import { readPage } from "../support/manual-pages.ts";

const listMatches = (text: string, pattern: RegExp) =>
  [...text.matchAll(pattern)].map(([, key]) => key!);

it("rules.md lists each built-in key", () => {
  const listed = listMatches(readPage("docs/rules.md"), /^\| `([\w-]+)`/gm);
  expect(listed.sort()).toEqual(listBuiltInKeys().sort());
});

it("listBuiltInKeys returns the key of each rule in the runtime", () => {
  const keys = readdirSync(join(projectRoot, "generator/runtime"), {
    recursive: true,
    encoding: "utf8",
  })
    .filter((path) => path.endsWith(".ts"))
    // Keys with a digit are the specification's invariants.
    .flatMap((path) =>
      listMatches(readPage(join("generator/runtime", path)), /\bkey: "([a-z-]+)"/g),
    );
  expect(keys).toContain("unknown-extension");
  expect(listBuiltInKeys()).toEqual(expect.arrayContaining(keys));
});
