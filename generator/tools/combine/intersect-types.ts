import { listConcreteTypes } from "../../model/model.ts";
import { getBaseType, getInheritanceChain, isPrimitive } from "../../model/navigate.ts";
import type { ElementTypeRef, ProfileRef } from "../../model/profile.ts";
import { hasContextSubset } from "../relations/contexts.ts";
import {
  containsResources,
  getResourceRefs,
  listTypeCodes,
  quoteString,
  resolveElement,
  type Constraint,
  type Element,
} from "../relations/element.ts";
import { Implication } from "../relations/implication.ts";
import type { Alternatives } from "../relations/profiles.ts";
import { expandModes } from "../relations/values.ts";
import { reportOmitted, warn, type Conflict, type IntersectionContext } from "./context.ts";
import { intersectRegexes } from "./limits.ts";

export interface CommonTypes {
  readonly types: readonly ElementTypeRef[];
  readonly invariants: readonly Constraint[];
  /** The reason for each shared type that was removed. */
  readonly conflicts: readonly Conflict[];
}

/** An array of profiles is a disjunction, so a conjunction requires an invariant. */
interface CommonRefs {
  readonly refs: Alternatives;
  /** Disjunctions that must also be satisfied, each by the values of its type. */
  readonly additional: readonly Alternatives[];
}

export function intersectTypes(
  left: Element,
  right: Element,
  context: IntersectionContext,
): CommonTypes {
  if (left.types.length === 0 || right.types.length === 0)
    return { types: [...left.types, ...right.types], invariants: [], conflicts: [] };
  if (containsResources(left)) return intersectResources(left, right, context);
  const shared = left.types.filter(({ code }) => right.types.some((type) => type.code === code));
  if (shared.length === 0) {
    const reason = `no type is both ${formatCodes(listTypeCodes(left))} and ${formatCodes(listTypeCodes(right))}`;
    return { types: [], invariants: [], conflicts: [{ element: left.id, reason }] };
  }
  const parts = shared.map((type) => {
    const other = right.types.find(({ code }) => code === type.code) ?? type;
    return intersectType(type, other, { ...left, types: shared }, context);
  });
  return {
    types: parts.flatMap((part) => part.types),
    invariants: parts.flatMap((part) => part.invariants),
    conflicts: parts.flatMap((part) => part.conflicts),
  };
}

function formatCodes(codes: readonly string[]): string {
  return [...new Set(codes)].join(" or ");
}

function formatRefTypes(refs: Alternatives): string {
  return formatCodes(refs.map(({ type = "Resource" }) => type));
}

function intersectType(
  left: ElementTypeRef,
  right: ElementTypeRef,
  rules: Element,
  context: IntersectionContext,
): CommonTypes {
  const element = rules.id;
  const createConflict = (reason: string, exception: string): CommonTypes => ({
    types: [],
    invariants: [],
    conflicts: [{ element, reason, exception }],
  });
  const { implication } = context;
  const targets = intersectTargets(left, right, rules, context);
  if (targets === undefined) {
    const reason = `no target is both ${formatRefTypes(left.targets)} and ${formatRefTypes(right.targets)}`;
    return createConflict(reason, "a reference that does not show the type of its target");
  }
  const [leftModes, rightModes] = [expandModes(left.aggregation), expandModes(right.aggregation)];
  const modes = [...new Set(leftModes)].filter((mode) => rightModes.includes(mode));
  if (modes.length === 0) {
    const reason = `no target is both ${left.aggregation.join(" or ")} and ${right.aggregation.join(" or ")}`;
    return createConflict(reason, "a reference without a URL");
  }
  const narrowerSide = [left, right].find((side) =>
    expandModes(side.aggregation).every((mode) => modes.includes(mode)),
  );
  if (left.versioning && right.versioning && left.versioning !== right.versioning)
    reportOmitted(context, element, "the versioning rule");
  const regex = left.regex && right.regex && intersectRegexes(left.regex, right.regex);
  if (left.regex && right.regex && !regex)
    reportOmitted(context, element, "the regular expression");

  const profiles = intersectRefs(left.profiles, right.profiles, implication);
  warnOfContexts(profiles, element, context);
  const focus = rules.types.length > 1 ? `ofType(${left.code}).` : "";
  // `ofType` also matches derived types, and `conformsTo` ignores primitive extensions (`_name`).
  const isAmbiguous = rules.types.some(
    (type) => type !== left && getInheritanceChain(type.definition).includes(left.definition),
  );
  const resolve = `${focus}${left.code === "CodeableReference" ? "reference." : ""}resolve()`;
  const path = isAmbiguous || isPrimitive(left) ? undefined : focus;
  const invariants = [
    ...profiles.additional.map((refs) => buildConformsTo(refs, path, "profile", element, context)),
    ...targets.additional.map((refs) =>
      buildConformsTo(refs, `${resolve}.ofType(${refs[0]?.type}).`, "target", element, context),
    ),
  ].flat();
  const type = {
    ...left,
    profiles: profiles.refs,
    targets: targets.refs,
    aggregation: narrowerSide?.aggregation ?? modes,
    versioning: left.versioning ?? right.versioning,
    regex: regex || (left.regex ?? right.regex),
  };
  return { types: [type], invariants, conflicts: [] };
}

function intersectTargets(
  left: ElementTypeRef,
  right: ElementTypeRef,
  { base }: Element,
  { isRefinement, implication }: IntersectionContext,
): CommonRefs | undefined {
  // The targets of the base type are always checked.
  const baseTargets = base.types.find(({ code }) => code === left.code)?.targets ?? [];
  if (implication.impliesRefs(baseTargets, right.targets))
    return { refs: left.targets, additional: [] };
  if (implication.impliesRefs(baseTargets, left.targets))
    return { refs: right.targets, additional: [] };
  return isRefinement && left.targets.some(({ type }) => type === undefined)
    ? intersectRefs(left.targets, right.targets, implication)
    : intersectByResourceType(left.targets, right.targets, implication);
}

/** `conformsTo` checks the content of an extension, but not its context. */
function warnOfContexts(
  { refs, additional }: CommonRefs,
  element: string,
  context: IntersectionContext,
): void {
  const isLost = ({ profile }: ProfileRef): boolean =>
    profile !== undefined &&
    refs.some((ref) => ref.profile && !hasContextSubset(ref.profile, profile));
  for (const { url } of additional.flat().filter(isLost)) {
    const message = `the two definitions of ${url} have different contexts, and only those of the first are checked`;
    warn(context.diagnostics, element, message);
  }
}

function intersectResources(
  left: Element,
  right: Element,
  context: IntersectionContext,
): CommonTypes {
  const leftRefs = left.types.flatMap(getResourceRefs);
  const rightRefs = right.types.flatMap(getResourceRefs);
  const common = intersectByResourceType(leftRefs, rightRefs, context.implication);
  if (common === undefined) {
    const reason = `no resource is both ${formatRefTypes(leftRefs)} and ${formatRefTypes(rightRefs)}`;
    return { types: [], invariants: [], conflicts: [{ element: left.id, reason }] };
  }
  const invariants = common.additional.flatMap((refs) =>
    buildConformsTo(refs, `ofType(${refs[0]?.type}).`, "profile", left.id, context),
  );
  const side = common.refs === leftRefs ? left : common.refs === rightRefs ? right : undefined;
  return { types: side?.types ?? toResourceTypes(common.refs, left), invariants, conflicts: [] };
}

export function toResourceTypes(refs: Alternatives, { base }: Element): ElementTypeRef[] {
  const getCode = ({ profile }: ProfileRef): string => profile?.type ?? "Resource";
  return [...new Set(refs.map(getCode))].flatMap((code) => {
    const typeRefs = refs.filter((ref) => getCode(ref) === code);
    const profiles = typeRefs.some(({ isBase }) => isBase) ? [] : typeRefs;
    const typeProfile = typeRefs[0]?.profile;
    return base.types.map((type) => ({
      ...type,
      code,
      definition: typeProfile ? getBaseType(typeProfile) : type.definition,
      profiles,
    }));
  });
}

function intersectRefs(
  left: Alternatives,
  right: Alternatives,
  implication: Implication,
): CommonRefs {
  if (implication.impliesRefs(left, right)) return { refs: left, additional: [] };
  if (implication.impliesRefs(right, left)) return { refs: right, additional: [] };
  return { refs: left, additional: [right] };
}

/** Returns undefined if `left` and `right` have no resource type in common. */
function intersectByResourceType(
  left: Alternatives,
  right: Alternatives,
  implication: Implication,
): CommonRefs | undefined {
  const whole = intersectRefs(left, right, implication);
  if (whole.additional.length === 0) return whole;
  // An unavailable profile may be of any type.
  const hasUnknown = (refs: Alternatives): boolean => refs.some((ref) => !ref.type);
  if (hasUnknown(right)) return whole;
  if (hasUnknown(left)) return { refs: right, additional: [left] };
  const filterByType = (refs: Alternatives, type: string): ProfileRef[] =>
    refs.filter((ref) =>
      listConcreteTypes(ref).some((name) => name === type || name === "Resource"),
    );
  const parts = [...new Set([...left, ...right].flatMap(listConcreteTypes))].flatMap((type) => {
    const [leftRefs, rightRefs] = [filterByType(left, type), filterByType(right, type)];
    if (leftRefs.length === 0 || rightRefs.length === 0) return [];
    return [intersectRefs(leftRefs, rightRefs, implication)];
  });
  if (parts.length === 0) return undefined;
  const refs = [...new Set(parts.flatMap((part) => part.refs))];
  return { refs, additional: parts.flatMap((part) => part.additional) };
}

/** `path` ends in a dot; it is empty for the element itself, and undefined if inexpressible. */
function buildConformsTo(
  refs: Alternatives,
  path: string | undefined,
  role: "profile" | "target",
  element: string,
  context: IntersectionContext,
): Constraint[] {
  const names = refs.map(({ url }) => url).join(" or ");
  if (path !== undefined && refs.some((ref) => resolveElement(ref) === undefined)) {
    const message = `the ${role} ${names} is left out, since a definition is missing or broken`;
    warn(context.diagnostics, element, message);
    return [];
  }
  const isReferenceable = refs.every((ref) => !ref.elementId && !ref.profile?.isAbstract);
  if (path === undefined || context.isRefinement || !isReferenceable) {
    reportOmitted(context, element, `the ${role} ${names}`);
    return [];
  }
  const test = refs.map(({ url }) => `conformsTo(${quoteString(url)})`).join(" or ");
  return [
    {
      key: `also-${role}`,
      severity: "error",
      human: `${role === "target" ? "The target" : "The value"} also conforms to ${names}`,
      expression: path === "" ? test : `${path}all(${test})`,
      source: undefined,
      references: refs,
    },
  ];
}
