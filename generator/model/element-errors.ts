import { getJsonKind } from "../packages/definitions/json-kind.ts";
import { capitalize } from "../util/strings.ts";
import type { ElementNode } from "./profile.ts";

/** Yields only the errors that prevent generating a type: a snapshot is otherwise used as published. */
export function* findElementErrors(element: ElementNode): Generator<string> {
  const { id, max, types, fixed, pattern } = element;
  if (id === "Extension.url" && max === 0) yield "max is 0, but every extension has a url";
  for (const [kind, declared] of Object.entries({ fixed, pattern })) {
    if (declared === undefined || types.length === 0) continue;
    const matching = types.filter(({ code }) => capitalize(code) === declared.suffix);
    const candidates = matching.length > 0 ? matching : types;
    const allowed = new Set<string>(candidates.map(({ code }) => getJsonKind(code)));
    const actual = Array.isArray(declared.value) ? "array" : typeof declared.value;
    if (allowed.has(actual)) continue;
    yield `${kind}${declared.suffix} must be a JSON ${[...allowed].join(" or ")}, but is a JSON ${actual}`;
  }
}
