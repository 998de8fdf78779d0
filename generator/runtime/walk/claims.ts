import { getItems, getProperty } from "../support/json.ts";
import type { Walker } from "./walker.ts";

/** Without a registry, any other profile in the root's `meta.profile` is reported as unchecked. */
export function checkRootClaims(context: Walker): void {
  const { options, profile } = context.run;
  if (options.registry) return options.registry["~guards"].checkClaims(context, profile.location);
  if (!context.reportsWarnings) return;
  getItems(getProperty(context.scope.value["meta"], "profile")).forEach((url, index) => {
    if (typeof url === "string" && url.split("|", 1)[0] !== profile.location.profile) {
      const message = context.messages?.UNCHECKED_CLAIM;
      context.reportUnchecked(profile.location, message, "meta", "profile", index);
    }
  });
}
