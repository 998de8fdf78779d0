import { isProfileFor } from "../checks/claimed-profiles.ts";
import type { Json } from "../support/json.ts";
import type { Context } from "../tables/context.ts";
import { checkAgainstBase } from "./embedded.ts";
import { checkValue } from "./walk.ts";
import type { Walker } from "./walker.ts";

/**
 * Checks the root of a guard whose profile is of an abstract type, such as DomainResource. Returns
 * false if the profile does not apply to the type of `resource`.
 */
export function checkConcreteResource(resource: Json, rootContext: Context): boolean {
  const context = rootContext as Walker;
  const { run, messages } = context;
  const { location, rulesNode, fullNode, type: abstractType } = run.profile;
  const type = resource["resourceType"];
  if (!run.release.resourceTypes.has(type) || !isProfileFor(run.profile, type)) {
    const message = messages?.formatTypeError(type, [abstractType.name], context.release);
    context.reportError(location, "structure", message, "resourceType");
    return false;
  }
  checkAgainstBase(resource, run.findType(type as string), fullNode, context);
  if (!context.isStopped) checkValue(resource, undefined, rulesNode, context);
  return true;
}
