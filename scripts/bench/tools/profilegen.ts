// The generated guards, and the same rules loaded at run time.

import type * as Library from "../../../generator/index.ts";
import type { Output } from "../../../test/support/generated.ts";
import { getDistUrl } from "../built-package.ts";
import type { Workload } from "../workloads.ts";
import type { Tool } from "./tool.ts";

export function createGeneratedTools({
  guards,
  registry,
}: Output): [is: Tool, validate: Tool, whole: Tool] {
  return [
    { name: "`isX`", findCheck: ({ profile }) => guards.get(profile)?.is },
    {
      name: "`validateX`",
      findCheck({ profile }) {
        const validate = guards.get(profile)?.validate;
        return validate && ((resource) => validate(resource).valid);
      },
    },
    { name: "`isX` with the registry", findCheck: ({ profile }) => registry.get(profile)?.is },
  ];
}

export async function createLoadProfilesTool({ archives }: Workload): Promise<Tool> {
  const { loadProfiles } = (await import(getDistUrl("index.js"))) as typeof Library;
  const registry = await loadProfiles({ inputs: archives });
  return {
    name: "`validate` from `loadProfiles`",
    findCheck({ profile }) {
      return (resource) => registry.validate(resource, { profile }).valid;
    },
  };
}
