import type { Code, Ref } from "../../code/code.ts";
import { getInheritanceChain } from "../../model/navigate.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import { isPublishedPackage } from "../../packages/definitions/cross-version-names.ts";
import type { FhirPackage } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { capitalize } from "../../util/strings.ts";
import type { SymbolLocation } from "../symbol-table.ts";

/** What a table describes. `element` is the root of `profile`, or an element with its own table. */
export type TableSubject =
  | { readonly kind: "shape" | "rules"; readonly profile: Profile; readonly element: ElementNode }
  | { readonly kind: "codes"; readonly codeSet: CodeSet; readonly package: FhirPackage }
  | { readonly kind: "release"; readonly package: FhirPackage };

export function getSubjectPackage(subject: TableSubject): FhirPackage {
  return "profile" in subject ? subject.profile.source.package : subject.package;
}

/**
 * One table of generated code, and the `Ref` to it. It is built on first use, and has a `name` and
 * a `module` only if it is written to a file.
 */
export class Table implements Ref {
  readonly id: number;
  readonly subject: TableSubject;
  location: SymbolLocation | undefined;
  readonly #build: () => Code;
  #code: Code | undefined;

  constructor(id: number, subject: TableSubject, build: () => Code) {
    this.id = id;
    this.subject = subject;
    this.#build = build;
  }

  get code(): Code {
    return (this.#code ??= this.#build());
  }

  get name(): string {
    return this.#getLocation().name;
  }

  get module(): string {
    return this.#getLocation().module;
  }

  #getLocation(): SymbolLocation {
    if (this.location === undefined)
      throw new Error(`Table ${this.id} (${this.subject.kind}) has no location`);
    return this.location;
  }
}

export function listTables(code: Code): Table[] {
  return code.fragments.filter((fragment) => fragment instanceof Table);
}

/** Returns `roots` and all tables that they refer to, transitively. */
export function collectReachableTables(roots: readonly Table[]): Set<Table> {
  const reached = new Set(roots);
  for (const table of reached) for (const other of listTables(table.code)) reached.add(other);
  return reached;
}

/**
 * Returns the reachable tables that get modules and types. The references in HL7's cross-version
 * packages target its resource profiles, which lead to most of the package, so they are not followed.
 */
export function collectTypedTables(roots: readonly Table[]): Set<Table> {
  const reached = new Set(roots);
  for (const { subject, code } of reached) {
    const isCrossVersion = isPublishedPackage(getSubjectPackage(subject).name);
    const ancestors = "profile" in subject ? getInheritanceChain(subject.profile) : [];
    const isTarget = ({ subject: other }: Table): boolean =>
      other.kind === "rules" &&
      other.profile.kind === "resource" &&
      !ancestors.includes(other.profile);
    for (const other of listTables(code))
      if (!isCrossVersion || !isTarget(other)) reached.add(other);
  }
  return reached;
}

/** Returns the name of the function that returns a table, such as `getPatientShape`. */
export function getTableName(kind: TableSubject["kind"], stem: string): string {
  return `get${stem}${capitalize(kind)}`;
}
