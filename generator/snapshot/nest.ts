import type { ElementDefinition } from "../packages/definitions/resources.ts";

export interface NestedElement {
  readonly element: ElementDefinition;
  readonly children: NestedElement[];
}

/** Uses order and path, since ids are unreliable. `orphans` do not follow their parent. */
export function nestSnapshot(snapshot: readonly ElementDefinition[]): {
  root: NestedElement | undefined;
  orphans: ElementDefinition[];
} {
  const open: NestedElement[] = [];
  const orphans: ElementDefinition[] = [];
  for (const element of snapshot) {
    const depth = element.path.split(".").length - 1;
    const parent = open[depth - 1];
    if (open.length > 0 && !element.path.startsWith(`${parent?.element.path}.`)) {
      orphans.push(element);
      continue;
    }
    const nested = { element, children: [] };
    parent?.children.push(nested);
    open.splice(depth, open.length, nested);
  }
  return { root: open[0], orphans };
}

export function getLastSegment({ path }: { readonly path: string }): string {
  return path.slice(path.lastIndexOf(".") + 1);
}
