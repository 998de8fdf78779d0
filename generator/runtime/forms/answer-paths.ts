// Maps the location of an issue in a response to the answer that caused it.

import type { Location } from "../classes/tree.ts";
import { getMember, getProperty } from "../support/json.ts";
import type { Issue } from "../tables/issues.ts";
import type { AnswerField } from "./fields.ts";
import type { ItemWriter } from "./write-items.ts";

export interface AnswerPath {
  readonly path: Location;
  /** Set if the issue is that this field is absent. */
  readonly missingField?: AnswerField;
}

/** Returns undefined for an issue outside the items of `response`, which `writer` has built. */
export function findAnswerPath(
  { location, linkId, bounds }: Issue,
  response: unknown,
  writer: ItemWriter,
): AnswerPath | undefined {
  const { origins } = writer;
  let [value, owner, rest] = [response, response, location];
  for (const [depth, step] of location.entries()) {
    value = getMember(value, step);
    if (origins.has(value)) [owner, rest] = [value, location.slice(depth + 1)];
  }
  const origin = origins.get(owner);
  if (origin === undefined) return undefined;
  const { path, fieldPath, children } = origin;
  const child = rest.length === 0 && children?.fields.find(({ item }) => item.linkId === linkId);
  if (child) {
    const childPath = [...(children?.path ?? []), writer.getKey(child)];
    const hasValueKey = child.format && !child.repeats && child.children.length > 0;
    return { path: hasValueKey ? [...childPath, "value"] : childPath, missingField: child };
  }
  if (owner === response) return undefined;
  if (origin.value && String(rest[0]).startsWith("value"))
    return { path: [...origin.value.path, ...(origin.value.isVerbatim ? rest.slice(1) : [])] };
  const isRepetitionCount = bounds?.of === "items" && linkId === getProperty(owner, "linkId");
  return { path: (isRepetitionCount && fieldPath) || path };
}

/** Such as `answers["2.1"][0].days`. */
export function formatAnswerPath(path: Location): string {
  const steps = path.map((step) =>
    /^[A-Za-z_$][\w$]*$/.test(String(step)) ? `.${step}` : `[${JSON.stringify(step)}]`,
  );
  return `answers${steps.join("")}`;
}
