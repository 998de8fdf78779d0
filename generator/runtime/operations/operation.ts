import { validate } from "../api/guards.ts";
import { deepCopy } from "../classes/copy.ts";
import { getProperty, type Json } from "../support/json.ts";
import { ValidationError, type Issue, type Options } from "../tables/issues.ts";
import type { Input, Instance } from "../typing/input.ts";
import { readResource } from "./read.ts";
import type { MessageTable, OperationTable } from "./table.ts";
import { moveIssue, ParameterWriter } from "./write.ts";

export interface OperationMetadata {
  readonly url: string;
  readonly version?: string;
  /** The name in a request's URL, without the `$`. */
  readonly code: string;
  /** Where it can be invoked: `/$code`, `/Type/$code` and `/Type/id/$code`. */
  readonly levels: readonly ("system" | "type" | "instance")[];
  /** The resource types of the levels `type` and `instance`. */
  readonly resourceTypes: readonly string[];
  /** If true, it cannot be invoked with GET. Absent if the definition does not declare it. */
  readonly affectsState?: boolean;
}

/** What an object of parameters has besides the declared values. */
export interface ParameterExtras<Parameter> {
  /** The parameters that the operation does not declare, in their FHIR form. */
  $other?: Parameter[] | undefined;
  /** By parameter name, the `id`, `extension` and `_value[x]` of each occurrence, or null. */
  $extensions?: Record<string, (Partial<Parameter> | null)[]> | undefined;
}

/** What the input or output of an operation has besides the declared values. */
export interface MessageExtras<Parameter, Parameters> extends ParameterExtras<Parameter> {
  /** The `id`, `meta` and `language` of the Parameters resource. */
  $resource?: Omit<Parameters, "resourceType" | "parameter"> | undefined;
}

/** Exactly one property of `Variants`. */
export type ParameterChoice<
  Variants,
  Key extends keyof Variants = keyof Variants,
> = Key extends unknown
  ? Pick<Variants, Key> & { [Other in Exclude<keyof Variants, Key>]?: never }
  : never;

/** `Value` as an argument: an optional member may be null, and a resource may be an instance. */
export type OperationArgument<Value> = Value extends { readonly resourceType: string }
  ? Value | Input<Value> | Instance<Value>
  : Value extends readonly (infer Item)[]
    ? readonly (OperationArgument<Item> | null | undefined)[]
    : Value extends object
      ? OperationArguments<Value>
      : Value;

export type OperationArguments<Value> = {
  [Key in keyof Value]:
    OperationArgument<Value[Key]> | (undefined extends Value[Key] ? null | undefined : never);
};

/** Each method throws a `ValidationError` unless its argument conforms to the OperationDefinition. */
export interface Operation<In, Out, Request, Response> extends OperationMetadata {
  /** Builds the body of a request. */
  readonly createRequest: (input: OperationArguments<In>, options?: Options<true>) => Request;
  /** Reads the body of a request: Parameters, or the resource of the only resource parameter. */
  readonly parseRequest: (json: unknown, options?: Options<true>) => In;
  /** Builds the body of a response: Parameters, or the resource if `return` is the only output. */
  readonly createResponse: (output: OperationArguments<Out>, options?: Options<true>) => Response;
  /** Reads the body of a response. Pass undefined for an empty body. */
  readonly parseResponse: (json: unknown, options?: Options<true>) => Out;
}

export function defineOperation<In, Out, Request, Response>(
  metadata: OperationMetadata,
  getTable: () => OperationTable,
): Operation<In, Out, Request, Response> {
  return {
    ...metadata,
    createRequest: (input, options) => createBody(getTable(), "request", input, options) as Request,
    parseRequest: (json, options) => parseBody(getTable(), "request", json, options) as In,
    createResponse: (output, options) =>
      createBody(getTable(), "response", output, options) as Response,
    parseResponse: (json, options) => parseBody(getTable(), "response", json, options) as Out,
  };
}

type Direction = "request" | "response";

function toParameters(parameter: readonly Json[], elements?: Json): Json {
  return { resourceType: "Parameters", ...elements, ...(parameter.length > 0 && { parameter }) };
}

function assertParameters(
  table: OperationTable,
  direction: Direction,
  resource: unknown,
  options: Options | undefined,
  relocateIssue: (issue: Issue) => Issue,
): void {
  const { rules } = table[direction];
  const { valid, issues } = validate(rules, resource, table.withDefaults(options), table.texts);
  if (valid) return;
  const relocated = issues.map(relocateIssue);
  const paths = new Map(issues.map(({ path }, index) => [path, relocated[index]?.path]));
  for (const issue of relocated)
    if (issue.followsFrom) issue.followsFrom = paths.get(issue.followsFrom) ?? issue.followsFrom;
  throw new ValidationError(relocated);
}

function createBody(
  table: OperationTable,
  direction: Direction,
  values: unknown,
  options: Options | undefined,
): unknown {
  const { parameters, bodyName } = table[direction];
  const writer: ParameterWriter = new ParameterWriter(direction === "request" ? "input" : "output");
  const written = writer.writeParameters(values, parameters, []);
  const elements = writer.writeResourceElements(values as Json);
  const resource = toParameters(written, elements);
  assertParameters(table, direction, resource, options, (issue) =>
    writer.relocateIssue(issue, resource),
  );
  if (direction === "request" || bodyName === undefined) return resource;
  if (elements || written.some((item) => item["name"] !== bodyName || Object.keys(item).length > 2))
    writer.throwInvalid([], `expected only ${bodyName}, which is sent without Parameters`);
  return written[0]?.["resource"];
}

function isUnwrapped(json: unknown, { bodyName, isAlwaysUnwrapped }: MessageTable): boolean {
  if (bodyName === undefined || json === undefined) return false;
  return isAlwaysUnwrapped === true || getProperty(json, "resourceType") !== "Parameters";
}

function parseBody(
  table: OperationTable,
  direction: Direction,
  json: unknown,
  options: Options | undefined,
): Json {
  const message = table[direction];
  const body = deepCopy(json);
  const needsWrapper = isUnwrapped(body, message);
  const wrapped = needsWrapper ? [{ name: message.bodyName, resource: body }] : [];
  const resource = needsWrapper || body === undefined ? toParameters(wrapped) : body;
  assertParameters(table, direction, resource, options, (issue) =>
    needsWrapper ? removeWrapper(issue) : issue,
  );
  return readResource(resource as Json, message.parameters);
}

/** Makes the location of `issue` relative to the resource that `parseBody` wrapped. */
function removeWrapper(issue: Issue): Issue {
  return moveIssue(issue, "body", issue.location.slice(3));
}
