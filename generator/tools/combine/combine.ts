import { createHash } from "node:crypto";
import { toPascalCase } from "../../emit/names.ts";
import { CORE_URL } from "../../model/model.ts";
import { getBaseType, getInheritanceChain } from "../../model/navigate.ts";
import type { Profile, ProfileRef } from "../../model/profile.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { FhirPackage } from "../../packages/lookup/workspace.ts";
import { InputError, type Diagnostic } from "../../util/diagnostics.ts";
import {
  allowsAnyElement,
  impliesContexts,
  subtractContexts,
  type Contexts,
} from "../relations/contexts.ts";
import {
  getElement,
  listImposedProfiles,
  toProfileRef,
  type Element,
} from "../relations/element.ts";
import { Implication } from "../relations/implication.ts";
import { CanonicalResolver } from "./canonical-resolver.ts";
import {
  describeConflict,
  warn,
  type Conflict,
  type IntersectionContext,
  type UnionContext,
} from "./context.ts";
import { intersectItems } from "./intersect.ts";
import { toJsonArray, writeElements } from "./snapshot-writer.ts";
import { uniteItems } from "./unite.ts";

export type SetOperation = "intersection" | "union";

export interface CombineOptions {
  readonly url?: string | undefined;
  readonly name?: string | undefined;
  /** The packages that the result will be loaded with. */
  readonly packages: readonly FhirPackage[];
}

export interface Combination {
  /** Undefined for an empty intersection, whose conflicts are the errors among the diagnostics. */
  readonly definition: object | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

interface CombinedProfile {
  readonly root: Element;
  readonly imposed: readonly ProfileRef[];
  readonly contexts: Contexts;
  readonly contextInvariants: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export function combineProfiles(
  operation: SetOperation,
  left: Profile,
  right: Profile,
  options: CombineOptions,
): Combination {
  if (left.fhirVersion !== right.fhirVersion) {
    const versions = `${left.fhirVersion} and ${right.fhirVersion}`;
    throw new InputError(`The profiles are for FHIR ${versions}, and cannot be combined.`);
  }
  const packages = [left.source.package, right.source.package, ...options.packages];
  const implication = new Implication();
  const visible = packages.filter(({ fhirVersion }) => fhirVersion === left.fhirVersion);
  const resolver = new CanonicalResolver(visible, implication);
  const combined =
    left.type !== right.type
      ? reportTypeMismatch(operation, left, right)
      : operation === "union"
        ? unite(left, right, implication)
        : intersect(left, right, resolver, implication);
  if (!("root" in combined))
    return { definition: undefined, diagnostics: combined.map(toDiagnostic) };

  const diagnostics = [...combined.diagnostics];
  const { type, fhirVersion } = left;
  const element = writeElements(combined.root, type, { fhirVersion, type, resolver, diagnostics });
  const extension = combined.imposed.map((ref) => ({
    url: `${CORE_URL}structuredefinition-imposeProfile`,
    [fhirVersion === "3.0" ? "valueUri" : "valueCanonical"]: resolver.getProfileUrl(ref),
  }));
  const { id, url, name } = buildIdentity(operation, left, right, options);
  if ([...resolver.referenced].some((profile) => profile.url === url))
    throw new InputError(`The result references the profile ${url}, so it needs another URL.`);
  const definition = {
    resourceType: "StructureDefinition",
    id,
    contained: toJsonArray(resolver.contained),
    extension: toJsonArray(extension),
    url,
    name,
    status: "draft",
    description: `The ${operation} of ${formatCanonical(left)} and ${formatCanonical(right)}.`,
    fhirVersion: left.source.package.core.version,
    kind: getBaseType(left).source.resource.kind,
    abstract: false,
    ...(type === "Extension" && writeContexts(combined, left)),
    type,
    baseDefinition: CORE_URL + type,
    derivation: "constraint",
    snapshot: { element },
  };
  for (const ambiguousUrl of resolver.ambiguous) {
    const message = `Different definitions have the URL ${ambiguousUrl} and the same version. The result cannot reference one of them unambiguously; give them different versions.`;
    diagnostics.push({ severity: "warning", message });
  }
  return { definition, diagnostics };
}

function reportTypeMismatch(operation: SetOperation, left: Profile, right: Profile): Conflict[] {
  const derives = (profile: Profile, other: Profile): boolean =>
    getInheritanceChain(profile).some(({ type }) => type === other.type);
  if (operation === "intersection" && !derives(left, right) && !derives(right, left))
    return [{ element: left.type, reason: `nothing is both ${left.type} and ${right.type}` }];
  throw new InputError(
    `The profiles are of ${left.type} and of ${right.type}, but a StructureDefinition has one type.`,
  );
}

function intersect(
  first: Profile,
  second: Profile,
  resolver: CanonicalResolver,
  implication: Implication,
): CombinedProfile | readonly Conflict[] {
  const isSecondDerived = getInheritanceChain(second).includes(first);
  const [left, right] = isSecondDerived ? [second, first] : [first, second];
  const isRefinement = getInheritanceChain(left).includes(right);
  const context: IntersectionContext = { implication, diagnostics: [], isRefinement, depth: 0 };
  const common = intersectItems(getElement(left), getElement(right), context);
  if (common.conflicts.length > 0) return common.conflicts;
  const omitted = context.diagnostics.filter(({ isOmitted }) => isOmitted);
  const isImposed = omitted.length > 0 && !isRefinement && resolver.findCanonical(right);
  const consequence = isRefinement
    ? "the result follows the derived profile, whose guard may accept more than its base's"
    : isImposed
      ? "the result imposes that profile, which has to be loaded with it"
      : "the result omits that rule and accepts more than both do, since the profile's URL and version are ambiguous";
  const diagnostics = omitted.map(({ element = left.type, message }): Diagnostic => ({
    severity: "warning",
    element,
    message: `the element cannot also represent ${message} of ${formatCanonical(right)}; ${consequence}`,
  }));
  if (isRefinement && !implication.impliesItem(getElement(left), common.rules)) {
    const message = `${formatCanonical(left)} lacks rules of its base ${formatCanonical(right)}; the result has them`;
    warn(diagnostics, left.type, message);
  }
  const contexts = intersectContexts(left.contexts, right.contexts);
  if (contexts === undefined) {
    const message = `the contexts of ${formatCanonical(left)} and ${formatCanonical(right)} differ; the result has those of the first`;
    warn(diagnostics, left.type, message);
  }
  const imposed = [...listImposedProfiles(left), ...listImposedProfiles(right)];
  if (isImposed) imposed.push(toProfileRef(right));
  return {
    root: common.rules,
    imposed: omitImplied(imposed, implication),
    contexts: contexts ?? left.contexts,
    contextInvariants: [...new Set([...left.contextInvariants, ...right.contextInvariants])],
    diagnostics: [...diagnostics, ...context.diagnostics.filter(({ isOmitted }) => !isOmitted)],
  };
}

function omitImplied(refs: readonly ProfileRef[], implication: Implication): ProfileRef[] {
  return refs.filter(
    (ref, index) => !refs.slice(0, index).some((other) => implication.impliesProfile(other, ref)),
  );
}

/** Returns undefined if neither array includes the other, since different contexts may overlap. */
function intersectContexts(left: Contexts, right: Contexts): Contexts | undefined {
  if (allowsAnyElement(right)) return left;
  return impliesContexts(right, left) ? right : impliesContexts(left, right) ? left : undefined;
}

const MAX_LISTED_IDS = 12;

function unite(left: Profile, right: Profile, implication: Implication): CombinedProfile {
  const context: UnionContext = { implication, diagnostics: [], widened: new Set(), depth: 0 };
  const root = uniteItems(getElement(left), getElement(right), context);
  const imposed = [...listImposedProfiles(left), ...listImposedProfiles(right)].filter((ref) =>
    [left, right].every((side) =>
      [...listImposedProfiles(side), toProfileRef(side)].some((candidate) =>
        implication.impliesProfile(candidate, ref),
      ),
    ),
  );
  const ids = [...context.widened];
  const rest = ids.length > MAX_LISTED_IDS ? ` and ${ids.length - MAX_LISTED_IDS} more` : "";
  const message = `The union has only what both profiles say about ${ids.slice(0, MAX_LISTED_IDS).join(", ")}${rest}.`;
  const addedContexts = subtractContexts(right.contexts, left.contexts);
  const unrestricted = [left, right].find(({ contexts }) => allowsAnyElement(contexts));
  return {
    root,
    imposed: omitImplied(imposed, implication),
    contexts: unrestricted?.contexts ?? [...left.contexts, ...addedContexts],
    contextInvariants: left.contextInvariants.filter((expression) =>
      right.contextInvariants.includes(expression),
    ),
    diagnostics: [
      ...(ids.length > 0 ? [{ severity: "information", message } as const] : []),
      ...context.diagnostics,
    ],
  };
}

function toDiagnostic(conflict: Conflict): Diagnostic {
  return { severity: "error", element: conflict.element, message: describeConflict(conflict) };
}

function buildIdentity(
  operation: SetOperation,
  left: Profile,
  right: Profile,
  options: CombineOptions,
): { id: string; url: string; name: string } {
  const formatLabel = ({ name, version = "" }: Profile): string =>
    toPascalCase(name) + (left.name === right.name ? version.replace(/[^A-Za-z0-9]+/g, "_") : "");
  const name = `${formatLabel(left)}${operation === "union" ? "Or" : "And"}${formatLabel(right)}`;
  const inputs = JSON.stringify([formatCanonical(left), formatCanonical(right)]);
  const id = `${operation}-${createHash("sha256").update(inputs).digest("hex").slice(0, 12)}`;
  const url = options.url ?? `urn:fhir-profilegen:${id}`;
  const last = url.split(/[/:]/).at(-1) ?? "";
  return { id: /^[A-Za-z0-9.-]{1,64}$/.test(last) ? last : id, url, name: options.name ?? name };
}

function writeContexts(
  { contexts, contextInvariants }: CombinedProfile,
  { fhirVersion }: Profile,
): object {
  const declared = toJsonArray(contexts) ?? [{ type: "element", expression: "Element" }];
  const contextInvariant = toJsonArray(contextInvariants);
  if (fhirVersion !== "3.0") return { context: declared, contextInvariant };
  const contextType = declared.every(({ type }) => type === "extension") ? "extension" : "resource";
  return { contextType, context: declared.map(({ expression }) => expression), contextInvariant };
}
