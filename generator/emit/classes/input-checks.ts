// Prints the type that encodes the checks of `create`: the literal checks, adjusted for defaults
// and named slices.

import { js, type Code } from "../../code/code.ts";
import { isSameCode } from "../../code/evaluate.ts";
import { getScope, startsScope } from "../structure/accessors.ts";
import type {
  ChoiceGroup,
  Field,
  FieldValue,
  Structure,
  StructureSlice,
} from "../structure/structure.ts";
import { printTable, type MemberChecks, type TypeCheck } from "../types/check-tree.ts";
import { getLiteralChecks, LiteralChecks } from "../types/literal-checks.ts";
import type { ArrayContext, CheckContext, SliceRow } from "../types/literal-checks.ts";
import { isConforming, printAnyLiteral } from "../types/slice-patterns.ts";
import { printHelper } from "../types/type-expressions.ts";
import type { TypeNames } from "../types/type-names.ts";
import { findChildStructure, hasAdditions, hasSlices, needsClassTable } from "./contents.ts";
import { hasDefault, isAutomaticSlice } from "./defaults.ts";
import { listEntryChecks } from "./entries.ts";
import { getItemValue, getSliceForm } from "./extension-forms.ts";
import { listRootPaths, printItemInput } from "./inputs.ts";
import { findPlainCodes } from "./plain-codes.ts";
import { listRequirements } from "./requirements.ts";

const instances = new WeakMap<TypeNames, InputChecks>();

export function getInputChecks(names: TypeNames): LiteralChecks {
  return instances.getOrInsertComputed(names, () => new InputChecks(names));
}

class InputChecks extends LiteralChecks {
  protected override readonly suffix: string = "InputChecks";
  readonly #literal = getLiteralChecks(this.names);
  readonly #isDistinct = new Map<Structure, boolean>();

  override printRef(structure: Structure): Code {
    return this.isDeclared(structure)
      ? super.printRef(structure)
      : this.#literal.printRef(structure);
  }

  /** Most inputs reuse the literal checks, and need no declaration. */
  protected override isDeclared(structure: Structure): boolean {
    if (this.inProgress.has(structure)) this.#isDistinct.set(structure, true);
    return this.#isDistinct.getOrInsertComputed(structure, () => {
      const inputTable = printTable(this.getChecks(structure));
      const literalTable = printTable(this.#literal.getChecks(structure));
      return !isSameCode(inputTable, literalTable) || this.#isDistinct.has(structure);
    });
  }

  protected override listBases(structure: Structure): [Code, MemberChecks][] {
    const literal = this.#literal;
    return [
      ...super.listBases(structure),
      [literal.printRef(structure), literal.getChecks(structure)],
    ];
  }

  protected override listOtherKeys(choice: ChoiceGroup, structure: Structure): string[] {
    const names = getScope(structure).accessors.map(({ name }) => name);
    return [...super.listOtherKeys(choice, structure), ...names];
  }

  protected override buildMembers(structure: Structure, context: CheckContext): MemberChecks {
    const members = new Map(super.buildMembers(structure, context));
    const defaulted =
      structure.isRoot && structure.owner ? listRootPaths(structure.owner, structure) : [];
    for (const { property, names, needsAll } of listRequirements(structure, context.scope)) {
      if (defaulted.includes(property) || (property === "profile" && structure.fhirName === "Meta"))
        continue;
      const primitiveExtension = structure.fields.has(`_${property}`) ? [`_${property}`] : [];
      for (const group of needsAll ? names.map((name) => [name]) : [names]) {
        const keys = printAnyLiteral([property, ...primitiveExtension, ...group]);
        const key = `${property}:${needsAll ? group[0] : ""}`;
        members.set(key, [js`${printHelper("Needs")}<${keys}>`]);
      }
    }
    if (structure !== context.scope) return members;
    const entryChecks = listEntryChecks(structure);
    if (entryChecks.length > 0) members.set("$entries", [printAnyLiteral(entryChecks)]);
    for (const { name, path, slice } of getScope(structure).accessors) {
      const checks = this.#buildNamedSlice(slice, path[0]?.property ?? "", context);
      if (checks.length > 0) members.set(name, checks);
    }
    return members;
  }

  /** `property` is the element through which an input can also supply the slice's items. */
  #buildNamedSlice(slice: StructureSlice, property: string, context: CheckContext): TypeCheck[] {
    const { min, max } = slice.element;
    const form = getSliceForm(slice);
    const item =
      form.kind === "value"
        ? this.buildValue(form.field.value, startsScope(form.field), {
            ...context,
            scope: form.structure,
          })
        : this.buildValue(getItemValue(slice), true, context);
    if (max === 1) return item;
    const hasMinimum = min > 0 && !isAutomaticSlice(slice);
    return [
      ...(hasMinimum ? [js`${printHelper("AtLeast")}<${min}, ${property}>`] : []),
      ...(max === Infinity ? [] : [js`${printHelper("AtMost")}<${max}>`]),
      ...item,
    ];
  }

  override buildValue(value: FieldValue, isScope: boolean, context: CheckContext): TypeCheck[] {
    // An embedded resource gets no defaults.
    if (value.type === "Resource") return this.#literal.buildValue(value, true, context);
    const checked = mayGainCodings(value) ? { ...value, codeSet: undefined } : value;
    return super.buildValue(checked, isScope, context);
  }

  protected override buildMinimum({ field, parent, scope }: ArrayContext): TypeCheck[] {
    const { min, contains, slicing, isTuple } = field;
    const added =
      contains.length + (slicing?.slices.filter((item) => isAutomaticSlice(item)).length ?? 0);
    const isProfileUrl = parent.fhirName === "Meta" && field.property === "profile";
    if (!isTuple || min <= added || isProfileUrl || hasDefault(field, parent)) return [];
    const names = getScope(scope).accessors.flatMap((item) =>
      item.path.includes(field) ? [item.name] : [],
    );
    const others = names.length > 0 ? js`, ${printAnyLiteral(names)}` : js``;
    return [js`${printHelper("AtLeast")}<${min - added}${others}>`];
  }

  override buildSliceRow(slice: StructureSlice, context: ArrayContext): SliceRow {
    const { field } = context;
    const literal = this.#literal.buildSliceRow(slice, context);
    const min = isAutomaticSlice(slice) ? 0 : literal.min;
    const isRelated = ({ name }: StructureSlice): boolean =>
      `${name}/`.startsWith(`${slice.name}/`) || slice.name.startsWith(`${name}/`);
    const names = getScope(context.scope).accessors.flatMap((item) =>
      min > 0 && item.path.includes(field) && isRelated(item.slice) ? [item.name] : [],
    );
    // The array's item defaults are applied first, and may determine an item's slice.
    const shared = findChildStructure(field);
    const isChanged =
      !!findPlainCodes(field.value) || (!!shared && (hasAdditions(shared) || hasSlices(shared)));
    const child = findChildStructure({ max: 1, value: getItemValue(slice) });
    const isCompleted = !isConforming(slice, this.names) && !!child && hasAdditions(child);
    if (!isChanged && !isCompleted) return { ...literal, min, names };
    const input = printItemInput(slice, context.scope.fhirVersion, this.names);
    return {
      min,
      names,
      when: isChanged && mayChangeSlice(field, slice) ? printHelper("Conforming") : literal.when,
      type: js`${printHelper("AsInput")}<${input}>`,
      checks: this.buildValue(getItemValue(slice), true, context),
    };
  }
}

/** Whether `create` may add codings to `value`, from defaults or named slices. */
function mayGainCodings(value: FieldValue): boolean {
  const child = findChildStructure({ max: 1, value });
  if (child === undefined) return false;
  const concept = child.fields.get("concept");
  return (
    hasAdditions(child) ||
    child.fields.get("coding")?.slicing !== undefined ||
    (concept !== undefined && mayGainCodings(concept.value))
  );
}

/** Whether `create` modifies a discriminator element in the items of `field`. */
function mayChangeSlice(field: Field, { sliced }: StructureSlice): boolean {
  const parent = findChildStructure(field);
  const discriminators = sliced.slicing?.discriminators ?? [];
  if (parent === undefined || findPlainCodes(field.value) || discriminators.length === 0)
    return true;
  return discriminators.some(({ path }) => {
    const [name = ""] = /^\w*/.exec(path.replace(/^\$this\./, "")) ?? [];
    return [...parent.fields.values()].some((member) => {
      if (!member.property.replace(/^_/, "").startsWith(name) || member.max === 0) return false;
      const child = findChildStructure(member);
      const isFilled = hasDefault(member, parent) || member.contains.length > 0 || !!member.slicing;
      return isFilled || !!findPlainCodes(member.value) || (!!child && needsClassTable(child));
    });
  });
}
