import { loadProfiles } from "../../../generator/index.ts";
import { getProfile } from "../../../generator/model/model.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import { combineProfiles, type SetOperation } from "../../../generator/tools/combine/combine.ts";
import { runWithDefinitions, toTestUrl, type Definition } from "../../support/definitions.ts";

export interface CombineRequest {
  readonly operation: SetOperation;
  /** The ids of the two profiles. */
  readonly left: string;
  readonly right: string;
}

/** Runs `requests` on `definitions`, and loads the results into one registry with them. */
export async function combineAll(
  definitions: readonly Definition[],
  requests: readonly CombineRequest[],
) {
  const { structures, packages } = await runWithDefinitions(definitions, (directory) =>
    loadWorkspace({ inputs: [directory] }),
  );
  const byUrl = new Map(structures.map((source) => [source.resource.url, source]));
  const find = (id: string) => getProfile(byUrl.get(toTestUrl(id))!);
  const results = requests.map(({ operation, left, right }, index) => {
    const options = { url: toTestUrl(`result-${index}`), packages };
    const { definition, diagnostics } = combineProfiles(
      operation,
      find(left),
      find(right),
      options,
    );
    const printed = definition && (JSON.parse(JSON.stringify(definition)) as PrintedDefinition);
    return { definition: printed, diagnostics };
  });
  const printed = results.flatMap(({ definition }) => definition ?? []);
  const registry = await runWithDefinitions([...definitions, ...printed], (directory) =>
    loadProfiles({ inputs: [directory] }),
  );
  const getGuard = (canonical: string) => (value: unknown) => registry.get(canonical)!.is(value);
  return results.map((result, index) => ({
    ...result,
    left: getGuard(toTestUrl(requests[index]!.left)),
    right: getGuard(toTestUrl(requests[index]!.right)),
    accepts: result.definition ? getGuard(result.definition.url) : () => false,
  }));
}

export interface PrintedDefinition extends Definition {
  name: string;
  extension?: object[];
  contained?: object[];
  snapshot: { element: ({ id: string } & Record<string, unknown>)[] };
}
