// The table formats of generated code. Each table is wrapped in a function, so that importing costs
// nothing, tables can refer to each other in cycles, and bundlers drop unused ones.

import type { FhirVersion } from "../support/fhir.ts";
import type { Json } from "../support/json.ts";
import type { PrimitiveName } from "../support/primitives.ts";
import type { Regex } from "../support/regex.ts";
import type { Context, FhirType, RuleLocation } from "./context.ts";
import type { InvariantTest } from "./environment.ts";

export type ShapeSource = () => Shape;
export type ProfileSource = () => ProfileRules;
export type DefinitionSource = ShapeSource | ProfileSource;
export type CodeSource = () => Codes;

export type ByName<Value> = { readonly [name: string]: Value };

export interface Release {
  readonly version: FhirVersion;
  /** The shape of a primitive extension (`_name`). */
  readonly element: ShapeSource;
  /** The names of the concrete resource types. */
  readonly resourceTypes: readonly string[];
}

/** A resource, data type or backbone element as the specification defines it. */
export interface Shape {
  /** The type's name, or a backbone element's path. */
  readonly name: string;
  /** The URL of the logical model that defines the shape. */
  readonly model?: string;
  /** The object may have properties that are not among `elements`. */
  readonly isOpen?: boolean;
  readonly base?: ShapeSource;
  /** Set on the shapes that have no base. */
  readonly release?: () => Release;
  readonly elements?: ByName<ShapeElement>;
  readonly checks?: readonly Check[];
  readonly invariants?: ByName<InvariantRule>;
  readonly unchecked?: ByName<string>;
}

export type ShapeElementType = PrimitiveName | ShapeSource;

export interface ShapeElement {
  /** For a choice, the type of each JSON property. */
  readonly type: ShapeElementType | ByName<ShapeElementType>;
  readonly isRequired: boolean;
  readonly isList: boolean;
  readonly rules: Rules | undefined;
}

/** The constraints that a profile adds to the shape of its type. */
export interface ProfileRules extends Rules {
  readonly url: string;
  /** For a primitive, the shape of its `_name` object. */
  readonly shape: ShapeSource;
  readonly primitive?: PrimitiveName;
  /** The parent's rules apply too, except where this table overrides them. */
  readonly parent?: ProfileSource;
  /** The id of the element that the rules start at, if that is not the profile's root. */
  readonly element?: string;
  /** For a profile of an abstract resource type: replaces the check of a guard's root. */
  readonly root?: (resource: Json, context: Context) => boolean;
  /** For a profile of an interface, such as R5's CanonicalResource: the implementing types. */
  readonly implementers?: readonly unknown[];
  /** For an extension: where it is allowed. */
  readonly context?: ExtensionContextRules;
  /** For an extension: the element `url` is fixed to the `url` of this table. */
  readonly fixesUrl?: boolean;
}

export interface ExtensionContextRules {
  /** Element paths and type names. */
  readonly elements?: readonly string[];
  /** The URLs of extensions. */
  readonly extensions?: readonly string[];
  /** Expressions that select the allowed host elements from the resource. */
  readonly selectors?: readonly ((resource: Json, env: Context) => readonly unknown[])[];
  /** Evaluated on the host element. */
  readonly invariants?: HostCheck;
  readonly isModifier?: boolean;
}

/** Checks `host`, the object that has `extension`. For a primitive that is the `_name` object. */
export type HostCheck = (
  extension: Json,
  host: Json,
  type: FhirType,
  location: RuleLocation,
  context: Context,
) => void;

/** The rules of one element or slice. */
export interface Rules {
  readonly min?: number;
  readonly max?: number;
  /** The JSON properties of a choice that remain allowed. */
  readonly only?: readonly string[];
  readonly fixed?: unknown;
  readonly pattern?: unknown;
  /** A required binding. */
  readonly binding?: CodeSource;
  /** The URL of the value set of an extensible binding, whose codes only a registry has. */
  readonly extensible?: string;
  /** A value must conform to one of these. A string is a resource type with no further rules. */
  readonly profiles?: readonly (DefinitionSource | string)[];
  /** Like `profiles`, for the target of a reference. */
  readonly targets?: readonly (DefinitionSource | string)[];
  /** Rarer rules, which bundlers drop if no profile uses them. */
  readonly checks?: readonly Check[];
  readonly invariants?: ByName<InvariantRule>;
  /** Rules that cannot be checked, each with the reason. */
  readonly unchecked?: ByName<string>;
  readonly elements?: ByName<Rules>;
  /** Rules for single JSON properties of a choice. */
  readonly variants?: ByName<Rules>;
  /** On a variant that the profile declares as a slice: the slice name, for the element id. */
  readonly sliceName?: string;
  /** Defaults to open. */
  readonly slicing?: "closed" | "openAtEnd";
  readonly slices?: ByName<Rules>;
  /** On a slice of extensions: the URL of its items. */
  readonly url?: string;
  /** On any other slice: the conditions on its items. The default slice has no `url` or `when`. */
  readonly when?: readonly Matcher[];
  /** On a slice of an ordered slicing: its index. */
  readonly order?: number;
}

/** `element` is the primitive extension (`_name`) of a primitive `value`. */
export interface Check {
  (value: unknown, context: Context, element: Json | undefined, location: RuleLocation): void;
  /** Set if JSON Schema can state the check. */
  declaration?: CheckDeclaration;
}

/** The kind of a check, and the arguments that it was created from. */
export type CheckDeclaration =
  | readonly ["binding", valueSet: CodeSource, requiresCode: boolean]
  | readonly ["length", limit: { readonly min?: number; readonly max?: number }]
  | readonly ["regex", regex: Regex]
  | readonly ["bound", limit: unknown, side: number]
  | readonly ["valueRequired", alternatives: readonly string[]]
  | readonly ["valueForbidden"]
  | readonly ["profiles", sources: readonly DefinitionSource[]];

/** The kind of a matcher, and the arguments that it was created from. */
export type MatcherDeclaration =
  | readonly ["at", path: string, test: Matcher]
  | readonly ["extension", url: string, test: Matcher | undefined]
  | readonly ["equals" | "contains", value: unknown]
  | readonly ["codeIn", valueSet: CodeSource]
  | readonly ["has", keys: readonly string[]]
  | readonly ["not", test: Matcher]
  | readonly ["anyOf" | "allOf", tests: readonly Matcher[]]
  | readonly ["resourceType", types: readonly unknown[]]
  | readonly ["conformsTo", definitions: readonly DefinitionSource[]];

/** The string that a slice's items have at `path`. A non-string `text` means no discriminant. */
export type Discriminant = readonly [text: unknown, ...path: string[]];

/** Tests whether an item belongs to a slice. `index` is the item's index in the array. */
export interface Matcher {
  (value: unknown, context: Context, index: number): boolean;
  /** Set if JSON Schema can state the condition, or a necessary part of it. */
  declaration?: MatcherDeclaration | undefined;
  /** Returns the condition as text, to follow "its items have". */
  describe?: () => string;
  /** The matcher accepts an embedded resource with the context of the enclosing resource. */
  resolvesScope?: boolean;
  /** Returns a necessary condition for a match, if one string expresses it. */
  getDiscriminant?: () => Discriminant | undefined;
}

export interface InvariantText {
  readonly expression: string;
  readonly message: string;
}

/** The invariants of one FHIR version's data types, by key. `isX` does not use them. */
export type InvariantTexts = () => ByName<InvariantText>;

/** A rule without `message` has its text in `InvariantTexts`. */
export interface InvariantRule extends Partial<InvariantText> {
  /** Defaults to error. */
  readonly severity?: "warning";
  readonly test: InvariantTest;
}

/** A value set. */
export interface Codes {
  readonly url: string;
  readonly systems?: ByName<readonly string[]>;
  readonly caseInsensitive?: readonly string[];
  /** Systems whose codes are defined by a grammar. */
  readonly grammars?: ByName<(code: string) => boolean>;
  /** Systems from which the value set includes codes that cannot be enumerated, or `"any"`. */
  readonly open?: readonly string[] | "any";
  /** By system, matches the codes that may be members although the rest of the system is listed. */
  readonly openGrammars?: ByName<(code: string) => boolean>;
  /** Why the codes of `open` or `openGrammars` cannot be enumerated. */
  readonly reason?: string;
}
