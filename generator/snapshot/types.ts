import type { ElementType } from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { findTypeDefinition, listWithBases, type SnapshotContext } from "./context.ts";

const fhirType = "http://hl7.org/fhir/StructureDefinition/structuredefinition-fhir-type";
const imposeProfile = "http://hl7.org/fhir/StructureDefinition/structuredefinition-imposeProfile";
const systemTypes = "http://hl7.org/fhirpath/System.";

export function getFhirType({ code = "string", extension }: ElementType): string {
  if (!code.startsWith(systemTypes)) return code;
  const typeExtension = extension?.find(({ url }) => url === fhirType);
  const name = typeExtension?.["valueUrl"] ?? typeExtension?.["valueUri"];
  if (typeof name === "string") return name;
  return code.slice(systemTypes.length).replace(/^./, (letter) => letter.toLowerCase());
}

export function findBaseType(
  type: ElementType,
  allowed: readonly ElementType[],
  context: SnapshotContext,
): ElementType | undefined {
  if (type.code === undefined) return allowed[0];
  const code = getFhirType(type);
  const same = allowed.find((other) => other.code === type.code || getFhirType(other) === code);
  if (same) return same;
  const definition = findTypeDefinition(code, context);
  const ancestors = definition ? listWithBases(definition).map(({ resource }) => resource) : [];
  return allowed.find((other) => {
    // The specification's own names for the system types vary between its versions.
    if (other.code === undefined || other.code.startsWith(systemTypes)) {
      return ancestors[0]?.kind === "primitive-type";
    }
    // Among a choice's types a subtype would be another JSON property.
    return ancestors.some(
      ({ type: name, url, abstract }) =>
        (name === other.code || url === other.code) && (abstract || allowed.length === 1),
    );
  });
}

export function isSelfReference({ profile }: ElementType, context: SnapshotContext): boolean {
  return !!profile?.includes(context.definition.resource.url);
}

/** False only where it is certain that `target` is none of `allowed`, nor derives from one. */
export function isTargetAllowed(
  target: string,
  allowed: readonly string[],
  context: SnapshotContext,
): boolean {
  const find = (canonical: string): StructureSource | undefined =>
    context.definition.package.findStructure(canonical);
  const definition = find(target);
  const candidates = allowed.map(find);
  if (!definition || allowed.length === 0 || candidates.includes(undefined)) return true;
  const urls = new Set(candidates.map((candidate) => candidate?.resource.url));
  const ancestors = new Set([definition]);
  for (const { resource, package: ownerPackage } of ancestors) {
    if (urls.has(resource.url)) return true;
    const imposed = resource.extension?.filter(({ url }) => url === imposeProfile) ?? [];
    for (const canonical of [resource.baseDefinition, ...imposed.map((e) => e["valueCanonical"])]) {
      if (typeof canonical !== "string") continue;
      const ancestor = ownerPackage.findStructure(canonical);
      if (!ancestor) return true;
      ancestors.add(ancestor);
    }
  }
  return false;
}
