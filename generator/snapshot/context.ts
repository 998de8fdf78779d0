import type { ElementDefinition } from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { CORE_URL } from "../runtime/tooling.ts";

export interface SnapshotContext {
  readonly definition: StructureSource;
  /** Returns undefined if `other` is broken, or needs the snapshot that is being computed. */
  findSnapshot(other: StructureSource): readonly ElementDefinition[] | undefined;
  report(element: string, problem: SnapshotProblem): void;
}

export interface SnapshotProblem {
  readonly severity: "error" | "warning";
  readonly message: string;
}

export function toError(message: string): SnapshotProblem {
  return { severity: "error", message };
}

export function toWarning(message: string): SnapshotProblem {
  return { severity: "warning", message };
}

export function findTypeDefinition(
  code: string,
  { definition }: SnapshotContext,
): StructureSource | undefined {
  return code.includes(":")
    ? definition.package.findStructure(code)
    : definition.package.core.findStructure(CORE_URL + code);
}

/** Returns `definition` and its available bases, nearest first. */
export function listWithBases(definition: StructureSource): StructureSource[] {
  const chain = new Set([definition]);
  for (const { resource, package: ownerPackage } of chain) {
    const base = resource.baseDefinition && ownerPackage.findStructure(resource.baseDefinition);
    if (base) chain.add(base);
  }
  return [...chain];
}
