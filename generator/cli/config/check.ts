import { readFileSync } from "node:fs";
import { Ajv, type DefinedError } from "ajv";
import { formatSuggestion } from "../../util/suggest.ts";

interface ConfigSchema {
  readonly properties?: Readonly<Record<string, ConfigSchema>>;
}

const schema = JSON.parse(
  readFileSync(new URL("../../../config.schema.json", import.meta.url), "utf8"),
) as ConfigSchema;
const isValid = new Ajv({ allErrors: true, verbose: true, validateSchema: false }).compile(schema);

const TYPE_NAMES: Readonly<Record<string, string>> = {
  array: "an array",
  boolean: "true or false",
  object: "an object",
  string: "a string",
};

export function checkConfig(config: unknown): string[] {
  return isValid(config) ? [] : (isValid.errors as DefinedError[]).map(describeError);
}

function describeError(error: DefinedError): string {
  const keys = error.instancePath
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  if (error.keyword === "additionalProperties") {
    const name = error.params.additionalProperty;
    const knownKeys = Object.keys((error.parentSchema as ConfigSchema).properties ?? {});
    const advice =
      suggestSection(name) ??
      (formatSuggestion(name, knownKeys) || ` Valid options: ${knownKeys.join(", ")}.`);
    return `${[...keys, name].join(".")} is not an option.${advice}`;
  }
  const subject = keys.join(".") || "The configuration";
  const actual = describeValue(error.data);
  if (error.keyword === "enum") {
    const allowed = error.params.allowedValues.map((value) => JSON.stringify(value)).join(", ");
    return `${subject} must be one of ${allowed}, but is ${actual}.`;
  }
  if (error.keyword === "type") {
    return `${subject} must be ${TYPE_NAMES[String(error.params.type)]}, but is ${actual}.`;
  }
  return `${subject} ${error.keyword === "minLength" ? "must not be empty" : error.message}.`;
}

function suggestSection(name: string): string | undefined {
  const hasOption = ({ properties = {} }: ConfigSchema): boolean => Object.hasOwn(properties, name);
  if (hasOption(schema)) return " It belongs at the top level.";
  const sections = Object.entries(schema.properties ?? {});
  const owners = sections.flatMap(([key, section]) => (hasOption(section) ? `"${key}"` : []));
  return owners.length > 0 ? ` It belongs in ${owners.join(" or ")}.` : undefined;
}

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return "an array";
  if (typeof value === "object" && value !== null) return "an object";
  return JSON.stringify(typeof value === "string" ? value.slice(0, 80) : value);
}
