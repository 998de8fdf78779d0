// Enforces the direction of imports in this project, or in the directory given as an argument.

import { resolve } from "node:path";
import { findViolations } from "./imports/violations.ts";

const violations = await findViolations(process.argv[2] ?? resolve(import.meta.dirname, ".."));
if (violations.length > 0) {
  console.error([...violations, "scripts/imports/layers.ts lists the layers."].join("\n"));
  process.exitCode = 1;
}
