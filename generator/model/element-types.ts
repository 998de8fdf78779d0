import type {
  ElementDefinition,
  ElementType,
  Extensible,
} from "../packages/definitions/resources.ts";
import type { FhirPackage, StructureSource } from "../packages/lookup/workspace.ts";
import { findExtensionText, readRegex } from "./element-rules.ts";
import { CORE_URL, createProfileRef, findBaseType } from "./model.ts";
import type { ElementNode, ElementTypeRef, ProfileRef } from "./profile.ts";
import { findLogicalSource, isLogicalType, JSON_TYPE } from "./logical-sources.ts";

/** Returns the types that both `element` and `base` allow. */
export function readTypes(
  element: ElementDefinition,
  base: ElementNode | undefined,
  source: StructureSource,
): readonly ElementTypeRef[] {
  if (base && (base.types.length === 0 || !element.type?.length)) return base.types;
  const byCode = new Map<string, ElementType[]>();
  for (const type of element.type ?? []) {
    const code = base
      ? narrowTypeCode(base, type, source)
      : readBaseTypeCode(element, type, source);
    if (code !== undefined) byCode.getOrInsertComputed(code, () => []).push(type);
  }
  return Array.from(byCode, ([code, entries]) =>
    entries.every(isBare) && !isLogicalType(code)
      ? getBareTypeRef(code, source)
      : createTypeRef(code, entries, source),
  );
}

function isBare(type: ElementType): boolean {
  const { profile, targetProfile, aggregation, versioning, extension } = type;
  return !(profile ?? targetProfile ?? aggregation ?? versioning ?? extension);
}

const bareTypeRefs = new WeakMap<FhirPackage, Map<string, ElementTypeRef>>();

/** Most types have only a `code`, so one object per code is shared. */
function getBareTypeRef(code: string, source: StructureSource): ElementTypeRef {
  const refs = bareTypeRefs.getOrInsertComputed(source.package.core, () => new Map());
  return refs.getOrInsertComputed(code, () => createTypeRef(code, [], source));
}

function readBaseTypeCode(
  element: ElementDefinition,
  type: ElementType,
  source: StructureSource,
): string | undefined {
  const path = element.base?.path ?? element.path;
  // The published types of these two are wrong in some versions.
  if (path === "Resource.id") return "id";
  if (path === "Element.id") return "string";
  if (/^[a-z]\w*\.value$/.test(path) && !findLogicalSource(source)) return undefined;
  if (!type.code?.startsWith("http://hl7.org/fhirpath/")) return type.code;
  return findExtensionText(type, "structuredefinition-fhir-type") ?? "string";
}

function narrowTypeCode(
  base: ElementNode,
  { code }: ElementType,
  source: StructureSource,
): string | undefined {
  if (base.isChoice) return base.types.find((type) => type.code === code)?.code;
  const inherited = base.types[0]?.code;
  const narrows =
    inherited === "Resource" && findBaseType(source.package, code ?? "")?.kind === "resource";
  return narrows ? code : inherited;
}

function readProfiles(type: ElementType, source: StructureSource): ProfileRef[] {
  const findElementId = (index: number): string | undefined =>
    findExtensionText(type._profile?.[index], "elementdefinition-profile-element");
  return (type.profile ?? []).map((url, index) =>
    createProfileRef(url, source, findElementId(index)),
  );
}

function isMustSupport(owner: Extensible | null | undefined): boolean {
  return findExtensionText(owner, "elementdefinition-type-must-support") === "true";
}

function createTypeRef(
  code: string,
  entries: readonly ElementType[],
  source: StructureSource,
): ElementTypeRef {
  // An entry without a profile allows any, regardless of the other entries with the same `code`.
  const collectRefs = (getRefs: (entry: ElementType) => ProfileRef[]): ProfileRef[] => {
    const lists = entries.map(getRefs);
    return lists.some((refs) => refs.length === 0) ? [] : lists.flat();
  };
  const profiles = collectRefs((entry) => readProfiles(entry, source));
  const versioning = entries[0]?.versioning;
  return {
    code,
    get definition() {
      const definition = findBaseType(source.package, code === JSON_TYPE ? "string" : code);
      if (definition === undefined) throw new Error(`The embedded definitions lack ${code}`);
      return definition;
    },
    profiles: profiles.some(({ url }) => url === CORE_URL + code) ? [] : profiles,
    targets: collectRefs((entry) =>
      (entry.targetProfile ?? []).map((url) => createProfileRef(url, source)),
    ),
    aggregation: [...new Set(entries.flatMap((entry) => entry.aggregation ?? []))],
    versioning: versioning === "either" ? undefined : versioning,
    mustSupport: entries.some(isMustSupport),
    supportedTargets: entries.flatMap(({ targetProfile = [], _targetProfile }) =>
      targetProfile
        .filter((_, index) => isMustSupport(_targetProfile?.[index]))
        .map((url) => createProfileRef(url, source)),
    ),
    regex: readRegex(entries[0]),
  };
}

export function readContentReference(
  element: ElementDefinition,
  base: ElementNode | undefined,
  source: StructureSource,
): ProfileRef | undefined {
  const [part, ...others] = base?.contentReference
    ? (element.type ?? []).flatMap((type) => readProfiles(type, source))
    : [];
  if (part?.elementId !== undefined && others.length === 0) return part;
  const declared =
    findExtensionText(element, "contentReferenceProfile") ?? element.contentReference;
  if (declared === undefined) return base?.contentReference;
  if (base === undefined && findLogicalSource(source)) {
    const [url = "", elementId] = declared.split("#");
    return {
      url,
      type: url,
      isBase: true,
      elementId,
      get profile() {
        return findBaseType(source.package, url);
      },
    };
  }
  if (base === undefined)
    return createProfileRef(source.resource.url, source, declared.split("#")[1]);
  // A bare path means the unconstrained element.
  const ref = declared.startsWith("#") ? undefined : createProfileRef(declared, source);
  return ref && !ref.isBase ? ref : base.contentReference;
}
