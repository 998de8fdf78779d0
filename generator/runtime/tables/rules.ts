export type Severity = "error" | "warning" | "information";

export type IssueKind =
  | "structure"
  | "primitive"
  | "cardinality"
  | "fixed"
  | "pattern"
  | "range"
  | "slicing"
  | "extension"
  | "reference"
  | "invariant"
  | "binding"
  | "profile"
  | "unchecked"
  | "limit";

/** The severity of rules, by their keys. */
export interface RuleSettings {
  readonly [key: string]: Severity | "off" | undefined;
}

/** A rule whose severity the `rules` option can override. */
export interface KeyedRule {
  readonly key: string;
  readonly kind: IssueKind;
  readonly severity: Severity;
}

/** A rule that could not be checked, and has no key of its own. */
export const UNCHECKED: KeyedRule = {
  key: "unchecked",
  kind: "unchecked",
  severity: "information",
};

/** Throws for a misspelt severity, which would disable its rule. Returns whether one is "error". */
export function checkSettings(settings: RuleSettings): boolean {
  let hasError = false;
  for (const key in settings) {
    const setting = settings[key];
    if (setting === "error") hasError = true;
    else if (setting !== undefined && !["warning", "information", "off"].includes(setting))
      throw new TypeError(`rules["${key}"] must be error, warning, information or off`);
  }
  return hasError;
}

export function resolveSeverity(rule: KeyedRule, settings: RuleSettings): Severity | "off" {
  const setting = settings[rule.key];
  // A key such as "constructor" returns an inherited function.
  if (typeof setting === "string") return setting;
  return (rule.kind === "unchecked" ? settings["unchecked"] : undefined) ?? rule.severity;
}
