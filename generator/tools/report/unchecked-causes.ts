// Classifies unchecked rules. A message may quote the instance, so only these texts are reported.

import type { Issue } from "../../runtime/tooling.ts";

interface UncheckedCause {
  /** Matches the key of the issue, followed by a space and its message. */
  readonly pattern: RegExp;
  readonly description: string;
  readonly remedy: string;
}

const ADD_PACKAGE =
  "Add the package that defines it, with --definitions, --packages or --download.";

/** The first match applies, and the last entry matches everything. */
export const UNCHECKED_CAUSES: readonly UncheckedCause[] = [
  {
    pattern: /^unknown-profile /,
    description: "A profile that applies to the resource is not available.",
    remedy: ADD_PACKAGE,
  },
  {
    pattern: /^unknown-extension |its definition was not generated/,
    description: "The definition of an extension is not available.",
    remedy: ADD_PACKAGE,
  },
  {
    pattern: /^unknown-questionnaire /,
    description: "The Questionnaire of the response is not available.",
    remedy: "Add the Questionnaire with --definitions.",
  },
  {
    pattern: /^unknown-system /,
    description: "The code system is not available.",
    remedy: "Add the CodeSystem with --definitions, if its publisher distributes one.",
  },
  {
    pattern: /reference points outside what is known/,
    description: "The rule depends on the target of a reference, which is outside the resource.",
    remedy: "Check a Bundle that contains both resources.",
  },
  {
    pattern: /^\S+ the (?:binding to|unit) |cannot be enumerated|the value set /,
    description: "The codes of the value set cannot be enumerated.",
    remedy: "Fetch the value set with the terminology command, or pass --terminology-server.",
  },
  {
    pattern: /\b(?:profile|definition)\b.* (?:is not available|was not found|is missing)/,
    description: "A definition that the rule refers to is not available.",
    remedy: ADD_PACKAGE,
  },
  {
    pattern: /cannot be compared/,
    description: "The value cannot be compared with the limit or unit of the rule.",
    remedy: "Use the unit and the precision that the rule has.",
  },
  {
    pattern: /^/,
    description: "The rule cannot be evaluated.",
    remedy: "Run validate on one of the locations for the reason, or use HL7's validator.",
  },
];

/** Returns an index of `UNCHECKED_CAUSES`. */
export function classifyUnchecked({ key = "unchecked", message }: Issue): number {
  const text = `${key} ${message}`;
  return UNCHECKED_CAUSES.findIndex(({ pattern }) => pattern.test(text));
}
