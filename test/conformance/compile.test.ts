// The output for the published guides is compiled in literals.test.ts, which generates them anyway.

import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { hasCorpus, projectRoot } from "../support/corpus.ts";
import { generateGuide, IS_THOROUGH } from "../support/literal-examples.ts";
import { BUNDLER, compile, ES2017, Project } from "../support/project.ts";

describe("the output for input-profiles", () => {
  const project = new Project();
  beforeAll(async () =>
    expect(await project.generate([join(projectRoot, "input-profiles")])).toEqual([]),
  );
  afterAll(() => project.remove());

  it("compiles with nodenext resolution, with no check turned off", () => {
    expect(compile(project.files)).toEqual([]);
    expect(
      project.files.filter((file) => /@ts-(nocheck|ignore|expect)/.test(project.read(file))),
    ).toEqual([]);
  });

  it("compiles for the target ES2017, with bundler resolution", () => {
    expect(compile(project.files, { ...BUNDLER, ...ES2017 })).toEqual([]);
  });
});

/** Each release of CH EMED with the release of CH Core that it depends on. */
const SOURCES = [
  ["0.1.1", "1.0.0"],
  ["0.2.0", "1.2.0"],
  ["1.0.0", "2.0.0"],
  ["2.0.0", "2.0.0"],
  ["2.1.0", "2.1.0"],
  ["3.0.0", "3.0.0"],
];

/** The oldest and the newest, or all with `THOROUGH=1`. */
const SELECTED_SOURCES = IS_THOROUGH ? SOURCES : [SOURCES[0]!, SOURCES.at(-1)!];

describe.skipIf(!hasCorpus)("the output for the XML sources", () => {
  it.each(SELECTED_SOURCES)("of CH EMED %s with CH Core %s compiles", async (emed, core) => {
    const project = new Project();
    try {
      await generateGuide(project, [`ch-emed-${emed}-source`, `ch-core-${core}-source`]);
      expect(project.profiles.length).toBeGreaterThan(60);
      expect(compile(project.files)).toEqual([]);
      if (IS_THOROUGH) expect(compile(project.files, BUNDLER)).toEqual([]);
    } finally {
      project.remove();
    }
  });
});
