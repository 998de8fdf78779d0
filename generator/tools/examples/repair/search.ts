// A bounded best-first search for an example that the guard accepts.

import type { Issue } from "../../../runtime/tooling.ts";
import type { JsonObject } from "../../../util/json.ts";
import type { ExampleBuilder } from "../builder/example-builder.ts";
import { findOrphans, linkReferences } from "../builder/links.ts";
import { renderExample } from "../builder/render.ts";
import { interleave, take } from "./iterables.ts";
import { linkOrphan } from "./orphans.ts";
import { proposeRepairs } from "./repairs.ts";

export type ExampleValidator = (resource: JsonObject) => Issue[];

export interface Attempt {
  readonly builder: ExampleBuilder;
  readonly resource: JsonObject;
  readonly errors: readonly Issue[];
}

interface SearchState extends Attempt {
  /** The error count, plus 0.5 for each entry that no reference targets. */
  readonly distance: number;
  readonly repairs: Iterator<ExampleBuilder>;
}

/** A count instead of a timeout, so that the result is deterministic. */
const MAX_ATTEMPT_COUNT = 400;
const MAX_LINK_COUNT = 12;

/** The best attempt. It has no errors if the search has succeeded. */
export function searchExample(start: ExampleBuilder, validateResource: ExampleValidator): Attempt {
  const seen = new Set<string>();
  const tryBuilder = (unlinked: ExampleBuilder): SearchState | undefined => {
    const builder = linkReferences(unlinked);
    const resource = renderExample(builder);
    if (seen.size === seen.add(JSON.stringify(resource)).size) return undefined;
    const errors = validateResource(resource);
    const orphans = findOrphans(builder);
    const generateRepairs = function* (): Generator<ExampleBuilder> {
      for (const orphan of orphans) yield* take(linkOrphan(orphan, builder), MAX_LINK_COUNT);
      // A check digit cannot be fixed before the length is.
      const first = errors.filter(({ path }) => path === errors[0]?.path);
      yield* interleave(...first.map((error) => proposeRepairs(error, builder)));
    };
    const distance = errors.length + orphans.length / 2;
    return { builder, resource, errors, distance, repairs: generateRepairs() };
  };

  let best = tryBuilder(start) as SearchState;
  const queue = [{ candidate: best, rank: best.distance }];
  for (let count = 0; count < MAX_ATTEMPT_COUNT && best.distance > 0 && queue[0]; count++) {
    const { candidate: current, rank: currentRank } = queue[0];
    const repair = current.repairs.next();
    if (repair.done) queue.shift();
    const next = repair.done ? undefined : tryBuilder(repair.value);
    if (next === undefined) continue;
    if (isBetter(next, best)) best = next;
    const rank = currentRank + getStepCost(current, next);
    const index = queue.findIndex((other) => other.rank > rank);
    queue.splice(index < 0 ? queue.length : index, 0, { candidate: next, rank });
  }
  return best;
}

/** Lower costs are explored first. A fix often adds a value with errors of its own, so new errors cost less than a remaining one. */
function getStepCost(from: SearchState, to: SearchState): number {
  const change = to.distance - from.distance;
  if (change < 0) return change;
  return to.errors.some(isSameAs(from.errors[0])) ? change + 1 : (change + 1) / 10;
}

function isBetter(left: SearchState, right: SearchState): boolean {
  const isValid = left.errors.length === 0;
  return isValid === (right.errors.length === 0) ? left.distance < right.distance : isValid;
}

function isSameAs(error: Issue | undefined): (other: Issue) => boolean {
  return ({ path, kind, key }) => path === error?.path && kind === error.kind && key === error.key;
}
