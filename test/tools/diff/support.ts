import { diff, type DiffReport } from "../../../generator/index.ts";
import { runWithDefinitions, toTestUrl, type Definition } from "../../support/definitions.ts";

export function diffDefinitions(left: readonly Definition[], right: readonly Definition[]) {
  return runWithDefinitions(left, (old) => runWithDefinitions(right, (next) => diff(old, next)));
}

export const getEntry = ({ profiles }: DiffReport, id: string) =>
  profiles.find((entry) => entry.url === toTestUrl(id))!;

/** Formats each change as `element aspect effect`, without the resource type prefix. */
export const formatChanges = (report: DiffReport, id: string) =>
  getEntry(report, id).changes.map(({ element, aspect, effect }) =>
    `${element.replace(/^\w+\.?/, "")} ${aspect} ${effect}`.trim(),
  );
