import { posix } from "node:path";
import { cruise, type ICruiseResult } from "dependency-cruiser";
import { BOUNDARIES, LAYERS } from "./layers.ts";

const MAX_CYCLE_SIZE = 6;

/** The files that each file imports. */
type Graph = ReadonlyMap<string, readonly string[]>;

/** Returns one message for each forbidden import and each forbidden cycle under `root`. */
export async function findViolations(root: string): Promise<string[]> {
  const { output } = await cruise(["generator", "scripts", "test"], {
    baseDir: root,
    tsPreCompilationDeps: true,
    includeOnly: "^(generator|scripts|test)/.*\\.ts$",
    exclude: "node_modules",
  });
  const graph: Graph = new Map(
    (output as ICruiseResult).modules.map(({ source, dependencies }) => [
      source,
      dependencies.map(({ resolved }) => resolved),
    ]),
  );
  if (graph.size === 0) return [`dependency-cruiser found no TypeScript file in ${root}.`];
  return [
    ...Object.entries(LAYERS).flatMap(([directory, layers]) =>
      findLayerViolations(graph, directory, layers.split(/\s+/)),
    ),
    ...findBoundaryViolations(graph),
    ...findCycleViolations(graph),
  ];
}

function findBoundaryViolations(graph: Graph): string[] {
  return [...graph].flatMap(([file, imported]) =>
    BOUNDARIES.filter(({ from }) => from.test(file)).flatMap(({ to, reason }) =>
      imported
        .filter((dependency) => to.test(dependency))
        .map((dependency) => `${file} imports ${dependency}, which ${reason}.`),
    ),
  );
}

function findLayerViolations(graph: Graph, directory: string, layers: readonly string[]): string[] {
  const isInside = (file: string): boolean => file.startsWith(`${directory}/`);
  const getLayerIndex = (file: string): number => {
    const [part = "", ...rest] = file.slice(directory.length + 1).split("/");
    return layers.indexOf(rest.length > 0 || layers.includes(part) ? part : "*");
  };
  return [...graph].flatMap(([file, imported]) => {
    if (!isInside(file)) return [];
    if (getLayerIndex(file) < 0) return [`${file} is in no layer of ${directory}/.`];
    return imported
      .filter(
        (dependency) => isInside(dependency) && getLayerIndex(dependency) > getLayerIndex(file),
      )
      .map((dependency) => `${file} imports ${dependency}, which is in a higher layer.`);
  });
}

/**
 * Checks each strongly connected component of `graph`, which may be larger than any single cycle.
 */
function findCycleViolations(graph: Graph): string[] {
  const reachable = new Map(
    [...graph].map(([file, imported]) => {
      const dependencies = new Set(imported);
      for (const dependency of dependencies)
        for (const next of graph.get(dependency) ?? []) dependencies.add(next);
      return [file, dependencies];
    }),
  );
  return [...reachable].flatMap(([file, dependencies]) => {
    const component = [...dependencies]
      .filter((dependency) => reachable.get(dependency)?.has(file))
      .sort();
    if (component[0] !== file) return [];
    const files = component.join(", ");
    if (new Set(component.map(posix.dirname)).size > 1)
      return [`An import cycle crosses directories: ${files}.`];
    return component.length > MAX_CYCLE_SIZE
      ? [`An import cycle has over ${MAX_CYCLE_SIZE} files: ${files}.`]
      : [];
  });
}
