// Translates the parameters of an operation to a profile of Parameters, so that the rules of
// profiles check them.

import type { ParameterDefinition } from "../packages/definitions/operations.ts";
import type {
  ElementBinding,
  ElementDefinition,
  ElementType,
} from "../packages/definitions/resources.ts";
import type { OperationSource } from "../packages/lookup/operations.ts";
import type { FhirPackage } from "../packages/lookup/workspace.ts";
import { DefinitionError } from "../util/diagnostics.ts";
import { CORE_URL, findBaseType, getProfile, isAbstractResource } from "./model.ts";
import type { ElementNode, Profile } from "./profile.ts";

/** The abstract types that stand for every type of `value[x]`. */
const ANY_VALUE = new Set(["Element", "Type", "DataType"]);
const REFERENCE_TYPES = new Set(["Reference", "canonical", "CodeableReference"]);

export function findChild(element: ElementNode | undefined, name: string): ElementNode | undefined {
  return element?.children.find((child) => child.name === name);
}

export function isResourceType(type: string, from: FhirPackage): boolean {
  return type === "Any" || findBaseType(from, type)?.kind === "resource";
}

/** Other characters have a meaning in an element id, or are invalid in a slice name. */
export function toSliceName(name: string): string {
  return name.replace(/[^\w-]/gu, (character) => `@${character.codePointAt(0)}@`);
}

export function throwParameterError(source: OperationSource, name: string, message: string): never {
  const location = { file: source.file, profile: source.resource.url, element: name };
  throw new DefinitionError([{ severity: "error", ...location, message }]);
}

/** The names in `parameters` must be unique. Throws a `DefinitionError`. */
export function buildParametersProfile(
  source: OperationSource,
  parameters: readonly ParameterDefinition[],
  imposedProfile: string | undefined,
): Profile {
  const { url } = source.resource;
  const element = [
    { id: "Parameters", path: "Parameters" },
    ...listSlices(parameters, "Parameters.parameter", source),
  ];
  const extension = imposedProfile
    ? [{ url: `${CORE_URL}structuredefinition-imposeProfile`, valueCanonical: imposedProfile }]
    : [];
  return getProfile({
    ...source,
    resource: {
      resourceType: "StructureDefinition",
      url,
      extension,
      kind: "resource",
      type: "Parameters",
      baseDefinition: `${CORE_URL}Parameters`,
      derivation: "constraint",
      differential: { element },
    },
  });
}

function createElement(id: string, rules: Partial<ElementDefinition>): ElementDefinition {
  return { id, path: id.replace(/:[^.]*/g, ""), ...rules };
}

function listSlices(
  parameters: readonly ParameterDefinition[],
  slicedId: string,
  source: OperationSource,
): ElementDefinition[] {
  if (parameters.length === 0) return [];
  const slicing = { discriminator: [{ type: "value", path: "name" }], rules: "open" } as const;
  const slices = parameters.flatMap((parameter) => {
    const { name, min, max, parts, binding } = parameter;
    const sliceName = toSliceName(name);
    const id = `${slicedId}:${sliceName}`;
    const { values, resources } = resolveTypes(parameter, source);
    const kindCount = [values, resources, parts].filter(({ length }) => length > 0).length;
    const restrict = (type: readonly ElementType[]): Partial<ElementDefinition> =>
      type.length === 0 ? { max: "0" } : { min: kindCount === 1 ? 1 : 0, type };
    return [
      createElement(id, { sliceName, min, max }),
      createElement(`${id}.name`, { fixedString: name }),
      createElement(`${id}.value[x]`, {
        ...restrict(values),
        ...(binding && values.length > 0 && { binding: binding as ElementBinding }),
      }),
      createElement(`${id}.resource`, restrict(resources)),
      ...(parts.length > 0
        ? listSlices(parts, `${id}.part`, source)
        : [createElement(`${id}.part`, { max: "0" })]),
    ];
  });
  return [createElement(slicedId, { slicing }), ...slices];
}

function resolveTypes(
  { name, types, profiles }: ParameterDefinition,
  source: OperationSource,
): { values: ElementType[]; resources: ElementType[] } {
  const from = source.package;
  const parameter = findChild(findBaseType(from, "Parameters")?.root, "parameter");
  const valueCodes = findChild(parameter, "value")?.types.map(({ code }) => code) ?? [];
  const codes = [...new Set(types.flatMap((type) => (ANY_VALUE.has(type) ? valueCodes : type)))];
  const toType = (code: string): ElementType => {
    if (REFERENCE_TYPES.has(code))
      return profiles.length > 0 ? { code, targetProfile: profiles } : { code };
    // Among several types, a profile restricts only its own.
    const profile = profiles.filter((url) => {
      const type = from.findStructure(url)?.resource.type;
      if (codes.length === 1 || type === code) return true;
      return isResourceType(code, from) && (type === undefined || isAbstractResource(code));
    });
    return profile.length > 0 ? { code, profile } : { code };
  };
  const toValueType = (code: string): ElementType => {
    if (valueCodes.includes(code)) return toType(code);
    // The specification lists a few profiles, such as SimpleQuantity, among its types.
    const type = from.core.findStructure(CORE_URL + code)?.resource.type ?? "";
    if (valueCodes.includes(type)) return { code: type, profile: [CORE_URL + code] };
    const message = `a parameter cannot have the type "${code}" in FHIR ${from.fhirVersion}`;
    return throwParameterError(source, name, message);
  };
  return {
    values: codes.filter((code) => !isResourceType(code, from)).map(toValueType),
    resources: codes
      .filter((code) => isResourceType(code, from))
      .map((code) => toType(code === "Any" ? "Resource" : code)),
  };
}
