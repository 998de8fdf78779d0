import type { Layer } from "../link/layers.ts";
import { extendNode, type Node } from "../link/nodes.ts";
import type { LinkedType, Slot } from "../link/types.ts";
import { getMember, getProperty, isJson, type Json } from "../support/json.ts";
import type { RuleLocation } from "../tables/context.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { ExtensionContextRules, ProfileRules } from "../tables/tables.ts";
import type { WalkContext } from "./reporter.ts";

const UNKNOWN_EXTENSION: KeyedRule = {
  key: "unknown-extension",
  kind: "unchecked",
  severity: "information",
};
/** FHIR forbids processing a resource with a modifier that is not understood. */
const UNKNOWN_MODIFIER: KeyedRule = {
  key: "unknown-modifier",
  kind: "extension",
  severity: "error",
};

/** An object that has an extension, or an ancestor of that object. */
interface Host {
  readonly value: Json;
  readonly type: LinkedType;
  /** Undefined at the root of a resource. */
  readonly slot: Slot | undefined;
}

/** Checks that `extension` is allowed on `owner`. Returns `node` with the definition's rules. */
export function applyDefinition(
  extension: Json,
  node: Node,
  owner: Json,
  host: Node,
  context: WalkContext,
): Node {
  const { url } = extension;
  if (url === undefined && extension["_url"] !== undefined) {
    context.reportError(node.location, "extension", context.messages?.EXTENSION_WITHOUT_URL, "url");
  }
  if (typeof url !== "string" || url === "") return node;
  // A slice may have named the definition already.
  let definition: Layer | undefined;
  let hasAlternatives = false;
  for (const layer of node.layers) {
    if (layer.isExtension && layer.profile === url) definition ??= layer;
    // A slice that allows several versions of the extension checks them itself.
    hasAlternatives ||= layer.rules.profiles?.[1] !== undefined && layer.rules.url === url;
  }
  if (definition === undefined && !url.includes(":")) {
    checkPart(url, node, host, context);
    return node;
  }
  definition ??= context.run.findExtension(url)?.layer;
  const rules = (definition?.rules as ProfileRules | undefined)?.context;
  const isModifier = node.slot?.key === "modifierExtension";
  if (definition === undefined || rules === undefined) {
    const { registry } = context.options;
    if (!isModifier && registry?.["~guards"].explainExtension(url, context, node.location))
      return node;
    const rule = isModifier ? UNKNOWN_MODIFIER : UNKNOWN_EXTENSION;
    const message = context.messages?.formatUnknownExtension(url, rule, context);
    context.report(rule, node.location, message);
    return node;
  }
  const location = definition.getLocation(node.type);
  if (url !== definition.profile && url.includes("|")) {
    context.reportError(location, "extension", context.messages?.VERSIONED_EXTENSION, "url");
    return node;
  }
  if (isModifier !== (rules.isModifier === true)) {
    const message = context.messages?.formatModifierError(url, isModifier);
    context.reportError(location, "extension", message);
  }
  const { type, slot } = host;
  if (!context.isOffPath)
    checkContext(extension, rules, { value: owner, type, slot }, location, context);
  return hasAlternatives ? node : extendNode(node, definition);
}

/** A relative `url` is valid only if the parent extension defines a part with that name. */
function checkPart(url: string, node: Node, host: Node, context: WalkContext): void {
  if (host.type.name !== "Extension") {
    const message = context.messages?.formatRelativeUri(url);
    return context.reportError(node.location, "extension", message, "url");
  }
  if (node.layers.some(({ rules }) => rules.url === url)) return;
  const definitions = host.layers.filter(({ isExtension }) => isExtension);
  if (definitions[0] === undefined) return;
  const names = definitions.flatMap(({ rules }) =>
    Object.values(rules.elements?.["extension"]?.slices ?? {}).flatMap((slice) => slice.url ?? []),
  );
  if (names.includes(url)) return;
  const message = context.messages?.formatUnknownPart(url, names);
  context.reportError(definitions[0].getLocation(node.type), "extension", message);
}

function checkContext(
  extension: Json,
  rules: ExtensionContextRules,
  host: Host,
  location: RuleLocation,
  context: WalkContext,
): void {
  const hostId = host.slot?.member.layer.element ?? host.type.name;
  if (rules.elements?.includes(hostId) || isAllowedOn(host, rules, context)) {
    rules.invariants?.(extension, host.value, host.type, location, context);
  } else {
    const message = context.messages?.formatContextError(location.profile, rules, hostId);
    context.reportError(location, "extension", message);
  }
}

function isAllowedOn(
  host: Host,
  { elements, extensions, selectors }: ExtensionContextRules,
  context: WalkContext,
): boolean {
  if (!elements && !extensions && !selectors) return true;
  if (elements?.some((name) => isOfType(host, name))) return true;
  const hosts = listHosts(context);
  if (elements?.some((path) => endsIn(hosts, path.split(".")))) return true;
  // The fixed values and examples of an ElementDefinition represent values of other elements.
  if (hosts.some(({ slot }) => /^ElementDefinition\..*\]$/.test(slot?.member.layer.element ?? "")))
    return true;
  if (hosts.slice(-2).some(({ value }) => extensions?.some((url) => url === value["url"])))
    return true;
  const { resource } = context;
  if (!selectors) return false;
  return selectors.some((select) => !resource || select(resource, context).includes(host.value));
}

function isOfType({ type }: Host, name: string): boolean {
  if (type.names.has(name) || name === "Element" || name === "Base") return true;
  // R5 names these interfaces, and HL7's extensions use the names for earlier versions too.
  const isInterface = name === "CanonicalResource" || name === "MetadataResource";
  if (isInterface)
    return type.isResource && type.slots.has("status") && type.slots.has("publisher");
  return name === "DataType" && !type.isResource && !type.name.includes(".");
}

/** Returns the objects from the root of the resource to the host of the current extension. */
function listHosts({ scope, path, run }: WalkContext): Host[] {
  let value: unknown = scope.value;
  let type = (
    scope === run.root ? run.profile : run.findType(String(getProperty(value, "resourceType")))
  )?.type;
  let slot: Slot | undefined;
  const hosts: Host[] = type ? [{ value: scope.value, type, slot }] : [];
  for (const step of path.slice(0, -2)) {
    value = getMember(value, step);
    if (typeof step === "string") {
      slot = type?.slots.get(step.replace(/^_/, ""));
      type = slot?.type;
    }
    if (type && isJson(value)) hosts.push({ value, type, slot });
  }
  return hosts;
}

/** Whether `path`, which starts with a type name, leads to the last of `hosts`. */
function endsIn(hosts: readonly Host[], path: readonly string[]): boolean {
  const host = hosts.at(-1);
  const name = path.at(-1);
  if (host === undefined || isOfType(host, path.join("."))) return true;
  if (path.length === 1) return false;
  // The ancestors of a data type that is checked on its own are unknown.
  if (host.slot === undefined) return !host.type.isResource;
  const { key, member } = host.slot;
  const isNamed = name === key || name === member.name || `${name}[x]` === member.name;
  return isNamed && endsIn(hosts.slice(0, -1), path.slice(0, -1));
}
