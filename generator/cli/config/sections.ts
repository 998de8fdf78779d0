import type { GenerateOptions } from "../../api/generate.ts";
import type { SchemaFormat } from "../../tools/schemas/schema-files.ts";
import type { RuleSettings } from "../../runtime/tooling.ts";
import type { SharedOptions } from "../shared-options.ts";

/** Mirrors `config.schema.json`. */
export interface Config extends SharedOptions {
  readonly rules?: RuleSettings;
  readonly generate?: GenerateSection;
  readonly validate?: ValidateSection;
  readonly report?: ReportSection;
  readonly terminology?: TerminologySection;
  readonly diff?: DiffSection;
  readonly intersect?: CombineSection;
  readonly union?: CombineSection;
  readonly docs?: DocsSection;
  readonly schema?: SchemaSection;
}

export type GenerateSection = Pick<
  GenerateOptions,
  | "inputs"
  | "out"
  | "format"
  | "importExtension"
  | "only"
  | "baseResources"
  | "checks"
  | "skipBroken"
  | "strict"
  | "examples"
  | "header"
  | "packageName"
  | "names"
>;

export type ResultFormat = "text" | "json" | "outcome";

/** The keys that `validate` and `report` share. */
export interface CheckSection {
  readonly definitions?: readonly string[];
  readonly defaultProfile?: readonly string[];
  readonly terminologyServer?: string;
  readonly skipBroken?: boolean;
  readonly jobs?: number;
}

export interface ValidateSection extends CheckSection {
  readonly profile?: string;
  readonly format?: ResultFormat;
}

export interface ReportSection extends CheckSection {
  readonly format?: "text" | "json" | "html";
  readonly out?: string;
}

export interface TerminologySection {
  readonly inputs?: readonly string[];
  readonly server?: string;
  readonly out?: string;
  readonly language?: readonly string[];
  readonly systemVersions?: Readonly<Record<string, string>>;
}

export interface DiffSection {
  readonly profile?: string;
  readonly format?: "text" | "json" | "markdown" | "html";
  readonly failOn?: "narrows" | "widens" | "any";
}

export interface CombineSection {
  readonly definitions?: readonly string[];
  readonly url?: string;
  readonly name?: string;
}

export interface SchemaSection {
  readonly inputs?: readonly string[];
  readonly out?: string;
  readonly format?: SchemaFormat;
  readonly only?: readonly string[];
}

export interface DocsSection {
  readonly inputs?: readonly string[];
  readonly out?: string;
}
