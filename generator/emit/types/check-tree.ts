// Compile-time checks as a tree, so that they can be compared before they are printed as a type.

import { Code, join, js, printIdentifier, printPropertyKey } from "../../code/code.ts";
import { getCodeKey, isSameCode } from "../../code/evaluate.ts";
import type { Statement } from "../statements.ts";

/** One rule from `runtime/typing/rules.ts`, or the checks of an object's members. */
export type TypeCheck = Code | MemberChecks;

export type MemberChecks = ReadonlyMap<string, readonly TypeCheck[]>;

/** Returns `checks` without those in `existing`, at any depth. */
export function subtractChecks(
  checks: readonly TypeCheck[],
  existing: readonly TypeCheck[],
): TypeCheck[] {
  const texts = new Set(
    existing.flatMap((other) => (other instanceof Code ? [getCodeKey(other)] : [])),
  );
  return checks.flatMap((check): TypeCheck[] => {
    if (check instanceof Code) return texts.has(getCodeKey(check)) ? [] : [check];
    const members = [...check]
      .map(([key, nested]) => {
        const others = existing.flatMap((other) =>
          other instanceof Code ? [] : (other.get(key) ?? []),
        );
        return [key, subtractChecks(nested, others)] as const;
      })
      .filter(([, remaining]) => remaining.length > 0);
    return members.length > 0 ? [new Map(members)] : [];
  });
}

/** The overrides that turn `inherited`, the checks of the type `base`, into `current`. */
export function computeOverrides(
  current: MemberChecks,
  inherited: MemberChecks,
  base: Code,
  isAllowed: (key: string) => boolean,
): MemberChecks {
  const changes = new Map<string, readonly TypeCheck[]>();
  for (const [key, checks] of current) {
    const old = inherited.get(key) ?? [];
    if (isSameCode(printCheckUnion(checks), printCheckUnion(old))) continue;
    const isKept = old.length > 0 && subtractChecks(old, checks).length === 0;
    changes.set(key, isKept ? [js`${base}[${key}]`, ...subtractChecks(checks, old)] : checks);
  }
  for (const key of inherited.keys()) if (!current.has(key) && isAllowed(key)) changes.set(key, []);
  return changes;
}

export function printCheckUnion(checks: readonly TypeCheck[]): Code {
  const types = checks.map((check) =>
    check instanceof Code ? check : js`{ ${join(printRows(check), "; ")} }`,
  );
  return types.length === 0 ? js`unknown` : join(types, " | ");
}

function printRows(members: MemberChecks): Code[] {
  return [...members].map(
    ([key, checks]) => js`${printPropertyKey(key)}: ${printCheckUnion(checks)}`,
  );
}

export function printTable(members: MemberChecks): Code {
  const rows = printRows(members).map((row) => js`${row};\n`);
  return rows.length === 0 ? js`unknown` : js`{\n${join(rows, "")}}`;
}

/** `prettier-ignore` keeps the tables at a third of their formatted length. */
export function declareCheckType(name: string, checks: Code): Statement {
  const code = js`// prettier-ignore\nexport type ${printIdentifier(name)} = ${indentTables(checks)};`;
  return { name, isType: true, isPublic: false, declare: (print) => print(code) };
}

function indentTables({ fragments }: Code): Code {
  let depth = 0;
  return new Code(
    fragments.map((fragment, index) => {
      if (typeof fragment !== "string" || !fragment.endsWith("\n")) return fragment;
      if (fragment.endsWith("{\n")) depth++;
      if (fragments[index + 1] === "}") depth--;
      return fragment + "  ".repeat(depth);
    }),
  );
}
