// Invariants are compared by syntax tree. Implication between expressions is not analyzed.

import { parse } from "../../fhirpath/parsing/parser.ts";
import { InvalidExpression } from "../../fhirpath/parsing/syntax.ts";
import { deduplicate } from "../../util/collections.ts";
import { recordChange, recordIfDifferent, type DiffCursor } from "./cursor.ts";
import { mapSides, toEffect, type Sides } from "./effect.ts";
import { CANONICAL_CALL, isRoot, toConstraint, type Constraint, type Element } from "./element.ts";
import { compareReferences, getTestKey, type ItemTest } from "./item-test.ts";
import type { TypeView } from "./view.ts";

interface KeyedConstraint extends Constraint {
  readonly test: string;
}

const signatures = new WeakMap<Constraint, string>();

export function getInvariantTest(invariant: Constraint): ItemTest {
  const signature = signatures.getOrInsertComputed(invariant, () => {
    const expression = invariant.expression?.replace(CANONICAL_CALL, "$1(''");
    try {
      return expression === undefined ? invariant.human : JSON.stringify(parse(expression));
    } catch (error) {
      if (error instanceof InvalidExpression) return expression ?? "";
      throw error;
    }
  });
  return { signature, references: invariant.references };
}

function listContextInvariants({ owner }: Element): Constraint[] {
  const rule = { key: "contextInvariant", severity: "error", source: undefined } as const;
  return owner.contextInvariants.map((expression) =>
    toConstraint({ ...rule, human: expression, expression }, owner),
  );
}

function listInvariants({ layers }: TypeView): KeyedConstraint[] {
  const declared = layers
    .flatMap((layer) => [
      ...layer.invariants,
      ...(isRoot(layer) ? listContextInvariants(layer) : []),
    ])
    .map((invariant) => ({ ...invariant, test: getTestKey(getInvariantTest(invariant)) }));
  return deduplicate(declared, ({ key, severity, test }) => `${key} ${severity} ${test}`);
}

export function compareInvariants(cursor: DiffCursor, views: Sides<TypeView>): void {
  const [lefts, rights] = mapSides(views, listInvariants);
  if (lefts.length + rights.length === 0) return;
  const isNewTo = (others: readonly KeyedConstraint[], invariant?: KeyedConstraint): boolean =>
    invariant?.severity === "error" &&
    !others.some(({ severity, test }) => severity === "error" && test === invariant.test);
  for (const [left, right] of pairInvariants(lefts, rights)) {
    const rule = right?.key ?? left?.key ?? "";
    const sides = mapSides([left, right], (invariant) => invariant && describeInvariant(invariant));
    if (left && right && left.test === right.test && left.severity === right.severity) {
      if (left.key !== right.key) recordChange(cursor, "invariant", sides, "none", { rule });
      else recordIfDifferent(cursor, "text", [left.human, right.human], "none", { rule });
    } else {
      const effect = toEffect(isNewTo(lefts, right), isNewTo(rights, left));
      recordChange(cursor, "invariant", sides, effect, { rule });
    }
  }
  for (const right of rights.filter(({ severity }) => severity === "error")) {
    const left = lefts.find(({ severity, test }) => severity === "error" && test === right.test);
    if (left) compareReferences(cursor, "invariant", right.key, [left, right]);
  }
}

function describeInvariant({ key, severity, human, expression }: KeyedConstraint): object {
  return { key, severity, human, expression: expression ?? null };
}

function pairInvariants(
  lefts: readonly KeyedConstraint[],
  rights: readonly KeyedConstraint[],
): Sides<KeyedConstraint | undefined>[] {
  const unpaired = new Set(lefts);
  const partners = new Map<KeyedConstraint, KeyedConstraint>();
  for (const fields of [["key", "test", "severity"], ["key", "test"], ["test"], ["key"]] as const) {
    for (const right of rights.filter((invariant) => !partners.has(invariant))) {
      const left = [...unpaired].find((invariant) =>
        fields.every((name) => invariant[name] === right[name]),
      );
      if (left && unpaired.delete(left)) partners.set(right, left);
    }
  }
  return [
    ...rights.map((right) => [partners.get(right), right] as const),
    ...[...unpaired].map((left) => [left, undefined] as const),
  ];
}
