import { splitCanonical } from "../packages/definitions/canonical.ts";
import type {
  ElementBinding,
  ElementDefinition,
  Extensible,
  Extension,
} from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { getCodeSet } from "../terminology/expand.ts";
import { getItems, getProperty } from "../util/json.ts";
import type {
  AdditionalBinding,
  Binding,
  CodedUsage,
  Invariant,
  TypedValue,
  ValueLimits,
  ValueSetRef,
} from "./profile.ts";

type ExtensionOwner = Extensible | null | undefined;

/** Lists the extensions with one of `ids`, from HL7's extension pack, tools or another FHIR version. */
function listExtensions(owner: ExtensionOwner, ...ids: string[]): Extension[] {
  return (owner?.extension ?? []).filter(({ url }) =>
    ids.some(
      (id) => url === id || (url.startsWith("http://hl7.org/fhir/") && url.endsWith(`/${id}`)),
    ),
  );
}

function getValue(extension: Extension): unknown {
  return readTypedValue(extension, "value")?.value;
}

export function findExtensionText(owner: ExtensionOwner, ...ids: string[]): string | undefined {
  return owner?.extension && listExtensionTexts(owner, ...ids)[0];
}

export function listExtensionTexts(owner: ExtensionOwner, ...ids: string[]): string[] {
  return listExtensions(owner, ...ids).flatMap((extension) => {
    const value = getValue(extension);
    if (typeof value !== "object") return value === undefined ? [] : [String(value)];
    return value !== null && "reference" in value ? [String(value.reference)] : [];
  });
}

function findExtensionNumber(owner: Extensible, id: string): number | undefined {
  const number = Number(findExtensionText(owner, id));
  return Number.isFinite(number) ? number : undefined;
}

export function readTypedValue(owner: object, prefix: string): TypedValue | undefined {
  for (const key in owner) {
    if (!key.startsWith(prefix) || !/^[A-Z]/.test(key.slice(prefix.length))) continue;
    const value: unknown = Reflect.get(owner, key);
    if (value !== undefined && value !== null) return { suffix: key.slice(prefix.length), value };
  }
  return undefined;
}

const FROM_R5 = "extension-ElementDefinition.";

export function readRegex(owner: Extensible | undefined): string | undefined {
  return findExtensionText(owner, "regex", "structuredefinition-regex");
}

const LIMIT_KEY = /^(?:extension|maxLength|m..Value.+|mustHaveValue|valueAlternatives)$/;

export function readLimits(element: ElementDefinition): ValueLimits {
  // Fast path: few elements have limits, and this runs for each element of each type.
  if (!element.type?.[0]?.extension && !Object.keys(element).some((key) => LIMIT_KEY.test(key)))
    return {};
  const [units] = listExtensions(element, "elementdefinition-allowedUnits");
  const omitIfEmpty = (texts: readonly string[]): readonly string[] | undefined =>
    texts.length > 0 ? texts : undefined;
  // The value of a primitive has no type in the model that could carry its regex.
  const isBareValue = /^[a-z]\w*\.value$/.test(element.base?.path ?? element.path);
  const alternatives =
    element.valueAlternatives ?? listExtensionTexts(element, `${FROM_R5}valueAlternatives`);
  const mustHaveValue =
    element.mustHaveValue ?? findExtensionText(element, `${FROM_R5}mustHaveValue`) === "true";
  const limits = {
    minLength: findExtensionNumber(element, "minLength"),
    maxLength: element.maxLength,
    minValue: readTypedValue(element, "minValue"),
    maxValue: readTypedValue(element, "maxValue"),
    maxDecimalPlaces: findExtensionNumber(element, "maxDecimalPlaces"),
    regex: readRegex(element) ?? (isBareValue ? readRegex(element.type?.[0]) : undefined),
    maxSize: findExtensionNumber(element, "maxSize"),
    mimeTypes: omitIfEmpty(listExtensionTexts(element, "mimeType")),
    allowedUnits: units && readTypedValue(units, "value"),
    narrativeLanguages: omitIfEmpty(listExtensionTexts(element, "narrative-language-control")),
    narrativeSource: findExtensionText(element, "narrative-source-control"),
    mustHaveValue: mustHaveValue || undefined,
    valueAlternatives: omitIfEmpty(alternatives),
  };
  return Object.fromEntries(Object.entries(limits).filter(([, limit]) => limit !== undefined));
}

export function readInvariants(element: ElementDefinition): Invariant[] {
  return (element.constraint ?? []).map((constraint) => {
    const { key, severity: declared = "error", human, expression, source } = constraint;
    const bestPractice = findExtensionText(constraint, "elementdefinition-bestpractice");
    const severity = declared === "error" && bestPractice !== "true" ? "error" : "warning";
    return { key, severity, human: human ?? expression ?? key, expression, source };
  });
}

export function isDeprecated(element: ElementDefinition): boolean {
  return findExtensionText(element, "structuredefinition-standards-status") === "deprecated";
}

// The specification's vital signs profile binds every type of a component's value to units. The
// reference validator reads that mistake as extensible.
function isMistakenUnitBinding({ path, type, binding }: ElementDefinition): boolean {
  const isUnits = binding?.valueSet?.startsWith("http://hl7.org/fhir/ValueSet/ucum-vitals-common");
  return isUnits === true && path === "Observation.component.value[x]" && (type?.length ?? 0) > 1;
}

export function readBinding(
  element: ElementDefinition,
  source: StructureSource,
): Binding | undefined {
  const { binding } = element;
  if (binding === undefined) return undefined;
  return {
    strength: isMistakenUnitBinding(element) ? "extensible" : (binding.strength ?? "example"),
    valueSet:
      binding.valueSet === undefined ? undefined : createValueSetRef(binding.valueSet, source),
    additional: readAdditionalBindings(binding, source),
  };
}

function readAdditionalBindings(
  binding: ElementBinding,
  source: StructureSource,
): AdditionalBinding[] {
  const declared: NonNullable<ElementBinding["additional"]> = [
    ...(binding.additional ?? []),
    ...listExtensionTexts(binding, "elementdefinition-maxValueSet").map((valueSet) => ({
      purpose: "maximum",
      valueSet,
    })),
    ...listExtensions(binding, "additional-binding", `${FROM_R5}binding.additional`).map(
      (parts) => ({
        purpose: findExtensionText(parts, "purpose") ?? "",
        valueSet: findExtensionText(parts, "valueSet") ?? "",
        usage: listExtensions(parts, "usage").map(getValue),
        any: findExtensionText(parts, "any") === "true",
      }),
    ),
  ];
  const { type } = source.resource;
  return declared.flatMap(({ purpose, valueSet, usage: contexts, any }) => {
    if (purpose !== "required" && purpose !== "maximum") return [];
    const usage = (contexts ?? []).flatMap((context) => readCodedUsage(context, type) ?? []);
    const isUndecidable = any === true || usage.length < (contexts ?? []).length;
    return [{ purpose, valueSet: createValueSetRef(valueSet, source), usage, isUndecidable }];
  });
}

/** A UsageContext can be checked only if its code is the path of a concept in the resource. */
function readCodedUsage(context: unknown, type: string): CodedUsage | undefined {
  const path = getProperty(getProperty(context, "code"), "code");
  const concept = getProperty(context, "valueCodeableConcept");
  const codings = getItems(getProperty(concept, "coding")).map((coding) => ({
    system: getProperty(coding, "system"),
    code: getProperty(coding, "code"),
  }));
  if (typeof path !== "string" || !path.startsWith(`${type}.`) || !/^[\w.]+$/.test(path))
    return undefined;
  return codings.length > 0 ? { path: path.slice(type.length + 1), codings } : undefined;
}

function createValueSetRef(canonical: string, source: StructureSource): ValueSetRef {
  return {
    url: splitCanonical(canonical).url,
    get codes() {
      return getCodeSet(canonical, source);
    },
  };
}
