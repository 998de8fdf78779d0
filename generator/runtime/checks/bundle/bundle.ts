import type { Json } from "../../support/json.ts";
import type { Check } from "../../tables/tables.ts";
import { checkFullUrls, checkStu3Start } from "./entries.ts";
import { checkLinks } from "./links.ts";
import { checkReachability } from "./reachability.ts";
import { checkReferences, listEntryScopes } from "./references.ts";
import { checkRequestUrls } from "./requests.ts";
import { checkSearchSet } from "./search-sets.ts";

/** Causes come first: a wrong `fullUrl` breaks references, which makes entries unreachable. */
export const checkBundle: Check = (value, context, _element, location) => {
  const bundle = value as Json;
  const { type } = bundle;
  if (context.release.version === "3.0") checkStu3Start(bundle, context, location);
  if (bundle["link"] !== undefined) checkLinks(bundle, context, location);
  checkFullUrls(bundle, context, location);
  if (type === "transaction" || type === "batch") checkRequestUrls(bundle, context, location);
  if (type === "searchset") checkSearchSet(bundle, context, location);
  const entries = listEntryScopes(bundle, context.scope);
  const references = checkReferences(bundle, entries, context, location);
  if ((type === "document" || type === "message") && !context.isStopped)
    checkReachability(bundle, entries, references, context, location);
};
