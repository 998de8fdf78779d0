import { getRuntimeRef, js, printLiteral, type Code } from "../../code/code.ts";
import { findBaseType, isAbstractResource, listConcreteTypes } from "../../model/model.ts";
import { findTargetElement, getBaseType, isPrimitive } from "../../model/navigate.ts";
import type { ElementNode, Profile, ProfileRef, ValueSetRef } from "../../model/profile.ts";
import type { FhirVersion, InvariantText } from "../../runtime/tooling.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import type { Diagnostic } from "../../util/diagnostics.ts";
import { printCodesTable } from "./codes-table.ts";
import { buildValueRules } from "./element-rules.ts";
import { printExtensionContext } from "./extension-context.ts";
import {
  computeAdditions,
  covers,
  createRuleTable,
  mergeRules,
  printMember,
  printObject,
  printRuleMembers,
  type RuleTable,
} from "./rule-table.ts";
import { printReleaseTable, printShapeTable } from "./shape-table.ts";
import type { TableContext, Tables, UncheckedRule } from "./table-context.ts";
import { Table, type TableSubject } from "./table.ts";

/** `added` is the profile's table, and `effective` the result of merging it into its parent's. */
interface Inheritance {
  readonly parent: Profile | undefined;
  readonly added: RuleTable;
  readonly effective: RuleTable;
}

/** The tables of one run, each built on first use. */
export class GuardTables implements Tables {
  readonly #tables = new Map<object, Table>();
  readonly #declaredRules = new Map<ElementNode, RuleTable>();
  readonly #inheritance = new Map<Profile, Inheritance>();
  readonly #unchecked = new Map<Profile, Map<string, UncheckedRule>>();
  readonly #extensible = new Map<string, Set<ValueSetRef>>();
  /** Cached, since a registry requests these for each coded value and the lookup is slow. */
  readonly #extensibleCodes = new Map<string, CodeSet[]>();
  readonly #invariantTexts = new Map<FhirVersion, Record<string, InvariantText>>();
  readonly #warnings = new Map<string, Diagnostic>();

  get warnings(): Diagnostic[] {
    return [...this.#warnings.values()];
  }

  getTable(profile: Profile, element = profile.root): Table {
    const isPrimitiveType = profile.isBase && profile.kind === "primitive";
    return profile.isBase && !isPrimitiveType
      ? this.#getOrCreateTable(element, { kind: "shape", profile, element }, () =>
          printShapeTable(element, this.#createContext(profile, false)),
        )
      : this.#getOrCreateTable(element, { kind: "rules", profile, element }, () =>
          this.#printRulesTable(profile, element),
        );
  }

  getShape(profile: Profile, element: ElementNode): Table {
    if (element === profile.root) return this.getTable(getBaseType(profile));
    const base = element.base ?? element;
    const content = base.contentReference;
    const inline = base.children.length > 0 ? base : undefined;
    const backbone = content ? findTargetElement(content) : inline;
    const typeName = backbone ? backbone.id.split(".")[0] : element.types[0]?.code;
    const type =
      profile.isLogical && backbone
        ? (content?.profile ?? getBaseType(profile))
        : findBaseType(profile.source.package, typeName ?? "");
    if (type === undefined) throw new Error(`${profile.url}: ${element.id} has no type`);
    return this.getTable(type, backbone);
  }

  getRelease(profile: Profile): Table {
    const { core } = profile.source.package;
    return this.#getOrCreateTable(core, { kind: "release", package: core }, () =>
      printReleaseTable(profile, this),
    );
  }

  printCodes(codeSet: CodeSet): Code {
    if (codeSet.definition === undefined) {
      // An implicit value set, such as BCP 13, has no definition but a known code system.
      return codeSet.open.some(({ system }) => system === undefined)
        ? js`${getRuntimeRef("missingValueSet")}(${codeSet.url})`
        : js`() => (${printCodesTable(codeSet)})`;
    }
    const subject = { kind: "codes", codeSet, package: codeSet.definition.package } as const;
    return js`${this.#getOrCreateTable(codeSet, subject, () => printCodesTable(codeSet))}`;
  }

  registerExtensible(valueSet: ValueSetRef, { fhirVersion }: Profile): Code {
    const key = `${fhirVersion} ${valueSet.url}`;
    this.#extensible.getOrInsertComputed(key, () => new Set()).add(valueSet);
    this.#extensibleCodes.delete(key);
    return printLiteral(valueSet.url);
  }

  /** Returns the code sets with `url` among the extensible bindings of the tables built so far. */
  getExtensibleCodes(url: string, fhirVersion: FhirVersion): CodeSet[] {
    const key = `${fhirVersion} ${url}`;
    return this.#extensibleCodes.getOrInsertComputed(key, () => [
      ...new Set([...(this.#extensible.get(key) ?? [])].map(({ codes }) => codes)),
    ]);
  }

  getInvariantTexts(fhirVersion: FhirVersion): Record<string, InvariantText> {
    return this.#invariantTexts.getOrInsertComputed(fhirVersion, () => ({}));
  }

  findDeclaredRules(ref: ProfileRef): RuleTable | undefined {
    const element = findTargetElement(ref);
    return ref.profile && element && this.#getDeclaredRules(ref.profile, element);
  }

  /** Lists the rules of `profile` and its base type that the tables built so far leave unchecked. */
  listUnchecked(profile: Profile): UncheckedRule[] {
    const owners = new Set([getBaseType(profile), profile]);
    const entries = [...owners].flatMap((owner) => [...(this.#unchecked.get(owner) ?? [])]);
    return [...new Map(entries).values()];
  }

  /** Lists the unchecked rules of `profile` that refer to a missing definition. */
  listMissing(profile: Profile): UncheckedRule[] {
    return [...(this.#unchecked.get(profile)?.values() ?? [])].filter((rule) => rule.isMissing);
  }

  #getOrCreateTable(key: object, subject: TableSubject, build: () => Code): Table {
    const id = this.#tables.size;
    return this.#tables.getOrInsertComputed(key, () => new Table(id, subject, build));
  }

  #createContext(profile: Profile, isPruning: boolean): TableContext {
    const uncheckedRules = this.#unchecked.getOrInsertComputed(profile, () => new Map());
    return {
      profile,
      tables: this,
      isPruning,
      warn: (element, message) => {
        const { url, source } = profile;
        const location = { file: source.file, profile: url, element };
        // Many profiles inherit the same rule, and the user can only fix the input definitions.
        if (source.package.role === "input" && !this.#warnings.has(message))
          this.#warnings.set(message, { severity: "warning", ...location, message });
      },
      recordUnchecked: (rule) => uncheckedRules.set(`${rule.element} ${rule.rule}`, rule),
    };
  }

  #getDeclaredRules(profile: Profile, element: ElementNode): RuleTable {
    return this.#declaredRules.getOrInsertComputed(element, () =>
      buildValueRules(element, this.#createContext(profile, false)),
    );
  }

  #inherit(profile: Profile): Inheritance {
    return this.#inheritance.getOrInsertComputed(profile, (): Inheritance => {
      const needed = buildValueRules(profile.root, this.#createContext(profile, true));
      const parent = profile.parent?.isBase === false ? profile.parent : undefined;
      const inherited = parent && this.#inherit(parent).effective;
      const added =
        inherited &&
        computeAdditions(inherited, needed, this.#getDeclaredRules(profile, profile.root));
      return added
        ? { parent, added, effective: mergeRules(inherited, added) }
        : { parent: undefined, added: needed, effective: needed };
    });
  }

  #printRulesTable(profile: Profile, element: ElementNode): Code {
    const context = this.#createContext(profile, true);
    const isRoot = element === profile.root;
    const inheritance = isRoot ? this.#inherit(profile) : undefined;
    const added = inheritance?.added ?? buildValueRules(element, context);
    const code = isRoot ? profile.type : (element.types[0]?.code ?? "Element");
    const primitiveExtension = isPrimitive({ code })
      ? findBaseType(profile.source.package, "Element")
      : undefined;
    const members = [
      js`url: ${profile.url}`,
      js`shape: ${primitiveExtension ? this.getTable(primitiveExtension) : this.getShape(profile, element)}`,
    ];
    if (primitiveExtension) members.push(printMember("primitive", printLiteral(code)));
    if (inheritance?.parent) members.push(js`parent: ${this.getTable(inheritance.parent)}`);
    if (isRoot && isAbstractResource(code)) {
      members.push(js`root: ${getRuntimeRef("checkConcreteResource")}`);
      if (code !== "Resource" && code !== "DomainResource")
        members.push(js`implementers: ${printLiteral(listConcreteTypes({ type: code, profile }))}`);
    }
    if (!isRoot) members.push(js`element: ${element.id}`);
    if (!isRoot || profile.kind !== "extension")
      return printObject([...members, ...printRuleMembers(added)], true);
    members.push(printMember("context", printExtensionContext(added, context)));
    const urlRules = createRuleTable();
    urlRules.fields.set("fixed", printLiteral(profile.url));
    const elements = new Map(added.elements);
    const declared = elements.get("url");
    // The flag saves a second copy of the URL in each of HL7's extensions.
    if (declared && covers(declared, urlRules) && covers(urlRules, declared)) {
      elements.delete("url");
      members.push(js`fixesUrl: true`);
    }
    return printObject([...members, ...printRuleMembers({ ...added, elements })], true);
  }
}
