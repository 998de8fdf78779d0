// The properties that the generator reads, in the format of R4 and later. STU3 is converted on load.

export interface Extension {
  readonly url: string;
  readonly extension?: readonly Extension[];
  readonly [value: `value${string}`]: unknown;
}

export interface Extensible {
  readonly extension?: readonly Extension[];
}

interface CanonicalResource extends Extensible {
  readonly id?: string;
  readonly url: string;
  readonly version?: string;
  readonly name?: string;
  readonly title?: string;
  readonly status?: string;
  readonly description?: string;
  readonly contained?: readonly ConformanceResource[];
}

export type ConformanceResource = StructureDefinition | ValueSet | CodeSystem;

export interface StructureDefinition extends CanonicalResource {
  readonly resourceType: "StructureDefinition";
  readonly fhirVersion?: string;
  readonly kind: "primitive-type" | "complex-type" | "resource" | "logical";
  readonly abstract?: boolean;
  readonly type: string;
  readonly baseDefinition?: string;
  readonly derivation?: "specialization" | "constraint";
  readonly context?: readonly ExtensionContext[];
  readonly contextInvariant?: readonly string[];
  readonly snapshot?: { readonly element: readonly ElementDefinition[] };
  readonly differential?: { readonly element: readonly ElementDefinition[] };
}

export interface ExtensionContext {
  readonly type: "element" | "extension" | "fhirpath";
  readonly expression: string;
}

export interface ElementDefinition extends Extensible {
  readonly id?: string;
  readonly path: string;
  readonly sliceName?: string;
  readonly slicing?: ElementSlicing;
  readonly short?: string;
  readonly definition?: string;
  readonly min?: number;
  readonly max?: string;
  readonly base?: { readonly path: string; readonly min: number; readonly max: string };
  readonly contentReference?: string;
  readonly type?: readonly ElementType[];
  readonly maxLength?: number;
  readonly constraint?: readonly ElementConstraint[];
  readonly mustHaveValue?: boolean;
  readonly valueAlternatives?: readonly string[];
  readonly mustSupport?: boolean;
  readonly isModifier?: boolean;
  readonly isSummary?: boolean;
  readonly binding?: ElementBinding;
  /** These three are not FHIR: `model/logical-snapshot.ts` sets them. See `ElementNode`. */
  readonly uncheckedReason?: string;
  readonly isOpen?: boolean;
  readonly isBackbone?: boolean;
  readonly [value: `${"fixed" | "pattern" | "minValue" | "maxValue"}${string}`]: unknown;
}

export interface ElementSlicing {
  readonly discriminator?: readonly Discriminator[];
  readonly ordered?: boolean;
  readonly rules?: "open" | "closed" | "openAtEnd";
}

export interface Discriminator {
  readonly type: "value" | "pattern" | "exists" | "type" | "profile" | "position";
  readonly path: string;
}

export interface ElementType extends Extensible {
  /** Absent on the `value` of an STU3 primitive. */
  readonly code?: string;
  readonly profile?: readonly string[];
  readonly _profile?: readonly (Extensible | null)[];
  readonly targetProfile?: readonly string[];
  readonly _targetProfile?: readonly (Extensible | null)[];
  readonly aggregation?: readonly ("contained" | "referenced" | "bundled")[];
  readonly versioning?: "either" | "independent" | "specific";
}

export interface ElementConstraint extends Extensible {
  readonly key: string;
  readonly severity?: "error" | "warning";
  readonly human?: string;
  readonly expression?: string;
  readonly source?: string;
}

export interface ElementBinding extends Extensible {
  readonly strength?: "required" | "extensible" | "preferred" | "example";
  readonly valueSet?: string;
  readonly additional?: readonly {
    readonly purpose: string;
    readonly valueSet: string;
    readonly usage?: readonly unknown[];
    readonly any?: boolean;
  }[];
}

export interface ValueSet extends CanonicalResource {
  readonly resourceType: "ValueSet";
  readonly compose?: {
    readonly inactive?: boolean;
    readonly include?: readonly ConceptSet[];
    readonly exclude?: readonly ConceptSet[];
  };
  readonly expansion?: Extensible & {
    readonly total?: number;
    readonly offset?: number;
    readonly parameter?: readonly { readonly name: string }[];
    readonly contains?: readonly ExpandedConcept[];
  };
}

export interface ConceptSet {
  readonly system?: string;
  readonly version?: string;
  readonly concept?: readonly { readonly code: string; readonly display?: string }[];
  readonly filter?: readonly {
    readonly property: string;
    readonly op: string;
    readonly value: string;
  }[];
  readonly valueSet?: readonly string[];
}

export interface ExpandedConcept {
  readonly system?: string;
  readonly version?: string;
  readonly designation?: readonly {
    readonly language?: string;
    readonly use?: { readonly code?: string };
    readonly value?: string;
  }[];
  readonly code?: string;
  readonly display?: string;
  readonly abstract?: boolean;
  readonly inactive?: boolean;
  readonly contains?: readonly ExpandedConcept[];
}

export interface CodeSystem extends CanonicalResource {
  readonly resourceType: "CodeSystem";
  readonly caseSensitive?: boolean;
  readonly content?: "not-present" | "example" | "fragment" | "complete" | "supplement";
  readonly hierarchyMeaning?: string;
  readonly compositional?: boolean;
  readonly supplements?: string;
  readonly property?: readonly { readonly code: string; readonly uri?: string }[];
  readonly concept?: readonly CodeSystemConcept[];
}

export interface CodeSystemConcept extends Extensible {
  readonly code: string;
  readonly display?: string;
  readonly designation?: readonly { readonly value?: string }[];
  readonly property?: readonly {
    readonly code: string;
    readonly [value: `value${string}`]: unknown;
  }[];
  readonly concept?: readonly CodeSystemConcept[];
}
