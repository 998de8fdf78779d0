import { BASE_URL, createUuid } from "../values/primitives.ts";
import type { ExampleBuilder } from "./example-builder.ts";
import type { ExampleNode } from "./example-node.ts";
import { listTargetTypes } from "./targets.ts";

/** Undefined unless `resource` is contained or bundled. */
export function createResourceId(
  resource: ExampleNode,
  builder: ExampleBuilder,
): string | undefined {
  const isContained = resource.member?.name === "contained";
  const list = isContained ? resource.member : resource.parent?.member;
  if (!list || !(isContained || list.name === "entry")) return undefined;
  const index = builder
    .getItems(list)
    .map((item) => (isContained ? item : builder.findChild(item, "resource")))
    .filter((other) => other?.type === resource.type)
    .indexOf(resource);
  const stem = isContained ? resource.type.toLowerCase() : "example";
  return index > 0 ? `${stem}-${index + 1}` : stem;
}

/** RESTful URLs are preferred, unless another entry already has a UUID. */
export function listFullUrls(entry: ExampleNode, builder: ExampleBuilder): string[] {
  const entries = entry.member ? builder.getItems(entry.member) : [];
  const urn = createUuid(entries.indexOf(entry) + 2);
  const resource = builder.findChild(entry, "resource");
  const [id] = builder.listChildren(resource, "id");
  if (!resource || !id) return [urn];
  const url = `${BASE_URL}/${resource.type}/${builder.getValue(id)}`;
  const hasUrns = entries.some((item) =>
    String(builder.findChildValue(item, "fullUrl")).startsWith("urn:"),
  );
  return hasUrns ? [urn, url] : [url, urn];
}

/** The possible values of `Reference.reference`, best first. */
export function listReferenceUrls(reference: ExampleNode, builder: ExampleBuilder): string[] {
  const target = builder.choices.targets.get(reference);
  if (target === undefined) {
    const declaredType = builder.findChildValue(reference, "type");
    const types = declaredType === undefined ? listTargetTypes(reference) : [String(declaredType)];
    const isVersioned = reference.typeRefs.some(({ versioning }) => versioning === "specific");
    const urls = (types.length > 0 ? types : ["Patient"]).map(
      (type) => `${type}/example${isVersioned ? "/_history/1" : ""}`,
    );
    return [...urls, ...urls.map((url) => `${BASE_URL}/${url}`), createUuid(2)];
  }
  const getText = (node: ExampleNode | undefined, name: string): string =>
    String(builder.getValue(builder.listChildren(node, name)[0]));
  if (target.member?.name === "contained") return [`#${getText(target, "id")}`];
  const from = getText(reference.resource.parent, "fullUrl");
  const to = getText(target.parent, "fullUrl");
  const isRelative = [from, to].every((url) => url.startsWith(`${BASE_URL}/`));
  return isRelative ? [to.slice(BASE_URL.length + 1), to] : [to];
}
