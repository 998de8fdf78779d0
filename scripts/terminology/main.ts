// Fetches from HAPI's terminology engine on loopback, which needs Java and Maven, and measures a
// value set of 50,000 codes.
//   npm run check:terminology [-- hapi | scale]

import { rmSync } from "node:fs";
import { join } from "node:path";
import { createScratchDirectory } from "../../test/support/generated.ts";
import { DIST } from "../bench/built-package.ts";
import { checkWithHapi } from "./hapi.ts";
import { checkScale } from "./scale.ts";

const root = createScratchDirectory("terminology");
try {
  const main = join(DIST, "cli/main.js");
  for (const [name, check] of Object.entries({ hapi: checkWithHapi, scale: checkScale })) {
    if (name === (process.argv[2] ?? name)) await check(join(root, name), main);
  }
} finally {
  rmSync(root, { recursive: true });
}
