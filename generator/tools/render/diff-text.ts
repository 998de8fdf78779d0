import type { ProfileComparison } from "../diff/compare.ts";
import type { Sides } from "../relations/effect.ts";
import { buildDigest, type DigestSection } from "./digest.ts";
import { format, toPlainText, type Phrase } from "./phrase.ts";

const WIDTH = 100;

/** If several profiles are compared, prints only the counts of non-breaking sections. */
export function renderDiffText(
  comparison: ProfileComparison,
  [left, right]: Sides<string>,
): string[] {
  const { summary, sections } = buildDigest(comparison);
  const hasSeveralProfiles = comparison.report.profiles.length > 1;
  const collapsed = sections.filter(({ isMinor }) => isMinor && hasSeveralProfiles);
  const lines = sections
    .filter((section) => !collapsed.includes(section))
    .flatMap((section) => [
      "",
      formatHeading(section),
      ...section.entries.flatMap(({ message, details }) => [
        ...wrapPhrase(message, "  - ", "    "),
        ...details.flatMap((detail) => wrapPhrase(detail, "      ", "        ")),
      ]),
    ]);
  const note = "Not shown; see --profile, or another --format:";
  const headings = collapsed.map((section) => `  ${formatHeading(section)}`);
  const rest = headings.length > 0 ? ["", note, ...headings] : [];
  return [`${left} → ${right}`, summary, ...lines, ...rest];
}

function formatHeading({ title, entries }: DigestSection): string {
  return `${title} (${entries.length})`;
}

function wrapPhrase(phrase: Phrase, firstPrefix: string, indent: string): string[] {
  // Do not break lines within "[affects N profiles]".
  const [start = "", ...words] = toPlainText(phrase).split(/ (?!(?:\d+ )?profiles\]$)/);
  const lines = [firstPrefix + start];
  for (const word of words) {
    const line = `${lines.at(-1)} ${word}`;
    if (line.length <= WIDTH) lines[lines.length - 1] = line;
    else lines.push(indent + word);
  }
  return lines;
}

export function renderDiffMarkdown(
  comparison: ProfileComparison,
  [left, right]: Sides<string>,
): string[] {
  const { summary, sections } = buildDigest(comparison);
  const lines = sections.flatMap((section) => {
    const items = section.entries.flatMap(({ message, details }) => [
      `- ${toMarkdown(message)}`,
      ...details.map((detail) => `  - ${toMarkdown(detail)}`),
    ]);
    const heading = formatHeading(section);
    return section.isMinor
      ? ["", "<details>", `<summary>${heading}</summary>`, "", ...items, "", "</details>"]
      : ["", `### ${heading}`, "", ...items];
  });
  return [`## ${toMarkdown(format`${left} → ${right}`)}`, "", summary, ...lines];
}

/** Puts quoted parts in code spans, which disable markup, links and mentions. */
function toMarkdown(phrase: Phrase): string {
  return phrase
    .map((part) => {
      const text = toPlainText([part]);
      if (!part.isQuoted) return text;
      const runs = text.match(/`+/g) ?? [];
      const maxLength = runs.reduce((max: number, run) => Math.max(max, run.length), 0);
      const [fence, pad] = ["`".repeat(maxLength + 1), maxLength > 0 ? " " : ""];
      return fence + pad + text + pad + fence;
    })
    .join("");
}
