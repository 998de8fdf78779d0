// Builds and reads large Bundles through generated code.

import { Project } from "../../test/support/project.ts";
import type { ScaleWorkload } from "./measure.ts";
import { createBundle, createObservation, linkedProfile } from "./samples.ts";

interface Instance {
  readonly resource: { readonly hasMember?: object[]; readonly entry?: object[] };
}

interface Output {
  readonly LinkedProfile: { create(input: object): Instance };
  readonly CollectedProfile: { create(input: object): Instance };
  referenceTo(target: Instance): object;
  transaction(items: Instance[]): Instance["resource"];
  readBundle(json: unknown): {
    all(profile: object): { matches: Instance[] };
    resolve(reference: unknown, profile: object): Instance | undefined;
  };
}

const slicing = { discriminator: [{ type: "profile", path: "resource" }], rules: "closed" };
const collectedProfile = {
  ...linkedProfile,
  url: "http://example.org/StructureDefinition/collected",
  name: "Collected",
  type: "Bundle",
  baseDefinition: "http://hl7.org/fhir/StructureDefinition/Bundle",
  differential: {
    element: [
      { id: "Bundle.entry", path: "Bundle.entry", slicing: { ...slicing, ordered: true } },
      { id: "Bundle.entry:linked", path: "Bundle.entry", sliceName: "linked" },
      {
        id: "Bundle.entry:linked.resource",
        path: "Bundle.entry.resource",
        type: [{ code: "Observation", profile: [linkedProfile.url] }],
      },
    ],
  },
};

export async function createBundleWorkloads(): Promise<Record<string, ScaleWorkload>> {
  const { LinkedProfile, CollectedProfile, referenceTo, transaction, readBundle } =
    await loadGeneratedCode();
  /** Creates `size` instances that each refer to the previous one, and returns the last. */
  const createChain = (size: number): Instance => {
    // `transaction` sends an unlisted target only if it has no id.
    const input = { ...createObservation(0, []), id: undefined };
    let last = LinkedProfile.create(input);
    for (let index = 1; index < size; index++)
      last = LinkedProfile.create({ ...input, hasMember: [referenceTo(last)] });
    return last;
  };
  return {
    "create and transaction, a chain of 1,000 and 10,000": (size) => () =>
      transaction([createChain(size)]).entry?.length === size,
    "create of a sliced Bundle that gathers the same chain": (size) => {
      const input = { type: "collection", linked: [createChain(size)] };
      return () => CollectedProfile.create(input).resource.entry?.length === size;
    },
    "readBundle, all and resolve, a cycle of 1,000 and 10,000": (size) => {
      const cyclicBundle = createBundle(size, (index) => [(index + 1) % size]);
      return () => {
        const reader = readBundle(cyclicBundle);
        const resolved = reader
          .all(LinkedProfile)
          .matches.filter(({ resource }) => reader.resolve(resource.hasMember?.[0], LinkedProfile));
        return resolved.length === size;
      };
    },
  };
}

async function loadGeneratedCode(): Promise<Output> {
  const project = new Project();
  try {
    const errors = await project.generateFrom([linkedProfile, collectedProfile]);
    if (errors.length > 0) throw new Error(errors.join("\n"));
    return await project.load<Output>(`export * from "./generated/index.js";`);
  } finally {
    project.remove();
  }
}
