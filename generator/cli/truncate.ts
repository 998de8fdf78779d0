/** Indents `lines`, and replaces those after `maxCount` by their count if there are two or more. */
export function truncateLines(lines: readonly string[], maxCount: number, indent = "  "): string[] {
  const shown = lines.length > maxCount + 1 ? lines.slice(0, maxCount) : lines;
  const rest = lines.length > shown.length ? [`and ${lines.length - shown.length} more`] : [];
  return [...shown, ...rest].map((line) => indent + line);
}
