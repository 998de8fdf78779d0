import { MAX_DEPTH, MaxDepthError } from "./interruptions.ts";
import { getProperty, type Json } from "./json.ts";
import type { Step } from "./scope.ts";

/** `path` is mutated during the traversal. Return false to skip the children of `object`. */
export type ObjectVisitor = (object: Json, path: readonly Step[]) => boolean;

export function visitObjects(value: object, visit: ObjectVisitor, path: Step[] = []): void {
  if (path.length > MAX_DEPTH) throw new MaxDepthError();
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) visitChild(value[index], index, visit, path);
  } else if (visit(value as Json, path)) {
    for (const key in value) visitChild(getProperty(value, key), key, visit, path);
  }
}

function visitChild(value: unknown, step: Step, visit: ObjectVisitor, path: Step[]): void {
  if (typeof value !== "object" || value === null) return;
  path.push(step);
  visitObjects(value, visit, path);
  path.pop();
}
