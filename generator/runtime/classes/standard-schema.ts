// Version 1 of Standard Schema and Standard JSON Schema (https://standardschema.dev), through which
// web frameworks, form libraries and the SDKs of language models take a validator.

import { printDocument, type JsonSchemaOptions, type SchemaDocument } from "../schema/documents.ts";
import type { Issue } from "../tables/issues.ts";
import type { Location } from "./tree.ts";

export interface StandardSchema<Input, Output> {
  readonly "~standard": StandardProps<Input, Output>;
}

export interface StandardProps<Input, Output> {
  readonly version: 1;
  readonly vendor: "fhir-profilegen";
  readonly validate: (value: unknown) => StandardResult<Output>;
  readonly jsonSchema: JsonSchemaConverter;
  /** Only for inference: it is never set. */
  readonly types?: { readonly input: Input; readonly output: Output };
}

/** Each call returns a new object. It throws a `RangeError` for an unsupported `target`. */
export interface JsonSchemaConverter {
  readonly input: (options: JsonSchemaOptions) => Record<string, unknown>;
  readonly output: (options: JsonSchemaOptions) => Record<string, unknown>;
}

export type StandardResult<Value> =
  | { readonly value: Value; readonly issues?: undefined }
  | { readonly issues: readonly StandardIssue[] };

export interface StandardIssue {
  readonly message: string;
  readonly path: Location;
  /** The guard's issue, for custom messages. It is not enumerable, so `JSON.stringify` omits it. */
  readonly issue: Issue;
}

export type SchemaCheckResult =
  | { valid: true; value: unknown }
  | { valid: false; issues: Issue[]; getPath?: (issue: Issue) => Location };

export function toStandardSchema(
  check: (value: unknown) => SchemaCheckResult,
  buildInput: () => SchemaDocument,
  buildOutput = buildInput,
): StandardSchema<unknown, unknown> {
  const validate = (value: unknown): StandardResult<unknown> => {
    const result = check(value);
    if (result.valid) return { value: result.value };
    // Any issue means failure here, so warnings are left out.
    const errors = result.issues.filter(({ severity }) => severity === "error");
    const issues = errors.map((issue) => {
      const path = result.getPath?.(issue) ?? issue.location;
      const standard = { message: issue.message, path, issue };
      return Object.defineProperty(standard, "issue", { enumerable: false });
    });
    return { issues };
  };
  const jsonSchema: JsonSchemaConverter = {
    input: createPrinter(buildInput),
    output: createPrinter(buildOutput),
  };
  return { "~standard": { version: 1, vendor: "fhir-profilegen", validate, jsonSchema } };
}

/** Keeps the text of the latest result, since an SDK may convert a schema for each request. */
function createPrinter(buildDocument: () => SchemaDocument): JsonSchemaConverter["input"] {
  let latest: { target: string; pointer: unknown; text: string } | undefined;
  return (options) => {
    const { target } = options;
    const pointer = options.libraryOptions?.["pointer"];
    if (latest === undefined || latest.target !== target || latest.pointer !== pointer)
      latest = { target, pointer, text: JSON.stringify(printDocument(buildDocument(), options)) };
    return JSON.parse(latest.text) as Record<string, unknown>;
  };
}
