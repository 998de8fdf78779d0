import type {
  ElementDefinition,
  StructureDefinition,
} from "../../generator/packages/definitions/resources.ts";
import type { Definition, FhirPackage } from "../../generator/packages/lookup/workspace.ts";
import { flatten, getTree, omitKeys } from "../../generator/snapshot/element-tree.ts";

type Structure = Definition<StructureDefinition>;

export function removeSnapshot(definition: Structure): Structure {
  return { ...definition, resource: { ...definition.resource, snapshot: { element: [] } } };
}

/** Also removes the snapshot of every referenced input that has a base. */
export function removeInputSnapshots(definition: Structure): Structure {
  const fhirPackage = definition.package;
  const stripped = new Map<Structure, Structure>();
  const strip = (original: Structure) => {
    const result = stripped.get(original) ?? { ...removeSnapshot(original), package: view };
    stripped.set(original, result);
    return result;
  };
  const view: FhirPackage = {
    name: fhirPackage.name,
    version: fhirPackage.version,
    fhirVersion: fhirPackage.fhirVersion,
    role: fhirPackage.role,
    core: fhirPackage.core,
    findValueSet: (canonical) => fhirPackage.findValueSet(canonical),
    findCodeSystem: (canonical) => fhirPackage.findCodeSystem(canonical),
    findStructure(canonical) {
      const structure = fhirPackage.findStructure(canonical);
      const base = structure?.resource.baseDefinition;
      return structure?.package.role === "input" && base && fhirPackage.findStructure(base)
        ? strip(structure)
        : structure;
    },
  };
  return strip(definition);
}

/** STU3's ids are unreliable and its choices renamed, so both are rebuilt from the order. */
export function rebuildIds(snapshot: readonly ElementDefinition[]): ElementDefinition[] {
  return flatten(getTree(snapshot)!).map((element) =>
    element.id?.includes(".") ? element : omitKeys(element, "sliceName"),
  );
}
