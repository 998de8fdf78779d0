// Groups equal changes into entries, sorted so that those affecting most resources come first.

import { deduplicate } from "../../util/collections.ts";
import type { ProfileComparison } from "../diff/compare.ts";
import type { TypeScriptNames } from "../diff/naming.ts";
import type { DiffReport, ProfileDiff } from "../diff/report.ts";
import type { Change } from "../relations/change.ts";
import { getMin } from "../relations/view.ts";
import { describeChange, describeExpressions, getTypeName, isSummary } from "./describe.ts";
import { format, joinPhrases, toPlainText, type Phrase } from "./phrase.ts";

export interface DigestEntry {
  readonly message: Phrase;
  /** The origins of the change and the changes that it entails. */
  readonly details: readonly Phrase[];
}

/** A change in `owner`, which may be inherited. */
export interface ProfileChange {
  readonly change: Change;
  readonly owner: ProfileDiff;
  /** The changes caused by adding or removing a type profile. */
  readonly entailed: Change[];
}

interface ChangeOrigin {
  readonly url: string;
  readonly element: string;
}

export const MAX_NAMES = 4;

/** Greater than the distance of any element of a compared profile. */
const DEPENDENCY_DISTANCE = 1000;

export function createEntryBuilder(
  comparison: ProfileComparison,
  withExpressions: boolean,
): (changes: readonly ProfileChange[]) => DigestEntry[] {
  const { report, names } = comparison;
  const getDistance = createDistanceGetter(comparison);
  const countAffected = createAffectedCounter(report);
  const compared = new Set(report.profiles.map(({ url }) => url));
  return (changes) => {
    const nearestFirst = changes
      .map((item) => ({
        ...item,
        distance: getDistance(item),
        isCompared: compared.has(getOrigin(item).url),
      }))
      .sort((item, other) => item.distance - other.distance);
    // Group changes in the compared profiles separately from equal changes in dependencies.
    const groups = Map.groupBy(
      nearestFirst,
      ({ change, isCompared }) => `${isCompared} ${toPlainText(describeChange(change, names))}`,
    );
    return [...groups.values()]
      .map((group) => {
        const owners = new Set(group.flatMap((item) => (item.distance === 0 ? item.owner : [])));
        const affected = countAffected(group);
        return { ...group[0], group, unavoidable: owners.size, affected };
      })
      .sort(
        (a, b) =>
          a.distance - b.distance ||
          b.unavoidable - a.unavoidable ||
          Number(b.isCompared) - Number(a.isCompared) ||
          b.affected - a.affected,
      )
      .map(({ group, affected }) => buildEntry(group, affected, names, withExpressions));
  };
}

function buildEntry(
  group: readonly [ProfileChange, ...ProfileChange[]],
  affected: number,
  names: TypeScriptNames,
  withExpressions: boolean,
): DigestEntry {
  const [first] = group;
  const message = format`${formatSubject(getOrigin(first), names)} ${describeChange(first.change, names)}`;
  const entailed = group.flatMap(({ entailed }) => entailed);
  const expressions = withExpressions
    ? group.flatMap(({ change }) => describeExpressions(change))
    : [];
  return {
    message: affected > 1 ? format`${message} [affects ${affected} profiles]` : message,
    details: [
      ...describeOrigins(getOrigin(first), deduplicate(group.map(getOrigin)), names),
      ...describeEntailed(entailed, names),
      ...deduplicate(expressions),
    ],
  };
}

function getOrigin({ change: { cause, element }, owner }: ProfileChange): ChangeOrigin {
  return cause?.element === undefined
    ? { url: owner.url, element }
    : { url: cause.url, element: cause.element };
}

/**
 * The distance is the number of optional elements that a resource must have to be affected;
 * 0 means every resource of a compared profile. Changes in dependencies sort last.
 */
function createDistanceGetter(comparison: ProfileComparison): (item: ProfileChange) => number {
  const { report, rows } = comparison;
  const cache = new Map<ProfileDiff, Map<string, number>>();
  const computeDistances = (owner: ProfileDiff): Map<string, number> => {
    const distanceByDepth: number[] = [];
    return new Map(
      (rows.get(owner) ?? []).map(({ id, depth, views: [left, right] }) => {
        const view = right ?? left;
        const isRequired =
          depth === 0
            ? view?.elements[0].owner.kind === "resource"
            : [left, right].some((side) => side && getMin(side) > 0);
        // A type slice of a choice does not count as another optional element.
        const step = isRequired || /\[x\]:[^.]*$/.test(id) ? 0 : 1;
        return [id, (distanceByDepth[depth] = (distanceByDepth[depth - 1] ?? 0) + step)];
      }),
    );
  };
  return ({ change, owner }) => {
    const distance =
      cache.getOrInsertComputed(owner, () => computeDistances(owner)).get(change.element) ?? 0;
    return distance + (report.profiles.includes(owner) ? 0 : DEPENDENCY_DISTANCE);
  };
}

/** Counts the compared profiles that have one of the changes, directly or through references. */
function createAffectedCounter(report: DiffReport): (changes: readonly ProfileChange[]) => number {
  const { profiles, dependencies } = report;
  const links = [...profiles, ...dependencies].flatMap(({ url, changes }) =>
    changes.filter(isSummary).map(({ cause }) => ({ from: url, to: cause?.url })),
  );
  const dependents = Map.groupBy(deduplicate(links), ({ to }) => to);
  return (changes) => {
    const affected = new Set(changes.map(({ owner }) => owner.url));
    for (const url of affected)
      for (const { from } of dependents.get(url) ?? []) affected.add(from);
    return profiles.filter(({ url }) => affected.has(url)).length;
  };
}

/** Root ids and `Extension.*` ids do not identify the profile, so its name replaces the root. */
function isNamedByProfile({ element }: ChangeOrigin): boolean {
  return !element.includes(".") || element.startsWith("Extension.");
}

function formatSubject(origin: ChangeOrigin, names: TypeScriptNames): Phrase {
  const byProfile = origin.element.replace(/^[^.]*/, () => getTypeName(origin.url, names));
  return formatPath(origin, isNamedByProfile(origin) ? byProfile : origin.element, names);
}

function formatPath({ url, element }: ChangeOrigin, id: string, names: TypeScriptNames): Phrase {
  const accessor = names.findNames(url)?.slices.get(element)?.accessor;
  const isRenamed = accessor !== undefined && !element.endsWith(`:${accessor}`);
  // A type slice of a choice has its own JSON property.
  const path = id.replace(/\w+\[x\]:/g, "");
  return isRenamed ? format`${path} (accessor ${accessor})` : format`${path}`;
}

function stripRoot(id: string): string {
  return id.slice(id.indexOf(".") + 1);
}

function describeOrigins(
  first: ChangeOrigin,
  allOrigins: readonly ChangeOrigin[],
  names: TypeScriptNames,
): Phrase[] {
  const formatProfiles = (origins: readonly ChangeOrigin[]): Phrase =>
    joinPhrases(deduplicate(origins.map(({ url }) => getTypeName(url, names))));
  const isSubject = ({ url, element }: ChangeOrigin): boolean =>
    element === first.element && (url === first.url || !isNamedByProfile(first));
  const byElement = Map.groupBy(
    allOrigins.filter((origin) => !isSubject(origin)),
    ({ element }) => stripRoot(element),
  );
  const byProfiles = Map.groupBy(byElement, ([, origins]) => String(origins.map(({ url }) => url)));
  return [
    ...(isNamedByProfile(first)
      ? []
      : [format`in ${formatProfiles(allOrigins.filter(isSubject))}`]),
    ...[...byProfiles.values()].map((elements) => {
      const paths = elements.map(([id, [origin]]) => formatPath(origin, id, names));
      return format`also ${joinPhrases(paths)} in ${formatProfiles(elements[0][1])}`;
    }),
  ];
}

function describeEntailed(changes: readonly Change[], names: TypeScriptNames): Phrase[] {
  const breaking = changes.filter(({ effect }) => effect !== "none");
  const invariants = breaking.filter(({ aspect }) => aspect === "invariant");
  const keys = deduplicate(invariants.map(({ rule = "" }) => rule));
  const others = Map.groupBy(
    breaking.filter((change) => !invariants.includes(change)),
    (change) => toPlainText(describeChange(change, names)),
  );
  const parts = [
    ...(keys.length > 0 ? [format`invariant ${joinPhrases(keys, ", ", MAX_NAMES)}`] : []),
    ...[...others.values()].map((group) => {
      const [id = "", ...rest] = deduplicate(
        group.map(({ cause, element }) => stripRoot(cause?.element ?? element)),
      );
      const also = rest.length > 0 ? format` (also ${joinPhrases(rest, ", ", MAX_NAMES)})` : [];
      return format`${id} ${describeChange(group[0], names)}${also}`;
    }),
  ];
  return parts.length > 0 ? [format`with it: ${joinPhrases(parts, "; ", MAX_NAMES)}`] : [];
}
