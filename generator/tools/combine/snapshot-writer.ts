// Serializes an element tree as snapshot elements, in the JSON format of its FHIR version.

import { CORE_URL } from "../../model/model.ts";
import { getPathName } from "../../model/navigate.ts";
import type { AdditionalBinding, ElementTypeRef, TypedValue } from "../../model/profile.ts";
import { getCrossVersionPrefix, type FhirVersion } from "../../runtime/tooling.ts";
import { capitalize } from "../../util/strings.ts";
import {
  CANONICAL_CALL,
  listAllChildren,
  quoteString,
  type Element,
} from "../relations/element.ts";
import { formatMax } from "../relations/view.ts";
import { CanonicalResolver } from "./canonical-resolver.ts";
import { warn, type CombineDiagnostic } from "./context.ts";

export interface WriterContext {
  readonly fhirVersion: FhirVersion;
  readonly type: string;
  readonly resolver: CanonicalResolver;
  readonly diagnostics: CombineDiagnostic[];
}

const FROM_R5 = `${getCrossVersionPrefix("5.0")}ElementDefinition.`;
const ADDITIONAL_BINDING = "http://hl7.org/fhir/tools/StructureDefinition/additional-binding";

/** FHIR JSON forbids empty arrays, and `JSON.stringify` omits undefined properties. */
export function toJsonArray<Item>(
  items: readonly (Item | false | undefined)[],
): Item[] | undefined {
  const present = items.filter((item): item is Item => item !== false && item !== undefined);
  return present.length > 0 ? present : undefined;
}

export function writeElements(rules: Element, id: string, context: WriterContext): object[] {
  const { forbidsValue } = rules.limits;
  const children = rules.children.length > 0 || forbidsValue ? listAllChildren(rules) : [];
  const bareValue = { id: `${id}.value`, path: `${toPath(id)}.value`, min: 0, max: "0" };
  return [
    writeElement(rules, id, context),
    ...children.flatMap((child) => writeElements(child, `${id}.${getPathName(child)}`, context)),
    ...(forbidsValue ? [bareValue] : []),
    ...writeSlices(rules, id, context),
  ];
}

function toPath(id: string): string {
  return id.replace(/:[^.]*/g, "");
}

function findSliceName(id: string): string | undefined {
  return /:([^.]*)$/.exec(id)?.[1];
}

/** Deduplicates slice names, since the two profiles may use one name for different slices. */
function writeSlices({ slices }: Element, id: string, context: WriterContext): object[] {
  const isReslicing = findSliceName(id) !== undefined;
  const usedNames = new Set<string>();
  return slices.flatMap((slice) => {
    const full = (slice.sliceName ?? "slice").replaceAll(".", "-");
    const localName = isReslicing ? full.slice(full.lastIndexOf("/") + 1) : full;
    const name = claimUniqueName(localName, "", usedNames);
    return writeElements(slice, `${id}${isReslicing ? "/" : ":"}${name}`, context);
  });
}

function claimUniqueName(name: string, separator: string, usedNames: Set<string>): string {
  let candidate = name;
  for (let number = 2; usedNames.has(candidate); number++)
    candidate = `${name}${separator}${number}`;
  usedNames.add(candidate);
  return candidate;
}

function writeTypedValue(prefix: string, typedValue: TypedValue | undefined): object {
  return typedValue ? { [prefix + capitalize(typedValue.suffix)]: typedValue.value } : {};
}

function writeElement(rules: Element, id: string, context: WriterContext): object {
  const { base, limits, slicing, contentReference: content } = rules;
  const isR5 = context.fhirVersion === "5.0";
  const status = rules.isDeprecated ? "deprecated" : undefined;
  const units = limits.allowedUnits;
  const isInlined = content?.isBase === true && rules.children.length > 0;
  const types = rules.types.flatMap((type) => writeType(type, context));
  return {
    id,
    extension: toJsonArray([
      ...writeExtension("minLength", "Integer", limits.minLength),
      ...writeExtension("maxDecimalPlaces", "Integer", limits.maxDecimalPlaces),
      ...writeExtension("maxSize", "Decimal", limits.maxSize),
      ...(limits.mimeTypes ?? []).flatMap((type) => writeExtension("mimeType", "Code", type)),
      ...(units ? writeExtension("elementdefinition-allowedUnits", units.suffix, units.value) : []),
      ...(limits.narrativeLanguages ?? []).flatMap((code) =>
        writeExtension("narrative-language-control", "Code", code),
      ),
      ...writeExtension("narrative-source-control", "Code", limits.narrativeSource),
      ...writeRegex(limits.regex, context),
      ...writeExtension("structuredefinition-standards-status", "Code", status),
      !isR5 && limits.mustHaveValue && { url: `${FROM_R5}mustHaveValue`, valueBoolean: true },
      ...(isR5 ? [] : (limits.valueAlternatives ?? [])).map((url) => ({
        url: `${FROM_R5}valueAlternatives`,
        [context.fhirVersion === "3.0" ? "valueUri" : "valueCanonical"]: url,
      })),
    ]),
    path: toPath(id),
    sliceName: findSliceName(id),
    slicing: slicing && {
      discriminator: toJsonArray(slicing.discriminators.map(({ type, path }) => ({ type, path }))),
      description: slicing.discriminators.length > 0 ? undefined : "By the rules of each slice",
      ordered: slicing.ordered,
      rules: slicing.rules,
    },
    short: rules.short,
    definition: rules.definition ?? rules.short ?? rules.name,
    min: rules.min,
    max: formatMax(rules.max),
    base: { path: base.id, min: base.min, max: formatMax(base.max) },
    contentReference:
      content && !isInlined
        ? `${content.isBase ? "" : context.resolver.getProfileUrl(content)}#${content.elementId}`
        : undefined,
    type: isInlined ? [{ code: "BackboneElement" }] : toJsonArray(types),
    ...writeTypedValue("fixed", rules.fixed),
    ...writeTypedValue("pattern", rules.pattern),
    ...writeTypedValue("minValue", limits.minValue),
    ...writeTypedValue("maxValue", limits.maxValue),
    maxLength: limits.maxLength,
    constraint: writeInvariants(rules, context),
    ...(isR5 && {
      mustHaveValue: limits.mustHaveValue,
      valueAlternatives: limits.valueAlternatives,
    }),
    mustSupport: rules.mustSupport || undefined,
    isModifier: rules.isModifier || undefined,
    isModifierReason:
      rules.isModifier && context.fhirVersion !== "3.0" ? "As in the combined profiles" : undefined,
    binding: writeBinding(rules, id, context),
  };
}

function writeExtension(id: string, type: string, value: unknown): object[] {
  return value === undefined ? [] : [{ url: CORE_URL + id, [`value${type}`]: value }];
}

function writeRegex(regex: string | undefined, { fhirVersion }: WriterContext): object[] {
  const id = fhirVersion === "3.0" ? "structuredefinition-regex" : "regex";
  return writeExtension(id, "String", regex);
}

function writeType(type: ElementTypeRef, context: WriterContext): object[] {
  const { resolver } = context;
  const parts = type.profiles.map(({ elementId }) => {
    const extensions = writeExtension("elementdefinition-profile-element", "String", elementId);
    return extensions.length > 0 ? { extension: extensions } : null;
  });
  const written = {
    extension: toJsonArray(writeRegex(type.regex, context)),
    code: type.code,
    profile: toJsonArray(type.profiles.map((ref) => resolver.getProfileUrl(ref))),
    _profile: parts.some(Boolean) ? parts : undefined,
    targetProfile: toJsonArray(type.targets.map((ref) => resolver.getProfileUrl(ref))),
    aggregation: toJsonArray(type.aggregation),
    versioning: type.versioning,
  };
  if (context.fhirVersion !== "3.0") return [written];
  return (written.profile ?? [undefined]).flatMap((profile, index) =>
    (written.targetProfile ?? [undefined]).map((targetProfile) => ({
      ...written,
      profile,
      _profile: parts[index] ?? undefined,
      targetProfile,
    })),
  );
}

function writeInvariants(
  { base, invariants }: Element,
  { resolver }: WriterContext,
): object[] | undefined {
  const keys = new Set(base.invariants.map(({ key }) => key));
  const declared = invariants.map(({ references, ...invariant }) => {
    const rest = [...references];
    const expression = invariant.expression?.replace(CANONICAL_CALL, (match, call: string) => {
      const target = rest.shift();
      if (target === undefined) return match;
      const canonical =
        "concepts" in target ? resolver.getValueSetUrl(target) : resolver.getProfileUrl(target);
      return `${call}(${quoteString(canonical)}`;
    });
    return { ...invariant, key: claimUniqueName(invariant.key, "-", keys), expression };
  });
  return toJsonArray([...base.invariants, ...declared]);
}

function writeBinding(
  { binding }: Element,
  id: string,
  context: WriterContext,
): object | undefined {
  if (binding === undefined) return undefined;
  const { fhirVersion, resolver } = context;
  const additional = binding.additional.flatMap((list) => {
    if (!list.isUndecidable) return [writeAdditional(list, context)];
    const message = `the additional binding to ${list.valueSet.url} is left out: no guard checks it`;
    warn(context.diagnostics, id, message);
    return [];
  });
  const valueSet = binding.valueSet && resolver.getValueSetUrl(binding.valueSet.codes);
  const asExtensions = additional.map(({ purpose, valueSet, usage = [] }) => ({
    url: ADDITIONAL_BINDING,
    extension: [
      { url: "purpose", valueCode: purpose },
      { url: "valueSet", [fhirVersion === "3.0" ? "valueUri" : "valueCanonical"]: valueSet },
      ...usage.map((valueUsageContext) => ({ url: "usage", valueUsageContext })),
    ],
  }));
  return {
    extension: fhirVersion === "5.0" ? undefined : toJsonArray(asExtensions),
    strength: binding.strength,
    description: valueSet === undefined ? "No value set is named" : undefined,
    ...(fhirVersion === "3.0"
      ? { valueSetReference: valueSet && { reference: valueSet } }
      : { valueSet }),
    additional: fhirVersion === "5.0" ? toJsonArray(additional) : undefined,
  };
}

function writeAdditional(
  { purpose, valueSet, usage }: AdditionalBinding,
  { resolver, type }: WriterContext,
): { purpose: string; valueSet: string; usage: object[] | undefined } {
  const contexts = usage.map(({ path, codings }) => ({
    code: { system: CORE_URL + type, code: `${type}.${path}` },
    valueCodeableConcept: { coding: codings },
  }));
  const url = resolver.getValueSetUrl(valueSet.codes);
  return { purpose, valueSet: url, usage: toJsonArray(contexts) };
}
