// Evaluates an invariant during generation, on a value that the generator has built.

import { createRequire } from "node:module";
import { extname } from "node:path";
import type * as Interpreter from "../runtime/fhirpath/fallback.ts";
import type * as LinearEngine from "../runtime/support/linear-regex.ts";
import type { JsonObject } from "../util/json.ts";

/** fhirpath.js is slow to load, and most runs do not need it. */
function loadRuntimeModule(path: string): unknown {
  return createRequire(import.meta.url)(`../runtime/${path}${extname(import.meta.filename)}`);
}

/** Whether `resource` satisfies `expression`. False if fhirpath.js cannot evaluate it. */
export function satisfiesInvariant(expression: string, resource: JsonObject): boolean {
  const { interpretR4 } = loadRuntimeModule("fhirpath/fallback") as typeof Interpreter;
  const { compileJavaRegex } = loadRuntimeModule("support/linear-regex") as typeof LinearEngine;
  try {
    return interpretR4({ expression, compileRegex: compileJavaRegex }, resource, {
      resource,
      rootResource: resource,
      extension: undefined,
      resolve: () => undefined,
      conformsTo: () => false,
      memberOf: () => undefined,
      memoize: (part, compute) => compute(part),
      markIndeterminate: () => undefined,
    });
  } catch {
    // The compiler of the guards reports an invalid expression.
    return false;
  }
}
