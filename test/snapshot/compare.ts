import type { ElementDefinition } from "../../generator/packages/definitions/resources.ts";

type Snapshot = readonly ElementDefinition[];

const toSortedJson = (value: unknown) =>
  JSON.stringify(value, (_, item: unknown) =>
    item && typeof item === "object" && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  ) as string | undefined;

/** The reference generator pins some canonicals to the version that it had loaded. */
const stripVersion = (canonical: string) => canonical.replace(/\|.*/, "");

function getAspects(element: ElementDefinition): Record<string, unknown> {
  const { slicing, binding } = element;
  return {
    path: element.path,
    sliceName: element.sliceName,
    cardinality: `${element.min}..${element.max}`,
    contentReference: element.contentReference?.replace(/.*#/, ""),
    type: (element.type ?? []).map((type) => ({
      code: type.code,
      profile: type.profile?.map(stripVersion),
      targetProfile: type.targetProfile?.map(stripVersion),
      aggregation: type.aggregation,
    })),
    slicing: slicing && {
      discriminator: slicing.discriminator?.map(({ type, path }) => `${type}:${path}`),
      ordered: slicing.ordered ?? false,
      rules: slicing.rules ?? "open",
    },
    values: Object.fromEntries(
      Object.entries(element).filter(([name]) =>
        /^(fixed|pattern|minValue|maxValue|maxLength)/.test(name),
      ),
    ),
    binding: binding && [binding.strength, binding.valueSet && stripVersion(binding.valueSet)],
    constraints: [...new Set(element.constraint?.map(({ key }) => key))].sort(),
  };
}

/** One line for each way in which two snapshots differ in their elements or constraints. */
export function listDifferences(actual: Snapshot, expected: Snapshot): string[] {
  const actualById = new Map(actual.map((element) => [element.id, element]));
  const expectedIds = new Set(expected.map(({ id }) => id));
  const lines = actual.filter(({ id }) => !expectedIds.has(id)).map(({ id }) => `${id} surplus`);
  for (const element of expected) {
    const actualElement = actualById.get(element.id);
    if (!actualElement) {
      lines.push(`${element.id} missing`);
      continue;
    }
    const actualAspects = getAspects(actualElement);
    for (const [aspect, value] of Object.entries(getAspects(element))) {
      const [actualText, expectedText] = [toSortedJson(actualAspects[aspect]), toSortedJson(value)];
      if (actualText !== expectedText)
        lines.push(`${element.id} ${aspect}: ${actualText}, expected ${expectedText}`);
    }
  }
  const order = (snapshot: Snapshot) => snapshot.map(({ id }) => id).join();
  if (lines.length === 0 && order(actual) !== order(expected)) lines.push("order differs");
  return lines;
}
