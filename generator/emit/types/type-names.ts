import type { Ref } from "../../code/code.ts";
import type { Profile } from "../../model/profile.ts";
import { capitalize } from "../../util/strings.ts";
import { getScope, startsScope, type Accessor } from "../structure/accessors.ts";
import { Structures } from "../structure/refine.ts";
import {
  getTupleBounds,
  getUnionChoices,
  isPlain,
  isRequiredByType,
  isSameList,
} from "../structure/structure.ts";
import type { Field, FieldValue, Structure, StructureSlice } from "../structure/structure.ts";
import type { SymbolLocation, SymbolTable } from "../symbol-table.ts";

export interface NamedStructure {
  readonly name: string;
  readonly structure: Structure;
  /** The nearest base structure that has a declared type. */
  readonly parent: Structure;
  /** The fields that it redeclares. */
  readonly members: readonly Field[];
  /** Set if it is the type of a slice. */
  readonly slice: StructureSlice | undefined;
}

/** A slice whose type is declared elsewhere, or is not an interface. */
export interface SliceAlias {
  readonly name: string;
  readonly slice: StructureSlice;
}

export interface ProfileTypes {
  readonly structures: NamedStructure[];
  readonly aliases: SliceAlias[];
  /** The root and the structures of array items and slices, including undeclared ones. */
  readonly scopes: Structure[];
}

const instances = new WeakMap<SymbolTable, TypeNames>();

export function getTypeNames(symbols: SymbolTable): TypeNames {
  return instances.getOrInsertComputed(symbols, () => new TypeNames(symbols));
}

export class TypeNames {
  readonly symbols: SymbolTable;
  readonly structures: Structures;
  readonly #types = new Map<Profile, ProfileTypes>();
  readonly #names = new Map<Structure, string>();
  /** The stem of each structure's derived names. Includes structures without a declared type. */
  readonly #stems = new Map<Structure, string>();
  readonly #partCounts = new Map<Profile, number>();
  readonly #derivedNames = new Map<string, Ref>();

  constructor(symbols: SymbolTable) {
    this.symbols = symbols;
    this.structures = new Structures(symbols);
  }

  getLocation(profile: Profile): SymbolLocation {
    const location = this.symbols.findProfile(profile);
    if (location === undefined) throw new Error(`${profile.url} is not generated`);
    return location;
  }

  getTypes(profile: Profile): ProfileTypes {
    let types = this.#types.get(profile);
    if (types === undefined) {
      types = { structures: [], aliases: [], scopes: [] };
      this.#types.set(profile, types);
      // Claimed first, so that no slice takes these names.
      this.deriveType(profile, "Profile");
      this.deriveType(profile, "Input");
      if (profile.kind !== "primitive") {
        const root = this.structures.getRoot(profile);
        this.#visit(root, this.getLocation(profile).name, profile, true);
      }
    }
    return types;
  }

  /** Returns `structure`, or its nearest declared base if it adds nothing to that base. */
  getDeclared(structure: Structure): Structure {
    if (structure.isRoot || !structure.owner || !structure.base) return structure;
    this.getTypes(structure.owner);
    return this.#names.has(structure) ? structure : this.getDeclared(structure.base);
  }

  /** Undefined for a structure that @types/fhir declares. */
  findRef(structure: Structure): Ref | undefined {
    const declared = this.getDeclared(structure);
    if (declared.owner === undefined) return undefined;
    const { module, name } = this.getLocation(declared.owner);
    return { module, name: this.#names.get(declared) ?? name, isType: true };
  }

  /** Claims the name of a type that belongs to `source`, such as `XInput`. */
  deriveType(source: Profile | Structure, suffix: string): Ref {
    return { ...this.#derive(source, "", suffix), isType: true };
  }

  /** Claims the name of a table function that belongs to `source`, such as `getXClassTable`. */
  deriveTable(source: Profile | Structure, suffix: string): Ref {
    return this.#derive(source, "get", suffix);
  }

  #derive(source: Profile | Structure, prefix: string, suffix: string): Ref {
    const [owner, structure] = "fields" in source ? [source.owner, source] : [source, undefined];
    if (!owner) throw new Error(`The @types/fhir type ${structure?.fhirName} has no module`);
    const { module, name } = this.getLocation(owner);
    if (structure && !structure.isRoot) this.getTypes(owner);
    const stem = structure && !structure.isRoot ? this.#stems.get(structure) : name;
    if (stem === undefined) throw new Error(`A nested structure of ${owner.url} has no name`);
    const key = `${module} ${prefix} ${stem} ${suffix}`;
    return this.#derivedNames.getOrInsertComputed(key, () => ({
      module,
      name: this.symbols.claim(module, prefix + stem + suffix, `${prefix} ${stem} ${suffix}`),
    }));
  }

  /** The interface to extend. A union cannot be extended, so this is then `XElements`. */
  findInterface(structure: Structure): Ref | undefined {
    const declared = this.getDeclared(structure);
    return getUnionChoices(declared).length > 0
      ? this.deriveType(declared, "Elements")
      : this.findRef(declared);
  }

  #visit(
    structure: Structure,
    stem: string,
    profile: Profile,
    isScope: boolean,
    slice?: StructureSlice,
  ): void {
    const { structures, scopes } = this.getTypes(profile);
    if (isScope) scopes.push(structure);
    const index = structures.length;
    // The stem of a root or slice is already claimed.
    const isClaimed = structure.isRoot || slice !== undefined;
    const name = isClaimed ? stem : this.#claimPartName(profile, stem);
    this.#stems.set(structure, name);
    const accessors = isScope ? getScope(structure).accessors : [];
    const sliceNames = accessors
      .filter(({ slice }) => structure.isRoot || this.#isNew(slice.value, profile))
      .map((accessor): [Accessor, string] => [
        accessor,
        this.#claimPartName(profile, name + capitalize(accessor.name)),
      ]);
    for (const field of structure.fields.values()) {
      const { value, property, isPrimitiveExtension } = field;
      if (field.max === 0 || !value.structure || !this.#isNew(value, profile)) continue;
      const suffix = isPrimitiveExtension
        ? `${capitalize(property.slice(1))}Element`
        : capitalize(property);
      this.#visit(value.structure, name + suffix, profile, startsScope(field));
    }
    for (const [{ slice }, sliceName] of sliceNames) this.#visitSlice(slice, sliceName, profile);

    const parent = this.getDeclared(structure.base ?? structure);
    const members = [...structure.fields.values()].filter(
      (field) => !this.#isInherited(field, structure, parent),
    );
    const addsUnion = getUnionChoices(structure).length > getUnionChoices(parent).length;
    if (!isClaimed && members.length === 0 && !addsUnion) return;
    this.#names.set(structure, name);
    structures.splice(index, 0, { name, structure, parent, members, slice });
  }

  #claimPartName(profile: Profile, preferred: string): string {
    const { module, name } = this.getLocation(profile);
    const index = this.#partCounts.get(profile) ?? 0;
    this.#partCounts.set(profile, index + 1);
    return this.symbols.claim(module, preferred, `${name} part ${index}`);
  }

  #visitSlice(slice: StructureSlice, name: string, profile: Profile): void {
    const { structure, unions } = slice.value;
    const isNew = structure !== undefined && this.#isNew(slice.value, profile);
    if (isNew && unions.length === 0) return this.#visit(structure, name, profile, true, slice);
    if (isNew) this.#visit(structure, `${name}Part`, profile, true);
    this.getTypes(profile).aliases.push({ name, slice });
  }

  #isNew({ structure }: FieldValue, profile: Profile): boolean {
    return structure?.owner === profile && !structure.isRoot && !this.#stems.has(structure);
  }

  /** Whether `parent` already declares `field` with the same type and comment. */
  #isInherited(field: Field, structure: Structure, parent: Structure): boolean {
    const old = parent.fields.get(field.property);
    if (old === undefined || isRequiredByType(field, structure) !== isRequiredByType(old, parent))
      return false;
    if (old === field || (field.max === 0 && old.max === 0)) return true;
    if (field.max === 0 || field.docElement !== old.docElement) return false;
    if (field.definition.isList) {
      const [bounds, oldBounds] = [getTupleBounds(field), getTupleBounds(old)];
      if (bounds.min !== oldBounds.min || bounds.max !== oldBounds.max) return false;
    }
    const [items, oldItems] = [listItemValues(field), listItemValues(old)];
    return (
      items.length === oldItems.length &&
      items.every((item, index) => this.#isSameType(item, oldItems[index] ?? item))
    );
  }

  #isSameType(left: FieldValue, right: FieldValue): boolean {
    const resolve = ({ structure }: FieldValue): Structure | undefined =>
      structure && (isPlain(structure) ? structure : this.getDeclared(structure));
    return (
      left.literals === right.literals &&
      isSameList(left.unions, right.unions) &&
      resolve(left) === resolve(right)
    );
  }
}

/** The possible item values: `value`, or under closed slicing the values of the slices. */
export function listItemValues({ slicing, value }: Field): FieldValue[] {
  if (slicing?.closedNames === undefined) return [value];
  const { slices, closedNames } = slicing;
  return slices.filter(({ name }) => closedNames.includes(name)).map((slice) => slice.value);
}
