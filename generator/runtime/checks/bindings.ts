import { linkOnce } from "../support/caches.ts";
import { invokeCallback } from "../support/interruptions.ts";
import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import type { Context } from "../tables/context.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Check, Codes, CodeSource } from "../tables/tables.ts";
import { isCrossVersionUrl } from "./absent-extensions.ts";

export class LinkedCodes {
  readonly table: Codes;
  private readonly systems = new Map<unknown, ReadonlySet<string>>();
  private readonly grammars: ReadonlyMap<unknown, (code: string) => boolean>;
  /** The values allowed for a `code` element. Its type is a literal union, so case matters. */
  readonly bareCodes: ReadonlySet<string>;

  constructor(table: Codes) {
    const { systems = {}, grammars = {}, caseInsensitive } = (this.table = table);
    for (const [system, codes] of Object.entries(systems)) {
      const folded = caseInsensitive?.includes(system)
        ? codes.map((code) => code.toLowerCase())
        : [];
      this.systems.set(system, new Set([...codes, ...folded]));
    }
    this.grammars = new Map(Object.entries(grammars));
    this.bareCodes = new Set(Object.values(systems).flat());
  }

  private hasCode(code: string, context: Context): boolean | undefined {
    if (this.bareCodes.has(code)) return true;
    for (const grammar of this.grammars.values()) if (grammar(code)) return true;
    return this.table.open || this.matchesOpenGrammar(code)
      ? this.callMemberOf({ code }, context)
      : false;
  }

  private matchesOpenGrammar(code: string, system?: string): boolean {
    return Object.entries(this.table.openGrammars ?? {}).some(
      ([url, matches]) => url === (system ?? url) && matches(code),
    );
  }

  private hasCoding(coding: unknown, context: Context): boolean | undefined {
    if (!isJson(coding)) return false;
    const { system, code } = coding;
    if (typeof code !== "string") return false;
    const { open, caseInsensitive } = this.table;
    if (typeof system !== "string")
      return open === "any" ? this.callMemberOf({ code }, context) : false;
    const codes = this.systems.get(system);
    if (codes?.has(code) || this.grammars.get(system)?.(code)) return true;
    if (caseInsensitive?.includes(system) && codes?.has(code.toLowerCase())) return true;
    return open === "any" || open?.includes(system) || this.matchesOpenGrammar(code, system)
      ? this.callMemberOf({ system, code }, context)
      : false;
  }

  /** `value` is a code, Coding, Quantity or CodeableConcept. Returns undefined if unknown. */
  has(value: unknown, context: Context): boolean | undefined {
    if (typeof value === "string") return this.hasCode(value, context);
    const codings = getProperty(value, "coding");
    if (codings === undefined) return this.hasCoding(value, context);
    let result: boolean | undefined = false;
    for (const coding of getItems(codings)) {
      const isListed = this.hasCoding(coding, context);
      if (isListed) return true;
      if (isListed === undefined) result = undefined;
    }
    return result;
  }

  private callMemberOf(
    coding: { system?: string; code: string },
    { options }: Context,
  ): boolean | undefined {
    const { memberOf } = options;
    return memberOf && invokeCallback(() => memberOf(coding, this.table.url));
  }
}

export function linkCodes(source: CodeSource): LinkedCodes {
  return linkOnce(source, "", () => new LinkedCodes(source()));
}

export function listCodes(source: CodeSource): readonly string[] {
  return [...linkCodes(source).bareCodes];
}

/** Returns undefined, and marks `context` indeterminate, if membership is unknown. */
export function isMember(
  value: unknown,
  codes: LinkedCodes,
  context: Context,
): boolean | undefined {
  const result = codes.has(value, context);
  if (result === undefined)
    context.markIndeterminate(`${codes.table.url} cannot be enumerated: ${codes.table.reason}`);
  return result;
}

function hasAnyCode(value: unknown): boolean {
  return (
    typeof value === "string" ||
    (getProperty(value, "coding") ?? getProperty(value, "code")) !== undefined
  );
}

function hasCodeValue(value: Json): boolean {
  return [value, ...getItems(value["coding"])].some(
    (coding) => getProperty(coding, "code") !== undefined,
  );
}

const CROSS_VERSION_CODE: KeyedRule = {
  key: "cross-version-code",
  kind: "binding",
  severity: "warning",
};

/** A cross-version extension may replace a code that this FHIR version lacks. */
function isCrossVersion(extension: unknown): boolean {
  const url = getProperty(extension, "url");
  return typeof url === "string" && isCrossVersionUrl(url);
}

function createBindingCheck(source: CodeSource, requiresCode: boolean): Check {
  let codes: LinkedCodes | undefined;
  const check: Check = (input, context, element, location) => {
    codes ??= linkCodes(source);
    const value =
      location.type.name === "CodeableReference" ? getProperty(input, "concept") : input;
    let result = codes.has(value, context);
    if (result === true) return;
    if (!hasAnyCode(value)) {
      // A Quantity may omit its unit code, and a CodeableReference its concept.
      const isOptional =
        location.type.names.has("Quantity") || (value === undefined && input !== undefined);
      if (!requiresCode || isOptional) return;
      if (getItems(element?.["extension"]).some(isCrossVersion) && input === undefined) {
        const message = context.messages?.CODE_OF_OTHER_VERSION;
        return context.report(CROSS_VERSION_CODE, location, message);
      }
    }
    // With a missing value set, a value without any code is unchecked rather than invalid.
    if (codes.table.open === "any" && isJson(value) && !hasCodeValue(value)) result = undefined;
    if (result === false) {
      const message = context.messages?.formatBindingError(value, codes.table, location.type);
      context.reportError(location, "binding", message);
    } else {
      const { url, reason } = codes.table;
      const message = context.messages?.formatUnchecked(`the binding to ${url}`, reason);
      context.reportUnchecked(location, message);
    }
  };
  check.declaration = ["binding", source, requiresCode];
  return check;
}

/** A value set that was not found when the code was generated. */
export function missingValueSet(url: string): CodeSource {
  return () => ({ url, open: "any", reason: "the value set was not found" });
}

export function codeRequiredFrom(source: CodeSource): Check {
  return createBindingCheck(source, true);
}

export function createExtensibleCheck(url: string): Check {
  return (value, context, _element, location) =>
    context.options.registry?.["~guards"].checkExtensible(value, url, context, location);
}

/** A maximum binding: a code is optional, but must be from `source` if present. */
export function codesWithin(source: CodeSource): Check {
  return createBindingCheck(source, false);
}
