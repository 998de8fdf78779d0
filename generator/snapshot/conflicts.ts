// A profile may only narrow its base: https://hl7.org/fhir/R5/profiling.html#limitations

import { isDeepStrictEqual } from "node:util";
import { getJsonKind } from "../packages/definitions/json-kind.ts";
import type { ElementDefinition, ElementSlicing } from "../packages/definitions/resources.ts";
import { matchesPattern } from "../runtime/tooling.ts";
import {
  findTypeDefinition,
  toError,
  toWarning,
  type SnapshotContext,
  type SnapshotProblem,
} from "./context.ts";
import { isChoice, parseMax, type TreeNode } from "./element-tree.ts";
import { findBaseType, getFhirType, isSelfReference, isTargetAllowed } from "./types.ts";
import { areCompatible, listValueConstraints } from "./values.ts";

type ProblemGenerator = Generator<SnapshotProblem>;

/** Lists the ways in which `declared` contradicts or widens what `node` inherits. */
export function listConflicts(
  node: TreeNode,
  declared: ElementDefinition,
  context: SnapshotContext,
): SnapshotProblem[] {
  const base = node.origin.element;
  const dropsSupport = base.mustSupport && declared.mustSupport === false && !node.isNew;
  const supportMessage = "mustSupport is false, but the base makes it true";
  return [
    ...checkCardinality(node, declared),
    ...checkTypes(base, declared, context),
    ...checkValueTypes(node, declared),
    ...checkValues(base, declared),
    ...checkLimits(base, declared),
    ...checkBinding(base, declared),
    ...(node.isNew || isChoice(node) ? [] : checkSlicing(base.slicing, declared.slicing)),
    ...(dropsSupport ? [toStrictError(supportMessage, context)] : []),
  ];
}

export function checkDuplicates(elements: readonly ElementDefinition[]): SnapshotProblem[] {
  const [first, ...others] = elements;
  const clash = Object.entries(first ?? {}).find(
    ([name, value]: [string, unknown]) =>
      /^(?:min$|max$|type$|binding$|fixed|pattern)/.test(name) &&
      others.some((other) => name in other && !isDeepStrictEqual(Reflect.get(other, name), value)),
  );
  if (!clash) return [];
  const message = `the element is declared twice, with different ${clash[0]}; a slice needs its own sliceName`;
  return [toError(message)];
}

/** Tools check targets and must-support flags neither in STU3 nor in logical models. */
function toStrictError(message: string, { definition }: SnapshotContext): SnapshotProblem {
  const isLax = definition.package.fhirVersion === "3.0" || definition.resource.kind === "logical";
  return isLax ? toWarning(message) : toError(message);
}

function* checkCardinality(node: TreeNode, { min, max }: ElementDefinition): ProblemGenerator {
  // A new slice widens nothing, because the sliced element still limits the total.
  const { min: baseMin = 0, max: baseMax = "*" } = node.isNew ? node.element : node.origin.element;
  const [newMin, newMax] = [min ?? baseMin, max ?? baseMax];
  if (!node.isNew && (newMin < baseMin || parseMax(newMax) > parseMax(baseMax))) {
    yield toError(`cardinality ${newMin}..${newMax} widens the base's ${baseMin}..${baseMax}`);
  } else if (newMin > parseMax(newMax) && (min ?? (node.isNew ? undefined : max)) !== undefined) {
    yield toError(`min ${newMin} exceeds max ${newMax}`);
  }
}

function* checkTypes(
  { type: allowed = [] }: ElementDefinition,
  { path, type: types = [] }: ElementDefinition,
  context: SnapshotContext,
): ProblemGenerator {
  if (!path.includes(".") && types.some((type) => isSelfReference(type, context))) {
    yield toError("the root names its own profile as its type");
  }
  for (const type of allowed.length > 0 ? types : []) {
    const baseType = findBaseType(type, allowed, context);
    if (!baseType) {
      const names = allowed.map(getFhirType).join(", ");
      const message = `type ${getFhirType(type)} is not allowed by the base, which has ${names}`;
      // A published profile names itself where its type is not allowed, so that is only a warning.
      yield isSelfReference(type, context)
        ? toWarning(`${message}; it is ignored`)
        : toError(message);
      continue;
    }
    const [declaredType, inherited] = [getFhirType(type), getFhirType(baseType)];
    const isConcrete =
      findTypeDefinition(baseType.code ?? "", context)?.resource.abstract === false;
    if (type.code !== undefined && declaredType !== inherited && isConcrete) {
      const message = `type ${declaredType} cannot replace ${inherited}, so values are checked as ${inherited}`;
      yield toWarning(message);
    }
    const targets = baseType.targetProfile ?? [];
    for (const target of type.targetProfile ?? []) {
      if (isTargetAllowed(target, targets, context)) continue;
      const message = `target ${target} derives from none that the base allows: ${targets.join(", ")}`;
      yield toStrictError(message, context);
    }
  }
}

function* checkValueTypes(node: TreeNode, declared: ElementDefinition): ProblemGenerator {
  const codes = (declared.type ?? node.element.type ?? []).map(getFhirType);
  for (const { kind, suffix, value } of codes.length > 0 ? listValueConstraints(declared) : []) {
    if (codes.some((code) => code.toLowerCase() === suffix.toLowerCase())) continue;
    // Guides often write `fixedString` for a code. With a single type the meaning is clear.
    if (typeof value === "string" && codes.map(getJsonKind).join() === "string") continue;
    yield toError(`${kind}${suffix} does not fit the element's type: ${codes.join(", ")}`);
  }
}

function* checkValues(base: ElementDefinition, declared: ElementDefinition): ProblemGenerator {
  for (const inherited of listValueConstraints(base)) {
    for (const constraint of listValueConstraints(declared)) {
      const declaredText = `${constraint.kind} value ${JSON.stringify(constraint.value)}`;
      const inheritedText = `the base's ${inherited.kind} value ${JSON.stringify(inherited.value)}`;
      const isSameKind = constraint.kind === inherited.kind;
      if (!areCompatible(constraint, inherited)) {
        yield toError(`${declaredText} conflicts with ${inheritedText}`);
      } else if (isSameKind && !matchesPattern(constraint.value, inherited.value)) {
        yield toWarning(`${declaredText} replaces ${inheritedText} without including it`);
      }
    }
  }
}

function* checkLimits(base: ElementDefinition, declared: ElementDefinition): ProblemGenerator {
  for (const [name, limit] of Object.entries(declared)) {
    const inherited: unknown = Reflect.get(base, name);
    if (typeof limit !== "number" || typeof inherited !== "number") continue;
    const isUpper = name.startsWith("maxValue") || (name === "maxLength" && inherited > 0);
    const widens = name.startsWith("minValue") ? limit < inherited : isUpper && limit > inherited;
    if (widens) yield toError(`${name} ${limit} widens the base's ${inherited}`);
  }
}

function* checkBinding(base: ElementDefinition, declared: ElementDefinition): ProblemGenerator {
  const strength = declared.binding?.strength ?? "required";
  if (base.binding?.strength !== "required" || strength === "required") return;
  // A required binding on a choice with uncoded types is a mistake, as in R4's vital signs.
  if (base.type?.some(({ code }) => code === "boolean" || code === "Period")) return;
  yield toError(`binding strength ${strength} weakens the base's required binding`);
}

function* checkSlicing(
  base: ElementSlicing | undefined,
  declared: ElementSlicing | undefined,
): ProblemGenerator {
  if (!base || !declared) return;
  if (base.rules === "closed" && (declared.rules ?? "closed") !== "closed") {
    yield toError(`slicing is ${String(declared.rules)}, but the base closes it`);
  }
  if (base.ordered && declared.ordered === false) {
    yield toError("slicing is unordered, but the base orders it");
  }
  for (const { path } of base.discriminator ?? []) {
    if (declared.discriminator?.every((discriminator) => discriminator.path !== path)) {
      yield toWarning(`slicing drops the base's discriminator ${path}`);
    }
  }
}
