// Computes the names and unchecked rules of `generate` without printing code.

import { GuardTables } from "../../emit/guards/guard-tables.ts";
import type { UncheckedRule } from "../../emit/guards/table-context.ts";
import { collectTypedTables, listTables, Table } from "../../emit/guards/table.ts";
import { assignExampleNames } from "../../emit/output/examples.ts";
import { OutputLayout } from "../../emit/output/layout.ts";
import {
  assignQuestionnaireNames,
  type NamedQuestionnaire,
} from "../../emit/output/questionnaire-names.ts";
import { getScope } from "../../emit/structure/accessors.ts";
import type { Structure } from "../../emit/structure/structure.ts";
import { getTypeNames } from "../../emit/types/type-names.ts";
import { walkElements } from "../../model/navigate.ts";
import type { Profile } from "../../model/profile.ts";
import type { QuestionnaireSource } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";

export interface ProfileNames {
  readonly type: string;
  readonly className: string;
  /** Relative to the output directory, without file extension. */
  readonly module: string;
  /** Keyed by slice id. An inherited slice of an array item has no `type`. */
  readonly slices: ReadonlyMap<string, { accessor: string; type: string | undefined }>;
}

export class GeneratedNames {
  readonly #tables = new GuardTables();
  readonly #layout: OutputLayout;

  /**
   * `customNames` maps URLs to configured names. `estimate` skips building guards, which is most of
   * the work, so it has no unchecked rules and misses clashes with what only invariants reference.
   */
  constructor(
    profiles: readonly Profile[],
    customNames: Readonly<Record<string, string>> = {},
    precision: "exact" | "estimate" = "exact",
  ) {
    const tables = this.#tables;
    const written =
      precision === "exact"
        ? collectTypedTables(profiles.map((profile) => tables.getTable(profile)))
        : collectReferencedTables(profiles, tables);
    this.#layout = new OutputLayout(written, customNames);
    if (precision === "estimate") return;
    // Clashing names are numbered in this order.
    for (const profile of this.#layout.profiles) getTypeNames(this.#layout).getTypes(profile);
  }

  /** The input profiles and their transitive dependencies. */
  get profiles(): readonly Profile[] {
    return this.#layout.profiles;
  }

  findNames(profile: Profile): ProfileNames | undefined {
    const placement = this.#layout.findProfile(profile);
    if (placement === undefined) return undefined;
    const names = getTypeNames(this.#layout);
    const { structures, aliases, scopes } = names.getTypes(profile);
    const types = new Map([...structures, ...aliases].map(({ slice, name }) => [slice, name]));
    const slices = new Map(
      scopes
        .flatMap((scope) => getScope(scope).accessors)
        .map(({ name, slice }) => [slice.element.id, { accessor: name, type: types.get(slice) }]),
    );
    const className = names.deriveType(profile, "Profile").name;
    return { type: placement.name, className, module: placement.module, slices };
  }

  getStructure(profile: Profile): Structure {
    return getTypeNames(this.#layout).structures.getRoot(profile);
  }

  getExampleNames(): Map<Profile, string> {
    return assignExampleNames(this.#layout);
  }

  /** Claims the names, so it must be called once only. */
  nameQuestionnaires(
    sources: readonly QuestionnaireSource[],
    customNames?: Readonly<Record<string, string>>,
  ): NamedQuestionnaire[] {
    return assignQuestionnaireNames(sources, this.#layout, customNames);
  }

  findCodeType(codeSet: CodeSet): string | undefined {
    const placement = this.#layout.findCodeSet(codeSet);
    return placement && `${placement.name}Code`;
  }

  listUnchecked(profile: Profile): UncheckedRule[] {
    return this.#tables.listUnchecked(profile);
  }
}

function collectReferencedTables(roots: readonly Profile[], tables: GuardTables): Set<Table> {
  const profiles = new Set(roots);
  const codeSets = new Set<CodeSet>();
  for (const profile of profiles) {
    if (profile.isBase) continue;
    if (profile.parent) profiles.add(profile.parent);
    for (const { max, types, binding, contentReference } of walkElements(profile.root)) {
      if (max === 0) continue;
      const refs = types.flatMap((type) => [...type.profiles, ...type.targets]);
      for (const ref of [contentReference, ...refs]) {
        const referenced = ref?.isBase === false ? ref.profile : undefined;
        if (referenced) profiles.add(referenced);
      }
      if (binding?.strength === "required" && binding.valueSet)
        codeSets.add(binding.valueSet.codes);
      for (const { valueSet } of binding?.additional ?? []) codeSets.add(valueSet.codes);
    }
  }
  return new Set([
    ...[...profiles].map((profile) => tables.getTable(profile)),
    ...[...codeSets].flatMap((codeSet) => listTables(tables.printCodes(codeSet))),
  ]);
}
