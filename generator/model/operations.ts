import { isDeepStrictEqual } from "node:util";
import type { ParameterDefinition } from "../packages/definitions/operations.ts";
import type { OperationSource } from "../packages/lookup/operations.ts";
import { parseMax } from "../snapshot/element-tree.ts";
import { DefinitionError, toOmissionWarning, type Diagnostic } from "../util/diagnostics.ts";
import {
  buildParametersProfile,
  findChild,
  isResourceType,
  throwParameterError,
  toSliceName,
} from "./operation-profile.ts";
import type { ElementNode, Profile } from "./profile.ts";

export interface Parameter {
  readonly name: string;
  readonly documentation: string | undefined;
  readonly min: number;
  readonly max: number;
  /** The elements `value[x]` and `resource` of its slice, each undefined if it is forbidden. */
  readonly value: ElementNode | undefined;
  readonly resource: ElementNode | undefined;
  readonly parts: readonly Parameter[];
}

/** The request or the response of an operation. */
export interface OperationMessage {
  /** A profile of Parameters that no registry has. */
  readonly profile: Profile;
  readonly parameters: readonly Parameter[];
  /** The parameter whose resource may be the whole body. */
  readonly body: Parameter | undefined;
}

export interface OperationModel {
  readonly source: OperationSource;
  readonly request: OperationMessage;
  readonly response: OperationMessage;
}

/** Leaves out each operation that cannot be built, with a warning. */
export function buildOperations(sources: readonly OperationSource[]): {
  operations: OperationModel[];
  diagnostics: Diagnostic[];
} {
  const diagnostics: Diagnostic[] = [];
  const operations = sources.flatMap((source) => {
    try {
      return { source, request: buildMessage(source, "in"), response: buildMessage(source, "out") };
    } catch (error) {
      if (!(error instanceof DefinitionError)) throw error;
      diagnostics.push(...error.diagnostics.map(toOmissionWarning));
      return [];
    }
  });
  return { operations, diagnostics };
}

export function listMessageProfiles(operations: readonly OperationModel[]): Profile[] {
  return operations.flatMap(({ request, response }) => [request.profile, response.profile]);
}

function buildMessage(source: OperationSource, use: "in" | "out"): OperationMessage {
  const { resource, package: from } = source;
  const declared = resource.parameters.filter((parameter) => parameter.use === use);
  const definitions = normalizeParameters(declared, source);
  const body = findBodyParameter(definitions, use, source);
  const url = use === "in" ? resource.inputProfile : resource.outputProfile;
  const type = url === undefined ? undefined : from.findStructure(url)?.resource.type;
  // Guides also use these elements for the profile of a resource that is the whole body.
  const bodyProfile = body && type !== undefined && type !== "Parameters" ? url : undefined;
  const profile = buildParametersProfile(
    source,
    definitions.map((item) =>
      item === body && bodyProfile ? { ...item, profiles: [bodyProfile] } : item,
    ),
    bodyProfile ? undefined : url,
  );
  const parameters = linkParameters(definitions, findChild(profile.root, "parameter"));
  return { profile, parameters, body: parameters.find(({ name }) => name === body?.name) };
}

function findBodyParameter(
  definitions: readonly ParameterDefinition[],
  use: "in" | "out",
  { resource, package: from }: OperationSource,
): ParameterDefinition | undefined {
  const [first, ...others] = definitions.filter(
    ({ types, parts }) => parts.length === 0 && types.every((type) => isResourceType(type, from)),
  );
  if (use === "in") return others.length === 0 ? first : undefined;
  const isReturned = first?.name === "return" || (resource.isQuery && first?.name === "result");
  return definitions.length === 1 && isReturned && first.max === "1" ? first : undefined;
}

/** Merges the definitions that share a name, and makes optional what only some levels require. */
function normalizeParameters(
  definitions: readonly ParameterDefinition[],
  source: OperationSource,
): ParameterDefinition[] {
  const { levels } = source.resource;
  return [...Map.groupBy(definitions, ({ name }) => name)].map(([name, group]) => {
    if (name.startsWith("$")) throwParameterError(source, name, "a name cannot start with $");
    const [first] = group;
    const isShared = (key: "parts" | "binding"): boolean =>
      group.every((other) => isDeepStrictEqual(other[key], first[key]));
    if (!isShared("parts"))
      throwParameterError(source, name, "parameters with this name have different parts");
    const coversLevels = levels.every((level) =>
      group.some(({ scope }) => scope.length === 0 || scope.includes(level)),
    );
    const max = Math.max(...group.map((other) => parseMax(other.max)));
    return {
      ...first,
      min: coversLevels ? Math.min(...group.map(({ min }) => min)) : 0,
      max: max === Infinity ? "*" : String(max),
      types: group.flatMap(({ types }) => types),
      profiles: group.every(({ profiles }) => profiles.length > 0)
        ? group.flatMap(({ profiles }) => profiles)
        : [],
      binding: isShared("binding") ? first.binding : undefined,
      parts: normalizeParameters(first.parts, source),
    };
  });
}

function linkParameters(
  definitions: readonly ParameterDefinition[],
  sliced: ElementNode | undefined,
): Parameter[] {
  return definitions.map(({ name, documentation, min, max, parts }) => {
    const slice = sliced?.slices.find(({ sliceName }) => sliceName === toSliceName(name));
    const [value, resource] = ["value", "resource"]
      .map((childName) => findChild(slice, childName))
      .map((child) => (child?.max === 0 ? undefined : child));
    const linked = linkParameters(parts, findChild(slice, "part"));
    return { name, documentation, min, max: parseMax(max), value, resource, parts: linked };
  });
}
