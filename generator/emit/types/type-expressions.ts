import { getRuntimeType, join, js, printLiteral, type Code, type Ref } from "../../code/code.ts";
import { RELEASE_NUMBERS } from "../../code/entry-points.ts";
import { isPrimitive } from "../../model/navigate.ts";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { canBeUnion, findClosedCodes, matchesFhirTypes } from "../structure/codes.ts";
import { getTupleBounds, isPlain } from "../structure/structure.ts";
import type { Field, FieldValue, Structure, UnionMember } from "../structure/structure.ts";
import { listItemValues, type TypeNames } from "./type-names.ts";
import { isLogicalType, JSON_TYPE } from "../../model/logical-sources.ts";

/** Prints a reference to the @types/fhir type `name`. */
export function printFhirType(version: FhirVersion, name: string): Code {
  return js`${{ module: `fhir/r${RELEASE_NUMBERS[version]}.js`, name, isType: true }}`;
}

export function printHelper(name: string): Code {
  return js`${getRuntimeType(name)}`;
}

/** Prettier removes redundant parentheses. */
function printUnion(types: readonly Code[]): Code {
  const [first = js`never`] = types;
  return types.length > 1 ? js`(${join(types, " | ")})` : first;
}

export function printLiterals(values: readonly unknown[]): Code {
  return printUnion(values.map(printLiteral));
}

export function printStructureType(structure: Structure, names: TypeNames): Code {
  const ref = names.findRef(structure);
  return ref ? js`${ref}` : printPlainType(structure, names);
}

/** The @types/fhir type, widened so that a parameter's `resource` accepts any resource literal. */
export function printPlainType(
  { fhirVersion, fhirName, logicalElement }: Structure,
  { symbols }: TypeNames,
): Code {
  if (logicalElement) return js`${{ ...symbols.getLogicalBase(logicalElement), isType: true }}`;
  const type = printFhirType(fhirVersion, fhirName);
  return fhirName === "ParametersParameter"
    ? js`${printHelper("WithResources")}<${type}, ${printFhirType(fhirVersion, "FhirResource")}>`
    : type;
}

export function printValueType(value: FieldValue, version: FhirVersion, names: TypeNames): Code {
  if (isPrimitive({ code: value.type })) return printPrimitiveType(value, names);
  const printResource = (types: readonly string[]): Code => {
    const anyResource = printFhirType(version, "FhirResource");
    const typeArgument = types.length === 0 ? js`` : js`, ${printLiterals(types)}`;
    return js`${printHelper("AnyResource")}<${anyResource}${typeArgument}>`;
  };
  const printAlternatives = (union: readonly UnionMember[]): Code => {
    const types = union.filter((alternative) => typeof alternative === "string");
    const structures = union.filter((alternative) => typeof alternative !== "string");
    return printUnion([
      ...structures.map((structure) => printStructureType(structure, names)),
      ...(types.length > 0 ? [printResource(types)] : []),
    ]);
  };
  const { structure, unions } = value;
  const isImplied = !structure || (unions.length > 0 && isPlain(names.getDeclared(structure)));
  const parts = [
    ...(isImplied ? [] : [printStructureType(structure, names)]),
    ...unions.map(printAlternatives),
  ];
  const [first = printResource([])] = parts;
  return parts.length > 1 ? js`(${join(parts, " & ")})` : first;
}

export function findCodeUnion(codeSet: CodeSet, { symbols }: TypeNames): Ref | undefined {
  const location = symbols.findCodeSet(codeSet);
  return location && { module: location.module, name: `${location.name}Code`, isType: true };
}

function printPrimitiveType({ type, literals, codeSet }: FieldValue, names: TypeNames): Code {
  const union = codeSet && findCodeUnion(codeSet, names);
  if (union) return js`${union}`;
  if (literals && canBeUnion(literals)) return printLiterals(literals);
  if (type === "boolean") return js`boolean`;
  if (type === JSON_TYPE) return js`unknown`;
  return /^(integer|decimal|positiveInt|unsignedInt)$/.test(type) ? js`number` : js`string`;
}

export function printFieldType(field: Field, structure: Structure, names: TypeNames): Code {
  if (field.max === 0) return js`never`;
  const item = printItemType(field, structure, names);
  if (!field.definition.isList) return item;
  const { min, max } = getTupleBounds(field);
  const printItems = (count: number): Code => join(Array.from({ length: count }, () => item));
  if (max !== Infinity) {
    const lengths = Array.from({ length: max - min + 1 }, (_, index) => min + index);
    return printUnion(lengths.map((length) => js`[${printItems(length)}]`));
  }
  if (min === 0) return js`${item}[]`;
  return min === 1
    ? js`${printHelper("NonEmpty")}<${item}>`
    : js`[${printItems(min)}, ...${item}[]]`;
}

function printItemType(field: Field, structure: Structure, names: TypeNames): Code {
  const { fhirVersion, fhirName } = structure;
  const type = printUnion(
    listItemValues(field).map((value) => printValueType(value, fhirVersion, names)),
  );
  const { definition, value } = field;
  if (!isPrimitive({ code: value.type })) return type;
  if (
    isLogicalType(fhirName) ||
    matchesFhirTypes(definition) ||
    findClosedCodes(definition, value.type)
  )
    return type;
  // The value set cannot be enumerated here, but @types/fhir may declare a union for it.
  const owner = printFhirType(fhirVersion, fhirName);
  const declared = js`${printHelper("CodeOf")}<${owner}[${field.property}]>`;
  return value.literals ? js`(${declared} & ${type})` : declared;
}
