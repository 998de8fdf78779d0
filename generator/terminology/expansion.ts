// Set algebra over partly enumerable codes. A code whose membership is undecidable moves from
// `certain` to an open part, so that a guard neither accepts nor rejects it wrongly.

import { isSnomedExpression } from "../runtime/tooling.ts";
import { deduplicate } from "../util/collections.ts";
import type { Concept, OpenPart } from "./code-set.ts";
import { grammarTests } from "./grammar-systems.ts";

export interface ListedCode extends Concept {
  readonly isCaseInsensitive: boolean;
  readonly isInactive: boolean;
}

export interface UnlistedPart extends OpenPart {
  readonly isWholeSystem: boolean;
}

export interface Expansion {
  readonly certain: readonly ListedCode[];
  readonly open: readonly UnlistedPart[];
}

export const SNOMED_CT = "http://snomed.info/sct";

/** The part of a SNOMED CT filter that a complete expansion omits. */
export const EXPRESSIONS: UnlistedPart = {
  system: SNOMED_CT,
  reason: "its expansion lists SNOMED CT concepts, and no post-coordinated expressions",
  grammar: undefined,
  isMissing: false,
  isWholeSystem: false,
  isExpressionsOnly: true,
};

export function createOpen(
  system: string | undefined,
  reason: string,
  traits: Partial<Pick<UnlistedPart, "grammar" | "isMissing" | "isWholeSystem">> = {},
): Expansion {
  const part = { system, reason, grammar: undefined, isMissing: false, isWholeSystem: false };
  return { certain: [], open: [{ ...part, ...traits }] };
}

export function unite(sets: readonly Expansion[]): Expansion {
  const certain = sets.flatMap((set) => set.certain);
  const open = sets.flatMap((set) => set.open);
  return {
    certain: deduplicate(certain, getCodeKey),
    open: deduplicate(open, (part) => JSON.stringify([part.system, part.grammar, part.reason])),
  };
}

export function intersect(left: Expansion, right: Expansion): Expansion {
  const open = left.open.flatMap((a) => right.open.flatMap((b) => intersectParts(a, b)));
  return unite([select(left, right, true), select(right, left, true), { certain: [], open }]);
}

export function subtract(included: Expansion, excluded: Expansion): Expansion {
  const open = included.open.flatMap((part) => {
    const overlapping = excluded.open.filter((other) => mayOverlap(part, other));
    if (overlapping.some((other) => other.isWholeSystem && other.system === part.system)) return [];
    const isAffected =
      overlapping.length > 0 || excluded.certain.some(({ system }) => system === part.system);
    return [isAffected ? toInexact(part) : part];
  });
  return unite([select(included, excluded, false), { certain: [], open }]);
}

/** Returns the `certain` codes of `set` that are in `other` if `keepsShared`, or else the rest. */
function select(set: Expansion, other: Expansion, keepsShared: boolean): Expansion {
  const listed = new Set(other.certain.map(getCodeKey));
  const certain: ListedCode[] = [];
  const open: UnlistedPart[] = [];
  for (const member of set.certain) {
    const parts = other.open.filter((part) => mayContain(part, member));
    if (listed.has(getCodeKey(member)) || parts.some((part) => part.isWholeSystem)) {
      if (keepsShared) certain.push(member);
    } else if (parts.length > 0) {
      open.push(...parts.map((part) => ({ ...toInexact(part), system: member.system })));
    } else if (!keepsShared) {
      certain.push(member);
    }
  }
  return { certain, open };
}

function intersectParts(a: UnlistedPart, b: UnlistedPart): UnlistedPart[] {
  if (!mayOverlap(a, b)) return [];
  const system = a.system ?? b.system;
  const narrower = [a, b].filter((part) => !part.isWholeSystem);
  return narrower.length === 0 ? [a] : narrower.map((part) => ({ ...part, system }));
}

function mayContain(part: UnlistedPart, { system, code }: Concept): boolean {
  if (part.isExpressionsOnly && !isSnomedExpression(code)) return false;
  return (part.system ?? system) === system && (!part.grammar || grammarTests[part.grammar](code));
}

function mayOverlap(a: UnlistedPart, b: UnlistedPart): boolean {
  return a.system === undefined || b.system === undefined || a.system === b.system;
}

function toInexact(part: UnlistedPart): UnlistedPart {
  const reason = part.grammar
    ? `the value set holds only some codes of ${String(part.system)}, which cannot be listed`
    : part.reason;
  return { ...part, reason, grammar: undefined, isWholeSystem: false };
}

export function getCodeKey({ system, code }: Pick<Concept, "system" | "code">): string {
  return `${system} ${code}`;
}
