// Properties that every generated class must satisfy, regardless of its profile.

import { isDeepStrictEqual } from "node:util";
import type { Issue } from "../../generator/index.ts";

export type Accessors = Record<string, unknown> & { at(name: string, index?: number): Accessors };
type Instance = Accessors & { resource: unknown; validate(): { valid: boolean } };

export interface AnyClass {
  readonly prototype: object;
  parse(value: unknown, options?: object): Instance;
  tryCreate(input: unknown): { valid: boolean; instance?: Instance; issues: Issue[] };
  view(value: unknown): Accessors;
  edit(value: unknown): Instance;
}

/** The result of `read`, or the `ValidationError` that it throws. Any other error is rethrown. */
export function tryRead<Value>(read: () => Value): { value: Value } | { error: Error } {
  try {
    return { value: read() };
  } catch (error) {
    // Each bundle has its own copy of the class.
    if (error instanceof Error && error.name === "ValidationError") return { error };
    throw error;
  }
}

export function listAccessorNames({ prototype }: AnyClass): string[] {
  return Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor");
}

/**
 * Reports each accessor whose get/set round trip changes `resource`, or whose value differs in
 * `view`. With `allowsCandidates`, a getter may throw for an item that `view` returns.
 */
export function checkAccessors(
  Class: AnyClass,
  resource: unknown,
  allowsCandidates = false,
): string[] {
  const instance = Class.parse(resource, { requireValues: false });
  const visitAccessors = (
    accessors: Accessors,
    view: Accessors,
    names: string[],
    path: string,
  ): string[] =>
    names.flatMap((name) => {
      const result = tryRead(() => accessors[name]);
      if ("error" in result) {
        const isInView = [view[name] ?? []].flat().length > 0;
        return allowsCandidates && isInView ? [] : [`${path}${name}: ${result.error.message}`];
      }
      const { value } = result;
      accessors[name] = structuredClone(value);
      const isUnchanged = JSON.stringify(instance.resource) === JSON.stringify(resource);
      const count = Array.isArray(value) ? value.length : Number(value !== undefined);
      const childErrors = Array.from({ length: count }, (_, index) => {
        const item = accessors.at(name, index);
        const keys = Object.keys(item).filter((key) => key !== "at");
        return visitAccessors(item, view.at(name, index), keys, `${path}${name}.`);
      });
      return [
        ...(isUnchanged ? [] : [`setting ${path}${name} changes the resource`]),
        ...(isDeepStrictEqual(view[name], value) ? [] : [`view differs in ${path}${name}`]),
        ...childErrors.flat(),
      ];
    });
  return visitAccessors(instance, Class.view(resource), listAccessorNames(Class), "");
}
