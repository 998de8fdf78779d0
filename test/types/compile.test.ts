import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { compile } from "../support/project.ts";

it("compiles every file here against generated/, with each expected error and no other", () => {
  const files = readdirSync(import.meta.dirname, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".test.ts"))
    .map((file) => join(import.meta.dirname, file));
  expect(files).not.toEqual([]);
  expect(compile(files, {}, files)).toEqual([]);
});
