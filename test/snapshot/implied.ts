// Generators differ in how often they repeat implied rules. This normalizes a snapshot by
// removing such repetitions. It reads only the snapshot and published definitions.

import type {
  ElementDefinition,
  ElementType,
} from "../../generator/packages/definitions/resources.ts";
import type { FhirPackage } from "../../generator/packages/lookup/workspace.ts";
import { omitKeys } from "../../generator/snapshot/element-tree.ts";
import { listDifferences } from "./compare.ts";

type Snapshot = readonly ElementDefinition[];

const parseMax = (max = "*") => (max === "*" ? Infinity : Number(max));
const getParentId = (id = "") => id.slice(0, Math.max(0, id.lastIndexOf(".")));
const stripSliceName = (id = "") => id.replace(/:[^.]*$/, "");

/** R4B's extensions have `value[x]:valueString` without a `value[x]`, and mean the element itself. */
function removeLabels(snapshot: Snapshot): Snapshot {
  const ids = new Set(snapshot.map(({ id }) => id));
  return snapshot.map((element) => {
    const { sliceName, ...rest } = element;
    const id = stripSliceName(element.id);
    return sliceName && id.endsWith("[x]") && !ids.has(id) ? { ...rest, id } : element;
  });
}

export function removeImplied(original: Snapshot, fhirPackage: FhirPackage): Snapshot {
  const snapshot = removeLabels(original);
  const getPublished = (canonical = "") =>
    fhirPackage.findStructure(canonical)?.resource.snapshot?.element ?? [];
  const findInCore = (path = "") =>
    getPublished(`http://hl7.org/fhir/StructureDefinition/${path.replace(/\..*/, "")}`).find(
      (element) => element.path === path,
    );
  const byId = new Map(snapshot.map((element) => [element.id, element]));
  const getExtensionElements = (element: ElementDefinition | undefined) =>
    element?.type?.[0]?.code === "Extension" ? getPublished(element.type[0].profile?.[0]) : [];

  function findInEnclosingExtension(id: string): ElementDefinition | undefined {
    for (let ancestorId = getParentId(id); ancestorId; ancestorId = getParentId(ancestorId)) {
      const ownId = `Extension${id.slice(ancestorId.length)}`;
      const element = getExtensionElements(byId.get(ancestorId)).find(
        (other) => other.id === ownId,
      );
      if (element) return element;
    }
    return undefined;
  }

  const listSlices = (id = "") =>
    snapshot.filter(
      (other) =>
        other.id !== id && stripSliceName(other.id) === id && !other.sliceName?.includes("/"),
    );

  /** A choice loses the types that its slices rule out. The base's targets apply unless narrowed. */
  function listTypes(element: ElementDefinition): readonly ElementType[] {
    if (element.contentReference) return [{ code: "BackboneElement" }];
    const slices = element.id?.endsWith("[x]") ? listSlices(element.id) : [];
    const required = slices.find(({ min }) => min);
    const baseTypes = findInCore(element.base?.path)?.type;
    return (element.type ?? []).flatMap((type) => {
      const slice = slices.find((other) => other.type?.some(({ code }) => code === type.code));
      const isClosed = required || (slices.length > 0 && element.slicing?.rules === "closed");
      if (slice ? slice.max === "0" || slice !== (required ?? slice) : isClosed) return [];
      const targetProfile = baseTypes?.find(({ code }) => code === type.code)?.targetProfile;
      return [{ ...(targetProfile && { targetProfile }), ...type }];
    });
  }

  const declares = ({ code, profile }: ElementType, key: string) =>
    [findInCore(code), getPublished(profile?.[0])[0]].some((root) =>
      root?.constraint?.some((constraint) => constraint.key === key),
    );

  function normalizeElement(element: ElementDefinition): ElementDefinition {
    const { id = "", slicing, binding: declaredBinding } = element;
    const defined = findInEnclosingExtension(id);
    const limits = [
      element,
      byId.get(stripSliceName(id)),
      getExtensionElements(element)[0],
      defined,
    ];
    const max = Math.min(...limits.map((limit) => parseMax(limit?.max)));
    const slicesMin = listSlices(id).reduce((sum, slice) => sum + (slice.min ?? 0), 0);
    const types = max === 0 ? [] : listTypes(element);
    const isExtension = element.type?.[0]?.code === "Extension";
    const isByUrl = isExtension && slicing?.rules === "open" && !slicing.ordered;
    const binding =
      [declaredBinding, defined?.binding].find((candidate) => candidate?.strength === "required") ??
      declaredBinding;
    return {
      ...omitKeys(element, "slicing", "binding", "contentReference"),
      min: Math.max(element.min ?? 0, slicesMin),
      max: max === Infinity ? "*" : String(max),
      type: types,
      constraint: (element.constraint ?? []).filter(
        ({ key }) => !id.includes(".") || !types.every((type) => declares(type, key)),
      ),
      ...(slicing && !isByUrl && !id.endsWith("[x]") && { slicing }),
      // An Extension has no code to bind.
      ...(binding && !isExtension && { binding }),
    };
  }

  const elements = new Map(snapshot.map((element) => [element.id, normalizeElement(element)]));

  /** Whether `element` equals the element of its type, or the one outside an enclosing slice. */
  function isRedundant(element: ElementDefinition): boolean {
    const { id = "", path } = element;
    const outside = [...id.matchAll(/:[^.]*(?=\.)/g)].map((slice) =>
      elements.get(id.slice(0, slice.index) + id.slice(slice.index + slice[0].length)),
    );
    const coreElement = findInCore(element.base?.path);
    const sources = [...outside, coreElement && normalizeElement(coreElement)];
    return sources.some(
      (source) => source && listDifferences([element], [{ ...source, id, path }]).length === 0,
    );
  }

  return [...elements.values()].filter((element) => !isRedundant(element));
}
