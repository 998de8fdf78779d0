// Creates copies of a valid resource with one error each. Edits are chosen at random and the guard
// classifies the resulting errors, so the selection is independent of the generated types.

import type { Issue } from "../../generator/runtime/tables/issues.ts";

export const ERROR_KINDS = [
  "required element missing",
  "too many items",
  "wrong fixed or pattern value",
  "required slice missing",
  "error inside a slice",
  "forbidden choice",
  "unknown code",
  "wrong reference type",
  "unknown property",
] as const;

export type ErrorKind = (typeof ERROR_KINDS)[number];

export interface InvalidLiteral {
  readonly kind: ErrorKind;
  readonly resource: unknown;
  readonly issue: Issue;
}

type Container = { [key: string | number]: unknown };
type Change = "remove" | "repeat" | "alter" | "retype" | "retarget" | "add";

interface Edit {
  readonly change: Change;
  readonly location: readonly (string | number)[];
  apply(parent: Container, key: string | number): void;
}

const VARIANT =
  /^(value|effective|medication|onset|performed|occurrence|reported|dose|rate|bounds|deceased|asNeeded|author|timing)([A-Z]\w+)$/;
const OTHER_VARIANTS = {
  String: "text",
  Boolean: true,
  Instant: "2024-01-01T00:00:00Z",
  Period: { start: "2024-01-01" },
  Range: { low: { value: 1 } },
  CodeableConcept: { text: "text" },
  Reference: { display: "text" },
};

function* generateEdits(value: unknown, location: readonly (string | number)[]): Generator<Edit> {
  const createEdit = (change: Change, apply: Edit["apply"]): Edit => ({ change, location, apply });
  const key = location.at(-1);
  if (key === "resourceType" || key === "meta" || key === "div") return;
  if (typeof key === "number") {
    yield createEdit("remove", (array) => void Array.prototype.splice.call(array, key, 1));
    yield createEdit("repeat", (array) => void Array.prototype.push.call(array, value));
  } else if (key !== undefined) {
    yield createEdit("remove", (parent) => void Reflect.deleteProperty(parent, key));
    const [, stem, suffix] = VARIANT.exec(key) ?? [];
    for (const [type, other] of stem ? Object.entries(OTHER_VARIANTS) : []) {
      if (type === suffix) continue;
      yield createEdit("retype", (parent) => {
        Reflect.deleteProperty(parent, key);
        parent[stem + type] = other;
      });
    }
  }
  if (typeof value === "string" && key === "reference") {
    yield createEdit("retarget", (parent) => void (parent[key] = "Slot/1"));
  } else if (typeof value === "string") {
    yield createEdit("alter", (parent, property) => void (parent[property] = `${value}x`));
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* generateEdits(item, [...location, index]);
  } else if (typeof value === "object" && value !== null) {
    yield {
      change: "add",
      location: [...location, "colour"],
      apply: (parent, property) => void (parent[property] = "red"),
    };
    for (const [name, member] of Object.entries(value))
      yield* generateEdits(member, [...location, name]);
  }
}

/** Copies only the containers on the path to the edit. */
function applyEdit(
  value: unknown,
  [key, ...rest]: Edit["location"],
  apply: Edit["apply"],
): unknown {
  const copy = (Array.isArray(value) ? [...value] : { ...(value as object) }) as Container;
  if (rest.length === 0) apply(copy, key!);
  else copy[key!] = applyEdit(copy[key!], rest, apply);
  return copy;
}

function classifyError({ change }: Edit, { kind, element, message }: Issue): ErrorKind | undefined {
  const isSlice = /:[^.]+$/.test(element) && !/\[x\]:\w+$/.test(element);
  const isInSlice = /(?<!\[x\]):[^.]+\./.test(element);
  const isCount = kind === "cardinality" || kind === "slicing";
  if (change === "add") return kind === "structure" ? "unknown property" : undefined;
  if (change === "retarget") return kind === "reference" ? "wrong reference type" : undefined;
  if (change === "repeat") return kind === "cardinality" ? "too many items" : undefined;
  if (change === "retype") {
    // A variant that the base type lacks too is just an unknown property.
    const isChoiceError = element.includes("[x]") && !/unknown/i.test(message);
    return isChoiceError && (isCount || kind === "structure") ? "forbidden choice" : undefined;
  }
  if (isCount && isSlice) return "required slice missing";
  if (kind === "binding" && change === "alter") return "unknown code";
  const isValue = kind === "fixed" || kind === "pattern";
  if (isInSlice && (isValue || kind === "cardinality")) return "error inside a slice";
  if (isValue) return "wrong fixed or pattern value";
  return kind === "cardinality" && change === "remove" ? "required element missing" : undefined;
}

/** Trying every change of a long document would take minutes. */
const MAX_EDIT_COUNT = 400;

/**
 * Returns at most one invalid copy of `resource` per error kind, deterministically for each `seed`.
 */
export function createInvalidLiterals(
  resource: unknown,
  listIssues: (value: unknown) => readonly Issue[],
  seed: number,
): InvalidLiteral[] {
  let state = seed + 1;
  const nextRandom = (): number => (state = (state * 48271) % 2147483647);
  const edits = [...generateEdits(resource, [])]
    .map((edit) => ({ edit, sortKey: nextRandom() }))
    .sort((left, right) => left.sortKey - right.sortKey)
    .slice(0, MAX_EDIT_COUNT);
  const literalsByKind = new Map<ErrorKind, InvalidLiteral>();
  for (const { edit } of edits) {
    const mutated = applyEdit(resource, edit.location, edit.apply);
    for (const issue of listIssues(mutated).filter(({ severity }) => severity === "error")) {
      const kind = classifyError(edit, issue);
      if (kind === undefined) continue;
      if (!literalsByKind.has(kind)) literalsByKind.set(kind, { kind, resource: mutated, issue });
      break;
    }
  }
  return [...literalsByKind.values()];
}
