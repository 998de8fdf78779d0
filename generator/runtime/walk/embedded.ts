import type { Node } from "../link/nodes.ts";
import type { LinkedProfile } from "../link/profiles.ts";
import { linkChildren } from "../link/properties.ts";
import { MAX_DEPTH, MaxDepthError } from "../support/interruptions.ts";
import { getProperty, isJson, type Json } from "../support/json.ts";
import { hasValidShape } from "./conformance.ts";
import { checkProperties, checkValue } from "./walk.ts";
import { Walker } from "./walker.ts";

export function checkContainedIds(
  resources: readonly unknown[],
  node: Node,
  context: Walker,
): void {
  const ids = new Set<unknown>();
  resources.forEach((resource, index) => {
    const id = getProperty(resource, "id");
    if (id === undefined && isJson(resource)) {
      context.reportMalformed(node, context.messages?.CONTAINED_WITHOUT_ID, "contained", index);
    } else if (id !== undefined && ids.has(id)) {
      const message = context.messages?.REPEATED_ID;
      context.reportError(node.location, "reference", message, "contained", index);
    }
    ids.add(id);
  });
}

/** A contained or bundled resource is checked in a scope of its own. */
export function checkEmbedded(resource: Json, node: Node, context: Walker): void {
  const { run } = context;
  const type = resource["resourceType"];
  if (!run.release.resourceTypes.has(type)) {
    return context.reportMalformed(node, context.messages?.formatUnknownType(type, run.release));
  }
  const scope =
    context.scope.findChild(resource) ??
    (node.slot?.owner.isLogical ? context.scope.addChild(resource, [...context.path]) : undefined);
  if (scope === undefined) return;
  const base = run.findType(type as string);
  const child = new Walker(run, scope, context.isCollecting);
  if (node.checksShape) {
    const guards = base && run.options.registry?.["~guards"];
    // Claims come first, so that one pass can cover a profile and the shape.
    const startsWithClaims = run.report ? child.isCollecting : run.open.length === 0;
    if (startsWithClaims) guards?.checkClaims(child, run.profile.location);
    scope.isShapePending = false;
    const profile = base && child.isCollecting ? run.report?.queue.takeProfile(scope) : undefined;
    if (!child.isStopped && !hasValidShape(scope, run))
      checkAgainstBase(resource, profile ?? base, node, child);
    if (!startsWithClaims) guards?.checkClaims(child, run.profile.location);
  }
  if (node.parents.length > 0 && !child.isStopped) {
    const children = linkChildren(base?.type ?? node.type, node.parents, false);
    checkProperties(resource, children, node, child, false);
  }
  if (child.isStopped) context.stop(child.cause);
}

/** `base` is the definition or a profile of the type of `resource`, or undefined if unavailable. */
export function checkAgainstBase(
  resource: Json,
  base: LinkedProfile | undefined,
  node: Node,
  context: Walker,
): void {
  if (base) return checkValue(resource, undefined, base.fullNode, context);
  checkPlainJson(resource, node, context);
  const hasRegistry = context.options.registry !== undefined;
  const message = context.messages?.formatUncheckedResource(resource["resourceType"], hasRegistry);
  context.reportUnchecked(node.location, message);
}

/** Checks FHIR's general JSON rules, for a resource whose definition is unavailable. */
function checkPlainJson(value: unknown, node: Node, context: Walker): void {
  const { path } = context;
  if (path.length > MAX_DEPTH) throw new MaxDepthError();
  let hasContent =
    typeof value === "boolean" ||
    Number.isFinite(value) ||
    (typeof value === "string" && value !== "");
  const isList = Array.isArray(value);
  for (const key in typeof value === "object" ? value : undefined) {
    const child = (value as Json)[key];
    if (child === undefined || context.isStopped) continue;
    hasContent = true;
    path.push(isList ? Number(key) : key);
    // Null may be padding in an array of primitives.
    if (child !== null || !isList) checkPlainJson(child, node, context);
    path.pop();
  }
  if (!hasContent) context.reportMalformed(node, context.messages?.formatEmptyError(value));
}
