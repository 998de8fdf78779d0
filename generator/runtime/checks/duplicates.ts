import { getItems, getProperty, type Json } from "../support/json.ts";
import { visitObjects } from "../support/objects.ts";
import type { Scope } from "../support/scope.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Check } from "../tables/tables.ts";

const DUPLICATE_ID: KeyedRule = { key: "duplicate-id", kind: "structure", severity: "error" };
const DUPLICATE_LABEL: KeyedRule = { key: "duplicate-label", kind: "structure", severity: "error" };

/** Attached to `Element.id`, so it costs nothing in a resource without element ids. */
export const checkUniqueId: Check = (_id, context, _element, location) => {
  const repeats = context.memoize(context.scope, findRepeatedIds);
  if (repeats.size > 0 && repeats.has(context.path.join()))
    context.report(DUPLICATE_ID, location, context.messages?.REPEATED_ELEMENT_ID);
};

/** Returns the paths of the ids that repeat an earlier element's id. */
function findRepeatedIds(scope: Scope): Set<string> {
  const seen = new Set<unknown>();
  const repeats = new Set<string>();
  visitObjects(scope.value, (object, path) => {
    if (path.length === 0) return true;
    // A snapshot repeats the ids of its differential, and an invariant checks their uniqueness.
    if (path[0] === "snapshot" || (object["resourceType"] && scope.findChild(object))) return false;
    const { id } = object;
    if (seen.has(id)) repeats.add(`${path.join()},id`);
    else if (typeof id === "string") seen.add(id);
    return true;
  });
  return repeats;
}

export const checkSecurityLabels: Check = (meta, context, _element, location) => {
  const security = getItems((meta as Json)["security"]);
  if (security.length < 2) return;
  const seen = new Set<string>();
  security.forEach((label, index) => {
    const [system = "", code] = [getProperty(label, "system"), getProperty(label, "code")];
    if (typeof system !== "string" || typeof code !== "string") return;
    if (seen.has(`${system} ${code}`)) {
      const message = context.messages?.REPEATED_LABEL;
      context.report(DUPLICATE_LABEL, location, message, "security", index);
    }
    seen.add(`${system} ${code}`);
  });
};
