import { UCUM } from "../../fhirpath/quantity.ts";
import { getConversionFactor } from "../../fhirpath/ucum.ts";
import { countFractionDigits } from "../../support/decimals.ts";
import { getOwnProperty, isJson, type Json } from "../../support/json.ts";
import { describeValue, formatOneOf, shorten } from "../../support/phrases.ts";
import { countBase64Bytes } from "../../support/primitives.ts";
import { findSourceText, getSourceText } from "../../support/source-text.ts";
import { matchesMimeType } from "../content-limits.ts";
import { getDeclaredType } from "../references.ts";
import { countCharacters } from "../value-limits.ts";
import { compareAnswers } from "./enable-when.ts";
import {
  checkCount,
  describeCoding,
  report,
  reportUnchecked,
  type ResponseState,
} from "./issues.ts";
import { getExtensionValues, getUnitValueSet, type FormItem, type TypedAnswer } from "./items.ts";
import { compileRegex } from "./patterns.ts";

const SDC_URL = "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-";

export function checkLimits(typed: TypedAnswer, item: FormItem, state: ResponseState): void {
  const { type, value } = typed;
  if (item.extensions.size === 0 && item.json["maxLength"] === undefined && type !== "Reference")
    return;
  if (typeof value === "string" && (type === "String" || type === "Uri"))
    return checkText(value, item, state);
  if (type === "Attachment" && isJson(value)) return checkAttachment(value, item, state);
  if (type === "Reference" && isJson(value)) return checkReference(value, item, state);
  if (type === "Coding" || type === "Boolean") return;
  const number = isJson(value) ? value["value"] : value;
  if (typeof number === "number") {
    const text =
      findSourceText(state.context, value) ?? getSourceText(value, "value") ?? String(number);
    const [max] = getExtensionValues(item, "maxDecimalPlaces");
    checkCount(state, item, "decimal places", countFractionDigits(text), 0, max);
  }
  if (isJson(value)) checkUnit(value, item, state);
  for (const side of number === undefined ? [] : (["min", "max"] as const)) {
    const names = [`${side}Value`, `${SDC_URL}${side}Quantity`];
    const limits = names.flatMap((name) => getExtensionValues(item, name));
    for (const limit of limits) checkBound(typed, limit, side, item, state);
  }
}

function checkBound(
  typed: TypedAnswer,
  limit: unknown,
  side: "min" | "max",
  item: FormItem,
  state: ResponseState,
): void {
  const { value } = typed;
  const shown = isJson(limit) ? [limit["value"], limit["code"] ?? limit["unit"]] : [limit];
  const parts = shown.filter((part) => typeof part === "string" || typeof part === "number");
  const expected = `${side === "min" ? "at least" : "at most"} ${shorten(parts.join(" "))}`;
  const error = isJson(value) && isJson(limit) ? findUnitError(value, limit) : undefined;
  if (error) return report(state, item, "range", `expected ${expected}, but ${error}`);
  const order = compareAnswers(typed, { type: typed.type, value: limit });
  if (order === undefined) {
    // A date that equals `limit` up to the lower precision is within it.
    const areDates = typeof value === "string" && typeof limit === "string";
    if (areDates && (value.startsWith(limit) || limit.startsWith(value))) return;
    const reason = "the answer cannot be compared with it";
    return reportUnchecked(state, item, `the ${side}imum`, reason);
  }
  if (side === "min" ? order >= 0 : order <= 0) return;
  const message = `expected ${expected}, found a ${side === "min" ? "lower" : "higher"} value`;
  report(state, item, "range", { message, bounds: { of: "value", [side]: limit } });
}

function isKnownUnit(code: string): boolean {
  return ["m", "g", "s", "L"].some((base) => getConversionFactor(code, base) !== undefined);
}

/** Also returns undefined if a unit is unknown. */
function findUnitError(value: Json, limit: Json): string | undefined {
  const [from, to] = [value["code"], limit["code"]];
  if (typeof from !== "string" || typeof to !== "string" || !value["system"] || !limit["system"])
    return `the ${typeof from === "string" && value["system"] ? "limit" : "answer"} has no system and code for its unit`;
  const isUcum = value["system"] === UCUM && limit["system"] === UCUM;
  const isOther = isUcum
    ? [from, to].every(isKnownUnit) && getConversionFactor(from, to) === undefined
    : from !== to || value["system"] !== limit["system"];
  return isOther ? "the unit of the answer cannot be converted" : undefined;
}

function checkUnit(quantity: Json, item: FormItem, state: ResponseState): void {
  const options = getExtensionValues(item, "questionnaire-unitOption").filter(isJson);
  const matches = ({
    system = quantity["system"],
    code = quantity["code"],
    display = quantity["unit"],
  }: Json): boolean =>
    system === quantity["system"] && code === quantity["code"] && display === quantity["unit"];
  if (options.length > 0 && !options.some(matches)) {
    const units = options.map(({ code, display }) => code ?? display);
    const labels = units.map((unit) => describeValue(unit, [unit]));
    const expected = formatOneOf(labels, "unit");
    const message = `expected ${expected} with the system and display of its option, found ${describeValue(quantity["code"] ?? quantity["unit"], units)}`;
    report(state, item, "binding", message);
  }
  const valueSet = getUnitValueSet(item);
  if (valueSet !== undefined) checkMembership(quantity, valueSet, "a unit", item, state);
}

/** `value` is a code, a Coding or a Quantity. */
export function checkMembership(
  value: unknown,
  valueSet: string,
  noun: string,
  item: FormItem,
  state: ResponseState,
): void {
  const { form, context } = state;
  const codes = form.getCodes(valueSet, context);
  const isMember = codes.has(value, context);
  if (isMember === undefined)
    reportUnchecked(state, item, `the value set ${valueSet}`, codes.table.reason);
  else if (!isMember) {
    const actual = isJson(value)
      ? describeCoding(value, codes.bareCodes)
      : "a string that is no code of it";
    report(state, item, "binding", `expected ${noun} from ${shorten(valueSet)}, found ${actual}`);
  }
}

function checkText(text: string, item: FormItem, state: ResponseState): void {
  const [min] = getExtensionValues(item, "minLength");
  checkCount(state, item, "characters", countCharacters(text), min, item.json["maxLength"]);
  const pattern = state.form.memoize(item, compileRegex);
  if (!pattern) return;
  const { source, consumeBudget } = pattern;
  const regex =
    getOwnProperty(state.form.regexes, source) ?? pattern.regex ?? "JavaScript cannot express it";
  if (typeof regex === "string") reportUnchecked(state, item, "the regular expression", regex);
  else if (!state.form.isTrusted && !consumeBudget(text, state.context)) {
    const reason = "it came with the response, and might take too long";
    reportUnchecked(state, item, "the regular expression", reason);
  } else if (!regex.test(text)) {
    const message = `expected an answer that matches ${shorten(source)}, found one that does not`;
    report(state, item, "primitive", message);
  }
}

function checkAttachment(attachment: Json, item: FormItem, state: ResponseState): void {
  const { contentType, data, size } = attachment;
  const types = getExtensionValues(item, "mimeType").filter((type) => typeof type === "string");
  if (types.length > 0 && !types.some((type) => matchesMimeType(contentType, type))) {
    const message = `expected ${formatOneOf(types, "content type")}, found ${describeValue(contentType, types)}`;
    report(state, item, "binding", message);
  }
  const [max] = getExtensionValues(item, "maxSize");
  if (max === undefined) return;
  if (typeof data === "string")
    checkCount(state, item, "bytes", Math.max(countBase64Bytes(data), 0), 0, max);
  // In R5 the size is a string.
  else if (typeof size === "number" || typeof size === "string")
    checkCount(state, item, "bytes", Number(size), 0, max);
  else {
    const reason = "the attachment has neither data nor a size";
    reportUnchecked(state, item, "the greatest size", reason);
  }
}

function checkReference(json: Json, item: FormItem, state: ResponseState): void {
  const { context } = state;
  const url = typeof json["reference"] === "string" ? json["reference"] : "";
  const urlType = url.includes("?")
    ? undefined
    : /(?:^|\/)([A-Z][A-Za-z]{1,63})\/[^/]{1,64}(?:\/_history\/[^/]{1,64})?$/.exec(url)?.[1];
  if (urlType !== undefined && !context.release.resourceTypes.has(urlType)) {
    const message = `expected a reference to a type of resource, found one to ${describeValue(urlType, context.release.resourceTypes)}`;
    return report(state, item, "reference", message);
  }
  const allowed = getExtensionValues(item, "questionnaire-referenceResource").filter(
    (type) => typeof type === "string",
  );
  if (allowed.length === 0 || allowed.includes("Resource")) return;
  const type =
    urlType ?? (url ? context.resolveReference(url)?.type : undefined) ?? getDeclaredType(json);
  if (typeof type !== "string")
    reportUnchecked(state, item, "the type of the target", "the reference does not show it");
  else if (!allowed.includes(type)) {
    const message = `expected a reference to ${formatOneOf(allowed)}, found one to ${describeValue(type, context.release.resourceTypes)}`;
    report(state, item, "reference", message);
  }
}
