// The pages of the manual, and the examples in them.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "./corpus.ts";

export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  "input-profiles/README.md",
  ...readdirSync(join(projectRoot, "docs")).map((name) => `docs/${name}`),
];

export const readPage = (page: string) =>
  readFileSync(join(projectRoot, page), "utf8").replaceAll("\r\n", "\n");

/** `file` is set if the sentence before a block ends in a file's name and a colon. */
export function parseCodeBlocks(text: string) {
  const blocks = text.matchAll(/(?:`([\w./-]+\.\w+)`:\n\n)?^```(\w+)\n([^]*?)^```$/gm);
  return [...blocks].map(([, file, language, body]) => ({
    file,
    language: language!,
    body: body!,
  }));
}

/** The commands of a `console` block. In their output, `...` matches any text within a line. */
export function parseCommands(transcript: string) {
  return [...transcript.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)].map(
    ([, line, expectedOutput]) => {
      const escaped = expectedOutput!.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
      return { line: line!, output: new RegExp(`^${escaped.replaceAll("\\.\\.\\.", ".*")}$`) };
    },
  );
}

/**
 * Returns each `ts` block of `page` as a module, with `a; // => b` as an assertion. `heading`
 * selects a section.
 */
export function readPageExamples(page: string, heading = "") {
  const sections = readPage(page).split(/^## /m);
  const text = sections.filter((section) => section.startsWith(heading)).join("");
  return parseCodeBlocks(text)
    .filter(({ language }) => language === "ts")
    .map(
      // Typed as a plain function, so that an assertion narrows nothing.
      ({ body }) => `import assert from "node:assert";
      export const assertEqual: (actual: unknown, expected: unknown) => void = assert.deepStrictEqual;
      ${body.replace(/^(.+); \/\/ => (.+)$/gm, "assertEqual($1, $2);")}`,
    );
}
