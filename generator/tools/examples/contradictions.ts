// Proves that the required elements of a profile contradict each other. It reports only certain cases.

import type { Obstacle } from "../../emit/output/examples.ts";
import type { Syntax } from "../../fhirpath/parsing/syntax.ts";
import type { ElementNode } from "../../model/profile.ts";
import { isEqual, matchesPattern, type Issue } from "../../runtime/tooling.ts";
import { getItems, getProperty, isJson } from "../../util/json.ts";
import { formatCount } from "../../util/strings.ts";
import { ExampleNode, type ExampleMember } from "./builder/example-node.ts";
import { locateNode } from "./builder/render.ts";
import { applyLogic, parseInvariant } from "./repair/evaluate.ts";
import type { Attempt } from "./repair/search.ts";
import { mayContain } from "./values/codes.ts";

const MAX_NODE_COUNT = 5000;

/** `failed` is the best attempt of a search. */
export function findContradiction(root: ExampleNode, failed: Attempt): Obstacle | undefined {
  let remainingNodeCount = MAX_NODE_COUNT;
  const unfixable = failed.errors.flatMap((error) => {
    const { node } = locateNode(failed.builder, error.location);
    return isUnfixable(error, node) ? [{ node, obstacle: toObstacle(error) }] : [];
  });

  function checkNode(node: ExampleNode): Obstacle | undefined {
    if (remainingNodeCount-- <= 0) return undefined;
    const unfixableError = unfixable.find(
      (item) =>
        hasSameConstraints(item.node, node) && hasSameConstraints(item.node.parent, node.parent),
    );
    const conflict =
      findValueConflict(node) ??
      findInvariantConflict(node) ??
      findRequiredCycle(node) ??
      unfixableError?.obstacle;
    if (conflict) return conflict;
    for (const member of node.members.values()) {
      const obstacle = checkMember(member);
      if (obstacle) return obstacle;
    }
    return undefined;
  }

  function checkMember(member: ExampleMember): Obstacle | undefined {
    for (const group of [member, ...member.getSlices()]) {
      const min = Math.max(...group.elements.map(getMinCount));
      if (min === 0) continue;
      if (min > group.max) {
        const reason = `it needs at least ${formatCount(min, "item")} and allows at most ${group.max}`;
        return { element: getElementId(group), rule: "cardinality", reason };
      }
      const specs = member
        .getSpecs()
        .filter(({ slices }) => group === member || slices[0] === group);
      const obstacles = specs.map((spec) => checkNode(new ExampleNode(spec, member)));
      if (obstacles.every(Boolean) && obstacles[0]) return obstacles[0];
    }
    return undefined;
  }

  return checkNode(root);
}

export function toObstacle({ element, key, kind, message, expression }: Issue): Obstacle {
  const reason = expression ? message.replace(` [${expression}]`, "") : message;
  return { element, rule: key ?? kind, reason };
}

/** Whether the error concerns a fixed value or the context of an extension, which no repair can change. */
function isUnfixable({ kind, key }: Issue, node: ExampleNode): boolean {
  if (key !== undefined) return false;
  const { profiles } = node.spec;
  if (kind === "extension")
    return (
      profiles.length > 0 &&
      profiles.every(({ contexts }) => contexts.every(({ type }) => type === "element"))
    );
  const isFixedValue = node.isPrimitive ? node.pattern !== undefined : node.isFixed;
  return isFixedValue && ["range", "binding", "primitive"].includes(kind);
}

function hasSameConstraints(left?: ExampleNode, right?: ExampleNode): boolean {
  return (
    left?.elements.length === right?.elements.length &&
    isEqual(left?.pattern, right?.pattern) &&
    (left?.elements ?? []).every((element) => right?.elements.includes(element))
  );
}

function getElementId({ elements }: { readonly elements: readonly ElementNode[] }): string {
  return elements.at(-1)?.id ?? "";
}

function getMinCount({ min, slices }: ElementNode): number {
  const sliceMin = slices.reduce((sum, slice) => sum + getMinCount(slice), 0);
  return Math.max(min, sliceMin);
}

function findValueConflict(node: ExampleNode): Obstacle | undefined {
  const { elements, pattern } = node;
  const element = getElementId(node);
  const fixed = elements.flatMap((item) => item.fixed ?? []);
  const requirements = elements.flatMap((item) => item.fixed ?? item.pattern ?? []);
  const exact = node.isPrimitive ? requirements : fixed;
  if (exact.some((left) => requirements.some((other) => !matchesPattern(left.value, other.value))))
    return { element, rule: "fixed", reason: "it has two fixed values that differ" };
  if (pattern === undefined) return undefined;

  const codings = isJson(pattern) ? (node.type === "Coding" ? [pattern] : []) : [{ code: pattern }];
  if (node.type === "CodeableConcept" && node.isFixed)
    codings.push(...getItems(getProperty(pattern, "coding")).filter(isJson));
  const isComplete = codings.length > 0 && codings.every(({ code }) => typeof code === "string");
  for (const { binding } of isComplete ? elements : []) {
    const { url, codes } = (binding?.strength === "required" && binding.valueSet) || {};
    if (!codes || codings.some((coding) => mayContain(codes, coding))) continue;
    const reason = `its fixed code is not in the required value set ${url}`;
    return { element, rule: "binding", reason };
  }
  return undefined;
}

/** Only required elements are visited, so a `node` that equals an ancestor recurses forever. */
function findRequiredCycle(node: ExampleNode): Obstacle | undefined {
  for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) {
    if (!hasSameConstraints(ancestor, node)) continue;
    const reason = "it has to contain itself";
    return { element: getElementId(node), rule: "cardinality", reason };
  }
  return undefined;
}

function findInvariantConflict(node: ExampleNode): Obstacle | undefined {
  for (const { id, invariants } of node.elements) {
    for (const { key, severity, expression } of invariants) {
      if (severity !== "error" || expression === undefined) continue;
      if (evaluateStatically(parseInvariant(key, expression), node) !== false) continue;
      const reason = `the invariant ${key} contradicts the cardinalities`;
      return { element: id, rule: key, reason };
    }
  }
  return undefined;
}

/** The value of `syntax` for every instance, if the cardinalities of `node` decide it. */
function evaluateStatically(syntax: Syntax | undefined, node: ExampleNode): boolean | undefined {
  if (syntax?.kind === "literal" && syntax.type === "Boolean") return syntax.text === "true";
  if (syntax?.kind === "binary") {
    const [left, right] = [syntax.left, syntax.right].map((side) => evaluateStatically(side, node));
    return applyLogic(syntax.operator, left, right);
  }
  if (syntax?.kind !== "call" || syntax.args.length > 0) return undefined;
  const { name, input } = syntax;
  const member =
    input?.kind === "member" && !input.input ? node.members.get(input.name) : undefined;
  const exists = member?.max === 0 ? false : member?.min ? true : undefined;
  if (!/^(?:not|exists|empty)$/.test(name)) return undefined;
  const operand = name === "not" ? evaluateStatically(input, node) : exists;
  return operand === undefined ? undefined : operand === (name === "exists");
}
