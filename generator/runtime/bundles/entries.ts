import { dropAbsent } from "../classes/absent-values.ts";
import { deepCopy, getJson } from "../classes/copy.ts";
import { createIssue, InvalidInputError } from "../classes/invalid-input.ts";
import type { Link } from "../classes/links.ts";
import { ensureTarget, findTarget, isTargetUrl, type Target } from "../classes/targets.ts";
import type { Mutable } from "../classes/tree.ts";
import { getProperty, isJson, type Json } from "../support/json.ts";
import { describeType, describeValue } from "../support/phrases.ts";
import { unwrap } from "../support/proxies.ts";
import type { Step } from "../support/scope.ts";
import { ValidationError, type Issue } from "../tables/issues.ts";

export function isResource(value: unknown): value is Json {
  return typeof getProperty(unwrap(value), "resourceType") === "string";
}

function getWrappedResource(value: unknown): Json | undefined {
  const json = getJson(value);
  const resource = json === value ? undefined : unwrap(json);
  return isResource(resource) ? resource : undefined;
}

/** Accepts an instance, a view or a resource. Only an instance must be valid. */
export function toTarget(value: unknown): Target | undefined {
  const resource = getWrappedResource(value) ?? unwrap(value);
  const target = isResource(resource) ? ensureTarget(resource) : undefined;
  // Unlike `instanceof`, this also recognizes an instance from another copy of the runtime.
  if (target && "~table" in Object(getProperty(value, "constructor")))
    target.instance = value as Target["instance"];
  return target;
}

/** Throws if `target` came from an instance that has since become invalid. */
export function assertValidInstance(target: Target | undefined): void {
  const result = target?.instance?.validate();
  if (result?.valid === false) throw new ValidationError(result.issues);
}

/** Returns the target for `entry.resource`, if that is an instance, a view or a known target. */
export function findEntryTarget(entry: unknown): Target | undefined {
  const resource = getProperty(unwrap(entry), "resource");
  if (getWrappedResource(resource)) return toTarget(resource);
  return isJson(resource) ? findTarget(resource) : undefined;
}

export function createEntry(target: Target | undefined, entry: Json = {}): Mutable {
  const members = target && { fullUrl: entry["fullUrl"] || target.url, resource: target.resource };
  // `members` is spread twice, so that its keys come first and its values win.
  const copy = deepCopy({ ...members, ...entry, ...members }) as Mutable;
  dropAbsent(copy);
  return copy;
}

export function getRelativeUrl(resource: unknown): string | undefined {
  const id = getProperty(resource, "id");
  return typeof id === "string" ? `${getProperty(resource, "resourceType")}/${id}` : undefined;
}

export function requireBundle(value: unknown): Json {
  const bundle = getWrappedResource(value) ?? unwrap(value);
  if (!isJson(bundle))
    throw createBundleError("structure", [], `expected a Bundle, found ${describeType(bundle)}`);
  const { resourceType: type, entry } = bundle;
  if (type !== "Bundle") {
    // A server responds to a failed request with an OperationOutcome.
    const actual = describeValue(type, ["Bundle", "OperationOutcome"]);
    const message = `expected the resource type Bundle, found ${actual}`;
    throw createBundleError("structure", ["resourceType"], message);
  }
  if (Array.isArray(entry ?? [])) return bundle;
  const message = `expected an array, found ${describeType(entry)}`;
  throw createBundleError("structure", ["entry"], message);
}

export function createBundleError(
  kind: Issue["kind"],
  location: Step[],
  message: string,
): ValidationError {
  return new InvalidInputError([createIssue("Bundle", location, kind, message)]);
}

/**
 * Throws for a `link` of the entry at `index` that needs a target and has none. Outside a Reference,
 * a URN may be a mere name, so it needs one only if it came from `referenceTo`.
 */
export function checkUnresolvedLink({ property, url }: Link, index: number): void {
  if (property === "reference" ? !url.startsWith("urn:uuid:") : !isTargetUrl(url)) return;
  const message = `expected an entry for each urn:uuid, found none for the one in "${property}"; make the reference with referenceTo and keep its target in a variable, or list the target as { fullUrl, resource }`;
  throw createBundleError("reference", ["entry", index, "resource"], message);
}
