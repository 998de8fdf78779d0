// Prints a type of the specification, or one of its backbone elements, as a `Shape`.

import { getRuntimeRef, js, printArray, printLiteral, type Code } from "../../code/code.ts";
import { findBaseType, listResourceTypes } from "../../model/model.ts";
import { getPathName, getPropertyName, isPrimitive } from "../../model/navigate.ts";
import type { ElementNode, ElementTypeRef, Profile } from "../../model/profile.ts";
import { buildValueRules } from "./element-rules.ts";
import { addInvariants } from "./invariant-rules.ts";
import { printProseRules } from "./prose-rules.ts";
import {
  createRuleTable,
  isEmpty,
  printMember,
  printObject,
  printRuleMembers,
  printRules,
} from "./rule-table.ts";
import type { TableContext, Tables } from "./table-context.ts";
import { addUncheckedForm } from "./variant.ts";

export function printShapeTable(element: ElementNode, context: TableContext): Code {
  const { profile, tables } = context;
  const base = findShapeBase(element, profile);
  // A logical model may constrain the elements that it inherits, so it redeclares them.
  const inherited = new Set(profile.isLogical ? [] : base?.root.children.map(getPathName));
  const members = element.children
    .filter((child) => !inherited.has(getPathName(child)))
    .map((child) => printMember(getPathName(child), printElement(child, context)));
  const rules = createRuleTable();
  addInvariants(rules, element, context);
  addUncheckedForm(rules, element, context);
  const checks = profile.isLogical ? [] : printProseRules(element.id);
  if (checks.length > 0) rules.fields.set("checks", printArray(checks));
  const entries = [
    printMember("name", printLiteral(element.id)),
    ...(profile.isLogical ? [printMember("model", printLiteral(profile.url))] : []),
    ...(element.isOpen ? [js`isOpen: true`] : []),
    base ? js`base: ${tables.getTable(base)}` : js`release: ${tables.getRelease(profile)}`,
    ...(members.length > 0 ? [printMember("elements", printObject(members, true))] : []),
  ];
  return printObject([...entries, ...printRuleMembers(rules)], true);
}

/** An object of a logical model is an `Element` only if it has FHIR's extensions. */
function findShapeBase(element: ElementNode, profile: Profile): Profile | undefined {
  const isElement = element.children.some(
    ({ name, types }) => name === "extension" && types[0]?.code === "Extension",
  );
  if (profile.isLogical && !isElement) return undefined;
  return element === profile.root ? profile.parent : element.types[0]?.definition;
}

function printElement(element: ElementNode, context: TableContext): Code {
  const { profile, tables } = context;
  const printType = (type: ElementTypeRef): Code =>
    isPrimitive(type) ? printLiteral(type.code) : js`${tables.getTable(type.definition)}`;
  const [first] = element.types;
  const isBackbone = element.children.length > 0;
  const printVariant = (type: ElementTypeRef): Code =>
    printMember(getPropertyName(element, type), printType(type));
  const type = element.isChoice
    ? printObject(element.types.map(printVariant))
    : first && !isBackbone
      ? printType(first)
      : js`${tables.getShape(profile, element)}`;
  const rules = isBackbone ? createRuleTable() : buildValueRules(element, context);
  const listBuilder = element.min > 0 ? "requiredList" : "list";
  const cardinality = element.isList ? listBuilder : element.min > 0 ? "required" : "optional";
  return isEmpty(rules)
    ? js`${getRuntimeRef(cardinality)}(${type})`
    : js`${getRuntimeRef(cardinality)}(${type}, ${printRules(rules)})`;
}

export function printReleaseTable({ source, fhirVersion }: Profile, tables: Tables): Code {
  const element = findBaseType(source.package, "Element");
  if (element === undefined) throw new Error("The embedded definitions lack Element");
  const members = [
    js`version: ${fhirVersion}`,
    js`element: ${tables.getTable(element)}`,
    js`resourceTypes: ${printLiteral(listResourceTypes(source.package))}`,
  ];
  return printObject(members, true);
}
