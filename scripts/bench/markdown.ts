export type Row = readonly string[];

/** Pads `rows` that are shorter than `header` with empty cells. */
export function formatTable(header: Row, rows: readonly Row[]): string {
  const widths = header.map((_, column) =>
    Math.max(3, ...[header, ...rows].map((row) => row[column]?.length ?? 0)),
  );
  const formatRow = (row: Row): string =>
    `| ${widths.map((width, column) => (row[column] ?? "").padEnd(width)).join(" | ")} |`;
  return [header, widths.map((width) => "-".repeat(width)), ...rows].map(formatRow).join("\n");
}

export function formatBullets(items: readonly string[]): string {
  return items.map((item) => `- ${item}`).join("\n");
}

/** Returns an empty string if `value` is NaN, which means not measured. */
export function formatNumber(value: number): string {
  if (Number.isNaN(value)) return "";
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

export function formatFraction(count: number, total: number): string {
  return `${count.toLocaleString("en-US")} of ${total.toLocaleString("en-US")}`;
}

/** `limit` is an inclusive upper bound on `value`. */
export function formatTarget(value: number, limit: number, unit = ""): string {
  return `${formatNumber(limit)}${unit}: ${value <= limit ? "met" : "missed"}`;
}
