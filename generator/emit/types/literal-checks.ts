// Prints the type that encodes the checks of `defineX` beyond the type `X`.

import { join, js, printIdentifier, printLiteral, type Code } from "../../code/code.ts";
import type { Profile } from "../../model/profile.ts";
import type { Statement } from "../statements.ts";
import { startsScope } from "../structure/accessors.ts";
import { getBaseChain, getChoices, isPlain } from "../structure/structure.ts";
import type {
  ChoiceGroup,
  Field,
  FieldValue,
  Structure,
  StructureSlice,
  StructureSlicing,
} from "../structure/structure.ts";
import {
  computeOverrides,
  declareCheckType,
  printCheckUnion,
  printTable,
  subtractChecks,
} from "./check-tree.ts";
import type { MemberChecks, TypeCheck } from "./check-tree.ts";
import { printAnyLiteral, printCodingTypes, printCondition } from "./slice-patterns.ts";
import { printHelper, printStructureType, printValueType } from "./type-expressions.ts";
import type { TypeNames } from "./type-names.ts";

export interface CheckContext {
  /** The enclosing structures, for cycle detection: base types are mutually recursive. */
  readonly ancestors: readonly Structure[];
  /** The nearest ancestor that has slice accessors. */
  readonly scope: Structure;
}

export interface ArrayContext extends CheckContext {
  readonly field: Field;
  readonly parent: Structure;
}

/** The type arguments of `Slice`, except its maximum. */
export interface SliceRow {
  readonly min: number;
  readonly when: Code;
  readonly type: Code;
  readonly checks: readonly TypeCheck[];
  readonly names: readonly string[];
}

/** Skipped base types: their rules are rarely violated, and they would bloat the output. */
const SKIPPED_TYPES = new Set(["Identifier", "Reference", "Extension", "Element", "Signature"]);

const instances = new WeakMap<TypeNames, LiteralChecks>();

export function getLiteralChecks(names: TypeNames): LiteralChecks {
  return instances.getOrInsertComputed(names, () => new LiteralChecks(names));
}

/** Slice checks are long, so they get an alias that derived profiles can reference. */
function needsTypeAlias(structure: Structure): boolean {
  return structure.isRoot || [...structure.fields.values()].some((field) => field.slicing);
}

export class LiteralChecks {
  protected readonly names: TypeNames;
  protected readonly suffix: string = "LiteralChecks";
  protected readonly inProgress = new Set<Structure>();
  readonly #cache = new Map<Structure, MemberChecks>();

  constructor(names: TypeNames) {
    this.names = names;
  }

  declareChecks(profile: Profile): Statement[] {
    return this.names
      .getTypes(profile)
      .scopes.filter((scope) => needsTypeAlias(scope) && this.isDeclared(scope))
      .map((scope) =>
        declareCheckType(this.names.deriveType(scope, this.suffix).name, this.#printChecks(scope)),
      );
  }

  printRef(structure: Structure): Code {
    return js`${this.names.deriveType(structure, this.suffix)}`;
  }

  /** The checks of a context-independent `structure`: a data type, or one with an alias. */
  getChecks(structure: Structure): MemberChecks {
    return this.#cache.getOrInsertComputed(structure, () => {
      this.inProgress.add(structure);
      const members = this.buildMembers(structure, { ancestors: [], scope: structure });
      this.inProgress.delete(structure);
      return members;
    });
  }

  protected isDeclared(structure: Structure): boolean {
    return this.#isNamed(structure);
  }

  #isNamed(structure: Structure): boolean {
    const { isRoot, owner } = structure;
    if (isRoot || owner === undefined) return isRoot;
    return needsTypeAlias(structure) && this.names.getTypes(owner).scopes.includes(structure);
  }

  /** The declared check types that the checks of `structure` can extend. */
  protected listBases(structure: Structure): [Code, MemberChecks][] {
    const [, ...bases] = getBaseChain(structure);
    const parent = bases.find((base) => this.#isNamed(base));
    return parent ? [[this.printRef(parent), this.getChecks(parent)]] : [];
  }

  /** Prints only the differences from the most similar base. */
  #printChecks(structure: Structure): Code {
    const checks = this.getChecks(structure);
    const isAllowed = (key: string): boolean => structure.fields.get(key)?.max !== 0;
    const [best] = this.listBases(structure)
      .map(([base, inherited]) => ({
        base,
        changes: computeOverrides(checks, inherited, base, isAllowed),
      }))
      .sort((left, right) => left.changes.size - right.changes.size);
    if (best === undefined) return printTable(checks);
    const { base, changes } = best;
    if (changes.size === 0) return base;
    return js`${printHelper("Override")}<${base}, ${printTable(changes)}>`;
  }

  protected listOtherKeys({ stem }: ChoiceGroup, { fields }: Structure): string[] {
    return [...fields.values()].flatMap((field) =>
      field.definition.name === stem ? [] : [field.property],
    );
  }

  protected buildMembers(structure: Structure, { ancestors, scope }: CheckContext): MemberChecks {
    const members = new Map<string, readonly TypeCheck[]>(
      getChoices(structure).map((choice) => [
        `${choice.stem}[x]`,
        [printChoiceCheck(choice, this.listOtherKeys(choice, structure))],
      ]),
    );
    const base = SKIPPED_TYPES.has(structure.fhirName) ? getBaseChain(structure).at(-1) : undefined;
    const context = { ancestors: [...ancestors, structure], scope };
    for (const field of structure.fields.values()) {
      if (field.max === 0 || field === base?.fields.get(field.property)) continue;
      const checks = this.#buildField(field, structure, context);
      if (checks.length > 0) members.set(field.property, checks);
    }
    return members;
  }

  #buildField(field: Field, parent: Structure, context: CheckContext): TypeCheck[] {
    const { definition, max, slicing, value } = field;
    const isResource = parent.isRoot && parent.fields.has("contained");
    const isPlainExtension =
      value.type === "Extension" && !!value.structure && isPlain(value.structure);
    const items = !isPlainExtension
      ? [
          ...this.buildValue(value, startsScope(field), context),
          ...(isResource ? this.#buildContained(value, parent) : []),
        ]
      : isResource && field.property === "extension"
        ? [printHelper("ExtensionChecks")]
        : [];
    if (!definition.isList) return items;
    const list: ArrayContext = { ...context, field, parent };
    return [
      ...this.buildMinimum(list),
      ...(max === Infinity ? [] : [js`${printHelper("AtMost")}<${max}>`]),
      ...items,
      ...(slicing ? [this.#printSlices(slicing, items, list)] : []),
    ];
  }

  protected buildMinimum({ field: { min, contains, isTuple } }: ArrayContext): TypeCheck[] {
    return [
      ...(min > contains.length && isTuple ? [js`${printHelper("AtLeast")}<${min}>`] : []),
      ...contains.map((pattern) => js`${printHelper("Includes")}<${printLiteral(pattern)}>`),
    ];
  }

  /** Checks the target profiles of contained resources that `parent` references directly. */
  #buildContained({ type, targetProfiles }: FieldValue, parent: Structure): TypeCheck[] {
    const { names } = this;
    return (type === "Reference" ? targetProfiles : []).flatMap((ref) => {
      // With several profiles of one resource type, no single one is required.
      const isUnique = targetProfiles.every((other) => other === ref || other.type !== ref.type);
      const profile = ref.isBase || !isUnique ? undefined : ref.profile;
      if (!profile || !names.symbols.findProfile(profile)) return [];
      const root = names.structures.getRoot(profile);
      if (root.fhirVersion !== parent.fhirVersion) return [];
      const checks = names.deriveType(root, "LiteralChecks");
      return [js`${printHelper("Contained")}<${printStructureType(root, names)}, ${checks}>`];
    });
  }

  /** `isScope`: whether the value has its own slice accessors. */
  buildValue(
    { structure, targets, codeSet, type }: FieldValue,
    isScope: boolean,
    context: CheckContext,
  ): TypeCheck[] {
    if (structure === undefined) return [];
    const refers = targets && js`${printHelper("Refers")}<${printAnyLiteral(targets)}>`;
    const coded = codeSet && js`${printHelper("Coded")}<${printCodingTypes(codeSet, this.names)}>`;
    const valueChecks = [
      ...(refers ? [type === "Reference" ? refers : js`{ reference: ${refers} }`] : []),
      ...(coded ? [type === "CodeableConcept" ? coded : js`{ concept: ${coded} }`] : []),
    ];
    if (this.#isNamed(structure)) {
      const hasChecks = this.inProgress.has(structure) || this.getChecks(structure).size > 0;
      return hasChecks ? [...valueChecks, this.printRef(structure)] : valueChecks;
    }
    const { ancestors, scope } = context;
    // The plain structures of logical models may be mutually recursive.
    const isSkipped = SKIPPED_TYPES.has(type) || this.inProgress.has(structure);
    if (ancestors.includes(structure) || (isPlain(structure) && isSkipped)) return valueChecks;
    const members =
      isPlain(structure) && type !== "BackboneElement"
        ? this.getChecks(structure)
        : this.buildMembers(structure, { ancestors, scope: isScope ? structure : scope });
    return members.size === 0 ? valueChecks : [...valueChecks, members];
  }

  buildSliceRow(slice: StructureSlice, context: ArrayContext): SliceRow {
    return {
      min: slice.element.min,
      when: printCondition(slice, this.names),
      type: printValueType(slice.value, context.scope.fhirVersion, this.names),
      checks: this.buildValue(slice.value, true, context),
      names: [],
    };
  }

  /** `shared` are the checks that apply to every item of the array. */
  #printSlices(
    { slices, closedNames }: StructureSlicing,
    shared: readonly TypeCheck[],
    context: ArrayContext,
  ): Code {
    const rows = slices.map((slice) => {
      const { min, when, type, names, ...row } = this.buildSliceRow(slice, context);
      const { max } = slice.element;
      const checks = subtractChecks(row.checks, shared);
      const parts = [
        printLiteral(min),
        max === Infinity ? js`number` : printLiteral(max),
        when,
        type,
        ...(checks.length > 0 ? [printCheckUnion(checks)] : names.length > 0 ? [js`never`] : []),
        ...(names.length > 0 ? [printAnyLiteral(names)] : []),
      ];
      return [slice.name, [js`${printHelper("Slice")}<${join(parts)}>`]] as const;
    });
    return js`${printHelper("Slices")}<${printTable(new Map(rows))}${closedNames ? js`, "closed"` : js``}>`;
  }
}

function printChoiceCheck(
  { stem, variants, isRequired }: ChoiceGroup,
  others: readonly string[],
): Code {
  const isOwnPrefix = !others.some((property) => property.startsWith(stem));
  const properties = isOwnPrefix
    ? js`\`${printIdentifier(stem)}\${string}\``
    : printAnyLiteral(variants.map((variant) => variant.property));
  return js`${printHelper("Variants")}<${properties}${isRequired ? js`, "required"` : js``}>`;
}
