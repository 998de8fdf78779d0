import { CORE_URL, type FhirVersion } from "../../runtime/tooling.ts";
import { getProperty } from "../../util/json.ts";
import { isObject, listObjects, type MutableJson } from "../formats/json-object.ts";

/** Converts `structure` in place to R4's format, in any version: later definitions use STU3 keys too. */
export function convertStu3(structure: MutableJson, fhirVersion: FhirVersion): void {
  convertContext(structure);
  for (const view of [structure["snapshot"], structure["differential"]]) {
    if (!isObject(view)) continue;
    for (const element of listObjects(view["element"])) {
      convertRegex(element);
      convertTypes(element, fhirVersion);
      if (isObject(element["binding"])) convertBinding(element["binding"]);
    }
  }
}

function convertContext(structure: MutableJson): void {
  const { context, contextType } = structure;
  delete structure["contextType"];
  if (!Array.isArray(context)) return;
  const type = contextType === "extension" ? "extension" : "element";
  structure["context"] = context.map((item: unknown) =>
    typeof item === "string" ? { type, expression: item === "*" ? "Element" : item } : item,
  );
}

function convertRegex(owner: MutableJson): void {
  for (const extension of listObjects(owner["extension"])) {
    if (extension["url"] === `${CORE_URL}structuredefinition-regex`) {
      extension["url"] = `${CORE_URL}regex`;
    }
  }
}

function convertTypes(element: MutableJson, fhirVersion: FhirVersion): void {
  const types = element["type"];
  if (!Array.isArray(types) || !types.every(isObject)) return;
  let isStu3 = fhirVersion === "3.0";
  for (const type of types) {
    convertRegex(type);
    for (const key of ["profile", "targetProfile"]) {
      if (typeof type[key] !== "string") continue;
      isStu3 = true;
      type[key] = [type[key]];
      if (isObject(type[`_${key}`])) type[`_${key}`] = [type[`_${key}`]];
    }
  }
  if (!isStu3) return;
  const codes = new Set(types.map((type) => type["code"]));
  element["type"] = [...codes].map((code) =>
    types.filter((type) => type["code"] === code).reduce(mergeTypes),
  );
}

/** The entries are alternatives, so an array that either of them lacks restricts nothing. */
function mergeTypes(left: MutableJson, right: MutableJson): MutableJson {
  const lists = ["profile", "targetProfile", "aggregation"];
  const merged = Object.fromEntries(Object.entries(left).filter(([key]) => !lists.includes(key)));
  for (const key of lists) {
    const [leftItems, rightItems] = [left[key], right[key]];
    if (Array.isArray(leftItems) && Array.isArray(rightItems)) {
      merged[key] = [...new Set<unknown>([...leftItems, ...rightItems])];
    }
  }
  return merged;
}

function convertBinding(binding: MutableJson): void {
  const valueSet = binding["valueSetUri"] ?? getProperty(binding["valueSetReference"], "reference");
  delete binding["valueSetUri"];
  delete binding["valueSetReference"];
  if (valueSet !== undefined) binding["valueSet"] ??= valueSet;

  for (const extension of listObjects(binding["extension"])) {
    const reference = getProperty(extension["valueReference"], "reference");
    if (reference === undefined || !String(extension["url"]).endsWith("ValueSet")) continue;
    delete extension["valueReference"];
    extension["valueCanonical"] = reference;
  }
}
