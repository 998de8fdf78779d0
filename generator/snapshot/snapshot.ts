import type { ElementDefinition } from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { DefinitionError, isError, type Diagnostic } from "../util/diagnostics.ts";
import { CycleMemo, MAX_CHAIN_LENGTH } from "../util/memo.ts";
import { listWithBases, toError, type SnapshotContext } from "./context.ts";
import { applyDifferential } from "./differential.ts";
import { splitCanonical } from "../packages/definitions/canonical.ts";
import { CORE_URL } from "../runtime/tooling.ts";

type Snapshot = readonly ElementDefinition[];

interface SnapshotResult {
  readonly snapshot: Snapshot | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

type SnapshotMemo = CycleMemo<StructureSource, SnapshotResult>;

const additionalBase = "http://hl7.org/fhir/StructureDefinition/structuredefinition-additionalBase";

const requested = new WeakMap<StructureSource, SnapshotResult>();
const reusable = new WeakMap<StructureSource, SnapshotResult>();

/** Returns the published snapshot, else the computed one. Throws `DefinitionError`. */
export function getSnapshot(definition: StructureSource): Snapshot {
  const { snapshot, diagnostics } = getResult(definition);
  if (!snapshot) throw new DefinitionError(diagnostics.filter(isError));
  return snapshot;
}

export function getSnapshotWarnings(definition: StructureSource): readonly Diagnostic[] {
  return getResult(definition).diagnostics.filter((diagnostic) => !isError(diagnostic));
}

function getResult(definition: StructureSource): SnapshotResult {
  return requested.getOrInsertComputed(definition, () =>
    resolveResult(definition, new CycleMemo(reusable)),
  );
}

function findPublishedSnapshot({ resource }: StructureSource): Snapshot | undefined {
  return resource.snapshot?.element?.length ? resource.snapshot.element : undefined;
}

function resolveResult(definition: StructureSource, memo: SnapshotMemo): SnapshotResult {
  const snapshot = findPublishedSnapshot(definition);
  if (snapshot) return { snapshot, diagnostics: [] };
  return memo.get(definition, () => compute(definition, memo));
}

function compute(definition: StructureSource, memo: SnapshotMemo): SnapshotResult {
  const { resource, file } = definition;
  const diagnostics: Diagnostic[] = [];
  const context: SnapshotContext = {
    definition,
    findSnapshot: (other) => findNeededSnapshot(other, memo),
    report(element, problem) {
      diagnostics.push({ ...problem, file, profile: resource.url, element });
    },
  };
  const base = resolveBase(definition);
  if (typeof base === "string") {
    context.report(resource.type, toError(base));
    return { snapshot: undefined, diagnostics };
  }
  const inherited = resolveResult(base, memo);
  if (!inherited.snapshot) {
    diagnostics.push(...inherited.diagnostics.filter(isError));
    context.report(resource.type, toError(`its base ${base.resource.url} cannot be built`));
    return { snapshot: undefined, diagnostics };
  }
  const snapshot = applyDifferential(inherited.snapshot, context);
  return { snapshot: diagnostics.some(isError) ? undefined : snapshot, diagnostics };
}

/** A string result is an error message. */
function resolveBase(definition: StructureSource): StructureSource | string {
  const { baseDefinition, type, derivation, kind } = definition.resource;
  if (!baseDefinition) return "the definition has neither a snapshot nor a baseDefinition";
  const base = definition.package.findStructure(baseDefinition) ?? findImplicitBase(definition);
  if (!base) {
    return `its base ${baseDefinition} was not found; add the file or package that defines it`;
  }
  const chain = listUnpublishedChain(definition);
  if (chain.length > MAX_CHAIN_LENGTH)
    return `the definition has more than ${MAX_CHAIN_LENGTH} bases without a snapshot`;
  const last = chain.at(-1) ?? definition;
  const next =
    last.resource.baseDefinition && last.package.findStructure(last.resource.baseDefinition);
  if (next && chain.includes(next)) {
    const urls = [...chain, next].map(({ resource }) => resource.url);
    return `the base definitions form a cycle: ${urls.join(" -> ")}`;
  }
  if (derivation !== "specialization" && kind !== "logical" && type !== base.resource.type) {
    return `the definition has type ${type}, but its base ${baseDefinition} is of type ${base.resource.type}`;
  }
  if (definition.resource.extension?.some(({ url }) => url === additionalBase)) {
    return "additional bases cannot be merged; supply the definition with its snapshot";
  }
  return base;
}

/** Logical models specialize `Base`, which has no elements and is only implicit before R5. */
function findImplicitBase(definition: StructureSource): StructureSource | undefined {
  const url = `${CORE_URL}Base`;
  const { baseDefinition = "", kind } = definition.resource;
  if (kind !== "logical" || splitCanonical(baseDefinition).url !== url) return undefined;
  const snapshot = { element: [{ id: "Base", path: "Base", min: 0, max: "*" }] };
  const resource = {
    resourceType: "StructureDefinition",
    url,
    kind,
    type: "Base",
    snapshot,
  } as const;
  return { ...definition, resource };
}

function listUnpublishedChain(definition: StructureSource): StructureSource[] {
  const chain = listWithBases(definition);
  const published = chain.findIndex(findPublishedSnapshot);
  return published < 0 ? chain : chain.slice(0, published);
}

/** The errors of a broken type profile are reported when it is requested itself. */
function findNeededSnapshot(definition: StructureSource, memo: SnapshotMemo): Snapshot | undefined {
  const isCyclic = listUnpublishedChain(definition).some((needed) => memo.closesCycle(needed));
  return isCyclic ? undefined : resolveResult(definition, memo).snapshot;
}
