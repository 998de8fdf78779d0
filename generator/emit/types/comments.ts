import { escapeComment } from "../../code/code.ts";
import type { ElementNode, Invariant, Profile } from "../../model/profile.ts";
import { isDiscouraged, listSpecificInvariants } from "../structure/remarks.ts";

const MAX_TEXT_LENGTH = 240;

/** Escapes `text` so that it cannot end the comment or start a JSDoc tag. */
function escapeText(text: string): string {
  return escapeComment(text).replace(/(^|[\s{])@/g, "$1\\@");
}

function shortenText(text: string): string {
  const escaped = escapeText(text);
  if (escaped.length <= MAX_TEXT_LENGTH) return escaped;
  const characters = [...escaped];
  const kept = characters.slice(0, MAX_TEXT_LENGTH).join("");
  return characters.length > MAX_TEXT_LENGTH ? `${kept.replace(/\s+\S*$/, "")} …` : kept;
}

function formatSentence(text: string | undefined): string[] {
  const words = shortenText(text ?? "");
  return words === "" ? [] : [/[.!?…]$/.test(words) ? words : `${words}.`];
}

function formatInvariants(invariants: readonly Invariant[]): string[] {
  return invariants.map(
    ({ key, severity, human }) =>
      `- ${shortenText(key)}${severity === "warning" ? " (warning)" : ""}: ${shortenText(human)}`,
  );
}

function formatBinding({ binding }: ElementNode): string[] {
  if (binding?.valueSet === undefined) return [];
  return [`Binding (${shortenText(binding.strength)}): ${shortenText(binding.valueSet.url)}`];
}

export interface CommentDetails {
  readonly min: number;
  readonly max: number;
  readonly targets?: readonly string[] | undefined;
  /** Patterns that at least one array item must match. */
  readonly contains?: readonly unknown[];
}

export function formatElementComment(element: ElementNode, details: CommentDetails): string {
  const { min, max, targets = [], contains = [] } = details;
  if (max === 0) return "@deprecated Not allowed by this profile.";
  const flags = [
    `\`${min}..${max === Infinity ? "*" : max}\``,
    ...(element.mustSupport ? ["must support"] : []),
    ...(element.isModifier ? ["modifier"] : []),
    ...(targets.length > 0 ? [`refers to ${shortenText(targets.join(" | "))}`] : []),
  ];
  const patterns = contains.length === 0 && element.pattern ? [element.pattern.value] : contains;
  const summary = [
    ...formatSentence(element.short ?? element.definition),
    `${flags.join(", ")}.`,
    ...patterns
      .filter((pattern) => typeof pattern === "object")
      .map((pattern) => `Includes \`${escapeText(JSON.stringify(pattern))}\`.`),
    ...formatBinding(element),
  ].join(" ");
  const lines = formatInvariants(listSpecificInvariants(element));
  return [isDiscouraged(element) ? `@deprecated ${summary}` : summary, ...lines].join("\n");
}

export function getFirstLine(comment: string): string {
  return comment.split("\n", 1).join("");
}

export function formatProfileComment(profile: Profile): string {
  const inherited = profile.isBase ? [] : (profile.parent?.root.invariants ?? []);
  const invariants = listSpecificInvariants(profile.root).filter(
    ({ key }) => !inherited.some((other) => other.key === key),
  );
  const text = profile.isBase ? profile.root.short : profile.description;
  return [
    [...formatSentence(profile.title ?? profile.name), ...formatSentence(text)].join(" "),
    ...formatInvariants(invariants),
    `@see ${shortenText(profile.url)}`,
    ...(profile.root.isDeprecated ? ["@deprecated"] : []),
  ].join("\n");
}

export function formatValueSetComment(title: string, url: string): string {
  return `The codes of ${shortenText(title)}: ${shortenText(url)}`;
}
