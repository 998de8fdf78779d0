import { CORE_URL } from "../support/fhir.ts";
import { formatPath } from "../support/phrases.ts";
import { ValidationError, type Issue } from "../tables/issues.ts";
import type { Location } from "./tree.ts";

/** An input from which no resource can be built. `tryCreate` and `tryParse` return its issues. */
export class InvalidInputError extends ValidationError {}

export function createIssue(
  rootType: string,
  location: Location,
  kind: Issue["kind"],
  message: string,
): Issue {
  const path = formatPath(rootType, location);
  const ruleLocation = { profile: CORE_URL + rootType, element: path.replace(/\[\d+]/g, "") };
  return { severity: "error", kind, path, location: [...location], message, ...ruleLocation };
}
