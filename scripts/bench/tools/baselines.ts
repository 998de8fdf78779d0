// Lower bounds: the operations that every complete guard performs, each measured in isolation.

import {
  hasBasicMarkup,
  hasVisibleContent,
} from "../../../generator/runtime/fhirpath/narrative.ts";
import { PRIMITIVES } from "../../../generator/runtime/support/primitives.ts";
import { getProperty, isJson, type JsonObject } from "../../../generator/util/json.ts";
import type { Check, Tool } from "./tool.ts";

type PropertyFilter = (key: string, parent: JsonObject) => boolean;

export function createBaselineTools(): Tool[] {
  return [
    { name: "Baseline: traversal of every key", isBaseline: true, findCheck: () => walkValue },
    createBaselineTool(
      "Baseline: the narrative check alone",
      (key) => key === "div",
      (value) => hasBasicMarkup({ value }) && hasVisibleContent({ value }),
    ),
    createBaselineTool("Baseline: the base64 check alone", isBase64Property, (value) =>
      PRIMITIVES.base64Binary.test(value, "4.0"),
    ),
  ];
}

function walkValue(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return value !== undefined;
  if (Array.isArray(value)) {
    for (const item of value) if (!walkValue(item)) return false;
  } else {
    for (const key in value) if (!walkValue((value as JsonObject)[key])) return false;
  }
  return true;
}

/** A `parent` with `origin` is a SampledData, whose `data` is plain text. */
function isBase64Property(key: string, parent: JsonObject): boolean {
  return key === "data" ? !("origin" in parent) : key === "hash" || key.endsWith("Base64Binary");
}

/** Locates the strings in advance, so that the measured time excludes traversal. */
function createBaselineTool(name: string, isSelected: PropertyFilter, check: Check): Tool {
  return {
    name,
    isBaseline: true,
    findCheck(example) {
      const paths = findStringPaths(example.resource, isSelected);
      return (resource) => paths.every((path) => check(path.reduce(getChild, resource)));
    },
  };
}

function getChild(parent: unknown, key: string): unknown {
  return Array.isArray(parent) ? parent[Number(key)] : getProperty(parent, key);
}

function findStringPaths(parent: unknown, isSelected: PropertyFilter): string[][] {
  if (typeof parent !== "object" || parent === null) return [];
  return Object.entries(parent).flatMap(([key, value]: [string, unknown]) =>
    typeof value === "string" && isJson(parent) && isSelected(key, parent)
      ? [[key]]
      : findStringPaths(value, isSelected).map((path) => [key, ...path]),
  );
}
