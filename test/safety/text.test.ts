// Text from a definition must be escaped in every kind of output.

import * as fc from "fast-check";
import ts from "typescript";
import { expect, it } from "vitest";
import { isPortablePath } from "../../generator/cli/output/paths.ts";
import { writeOutput } from "../../generator/cli/output/write.ts";
import { escapeControls } from "../../generator/cli/terminal.ts";
import { generate, loadProfiles } from "../../generator/index.ts";
import {
  createDifferential,
  createPeriodProfile,
  enterProject,
  runCli,
  stackTrace,
} from "../cli/support.ts";
import { buildProfile, buildValueSet, createDirectory, hl7, toUrl } from "../packages/fixtures.ts";

const delimiters = [
  ...["*/", "/*", "//", "'", '"', "`", "${", "}", "\\", "\\u", "/", "{{> header}}", "$&", "$'"],
  ...["\n", "\r", "\u2028", "\u2029", "\0", "\x1b[2J", "\x1b]0;title\x07", "\x9b", "\u202e"],
  ...["\ud800", "😀", "../", "..\\", "C:", ".", "@ts-nocheck", "@ts-ignore", "# sourceMappingURL="],
];
const reservedWords = [
  "__proto__",
  "constructor",
  "default",
  "con",
  "NUL",
  "NUL.x",
  "index",
  "eval",
  "Object",
];

/** If a delimiter is not escaped, the call that follows it is parsed as code. */
const unsafeText = fc.oneof(
  { weight: 1, arbitrary: fc.constantFrom(...reservedWords) },
  {
    weight: 4,
    arbitrary: fc
      .array(fc.constantFrom(...delimiters), { minLength: 1, maxLength: 3 })
      .map((parts) => parts.map((part) => `${part}+escaped(1)+`).join("") + parts.join("")),
  },
);
const allDelimiters = delimiters.map((part) => `${part}escaped(1);`).join("");

const controlCharacter = /(?!\n)[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/u;
const escapeUnicode = (text: string) =>
  text.replace(/[^a-z0-9]/gi, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** Builds a guide with `text` in every string-valued element. */
function createGuide(text: string, index: number) {
  const url = toUrl(`${index}/${text.replace(/[|#]/g, "")}`);
  const createConstraint = (key: string, expression: string) => ({
    key: key + text,
    severity: "error",
    human: text,
    expression,
  });
  const sliceName = `s${text.replace(/[.:/]/g, "")}`;
  const coding = createPeriodProfile(text, {
    url,
    version: text,
    title: text,
    description: text,
    type: "Coding",
    baseDefinition: `${hl7}/StructureDefinition/Coding`,
    ...createDifferential(
      {
        path: "Coding",
        constraint: [
          createConstraint("a", `display = '${escapeUnicode(text)}'`),
          createConstraint("b", `(${text}`),
        ],
      },
      {
        path: "Coding.extension",
        id: `Coding.extension:${sliceName}`,
        sliceName,
        type: [{ code: "Extension", profile: [`${url}-extension`] }],
      },
      {
        path: "Coding.version",
        extension: [{ url: `${hl7}/StructureDefinition/regex`, valueString: text }],
      },
      { path: "Coding.code", binding: { strength: "required", valueSet: `${url}-codes` } },
      { path: "Coding.display", short: text, definition: text, comment: text, fixedString: text },
    ),
  });
  const include = [{ system: url, concept: [{ code: text, display: text }] }];
  const codes = buildValueSet(text, { url: `${url}-codes`, name: text, compose: { include } });
  const files = {
    [`${index}/package.json`]: { name: text, version: `${index}.0.0`, fhirVersions: ["4.0.1"] },
    [`${index}/profile.json`]: coding,
    [`${index}/codes.json`]: codes,
  };
  return { url, files };
}

function inspectSource(path: string, content: string) {
  const file = ts.createSourceFile(path, content, ts.ScriptTarget.Latest);
  const strings: string[] = [];
  const errors: string[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isStringLiteralLike(node)) strings.push(node.text);
    if (ts.isIdentifier(node) && node.text === "escaped") errors.push("text became code");
    ts.forEachChild(node, visit);
  };
  visit(file);
  const internals = file as unknown as Record<string, unknown[] | undefined>;
  for (const key of ["parseDiagnostics", "commentDirectives", "checkJsDirective"]) {
    if (internals[key] && internals[key].length !== 0) errors.push(key);
  }
  if (controlCharacter.test(content))
    errors.push(`raw ${escapeControls(controlCharacter.exec(content)![0])}`);
  if (/^\s*\/\/[#@] ?sourceMappingURL/m.test(content)) errors.push("source map");
  return { strings, errors };
}

it("escapes definition text in code, comments and file names", async () => {
  // With existing output, Prettier does not format the base types again.
  const outputDirectory = createDirectory({});
  const texts = fc.array(unsafeText, { minLength: 8, maxLength: 8 });
  const property = fc.property(texts, async (texts) => {
    const guides = texts.map(createGuide);
    const inputs = [createDirectory(Object.assign({}, ...guides.map(({ files }) => files)))];
    const { files, diagnostics } = await generate({
      inputs,
      out: outputDirectory,
      header: texts[0],
    });
    expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
    expect(files.map(({ path }) => path).filter((path) => !isPortablePath(path))).toEqual([]);
    await writeOutput(outputDirectory, files);

    const sources = files.filter(({ path }) => /^(?!runtime\/|core\/).*\.ts$/.test(path));
    const strings = sources.flatMap(({ path, content }) => {
      const { strings, errors } = inspectSource(path, content);
      expect(errors, path).toEqual([]);
      return strings;
    });
    const registry = await loadProfiles({ inputs });
    for (const [index, text] of texts.entries()) {
      expect(strings).toContain(text);
      const listIssueKinds = (display: string) =>
        registry
          .get(guides[index]!.url)!
          .validate({ display })
          .issues.filter(({ kind }) => kind === "fixed" || kind === "invariant")
          .map(({ kind }) => kind);
      expect(listIssueKinds(text)).toEqual([]);
      expect(listIssueKinds(`${text}x`)).toContain("fixed");
    }
  });
  const examples: [string[]][] = [[[allDelimiters, ...reservedWords]]];
  await fc.assert(property, { seed: 1, numRuns: 3, examples, endOnFailure: true });
});

it("escapes definition text on the terminal", async () => {
  const property = fc.property(unsafeText, async (text) => {
    const fileName = `a${text.replace(/[\0/\\]/g, "").slice(0, 60)}.json`;
    const root = createDirectory({
      [`broken/${process.platform === "win32" ? "a.json" : fileName}`]: buildProfile(text, {
        ...createDifferential({ path: `Patient.${text}`, min: 1 }),
      }),
      "fixed.json": buildProfile(
        "Fixed",
        createDifferential({ path: "Patient.language", fixedCode: text }),
      ),
      "config.json": { [text]: text },
      "a.json": { resourceType: "Patient", language: "en", [text]: 1, meta: { profile: [text] } },
    });
    const validate = ["validate", `${root}/a.json`, "--definitions", `${root}/fixed.json`];
    for (const args of [
      ["generate", `${root}/broken`],
      ["generate", "--config", `${root}/config.json`],
      ["generate", "--format", text],
      [...validate, "--profile", "Fixed"],
      [...validate, "--profile", "Fixed", "--format", "json"],
    ]) {
      const { code, stdout, stderr } = await runCli(args);
      expect(code).not.toBe(0);
      expect(stdout + stderr).not.toMatch(controlCharacter);
      expect(stderr).not.toMatch(stackTrace);
      // A line break in a definition must not start a new line of output.
      if (args[1] !== "--format") expect(stdout + stderr).not.toMatch(/^\+?escaped/m);
    }
  });
  enterProject({});
  await fc.assert(property, { seed: 1, numRuns: 10, examples: [[allDelimiters]] });
});

it("preserves the value of JSON that is escaped for the terminal", async () => {
  const property = fc.property(fc.oneof(unsafeText, fc.string({ unit: "binary" })), (text) => {
    const printed = escapeControls(JSON.stringify(text));
    expect(printed).not.toMatch(controlCharacter);
    expect(JSON.parse(printed)).toBe(text);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
