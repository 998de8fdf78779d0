import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import MarkdownIt from "markdown-it";
import { expect, it } from "vitest";
import { projectRoot } from "../support/corpus.ts";
import { PAGES, readPage } from "../support/manual-pages.ts";

const parseTokens = (page: string) => new MarkdownIt().parse(readPage(page), {});

const listLinks = (page: string) =>
  parseTokens(page)
    .flatMap(({ children }) => children ?? [])
    .flatMap((token) => token.attrGet("href") ?? [])
    .map(String)
    .filter((link) => !/^https?:/.test(link));

/** Follows GitHub's slug algorithm. */
const listAnchors = (page: string) =>
  parseTokens(page)
    .filter((_, index, tokens) => tokens[index - 1]?.type === "heading_open")
    .map(({ content }) =>
      content
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, "")
        .replaceAll(" ", "-"),
    );

function isResolvable(link: string, page: string) {
  const [path, anchor] = link.split("#");
  const target = path ? posix.join(posix.dirname(page), path) : page;
  return existsSync(join(projectRoot, target)) && (!anchor || listAnchors(target).includes(anchor));
}

it.each([...PAGES, "CHANGELOG.md"])("each link in %s resolves", (page) => {
  expect(listLinks(page).filter((link) => !isResolvable(link, page))).toEqual([]);
});

it("the README lists every page", () => {
  const pages = PAGES.filter((page) => page.startsWith("docs/"));
  expect(listLinks("README.md")).toEqual(expect.arrayContaining(pages));
});

it.each(PAGES)("each script and source file that %s names exists", (page) => {
  const text = readPage(page);
  const { scripts } = JSON.parse(readPage("package.json"));
  const scriptNames = [...text.matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name!);
  expect(scriptNames.filter((name) => !(name in scripts))).toEqual([]);
  // CONTRIBUTING.md tells the reader to create the contact-points files.
  const files = [...text.matchAll(/`((?:generator|scripts|test)\/[\w./-]*)`/g)]
    .map(([, file]) => file!)
    .filter((file) => !file.includes("contact-points"));
  expect(files.filter((file) => !existsSync(join(projectRoot, file)))).toEqual([]);
});
