import type { ProfileComparison } from "../diff/compare.ts";
import type { ProfileDiff } from "../diff/report.ts";
import type { DiffRow } from "../relations/cursor.ts";
import type { Sides } from "../relations/effect.ts";
import { describeChange, describeMetadata, getTypeName } from "./describe.ts";
import { buildDigest, getProfileEffect } from "./digest.ts";
import { compilePage } from "./html.ts";
import { format } from "./phrase.ts";
import { buildCells, filterWithAncestors, getLastSegment, type TableRow } from "./table.ts";

/** Renders all rows if one profile is compared, otherwise only the changed rows. */
export function renderDiffHtml(comparison: ProfileComparison, labels: Sides<string>): string {
  const { report, rows, names } = comparison;
  const isSingle = report.profiles.length === 1;
  const buildSection = (entry: ProfileDiff, isDependency: boolean): object => ({
    name: getTypeName(entry.url, names),
    url: entry.url,
    effect: getProfileEffect(entry),
    isDependency,
    isOpen: isSingle && !isDependency,
    metadata: entry.metadata.map(describeMetadata),
    table: { labels, rows: buildTableRows(entry, comparison, isSingle && !isDependency) },
  });
  const visible = report.profiles.filter(
    (entry) => rows.has(entry) && (isSingle || entry.status === "changed"),
  );
  return compilePage("diff")({
    title: labels.join(" → "),
    ...buildDigest(comparison, true),
    profiles: [
      ...visible.map((entry) => buildSection(entry, false)),
      ...report.dependencies.map((entry) => buildSection(entry, true)),
    ],
  });
}

function buildTableRows(
  entry: ProfileDiff,
  comparison: ProfileComparison,
  showsAllRows: boolean,
): TableRow[] {
  const { names } = comparison;
  const rows = comparison.rows.get(entry) ?? [];
  const byElement = Map.groupBy(entry.changes, ({ element }) => element);
  const owners = rows[0]?.views.map((view) => view?.elements[0].owner) ?? [];
  const belongsToProfile = ({ views }: DiffRow): boolean =>
    views.some((view) => view !== undefined && owners.includes(view.elements[0].owner));
  return filterWithAncestors(
    rows,
    (row) => byElement.has(row.id) || (showsAllRows && belongsToProfile(row)),
  ).map(({ id, depth, views }) => ({
    id,
    name: getLastSegment(id),
    depth,
    sides: views.map((view) => (view ? buildCells(view) : null)),
    changes: (byElement.get(id) ?? []).map((change) => {
      const { effect, cause } = change;
      const from =
        cause?.element === undefined ? [] : format` (from ${getTypeName(cause.url, names)})`;
      return { effect, message: format`${describeChange(change, names)}${from}` };
    }),
  }));
}
