// The rules of an element before they are printed, in a form that can be compared and merged.

import { join, js, printPropertyKey, type Code } from "../../code/code.ts";
import { printCode } from "../../code/evaluate.ts";
import { Table } from "./table.ts";

const LEAVES = ["fields", "invariants", "unchecked"] as const;
const BRANCHES = ["elements", "variants", "slices"] as const;

/** Mirrors the runtime's `Rules`. */
export type RuleTable = { readonly [Group in (typeof LEAVES)[number]]: Map<string, Code> } & {
  readonly [Group in (typeof BRANCHES)[number]]: Map<string, RuleTable>;
};

export function createRuleTable(): RuleTable {
  return {
    fields: new Map(),
    invariants: new Map(),
    unchecked: new Map(),
    elements: new Map(),
    variants: new Map(),
    slices: new Map(),
  };
}

export function isEmpty(rules: RuleTable): boolean {
  return [...LEAVES, ...BRANCHES].every((group) => rules[group].size === 0);
}

function formatCode(code: Code): string {
  return printCode(code, (ref) => (ref instanceof Table ? `#${ref.id}` : ref.name));
}

function isSame(left: Code | undefined, right: Code | undefined): boolean {
  return (
    left === right ||
    (left !== undefined && right !== undefined && formatCode(left) === formatCode(right))
  );
}

/** The rules for unmatched items depend on the whole set of slices. */
function hasSameSlices(checked: RuleTable, { fields, slices }: RuleTable): boolean {
  return !fields.has("slicing") || checked.slices.size === slices.size;
}

/** Whether `checked` contains every rule of `rules`. */
export function covers(checked: RuleTable | undefined, rules: RuleTable): boolean {
  return (
    checked !== undefined &&
    hasSameSlices(checked, rules) &&
    LEAVES.every((group) =>
      [...rules[group]].every(([name, code]) => isSame(checked[group].get(name), code)),
    ) &&
    BRANCHES.every((group) =>
      [...rules[group]].every(([name, child]) => covers(checked[group].get(name), child)),
    )
  );
}

/** These constrain a value's occurrence, not its content, so no rule on the value implies them. */
const OCCURRENCE_FIELDS = new Set("min max only url when order slicing sliceName".split(" "));

/** Returns `rules` without those in `checked`, which is applied to the same values. */
export function subtractRules(
  rules: RuleTable,
  checked: RuleTable,
  isSameElement = false,
): RuleTable {
  const rest = createRuleTable();
  for (const group of LEAVES) {
    for (const [name, code] of rules[group]) {
      const isOccurrence = group === "fields" && OCCURRENCE_FIELDS.has(name);
      const isKept = isOccurrence && (!isSameElement || name === "slicing" || name === "sliceName");
      if (isKept || !isSame(checked[group].get(name), code)) rest[group].set(name, code);
    }
  }
  for (const group of ["elements", "variants"] as const) {
    for (const [name, child] of rules[group]) {
      const other = checked[group].get(name);
      if (!covers(other, child))
        rest[group].set(name, other ? subtractRules(child, other, true) : child);
    }
  }
  // The slices of an element are kept or removed as a whole.
  const slicing = rules.fields.get("slicing");
  const isSlicingChecked =
    isSameElement &&
    hasSameSlices(checked, rules) &&
    isSame(slicing, checked.fields.get("slicing")) &&
    [...rules.slices].every(([name, slice]) => covers(checked.slices.get(name), slice));
  if (isSlicingChecked) rest.fields.delete("slicing");
  else for (const [name, slice] of rules.slices) rest.slices.set(name, slice);
  return rest;
}

/** Merges two tables as the runtime does: on a conflict, `overrides` wins. */
export function mergeRules(inherited: RuleTable, overrides: RuleTable): RuleTable {
  const merged = createRuleTable();
  for (const group of LEAVES) {
    for (const [name, code] of [...inherited[group], ...overrides[group]])
      merged[group].set(name, code);
  }
  for (const group of BRANCHES) {
    for (const [name, child] of [...inherited[group], ...overrides[group]]) {
      const earlier = merged[group].get(name);
      merged[group].set(name, earlier ? mergeRules(earlier, child) : child);
    }
  }
  return merged;
}

/**
 * Returns the rules to merge into `parent` in order to check `needed`, which is the part of the
 * profile's `declared` rules that nothing else checks. Returns undefined if `parent` has a rule
 * that the profile lacks, since its snapshot then does not refine this parent.
 */
export function computeAdditions(
  parent: RuleTable,
  needed: RuleTable,
  declared: RuleTable,
): RuleTable | undefined {
  const added = createRuleTable();
  const isForbidden = isSame(declared.fields.get("max"), js`${0}`);
  for (const group of LEAVES) {
    for (const name of new Set([...needed[group].keys(), ...parent[group].keys()])) {
      const code = declared[group].get(name);
      // A profile may make an extensible binding required, and the parent's then still applies.
      const mayLack = isForbidden || group === "unchecked" || name === "extensible";
      if (code === undefined && !mayLack) return undefined;
      if (code && !isSame(parent[group].get(name), code)) added[group].set(name, code);
    }
  }
  if (isForbidden) return added;
  const allowedVariants = declared.fields.get("only");
  for (const group of BRANCHES) {
    // The parent's slices are always checked, and must be accompanied by all the other slices.
    const source =
      group === "slices" && parent.slices.size > 0 && needed.slices.size === 0 ? declared : needed;
    for (const name of new Set([...source[group].keys(), ...parent[group].keys()])) {
      const isRestricted = group === "variants" && allowedVariants;
      if (isRestricted && !formatCode(allowedVariants).includes(JSON.stringify(name))) continue;
      const [inherited, neededChild, declaredChild] = [parent, source, declared].map((rules) =>
        rules[group].get(name),
      );
      const child = inherited
        ? declaredChild &&
          computeAdditions(inherited, neededChild ?? createRuleTable(), declaredChild)
        : neededChild;
      if (child === undefined) return undefined;
      if (!isEmpty(child) || !inherited) added[group].set(name, child);
    }
  }
  return added;
}

const FIELD_ORDER = ["sliceName", "url", "when", "order", "min", "max", "only"];

export function printMember(name: string, value: Code): Code {
  return js`${printPropertyKey(name)}: ${value}`;
}

export function printObject(members: readonly Code[], isMultiline = false): Code {
  return isMultiline ? js`{\n${join(members, ",\n")}\n}` : js`{ ${join(members)} }`;
}

export function printRuleMembers(rules: RuleTable): Code[] {
  const getRank = (name: string): number => FIELD_ORDER.indexOf(name) + 1 || FIELD_ORDER.length + 1;
  const fields = [...rules.fields].sort(([left], [right]) => getRank(left) - getRank(right));
  const printGroup = (name: string, entries: (readonly [string, Code])[]): Code[] => {
    const members = entries.map(([key, code]) => printMember(key, code));
    return members.length > 0 ? [printMember(name, printObject(members, members.length > 1))] : [];
  };
  const printBranch = (name: (typeof BRANCHES)[number]): Code[] => {
    const entries = [...rules[name]].map(([key, child]) => [key, printRules(child)] as const);
    return printGroup(name, entries);
  };
  return [
    ...fields.map(([name, code]) => printMember(name, code)),
    ...BRANCHES.flatMap(printBranch),
    ...printGroup("invariants", [...rules.invariants]),
    ...printGroup("unchecked", [...rules.unchecked]),
  ];
}

export function printRules(rules: RuleTable): Code {
  return printObject(printRuleMembers(rules));
}
