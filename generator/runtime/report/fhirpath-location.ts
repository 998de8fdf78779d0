import type { LinkedType } from "../link/types.ts";
import { getItems, getProperty } from "../support/json.ts";
import { formatPath } from "../support/phrases.ts";
import type { Step } from "../support/scope.ts";
import type { ValidationRun } from "../walk/run.ts";

/**
 * Converts the JSON `location` to FHIRPath: `valueQuantity` becomes `value.ofType(Quantity)`, and
 * `_given` becomes `given`. Stops before a property that the type does not have. Returns undefined
 * if every step stays as it is.
 */
export function toFhirPath(location: readonly Step[], run: ValidationRun): string | undefined {
  let type: LinkedType = run.profile.type;
  let value: unknown = run.root.value;
  // Most locations need no change, so the text is built only from the first step that does.
  let path: string | undefined;
  const formatPrefix = (length: number): string =>
    path ?? formatPath(run.profile.type.name, location.slice(0, length));
  for (let index = 0; index < location.length; index++) {
    const step = location[index] as Step;
    if (typeof step === "number") {
      if (path !== undefined) path += `[${step}]`;
      value = getItems(value)[step];
      continue;
    }
    if (type.isResource && !run.release.resourceTypes.has(type.name)) {
      const resourceType = getProperty(value, "resourceType");
      if (typeof resourceType === "string") type = run.findType(resourceType)?.type ?? type;
    }
    const slot = type.slots.get(step[0] === "_" ? step.slice(1) : step);
    if (slot === undefined) return formatPrefix(index);
    const { name } = slot.member;
    type = slot.type;
    // `div` is the only element name that is a FHIRPath keyword.
    if (name === step && name !== "div") path &&= `${path}.${name}`;
    else if (name === "div") path = `${formatPrefix(index)}.\`div\``;
    else if (name.endsWith("[x]"))
      path = `${formatPrefix(index)}.${name.slice(0, -3)}.ofType(${type.name})`;
    else path = `${formatPrefix(index)}.${name}`;
    value = getProperty(value, step);
  }
  return path;
}
