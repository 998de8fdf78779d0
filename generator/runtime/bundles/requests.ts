import { acceptsRelativeUrl, isCanonicalLink, type Link } from "../classes/links.ts";
import type { Mutable } from "../classes/tree.ts";
import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { describeValue } from "../support/phrases.ts";
import type { Step } from "../support/scope.ts";
import { createBundleError, getRelativeUrl, isResource } from "./entries.ts";

const CONDITIONS = ["ifNoneExist", "ifMatch", "ifNoneMatch", "ifModifiedSince"];

/**
 * Throws if a condition of `request` is empty. Without the condition, a request would create a
 * duplicate or overwrite a change. With an empty parameter, it could match any resource.
 */
export function checkConditions(request: unknown, index: number): void {
  const { method, url, ifNoneExist } = isJson(request) ? request : ({} as Json);
  const query =
    method === "GET" || method === "HEAD" ? undefined : /\?(.*)/s.exec(String(url))?.[1];
  const hasEmptyParameter = (text: unknown): boolean =>
    typeof text === "string" &&
    text.split("&").some((parameter) => !/=.*[^\s|]\s*$/s.test(parameter.replace(/%7C/gi, "|")));
  const key =
    CONDITIONS.find((name) => String(getProperty(request, name)).trim() === "") ??
    (hasEmptyParameter(ifNoneExist)
      ? "ifNoneExist"
      : url === "" || hasEmptyParameter(query)
        ? "url"
        : undefined);
  const message = "expected a condition with a value for each parameter, found an empty one";
  if (key) throw createBundleError("structure", ["entry", index, "request", key], message);
}

export function addRequest(entry: Mutable, index: number): void {
  const { resource, request = {} } = entry;
  if (!isResource(resource) || !isJson(request)) return;
  const location = ["entry", index, "resource"];
  checkAddress(resource, location);
  const [type, relativeUrl] = [resource["resourceType"], getRelativeUrl(resource)];
  const { url = relativeUrl ?? type, ifNoneExist } = request;
  const isOperation = /^[^?]*\$/.test(String(url));
  const { method = ifNoneExist === undefined && url !== type && !isOperation ? "PUT" : "POST" } =
    request;
  if (!isOperation && isSubsetted(resource)) {
    const message =
      "expected a whole resource, found one that is tagged SUBSETTED; writing it would delete what it lacks";
    throw createBundleError("structure", [...location, "meta", "tag"], message);
  }
  const defaultUrl = method === "POST" ? type : relativeUrl;
  const isUpdate = method === "PUT" && url === relativeUrl;
  const versionId = isUpdate ? getProperty(resource["meta"], "versionId") : undefined;
  const ifMatch = versionId !== undefined && { ifMatch: `W/"${versionId}"` };
  entry["request"] = {
    method,
    ...(defaultUrl !== undefined && { url: defaultUrl }),
    ...ifMatch,
    ...request,
  };
}

function isSubsetted({ meta }: Json): boolean {
  const labels = [getProperty(meta, "tag"), getProperty(meta, "security")].flatMap(getItems);
  return labels.some((label) => getProperty(label, "code") === "SUBSETTED");
}

/** The type and the id become a URL, where `?name=a` or `..` would address other resources. */
export function checkAddress({ resourceType, id }: Json, location: Step[]): void {
  if (!/^[A-Z][A-Za-z]*$/.test(String(resourceType))) {
    const message = `expected a resource type, found ${describeValue(resourceType)}`;
    throw createBundleError("structure", [...location, "resourceType"], message);
  }
  if (id !== undefined && (typeof id !== "string" || !/^(?!\.\.?$)[A-Za-z\d.-]{1,64}$/.test(id))) {
    const message = `expected an id of 1 to 64 letters, digits, hyphens and dots, found ${describeValue(id)}`;
    throw createBundleError("primitive", [...location, "id"], message);
  }
}

export function getUpdatedUrl({ resource, request }: Json): string | undefined {
  const url = getRelativeUrl(resource);
  const isUpdate = getProperty(request, "method") === "PUT" && getProperty(request, "url") === url;
  return isUpdate ? url : undefined;
}

/** Returns the `Type/id` that replaces the URN in `link`, if `entry` is sent with PUT to that. */
export function findUpdatedUrlForLink(link: Link, entry: Json): string | undefined {
  const isReplaceable =
    link.url.startsWith("urn:") && acceptsRelativeUrl(link) && !isCanonicalLink(link, entry);
  return isReplaceable ? getUpdatedUrl(entry) : undefined;
}

/**
 * For a `target` that is referenced but not listed, returns its `Type/id` if it is on the server,
 * or undefined if it has no id and must be created. `index` is that of the referring entry.
 */
export function findServerUrl(target: Json, index: number): string | undefined {
  const { id, meta } = target;
  if (id === undefined || id === null || id === "") return undefined;
  const location = ["entry", index, "resource"];
  checkAddress(target, location);
  const isStub = Object.keys(target).every(
    (key) => key === "resourceType" || key === "id" || target[key] === undefined,
  );
  if (isStub || getProperty(meta, "versionId") || getProperty(meta, "lastUpdated"))
    return getRelativeUrl(target);
  const message = `expected the ${target["resourceType"]} that this resource refers to among the entries, since it has an id and content; list it to write it, or refer to it by { resourceType, id } alone`;
  throw createBundleError("reference", location, message);
}
