// The messages of the rules that every guard has. Only `validateX` and `assertX` import this file,
// so an app that uses `isX` alone neither bundles nor builds them.

import type { LinkedElement, LinkedType } from "../link/types.ts";
import { MAX_DEPTH } from "../support/interruptions.ts";
import { getItems, getProperty, isJson } from "../support/json.ts";
import {
  describeType,
  describeValue,
  findNearMiss,
  formatOneOf,
  quote,
  shorten,
} from "../support/phrases.ts";
import { isTooPrecise, type PrimitiveName } from "../support/primitives.ts";
import type {
  ConformanceResult,
  Context,
  FhirRelease,
  FhirType,
  IssueDetails,
  LinkedDefinition,
} from "../tables/context.ts";
import type { ConformanceSubject } from "../tables/messages.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Codes, ExtensionContextRules, InvariantText } from "../tables/tables.ts";
import type { WalkContext } from "../walk/reporter.ts";
import { describeDifference, describeFailure, findNearest, getClaimRank } from "./explanations.ts";

export {
  formatCountError,
  formatSliceCount,
  formatUnmatchedItem,
  formatUnslicedItem,
} from "./explanations.ts";
export * from "./prose-messages.ts";

const formatMismatch = (expected: string, actual: string): string =>
  `expected ${expected}, found ${actual}`;

const URI = "a URI without white space, well-formed if it is a urn:uuid or urn:oid";

const FORMATS: { readonly [Name in PrimitiveName]: string } = {
  base64Binary: "base64 text",
  boolean: "true or false",
  canonical: "an absolute URI or a #fragment, without white space",
  code: "a code with no leading, trailing or repeated white space",
  date: "a calendar date as YYYY, YYYY-MM or YYYY-MM-DD",
  dateTime: "a calendar date as YYYY, YYYY-MM, YYYY-MM-DD or YYYY-MM-DDThh:mm:ss with a time zone",
  decimal: "a finite number",
  id: "an id of 1 to 64 letters, digits, hyphens and dots",
  instant: "an instant as YYYY-MM-DDThh:mm:ss with a time zone",
  integer: "a 32-bit integer",
  integer64: "a 64-bit integer in a string",
  json: "JSON",
  markdown: "a non-empty string",
  oid: "an OID such as urn:oid:1.2.3",
  positiveInt: "a 32-bit integer of 1 or more",
  string: "a string of 1 to 1,048,576 characters",
  time: "a time as hh:mm:ss",
  unsignedInt: "a 32-bit integer of 0 or more",
  uri: URI,
  url: URI,
  uuid: "a lower-case UUID after urn:uuid:",
  xhtml: "a string of XHTML",
};

export function formatUnchecked(rule: string, reason: string | undefined): string {
  return `${rule} is not checked: ${reason}`;
}

export const REPEATED_KEY = "expected each key once in an object, found this one again";

export function formatPrimitiveError(
  value: unknown,
  { name, release }: LinkedType,
  sourceText?: string,
): string {
  const expected = FORMATS[name as PrimitiveName];
  if (value instanceof Number)
    return `${formatMismatch("a plain number", "a decimal()")}; pass the resource through parseJson(stringifyJson(…))`;
  if (/^integer$|Int$/.test(name) && /[.e]/i.test(sourceText ?? ""))
    return formatMismatch(expected, "a number written with a point or an exponent");
  const hasTime = /ime$|^instant$/.test(name) && typeof value === "string";
  if (hasTime && isTooPrecise(value, release.version))
    return formatMismatch("at most 9 decimal places in the seconds", "more");
  if (/^(?:dateTime|instant)$/.test(name) && typeof value === "string" && /T[\d:.]+$/.test(value))
    return formatMismatch(expected, "a time without a time zone");
  const isText =
    typeof value === "string" && value !== "" && !/^(?:boolean|decimal|integer|\w+Int)$/.test(name);
  const actual = isText ? `${describeValue(value)} that is not one` : describeType(value);
  return formatMismatch(expected, actual);
}

export function formatObjectError(value: unknown, { name }: LinkedType): string {
  return formatMismatch(`an object (${name})`, describeType(value));
}

export function formatArrayError(value: unknown): string {
  return formatMismatch("an array with items", describeType(value));
}

export function formatElementError(value: unknown): string {
  return formatMismatch("an object with an id or extensions", describeType(value));
}

export function formatEmptyError(value: unknown): string {
  return formatMismatch("content", isJson(value) ? "an empty object" : describeType(value));
}

export const INHERITED =
  "expected an own property, found one that the object inherits, which JSON does not keep";

export const ONLY_AN_ID = "ele-1: expected a value or children, found only an id";

export function formatUnknownKey(key: string, { name, members, slots }: LinkedType): string {
  const choice = members.find(
    (member) => member.keys.length > 1 && key.includes(member.name.slice(0, -3)),
  );
  const hint = choice ? `; ${choice.name} is ${formatOneOf(choice.keys)}` : "";
  const isNearMiss = findNearMiss(key, slots.keys()) !== undefined;
  return formatMismatch(`a property of ${name}`, isNearMiss ? quote(key) : "an unknown one") + hint;
}

export function formatSecondChoice(key: string, { name }: LinkedElement): string {
  return formatMismatch(`one form of ${name}`, `${key} as well`);
}

export function formatForbiddenChoice(key: string, allowed: readonly string[] = []): string {
  return formatMismatch(allowed.length > 0 ? formatOneOf(allowed) : "none", key);
}

const TYPE_MISMATCH = "which is valid FHIR but does not fit the TypeScript type";
export const ONLY_EXTENSIONS = `found only extensions for a required value, ${TYPE_MISMATCH}`;
export const NULL_PADDING = `found null padding, ${TYPE_MISMATCH}`;

export function formatDepthError(): string {
  return formatMismatch(`at most ${MAX_DEPTH} levels of nesting`, "more, or a cycle");
}

export function formatTypeError(
  actual: unknown,
  allowed: Iterable<unknown>,
  release?: FhirRelease,
): string {
  const types = [...allowed];
  const expected = formatOneOf(types, "resource type");
  return formatMismatch(expected, describeValue(actual, release?.resourceTypes ?? types));
}

export function formatUnknownType(actual: unknown, release: FhirRelease): string {
  const { version, resourceTypes } = release;
  return formatMismatch(`a resourceType of FHIR ${version}`, describeValue(actual, resourceTypes));
}

export function formatUncheckedResource(type: unknown, hasRegistry: boolean): string {
  const remedy = hasRegistry ? "is not in the registry" : "needs the registry option";
  return `the content of this ${type} is not checked: its definition ${remedy}`;
}

export const EXTENDED_ID = "expected no extension on the id of a resource, found one";
export const CONTAINED_WITHOUT_ID = "expected a contained resource to have an id, found none";

export const REPEATED_ID =
  "expected each contained resource to have its own id, found this one again";

export { preferClaimed } from "./explanations.ts";

export function formatProfileError(
  subject: ConformanceSubject,
  failures: [LinkedDefinition, ConformanceResult][],
  context: Context,
): IssueDetails {
  const urls = failures.map(([profile]) => profile.location.profile);
  const [profile, result] = findNearest(failures, context) ?? [undefined, false];
  const choice = getClaimRank(result, context) > 0 ? "the one that it claims" : "the nearest";
  const label = urls.length === 1 ? "it" : `${choice}, ${profile?.location.profile},`;
  const message = `expected the ${subject} to conform to ${formatOneOf(urls)}, but ${label} ${describeFailure(result)}`;
  return { message, cause: result };
}

const MAX_EXPRESSION_LENGTH = 200;

export function formatInvariant(
  key: string,
  { message = "", expression = "" }: Partial<InvariantText>,
): IssueDetails {
  const shortened = shorten(expression, MAX_EXPRESSION_LENGTH);
  return { message: `${key}: ${message} [${shortened}]`, expression };
}

const MAX_EXPECTED_LENGTH = 300;

export function formatValueError(value: unknown, expected: unknown, isExact: boolean): string {
  const statement = `${isExact ? "exactly" : "the pattern"} ${shorten(JSON.stringify(expected), MAX_EXPECTED_LENGTH)}`;
  if (value === undefined) return formatMismatch(statement, "only extensions");
  if (value === expected) return formatMismatch(statement, "an extension as well");
  return formatMismatch(statement, describeDifference(value, expected, isExact, ""));
}

const SHOWN_CODINGS = 3;

export const CODE_OF_OTHER_VERSION =
  "the code is in a cross-version extension, which many systems do not understand";

export function formatBindingError(
  value: unknown,
  { url, systems = {}, open, grammars }: Codes,
  { name }: FhirType,
): string {
  const entries = Object.entries(systems);
  const [only] = entries.length === 1 && !open && !grammars ? entries : [];
  const expected = `a code from ${url}${only ? ` (${formatOneOf(only[1])} in ${only[0]})` : ""}`;
  if (value === undefined) return formatMismatch(expected, "no code");
  const codes = Object.values(systems).flat();
  if (!isJson(value)) return formatMismatch(expected, describeValue(value, codes));
  const openSystems = open === "any" ? [] : (open ?? []);
  const urls = [...Object.keys({ ...systems, ...grammars }), ...openSystems];
  const codings = name.startsWith("Codeable") ? getItems(value["coding"]) : [value];
  const described = codings.slice(0, SHOWN_CODINGS).map((coding) => {
    const [code, system] = [getProperty(coding, "code"), getProperty(coding, "system")];
    const systemText =
      system === undefined ? "without a system" : `in ${describeValue(system, urls)}`;
    return `${code === undefined ? "no code" : describeValue(code, codes)} ${systemText}`;
  });
  return formatMismatch(expected, described.join(" and ") || "no coding");
}

export function formatRelativeUri(uri: string): string {
  return formatMismatch("an absolute URI", describeValue(uri));
}

export const RELATIVE_IDENTIFIER =
  "expected an absolute URI, as the system says, found another string";

export const MALFORMED_URL = "expected a URL, found a string with white space";
export const UNCHECKED_CLAIM = "the claimed profile is not checked: that takes the registry";

export const UNCHECKED_CODES =
  "codes are not checked against their code systems or extensible bindings: that takes the registry";

export const UNCHECKED_TARGET =
  "the target's profile is not checked: the reference points outside what is known";

export function formatTargetError(
  actual: unknown,
  allowed: Iterable<unknown>,
  { resourceTypes }: FhirRelease,
): string {
  const expected = `a reference to ${formatOneOf([...allowed])}`;
  return formatMismatch(expected, `one to ${describeValue(actual, resourceTypes)}`);
}

export function formatTypeConflict(
  declared: string,
  actual: unknown,
  { resourceTypes }: FhirRelease,
): string {
  const expected = `the reference to lead to ${describeValue(declared, resourceTypes)} as it says`;
  return formatMismatch(expected, describeValue(actual, resourceTypes));
}

export function formatSliceOverlap(first: string, second: string): string {
  return formatMismatch("the item to fit one slice", `that it fits ${first} and ${second}`);
}

export function formatSliceOrder(slice: string, later?: string): string {
  const successor = later ? `the slice ${later}` : "the items that are in no slice";
  return formatMismatch(`the slice ${slice} before ${successor}`, "it after");
}

export const VERSIONED_EXTENSION =
  "expected the URL of the extension without a |version, found one with it";
export const EXTENSION_WITHOUT_URL = "expected a URL, found only extensions for it";

export function formatUnknownExtension(url: string, rule: KeyedRule, context: WalkContext): string {
  const actual = describeValue(url, context.run.profile.dependencies.keys());
  const isModifier = rule.key === "unknown-modifier";
  if (context.getSeverity(rule) === "error") {
    const remedy = context.options.registry
      ? "add its definition to the inputs"
      : "pass the registry, which knows more of them";
    const subject = isModifier ? "a modifier extension" : "an extension";
    return `${formatMismatch(`${subject} whose definition is known`, actual)}; if the URL is right, ${remedy}`;
  }
  const message = `extension is not checked: no definition is known for its URL, ${actual}`;
  return isModifier
    ? `the modifier ${message}, and it may change what the data means`
    : `the ${message}`;
}

export function formatModifierError(url: string, isInModifiers: boolean): string {
  const [expected, actual] = isInModifiers
    ? ["extension", "modifierExtension"]
    : ["modifierExtension", "extension"];
  return formatMismatch(`${url} in ${expected}`, `it in ${actual}`);
}

export function formatUnknownPart(url: string, parts: readonly string[]): string {
  const expected = parts.length > 0 ? formatOneOf(parts, "part") : "no parts";
  return formatMismatch(expected, describeValue(url, parts));
}

export function formatContextError(
  url: string,
  { elements = [], extensions = [], selectors }: ExtensionContextRules,
  actual: string,
): string {
  const contexts = [...elements, ...extensions];
  if (selectors) contexts.push("what its context expression selects");
  return formatMismatch(`${url} on ${formatOneOf(contexts)}`, `it on ${actual}`);
}
