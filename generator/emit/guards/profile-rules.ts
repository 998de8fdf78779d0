// The rules that refer to other profiles: of a value's type, a target or an embedded resource.

import { getRuntimeRef, join, js, printArray, printLiteral, type Code } from "../../code/code.ts";
import { isAbstractResource, listConcreteTypes } from "../../model/model.ts";
import {
  findTargetElement,
  getInheritanceChain,
  isLogicalRef,
  isPrimitive,
} from "../../model/navigate.ts";
import type { ElementNode, ElementTypeRef, Profile, ProfileRef } from "../../model/profile.ts";
import type { RuleTable } from "./rule-table.ts";
import type { TableContext } from "./table-context.ts";
import { isReference, markUnchecked, type Variant } from "./variant.ts";

function isSameList(refs: readonly ProfileRef[], others: readonly ProfileRef[] = []): boolean {
  return (
    refs.length === others.length &&
    refs.every(({ url }) => others.some((other) => other.url === url))
  );
}

export function printProfileRef(ref: ProfileRef, { tables }: TableContext): Code | undefined {
  const element = findTargetElement(ref);
  return ref.profile && element && js`${tables.getTable(ref.profile, element)}`;
}

function describeAbsence(ref: ProfileRef): string {
  if (ref.type === undefined) return "the definition of that profile was not found";
  return ref.profile ? `it has no element ${ref.elementId}` : "its definition is broken";
}

/** Prints the profile of a resource, or only its types if there is nothing more to check. */
function printCandidates(ref: ProfileRef, label: string, variant: Variant): Code[] {
  const { context } = variant;
  const isAbstract = isAbstractResource(ref.type);
  // Only a profile imports the shapes of its target types: base types refer to most of them.
  if (ref.isBase && context.profile.isBase)
    return [printLiteral(isAbstract ? "Resource" : ref.type)];
  const definition = isAbstract ? undefined : printProfileRef(ref, context);
  if (definition) return [definition];
  if (!ref.isBase) {
    const reason = isAbstract
      ? `it is a profile of the abstract type ${ref.type}`
      : describeAbsence(ref);
    markUnchecked(variant, `the ${label} ${ref.url}`, reason, !isAbstract);
  }
  return listConcreteTypes(ref).map(printLiteral);
}

export function addTargets(variant: Variant): void {
  const { rules, type, baseType, context } = variant;
  const isBase = context.profile.isBase;
  if (!isReference(type) && (isBase || type.code !== "canonical")) return;
  if (!isBase && (type.targets.length === 0 || isSameList(type.targets, baseType?.targets))) return;
  const logical = isBase ? undefined : type.targets.find(isLogicalRef);
  if (logical)
    return markUnchecked(variant, `the target profile ${logical.url}`, "it is a logical model");
  const targets = type.targets.flatMap((ref) => printCandidates(ref, "target profile", variant));
  // A profile that is not available might accept any target.
  if (type.targets.some((ref) => ref.type === undefined)) return;
  if (targets.length === 0) targets.push(printLiteral("Resource"));
  rules.fields.set("targets", printArray(targets));
}

/** An element that is its own type profile applies its rules recursively. */
function isSelfReferencing({ id, types }: ElementNode, { profile }: TableContext): boolean {
  return types.some(({ profiles }) =>
    profiles.some(({ url, elementId }) => url === profile.url && elementId === id),
  );
}

export function addContentReference(
  rules: RuleTable,
  element: ElementNode,
  context: TableContext,
): void {
  const { profile, tables } = context;
  const content = element.contentReference;
  if (content === undefined) return;
  if (content.isBase) {
    const target = findTargetElement({ ...content, profile });
    if (target && isSelfReferencing(target, context))
      rules.fields.set("profiles", js`[${tables.getTable(profile, target)}]`);
    return;
  }
  const definition = printProfileRef(content, context);
  if (definition) rules.fields.set("profiles", printArray([definition]));
  else {
    const rule = `the profile ${content.url}`;
    markUnchecked({ rules, element, context }, rule, describeAbsence(content), true);
  }
}

/** Sets the `profiles` field, or returns the check that replaces it for profiles of a subtype. */
export function addProfiles(variant: Variant): Code[] {
  const { rules, element, type, baseType, context } = variant;
  const isEmbedded = element.types.length > 0 && element.base?.types[0]?.code === "Resource";
  if (isEmbedded || type.profiles.length === 0 || isSameList(type.profiles, baseType?.profiles))
    return [];
  if (isSelfReferencing(element, context)) return [];
  const profiles = type.profiles.map((ref) => {
    const isCompatible =
      ref.type === undefined || ref.elementId !== undefined || matchesType(ref, type);
    const definition = isCompatible ? printProfileRef(ref, context) : undefined;
    if (definition) return definition;
    const reason = isCompatible
      ? describeAbsence(ref)
      : `it is a profile of ${ref.type}, not of ${type.code}`;
    // The runtime itself reports each extension that it does not know.
    if (type.code === "Extension") {
      const rule = `the extension ${ref.url}`;
      context.recordUnchecked({ element: element.id, rule, reason, isMissing: isCompatible });
    } else markUnchecked(variant, `the profile ${ref.url}`, reason, isCompatible);
    return undefined;
  });
  if (!profiles.every((profile) => profile !== undefined)) return [];
  if (type.profiles.some((ref) => isOfSubtype(ref, type)))
    return [js`${getRuntimeRef("subtypeProfiles")}(${join(profiles)})`];
  rules.fields.set("profiles", printArray(profiles));
  return [];
}

function isOfSubtype({ profile, elementId }: ProfileRef, type: ElementTypeRef): boolean {
  if (profile === undefined || elementId !== undefined || isPrimitive(type)) return false;
  return profile.type !== type.code && descendsFrom(profile, type.code);
}

function matchesType({ profile }: ProfileRef, type: ElementTypeRef): boolean {
  if (profile === undefined) return true;
  return descendsFrom(profile, type.code) || descendsFrom(type.definition, profile.type);
}

function descendsFrom(profile: Profile, type: string): boolean {
  return getInheritanceChain(profile).some((ancestor) => ancestor.type === type);
}

/** Adds the types and profiles that a contained or bundled resource may have. */
export function addEmbeddedResource(
  rules: RuleTable,
  element: ElementNode,
  context: TableContext,
): void {
  const candidates = element.types.flatMap((type) => {
    const variant: Variant = { rules, element, type, baseType: undefined, context };
    const { code, definition, profiles } = type;
    const printTypes = (): Code[] =>
      definition.isAbstract
        ? listConcreteTypes({ type: code, profile: definition }).map(printLiteral)
        : [js`${context.tables.getTable(definition)}`];
    if (profiles.length === 0) return printTypes();
    return profiles.flatMap((ref) => {
      const profileCandidates = printCandidates(ref, "profile", variant);
      return ref.type === undefined ? printTypes() : profileCandidates;
    });
  });
  // A profile that is not available might accept any resource.
  const acceptsAny = ({ code, profiles }: ElementTypeRef): boolean =>
    code === "Resource" &&
    (profiles.length === 0 || profiles.some((ref) => ref.type === undefined));
  if (!element.types.some(acceptsAny)) rules.fields.set("profiles", printArray(candidates));
}
