// Compiled invariants navigate JSON by FHIR's rules, which a logical model may depart from.

import { findSnapshotRoot, getJsonName } from "../model/logical-snapshot.ts";
import { isLogicalType } from "../model/logical-sources.ts";
import { getBaseType, walkElements } from "../model/navigate.ts";
import type { Profile } from "../model/profile.ts";
import { getLastSegment, type NestedElement } from "../snapshot/nest.ts";
import { InvalidExpression, listNodes, type Syntax } from "./parsing/syntax.ts";
import { CHOICE_NAMES, findType, toIrType, type IrType } from "./values/types.ts";
import { listLogicalAncestors } from "../model/logical-models.ts";

const UNTYPED_FUNCTIONS = new Set(["children", "descendants", "repeat"]);

interface IrregularNames {
  /** The elements whose JSON property or value differs from what FHIR's rules give. */
  readonly elements: Set<string>;
  /** The choices that navigation without type information does not recognize. */
  readonly choices: Set<string>;
}

/** Throws `InvalidExpression` if `syntax` may read an element of `profile` incorrectly. */
export function assertNavigable(syntax: Syntax, profile: Profile): void {
  const { elements, choices } = collectIrregularNames(getBaseType(profile));
  const nodes = [...listNodes(syntax)];
  const traversal = nodes.find((node) => node.kind === "call" && UNTYPED_FUNCTIONS.has(node.name));
  if (traversal && elements.size > 0)
    throw new InvalidExpression("it traverses elements that have their own JSON form");
  const isUntyped =
    traversal !== undefined ||
    nodes.some(
      (node) => node.kind === "variable" && /^%(?:resource|rootResource)$/.test(node.name),
    );
  for (const node of nodes) {
    if (
      node.kind === "member" &&
      (elements.has(node.name) || (isUntyped && choices.has(node.name)))
    )
      throw new InvalidExpression(`it reads ${node.name}, which has its own JSON form`);
  }
}

/** Returns `base`, and transitively the models that it specializes or has as types of elements. */
function collectModels(base: Profile): Set<Profile> {
  const models = new Set([base]);
  for (const model of models) {
    for (const ancestor of listLogicalAncestors(model)) models.add(ancestor);
    for (const { types } of walkElements(model.root))
      for (const type of types) if (isLogicalType(type.code)) models.add(type.definition);
  }
  return models;
}

/** Finds the type that an invariant of `profile` means by `name`: a logical model or a FHIR type. */
export function findNamedType(profile: Profile, name: string): IrType | undefined {
  const models = profile.isLogical ? [...collectModels(getBaseType(profile))] : [];
  const model = models.find(({ root }) => root.id === name);
  return model ? toIrType(model) : findType(profile.source.package, name);
}

function collectIrregularNames(base: Profile): IrregularNames {
  const names: IrregularNames = { elements: new Set(), choices: new Set() };
  for (const { root, source } of collectModels(base)) {
    const choices = new Set<string>();
    for (const { id, name, isChoice, uncheckedReason, children } of walkElements(root)) {
      if (isChoice) choices.add(name);
      if (isChoice && !CHOICE_NAMES.has(name)) names.choices.add(name);
      if (id !== root.id && uncheckedReason !== undefined && children.length === 0)
        names.elements.add(name);
    }
    const visit = ({ element, children }: NestedElement): void => {
      const name = getLastSegment(element);
      const stem = name.replace("[x]", "");
      if (name !== getJsonName(element) || (stem !== name && !choices.has(stem)))
        names.elements.add(stem);
      children.forEach(visit);
    };
    findSnapshotRoot(source)?.children.forEach(visit);
  }
  return names;
}
