// Finds the short description of an element. `ValueTable.descriptions` has a line for each element,
// with its id and its text. The id starts with a dot in a profile, and with the type in a base type.

import type { Slot } from "../link/types.ts";
import { linkOnce } from "../support/caches.ts";
import type { ValueTable } from "./class-table.ts";

/** The id of the current element in the profile that `texts` describes. */
export interface DescriptionScope {
  readonly texts: ReadonlyMap<string, string>;
  readonly id: string;
}

/** A later line overrides an earlier one. */
function parseDescriptions(descriptions: string): Map<string, string> {
  const lines = descriptions.matchAll(/^(\S*) (.*)$/gm);
  return new Map([...lines].map(([, id = "", text = ""]) => [id, text]));
}

/** Returns a scope at the root of each profile among `tables`. */
export function openScopes(tables: readonly ValueTable[]): DescriptionScope[] {
  return tables.flatMap((table) => {
    const { descriptions } = table;
    if (!descriptions) return [];
    return {
      texts: linkOnce(table, "descriptions", () => parseDescriptions(descriptions)),
      id: "",
    };
  });
}

export function enterElement(
  scopes: readonly DescriptionScope[],
  { key, member }: Slot,
): DescriptionScope[] {
  const names = key === member.name ? [key] : [`${member.name}:${key}`, member.name];
  return scopes.flatMap(({ texts, id }) => names.map((name) => ({ texts, id: `${id}.${name}` })));
}

/** The elements of a slice fall back to those of the sliced element. */
export function enterSlice(scopes: readonly DescriptionScope[], name: string): DescriptionScope[] {
  return scopes.flatMap((scope) => [{ ...scope, id: `${scope.id}:${name}` }, scope]);
}

/** The outermost profile takes precedence, and the base type of `slot` comes last. */
export function findDescription(
  scopes: readonly DescriptionScope[],
  slot?: Slot,
): string | undefined {
  const baseIds = slot
    ? [...slot.owner.names].reverse().map((name) => `${name}.${slot.member.name}`)
    : [];
  const candidates = [
    ...scopes,
    ...scopes.flatMap(({ texts }) => baseIds.map((id) => ({ texts, id }))),
  ];
  return candidates.map(({ texts, id }) => texts.get(id)).find(Boolean);
}
