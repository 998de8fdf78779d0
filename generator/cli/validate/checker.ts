import { CORE_URL } from "../../model/model.ts";
import { isXml } from "../../packages/definitions/documents.ts";
import { decodeText } from "../../packages/formats/decode.ts";
import { isObject } from "../../packages/formats/json-object.ts";
import { parseInstance } from "../../packages/formats/parse-json.ts";
import { defaultReadLimits, describeBytes } from "../../packages/formats/read-limits.ts";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import {
  addImplicitClaims,
  convertXml,
  createShapeSchema,
  createTextIssue,
  FHIR_NAMESPACE,
  findClaimedVersion,
  listClaimedProfiles,
  MAX_DEPTH,
  parseXmlTree,
  TextError,
  type XmlElement,
  type XmlSchema,
  type DefinitionSource,
  type Issue,
  type Options,
  type RegisteredProfile,
  type Registry,
  type RuleSettings,
} from "../../runtime/tooling.ts";
import type { ProfileSelector, SelectedResource } from "../../tools/report/profile-selection.ts";
import { getItems, getProperty } from "../../util/json.ts";
import type { BatchPart } from "./batches.ts";
import type { InputDocument } from "./lines.ts";
import { describeMalformedResource } from "./malformed-resources.ts";
import type { EscalateClaim } from "./unknown-claims.ts";

export interface DocumentResult {
  readonly file: string;
  readonly line?: number | undefined;
  readonly valid: boolean;
  readonly issues: readonly Issue[];
}

export interface CheckedDocument extends DocumentResult {
  /** Set for a resource if the context has a `selector`. */
  readonly selection: SelectedResource | undefined;
  readonly fhirVersion: FhirVersion | undefined;
}

export interface SkippedFile {
  readonly file: string;
  readonly reason: string;
}

export interface DocumentContext {
  readonly registry: Registry;
  readonly fhirVersion: FhirVersion | undefined;
  readonly rules: RuleSettings;
  readonly memberOf: Options["memberOf"];
  /** Applies only to a resource that gets no profile from `required` or `selector`. */
  readonly escalateClaim: EscalateClaim;
  /** The value of `--profile`. */
  readonly required: { canonical: string; profile: RegisteredProfile } | undefined;
  readonly selector: ProfileSelector | undefined;
}

type Findings = Pick<CheckedDocument, "issues"> &
  Partial<Pick<CheckedDocument, "selection" | "fhirVersion">>;

const NO_PROFILES: readonly DefinitionSource[] = [];

export class DocumentChecker {
  readonly context: DocumentContext;
  readonly #xmlSchemas = new Map<FhirVersion, XmlSchema>();
  /** The default or inferred profiles of the resources in the current document. */
  #implicitClaims = new Map<unknown, readonly DefinitionSource[]>();
  #assumedVersion: FhirVersion | undefined;

  constructor(context: DocumentContext) {
    this.context = context;
    if (context.selector)
      addImplicitClaims(
        context.registry,
        (resource) => this.#implicitClaims.get(resource) ?? NO_PROFILES,
      );
  }

  /** Yields nothing for a blank line. */
  *checkParts(parts: readonly BatchPart[]): Generator<CheckedDocument | SkippedFile> {
    for (const { label: file, isSkipped, isFromDirectory, documents } of parts) {
      if (isSkipped) yield { file, reason: "its extension is not that of JSON, XML or NDJSON" };
      for (const document of documents) {
        const findings = this.#checkDocument(document, isFromDirectory);
        if (findings === "foreign") yield { file, reason: "it contains no FHIR resource" };
        if (typeof findings === "string") continue;
        const { issues, selection, fhirVersion } = findings;
        const valid = issues.every(({ severity }) => severity !== "error");
        yield { file, line: document.line, valid, issues, selection, fhirVersion };
      }
    }
  }

  #checkDocument(
    { line, bytes }: InputDocument,
    isFromDirectory: boolean,
  ): Findings | "blank" | "foreign" {
    if (!bytes) {
      const limit = describeBytes(defaultReadLimits.fileBytes);
      return {
        issues: [createTextIssue({ reason: `the line is longer than the limit of ${limit}` })],
      };
    }
    try {
      const text = decodeText(bytes);
      if (line !== undefined && !/\S/.test(text)) return "blank";
      const mayBeForeign = isFromDirectory && line === undefined;

      if (line === undefined && isXml(text)) {
        const root = parseXmlTree(text, MAX_DEPTH);
        if (mayBeForeign && !isResourceElement(root, this.context.registry)) return "foreign";
        const version = this.#detectVersion(root.name, listClaimedProfiles(root));
        const { resource, errors } = convertXml(root, this.#getXmlSchema(version));
        const findings = this.#validateValue(resource);
        return { ...findings, issues: [...errors.map(createTextIssue), ...findings.issues] };
      }
      const value = parseInstance(text, MAX_DEPTH);
      const malformed = describeMalformedResource(value);
      if (malformed !== undefined) return { issues: [createTextIssue({ reason: malformed })] };
      if (mayBeForeign && !(isObject(value) && "resourceType" in value)) return "foreign";
      return this.#validateValue(value);
    } catch (error) {
      if (!(error instanceof TextError)) throw error;
      const { reason, position } = error;
      const located = position && { line: line ?? position.line, column: position.column };
      return { issues: [createTextIssue({ reason, position: located })] };
    }
  }

  #validateValue(value: unknown): Findings {
    const { registry, required, rules, memberOf, escalateClaim, selector } = this.context;
    let { fhirVersion } = this.context;
    let selection: SelectedResource | undefined;
    if (selector) {
      const claims = getItems(getProperty(getProperty(value, "meta"), "profile"));
      fhirVersion = this.#detectVersion(getProperty(value, "resourceType"), claims);
      selection = selector.selectProfiles(value, fhirVersion);
      this.#implicitClaims = new Map();
      this.#recordImplicitClaims(selection);
    }
    const profile = required?.canonical;
    const { issues } = registry.validate(value, { profile, fhirVersion, rules, memberOf });
    return {
      issues: required
        ? issues
        : issues.map((issue) => escalateClaim(issue, value, this.#implicitClaims)),
      selection,
      fhirVersion,
    };
  }

  #recordImplicitClaims(selected: SelectedResource | undefined): void {
    if (selected === undefined) return;
    const { resource, profiles, reason, entries } = selected;
    if (reason !== "claimed" && profiles.length > 0)
      this.#implicitClaims.set(
        resource,
        profiles.map(({ definition }) => definition),
      );
    for (const entry of entries) this.#recordImplicitClaims(entry);
  }

  #getXmlSchema(version: FhirVersion): XmlSchema {
    const guards = this.context.registry["~guards"];
    return this.#xmlSchemas.getOrInsertComputed(version, () =>
      createShapeSchema((name) => guards.findType(name, version)),
    );
  }

  #detectVersion(type: unknown, claims: readonly unknown[]): FhirVersion {
    const { registry, fhirVersion, required, selector } = this.context;
    if (required) return required.profile.fhirVersion;
    const assumed = (this.#assumedVersion ??=
      fhirVersion ?? registry.get(`${CORE_URL}Patient`)?.fhirVersion ?? "4.0");
    const claimed = findClaimedVersion(registry, claims, assumed);
    return claimed ?? selector?.findVersion(type, assumed) ?? assumed;
  }
}

/** A resource without the namespace is reported as invalid, not skipped as unrelated XML. */
function isResourceElement({ name, namespace }: XmlElement, registry: Registry): boolean {
  return namespace === FHIR_NAMESPACE || registry.get(CORE_URL + name) !== undefined;
}
