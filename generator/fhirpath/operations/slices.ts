import { createProfileRef } from "../../model/model.ts";
import { findExtensionUrl, findTargetElement, walkElements } from "../../model/navigate.ts";
import type { ElementNode } from "../../model/profile.ts";
import { getProperty } from "../../util/json.ts";
import { InvalidExpression } from "../parsing/syntax.ts";
import { and, call, emitJson } from "../values/js-expr.ts";
import { getTextArgument, type Invocation } from "../values/scope.ts";
import { toRaw, type IrValue } from "../values/value.ts";
import { filterItems } from "./iteration-functions.ts";

/** `slice(profile, name)`, for slices that are discriminated by fixed values and patterns. */
export function compileSlice(invocation: Invocation): IrValue {
  const { input, scope } = invocation;
  const [url, name] = [getTextArgument(invocation, 0), getTextArgument(invocation, 1)];
  const { profile: siteProfile, element: focus } = scope.site;
  const profile =
    url === siteProfile.url ? siteProfile : createProfileRef(url, siteProfile.source).profile;
  if (profile === undefined) throw new InvalidExpression(`the profile ${url} is not available`);
  const label = invocation.hasInput ? input.label : focus.name;
  const candidates = [...walkElements(profile.root)].flatMap((sliced) =>
    sliced.slices
      .filter((slice) => slice.sliceName === name && slice.name === (label ?? slice.name))
      .map((slice) => listPatterns(slice, sliced)),
  );
  const [patterns] = candidates;
  if (patterns === undefined || candidates.length > 1) {
    throw new InvalidExpression(`${url} does not have exactly one slice "${name}"`);
  }
  if (patterns.length === 0) {
    throw new InvalidExpression(`slice() needs "${name}" to be discriminated by fixed values`);
  }
  return filterItems(input, (item) =>
    patterns.map((pattern) => call("containsPattern", toRaw(item), emitJson(pattern))).reduce(and),
  );
}

/** Returns the patterns that identify `slice`, or none if a discriminator has no pattern. */
function listPatterns(slice: ElementNode, sliced: ElementNode): unknown[] {
  const url = findExtensionUrl(slice);
  if (url !== undefined) return [{ url }];
  const patterns = (sliced.slicing?.discriminators ?? []).map(({ type, path }) => {
    const steps = path.split(".").filter((step) => step !== "$this");
    return type === "value" || type === "pattern" ? findPattern(slice, steps) : undefined;
  });
  return patterns.includes(undefined) ? [] : patterns;
}

function findPattern(element: ElementNode, path: readonly string[]): unknown {
  const declared = element.fixed ?? element.pattern;
  if (declared) return projectPattern(declared.value, path);
  const [name, ...rest] = path;
  const child = element.children.find((other) => other.name === name && !other.isChoice);
  for (const candidate of child ? [child, ...child.slices.filter(({ min }) => min > 0)] : []) {
    const pattern = findPattern(candidate, rest);
    if (pattern !== undefined) return { [candidate.name]: pattern };
  }
  const [profile, ...others] = element.types.flatMap((type) => type.profiles);
  const root = profile && others.length === 0 ? findTargetElement(profile) : undefined;
  return root && root !== element ? findPattern(root, path) : undefined;
}

function projectPattern(pattern: unknown, [name, ...rest]: readonly string[]): unknown {
  if (name === undefined) return pattern;
  if (Array.isArray(pattern)) {
    const parts = pattern.map((part) => projectPattern(part, [name, ...rest]));
    return parts.includes(undefined) ? undefined : parts;
  }
  const child = projectPattern(getProperty(pattern, name), rest);
  return child === undefined ? undefined : { [name]: child };
}
