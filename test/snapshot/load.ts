import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { FhirVersion, Workspace } from "../../generator/packages/lookup/workspace.ts";

/** A workspace whose inputs are these resources, each in a file named after its id. */
export async function loadResources(
  resources: readonly { readonly id: string }[],
  fhirVersion: FhirVersion = "4.0",
): Promise<Workspace> {
  const directory = await mkdtemp(join(tmpdir(), "definitions-"));
  try {
    for (const resource of resources) {
      await writeFile(join(directory, `${resource.id}.json`), JSON.stringify(resource));
    }
    return await loadWorkspace({ inputs: [directory], fhirVersion });
  } finally {
    await rm(directory, { recursive: true });
  }
}
