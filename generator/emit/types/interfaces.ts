import { join, js, printPropertyKey, type Code } from "../../code/code.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import {
  declareInterface,
  declareType,
  type PropertySignature,
  type Statement,
} from "../statements.ts";
import { getUnionChoices, isRequiredByType } from "../structure/structure.ts";
import type {
  ChoiceGroup,
  Field,
  FieldValue,
  Structure,
  StructureSlice,
} from "../structure/structure.ts";
import { formatElementComment, formatProfileComment } from "./comments.ts";
import {
  printFieldType,
  printHelper,
  printLiterals,
  printPlainType,
  printValueType,
} from "./type-expressions.ts";
import type { NamedStructure, TypeNames } from "./type-names.ts";
import { getPlainStructure } from "../structure/base-types.ts";

/** `root` declares the type `X`, and `nested` the types of its elements and slices. */
export function declareTypes(
  profile: Profile,
  names: TypeNames,
): { root: Statement[]; nested: Statement[] } {
  const { structures, aliases } = names.getTypes(profile);
  const printType = (value: FieldValue): Code => printValueType(value, profile.fhirVersion, names);
  const comment = formatProfileComment(profile);
  const head = { ...names.getLocation(profile), isPublic: true, comment };
  const [root, ...nested] = structures.map((item) => declareStructure(item, profile, names));
  return {
    root: root ?? [declareType(head, printType(names.structures.getValue(profile)))],
    nested: [
      ...nested.flat(),
      ...aliases.map(({ name, slice }) =>
        declareType({ name, isPublic: true }, printType(slice.value)),
      ),
    ],
  };
}

/** Declares a plain structure of a logical model, which @types/fhir does not have. */
export function declareLogicalBase(
  base: Profile,
  element: ElementNode,
  names: TypeNames,
): Statement {
  const structure = getPlainStructure(base, element);
  const members = [...structure.fields.values()].map((field) =>
    toSignature(
      { ...field, docElement: field.isPrimitiveExtension ? undefined : field.definition },
      structure,
      names,
    ),
  );
  const { name } = names.symbols.getLogicalBase(element);
  return declareInterface({ name, isPublic: false }, undefined, members);
}

export function formatSliceComment({ element, value }: StructureSlice): string {
  const { min, max, base } = element;
  // The comment of the sliced array already has the base type's invariants.
  const invariants = element.invariants.filter(
    ({ key }) => !base?.invariants.some((invariant) => invariant.key === key),
  );
  return formatElementComment({ ...element, invariants }, { min, max, targets: value.targets });
}

function formatFieldComment(field: Field): string | undefined {
  const { docElement, min, max, contains } = field;
  const { targets } = field.value;
  return docElement && formatElementComment(docElement, { min, max, targets, contains });
}

function declareStructure(
  declared: NamedStructure,
  profile: Profile,
  names: TypeNames,
): Statement[] {
  const { name, structure, parent, slice } = declared;
  const comment = structure.isRoot
    ? formatProfileComment(profile)
    : slice && formatSliceComment(slice);
  // A forbidden field gets its own property signature only if it has a doc comment.
  const hasSignature = ({ property, max }: Field): boolean => {
    const { docElement, definition } = structure.fields.get(property.replace(/^_/, "")) ?? {};
    return max > 0 || (docElement !== undefined && !definition?.isChoice);
  };
  const forbidden = declared.members.filter((field) => !hasSignature(field));
  const members = declared.members
    .filter(hasSignature)
    .map((field) => toSignature(field, structure, names));
  const parentRef = names.findInterface(parent);
  const base = parentRef ? js`${parentRef}` : printPlainType(parent, names);
  const heritage = omitForbidden(base, forbidden, structure);

  const unions = getUnionChoices(structure);
  const head = { name, isPublic: structure.isRoot || slice !== undefined, comment };
  if (unions.length === 0) return [declareInterface(head, heritage, members)];
  const elements = names.deriveType(structure, "Elements");
  const type = join([js`${elements}`, ...printOneOfTypes(js`${elements}`, unions)], " & ");
  return [
    declareType(head, type),
    declareInterface({ name: elements.name, isPublic: false }, heritage, members),
  ];
}

export function printOneOfTypes(
  elements: Code,
  choices: readonly ChoiceGroup[],
  helper = "OneOf",
): Code[] {
  return choices.map(({ variants }) => {
    const properties = printLiterals(variants.map((variant) => variant.property));
    return js`${printHelper(helper)}<${elements}, ${properties}>`;
  });
}

function toSignature(field: Field, structure: Structure, names: TypeNames): PropertySignature {
  // An invalid snapshot may forbid a required element. Only a required `never` extends the base.
  const { min, isChoice } = field.definition;
  const isImpossible = field.max === 0 && min > 0 && !isChoice && !field.isPrimitiveExtension;
  const isOptional = !isRequiredByType(field, structure) && !isImpossible;
  const type = printFieldType(field, structure, names);
  return {
    key: printPropertyKey(field.property),
    isOptional,
    type: isOptional && field.max > 0 ? js`${type} | undefined` : type,
    comment: formatFieldComment(field),
  };
}

/** Uses `Choice` where shorter: `Extension` alone has about 70 properties to forbid. */
function omitForbidden(base: Code, forbidden: readonly Field[], structure: Structure): Code {
  const fields = [...structure.fields.values()].filter((field) => !field.isPrimitiveExtension);

  let remaining = forbidden.filter((field) => !field.isPrimitiveExtension);
  let type = base;
  for (const definition of new Set(remaining.map((field) => field.definition))) {
    const prefixed = fields.filter((field) => field.property.startsWith(definition.name));
    const kept = prefixed.filter((field) => field.max > 0).map((field) => field.property);
    const dropped = remaining.filter((field) => field.definition === definition);
    const isShorter = definition.isChoice && dropped.length > kept.length + 1;
    if (!isShorter || prefixed.some((field) => field.definition !== definition)) continue;
    type = js`${printHelper("Choice")}<${type}, ${definition.name}, ${printLiterals(kept)}>`;
    remaining = remaining.filter((field) => field.definition !== definition);
  }
  const properties = printLiterals(remaining.map((field) => field.property));
  return remaining.length === 0 ? type : js`${printHelper("Without")}<${type}, ${properties}>`;
}
