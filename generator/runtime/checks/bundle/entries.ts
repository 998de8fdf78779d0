import { getItems, getProperty, isJson, type Json } from "../../support/json.ts";
import { describeValue } from "../../support/phrases.ts";
import { isAbsolute } from "../../support/primitives.ts";
import type { Context, FhirRelease, RuleLocation } from "../../tables/context.ts";
import type { KeyedRule } from "../../tables/rules.ts";

const FULL_URL: KeyedRule = { key: "full-url", kind: "reference", severity: "error" };
const BUNDLE_TYPE: KeyedRule = { key: "bundle-type", kind: "structure", severity: "error" };

const RESTFUL = /^https?:\/[\w.:%$/-]*\/(([A-Za-z]+)\/[A-Za-z\d.-]{1,64})$/;

/** Returns the `Type/id` at the end of `url`, if `url` is a RESTful FHIR URL. */
function findRestfulSuffix(url: string, { resourceTypes }: FhirRelease): string | undefined {
  const [, tail, type] = RESTFUL.exec(url) ?? [];
  return resourceTypes.has(type) ? tail : undefined;
}

/** `Type/id`, if the resource has both. */
export function getTypeAndId(resource: unknown): string | undefined {
  const [type, id] = [getProperty(resource, "resourceType"), getProperty(resource, "id")];
  return typeof type === "string" && typeof id === "string" ? `${type}/${id}` : undefined;
}

function findFullUrlError(
  fullUrl: string,
  resource: unknown,
  release: FhirRelease,
): string | undefined {
  if (!isAbsolute(fullUrl))
    return `expected an absolute URL, such as a urn:uuid, found ${describeValue(fullUrl)}`;
  if (!isJson(resource)) return undefined;
  const tail = fullUrl[0] === "h" ? findRestfulSuffix(fullUrl, release) : undefined;
  if (tail !== undefined) {
    const typeAndId = getTypeAndId(resource);
    if (tail === typeAndId) return undefined;
    return `expected a URL that ends in the type and id of the resource, found ${typeAndId ? "one that ends in another" : "a resource without an id"}`;
  }
  if (typeof resource["id"] === "string" && fullUrl.endsWith(`/${resource["id"]}`))
    return undefined;
  // HL7 gave its code systems of versions 2 and 3 such URLs.
  if (resource["url"] !== fullUrl || /^http:\/\/hl7\.org\/fhir\/v[23]\//.test(fullUrl))
    return undefined;
  return "expected the canonical URL as the fullUrl only if it ends in the id, found one that does not";
}

export function checkFullUrls(bundle: Json, context: Context, location: RuleLocation): void {
  const { type } = bundle;
  const isNeeded =
    typeof type === "string" &&
    /^(?:document|message|history|searchset|collection|subscription-notification)$/.test(type);
  getItems(bundle["entry"]).forEach((entry, index) => {
    if (!isJson(entry)) return;
    const { fullUrl, resource } = entry;
    const error =
      typeof fullUrl === "string" && fullUrl !== ""
        ? findFullUrlError(fullUrl, resource, context.release)
        : fullUrl === undefined &&
          isNeeded &&
          `expected a fullUrl on each entry of a ${type}, found none`;
    if (error) context.report(FULL_URL, location, error, "entry", index, "fullUrl");
  });
}

/** From R4, invariants cover these rules. */
export function checkStu3Start(bundle: Json, context: Context, location: RuleLocation): void {
  const { type } = bundle;
  if (type !== "document" && type !== "message") return;
  const expected = type === "document" ? "Composition" : "MessageHeader";
  const actual = getProperty(getProperty(getItems(bundle["entry"])[0], "resource"), "resourceType");
  if (actual !== expected) {
    const message = `expected a ${expected} as the first resource of a ${type}, found ${describeValue(actual, context.release.resourceTypes)}`;
    context.report(BUNDLE_TYPE, location, message, "entry");
  }
  if (type === "document" && getProperty(bundle["meta"], "lastUpdated") === undefined) {
    const message = "expected the date of the document, found none";
    context.report(BUNDLE_TYPE, location, message, "meta", "lastUpdated");
  }
}
