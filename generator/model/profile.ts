import type { Discriminator, ExtensionContext } from "../packages/definitions/resources.ts";
import type { FhirVersion, StructureSource } from "../packages/lookup/workspace.ts";
import type { CodeSet } from "../terminology/code-set.ts";

/** A StructureDefinition as a tree: a type of the specification, or a constraint on one. */
export interface Profile {
  readonly url: string;
  readonly version: string | undefined;
  /** `StructureDefinition.name`, which need not be unique or a valid identifier. */
  readonly name: string;
  readonly title: string | undefined;
  readonly description: string | undefined;
  readonly type: string;
  readonly kind: "resource" | "datatype" | "primitive" | "extension";
  /** Whether the profile defines `type` instead of constraining it. */
  readonly isBase: boolean;
  /** A logical model or a profile of one. Its `type` is the URL of the model. */
  readonly isLogical?: boolean;
  readonly isAbstract: boolean;
  readonly fhirVersion: FhirVersion;
  /** The base definition, or that of `type` if the base of a published snapshot is not available. */
  readonly parent: Profile | undefined;
  readonly root: ElementNode;
  /** The canonical URLs from `structuredefinition-imposeProfile`. */
  readonly imposedProfiles: readonly string[];
  readonly contexts: readonly ExtensionContext[];
  readonly contextInvariants: readonly string[];
  readonly source: StructureSource;
}

export interface ElementNode {
  /** Rebuilt from paths and slice names: `Observation.component:systolic.value[x]`. */
  readonly id: string;
  /** The JSON property; for a choice, its stem without `[x]`. */
  readonly name: string;
  readonly isChoice: boolean;
  /** A re-slice has its full name, `a/b`. */
  readonly sliceName: string | undefined;
  readonly min: number;
  /** `Infinity` for `*`. */
  readonly max: number;
  /** Whether the JSON value is an array, which depends on the base type and not on `max`. */
  readonly isList: boolean;
  /** The allowed types. Empty on a root and on a content reference. */
  readonly types: readonly ElementTypeRef[];
  /** The element whose children and invariants this one reuses. */
  readonly contentReference: ProfileRef | undefined;
  /** The same element in the type that defines it; undefined within a base type. */
  readonly base: ElementNode | undefined;
  /** Empty if the snapshot does not list them: see `getChildren`. */
  readonly children: readonly ElementNode[];
  readonly slicing: Slicing | undefined;
  /** On a choice, each slice has one type. On a slice, these are its re-slices. */
  readonly slices: readonly ElementNode[];
  readonly fixed: TypedValue | undefined;
  readonly pattern: TypedValue | undefined;
  readonly binding: Binding | undefined;
  readonly limits: ValueLimits;
  readonly invariants: readonly Invariant[];
  /** In a logical model: why the JSON form of the element is not fully checked. */
  readonly uncheckedReason?: string | undefined;
  /** In a logical model: the object may have properties that `children` does not list. */
  readonly isOpen?: boolean | undefined;
  readonly mustSupport: boolean;
  /** US Core requires the element for certification only. */
  readonly isUscdiRequirement?: boolean;
  readonly isModifier: boolean;
  readonly isDeprecated: boolean;
  readonly short: string | undefined;
  readonly definition: string | undefined;
}

export interface ElementTypeRef {
  /** A FHIR type name, never a FHIRPath system type. */
  readonly code: string;
  readonly definition: Profile;
  /** A value conforms to any of `profiles`, and the target of a reference to any of `targets`. */
  readonly profiles: readonly ProfileRef[];
  readonly targets: readonly ProfileRef[];
  readonly aggregation: readonly ("contained" | "referenced" | "bundled")[];
  readonly versioning: "independent" | "specific" | undefined;
  /** Among the types of a must-support choice, this one must be supported. */
  readonly mustSupport?: boolean;
  /** The items of `targets` that must be supported. */
  readonly supportedTargets?: readonly ProfileRef[];
  /** Like `ValueLimits.regex`, for values of this type alone. */
  readonly regex?: string | undefined;
}

export interface ProfileRef {
  /** Without its version. */
  readonly url: string;
  /** The FHIR type of the profile, known without building it; undefined if it is missing. */
  readonly type: string | undefined;
  /** Whether `url` is the base definition of a type. Does not build the profile. */
  readonly isBase: boolean;
  /** Built on first use. Undefined if it is missing or broken. */
  readonly profile: Profile | undefined;
  /** The id of the element to use instead of the profile's root. */
  readonly elementId: string | undefined;
}

export interface Slicing {
  readonly discriminators: readonly Discriminator[];
  readonly rules: "open" | "closed" | "openAtEnd";
  readonly ordered: boolean;
}

export interface TypedValue {
  /** The type suffix of the JSON property: `CodeableConcept`, `Uri`. */
  readonly suffix: string;
  readonly value: unknown;
}

export interface ValueSetRef {
  readonly url: string;
  /** Expanded on first use. */
  readonly codes: CodeSet;
}

export interface Binding {
  readonly strength: "required" | "extensible" | "preferred" | "example";
  readonly valueSet: ValueSetRef | undefined;
  readonly additional: readonly AdditionalBinding[];
}

/** A further value set that restricts the codes, regardless of the binding's strength. */
export interface AdditionalBinding {
  /** `maximum` restricts the codes that are present; `required` also requires one. */
  readonly purpose: "required" | "maximum";
  readonly valueSet: ValueSetRef;
  /** The binding applies only if the resource matches every entry. */
  readonly usage: readonly CodedUsage[];
  /** The binding depends on a context outside the resource, or applies to any one repetition. */
  readonly isUndecidable: boolean;
}

/** Matches if the resource has one of `codings` at `path`, such as `category`. */
export interface CodedUsage {
  readonly path: string;
  readonly codings: readonly { readonly system: unknown; readonly code: unknown }[];
}

export interface ValueLimits {
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly minValue?: TypedValue;
  readonly maxValue?: TypedValue;
  readonly maxDecimalPlaces?: number;
  /** In Java's dialect; it must match the whole value. */
  readonly regex?: string;
  readonly mustHaveValue?: boolean;
  /** The primitive may only have extensions. */
  readonly forbidsValue?: boolean;
  /** The extensions that may replace a primitive's value. */
  readonly valueAlternatives?: readonly string[];
  /** In bytes, for an Attachment or a base64Binary. */
  readonly maxSize?: number;
  readonly mimeTypes?: readonly string[];
  /** A value set, or one unit as a CodeableConcept. */
  readonly allowedUnits?: TypedValue;
  /** The codes of narrative-language-control. */
  readonly narrativeLanguages?: readonly string[];
  /** The code of narrative-source-control, which is a severity. */
  readonly narrativeSource?: string;
}

export interface Invariant {
  readonly key: string;
  readonly severity: "error" | "warning";
  readonly human: string;
  readonly expression: string | undefined;
  /** The URL of the definition that declares the invariant, if the snapshot has it. */
  readonly source: string | undefined;
}
