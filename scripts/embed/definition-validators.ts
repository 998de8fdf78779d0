import { writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { VALIDATORS_FILE } from "../../generator/packages/definitions/check-schema.ts";
import {
  DEFINITION_SCHEMAS,
  SHARED_SCHEMAS,
} from "../../generator/packages/definitions/definition-schema.ts";

/** Compiles the schemas of definitions into the module that `checkSchema` loads. */
export function writeDefinitionValidators(): void {
  const ajv = new Ajv({
    schemas: { ...SHARED_SCHEMAS, ...DEFINITION_SCHEMAS },
    allErrors: true,
    verbose: true,
    messages: false,
    inlineRefs: false,
    strictTypes: false,
    code: { source: true },
  });
  const names = Object.keys(DEFINITION_SCHEMAS).map((type) => [type, type]);
  writeFileSync(VALIDATORS_FILE, standalone.default(ajv, Object.fromEntries(names)));
}
