import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { CodeSystem, ConceptSet, ValueSet } from "../../packages/definitions/resources.ts";
import { asText } from "../../packages/formats/json-object.ts";
import { matchesVersion } from "../../packages/formats/versions.ts";
import type { Definition } from "../../packages/lookup/workspace.ts";
import { findValueSet } from "../lookup.ts";
import { collectDependencies, type ValueSetSource } from "../sources.ts";
import { ProvidedSystemError, RejectionError, type TerminologyServer } from "./client.ts";

export type Parameters = readonly object[];

/** The parameters that identify a value set to a server. */
export interface ValueSetIdentification {
  /** The definition as the `valueSet` parameter. Undefined if the inputs have none. */
  readonly inline: Parameters | undefined;
  /** The `url` parameter, with the definition as a `tx-resource`. */
  readonly byUrl: Parameters;
  /** The version of each value set and code system in the request, by URL. */
  readonly sent: ReadonlyMap<string, string | undefined>;
}

const SUPPLEMENT = "http://hl7.org/fhir/StructureDefinition/valueset-supplement";

/** Calls `send` again, without a code system, each time `server` refuses one that it provides. */
export async function sendIdentified<Result>(
  server: TerminologyServer,
  source: ValueSetSource,
  send: (identification: ValueSetIdentification) => Promise<Result>,
): Promise<Result> {
  try {
    return await send(identifyValueSet(source, server.providedSystems));
  } catch (error) {
    if (!(error instanceof ProvidedSystemError)) throw error;
    return sendIdentified(server, source, send);
  }
}

function identifyValueSet(
  source: ValueSetSource,
  omittedSystems: ReadonlySet<string>,
): ValueSetIdentification {
  const dependencies = collectDependencies(source);
  const [root, ...imported] = dependencies.valueSets.map(toPortableValueSet);
  const codeSystems = new Set([
    ...dependencies.codeSystems.keys(),
    ...dependencies.valueSets.flatMap(listSupplements),
  ]);
  const sentSystems = [...codeSystems].filter(({ url }) => !omittedSystems.has(url));
  const others = [...imported, ...sentSystems.map(toPortableCodeSystem)];
  const resources = root ? [root, ...others] : others;
  const toTxResource = (resource: object): object => ({ name: "tx-resource", resource });
  const { url, version } = root ?? source;
  return {
    inline: root && [{ name: "valueSet", resource: root }, ...others.map(toTxResource)],
    byUrl: [
      { name: "url", valueUri: url },
      ...(version === undefined ? [] : [{ name: "valueSetVersion", valueString: version }]),
      ...resources.map(toTxResource),
    ],
    sent: new Map(resources.map((resource) => [resource.url, resource.version])),
  };
}

/** Tries `inline`, then `byUrl`, since a server need not accept inline definitions. */
export async function sendInlineOrByUrl<Result>(
  { inline, byUrl }: ValueSetIdentification,
  send: (identifier: Parameters) => Promise<Result>,
): Promise<Result> {
  if (!inline) return send(byUrl);
  try {
    return await send(inline);
  } catch (first) {
    if (!(first instanceof RejectionError) || first.isTooCostly) throw first;
    return send(byUrl).catch((second: unknown) => {
      // The first error describes the definition; the second only reports an unknown URL.
      // A server that accepts no definitions, such as VSAC, merely lacks the value set.
      if (!(second instanceof RejectionError) || second.isTooCostly) throw second;
      throw second.isNotFound && first.codes.includes("not-supported")
        ? new RejectionError(first.message, first.status, [...first.codes, "not-found"])
        : first;
    });
  }
}

/** Guides name a release of SNOMED CT by its edition or by its date, too. */
export function matchesRequested(requested: string, version: string): boolean {
  return matchesVersion(requested, version) || `/${version}/`.includes(`/${requested}/`);
}

export function toVersionParameters(versions: readonly string[]): Parameters {
  return versions.map((valueUri) => ({ name: "system-version", valueUri }));
}

/** Keeps only the properties that affect codes and displays, which all FHIR versions share. */
function toPortableValueSet(definition: Definition<ValueSet>): ValueSet {
  const { url, version, name, extension, compose } = definition.resource;
  const resolveImport = (canonical: string): string => {
    const match = findValueSet(canonical, definition)?.resource;
    if (!match) return canonical;
    return formatCanonical({ url: toPortableUrl(match.url), version: match.version });
  };
  const linkImports = (sets: readonly ConceptSet[] | undefined): ConceptSet[] | undefined =>
    sets?.map((set) =>
      set.valueSet ? { ...set, valueSet: set.valueSet.map(resolveImport) } : set,
    );
  const supplements = extension?.filter((entry) => entry.url === SUPPLEMENT);
  const [include, exclude] = [compose?.include, compose?.exclude].map(linkImports);
  return {
    resourceType: "ValueSet",
    extension: supplements?.length ? supplements : undefined,
    url: toPortableUrl(url),
    version,
    name,
    status: "active",
    compose: { ...compose, include, exclude },
  } as ValueSet;
}

/** A server would read `url#id` as a reference into a resource that it does not have. */
function toPortableUrl(url: string): string {
  return url.replace("#", "/contained/");
}

const CODE_SYSTEM_KEYS = new Set(
  `resourceType language url version name caseSensitive hierarchyMeaning content supplements
  filter property concept`.split(/\s+/),
);

function toPortableCodeSystem(codeSystem: CodeSystem): CodeSystem {
  const kept = Object.entries(codeSystem).filter(([key]) => CODE_SYSTEM_KEYS.has(key));
  return { ...Object.fromEntries(kept), status: "active" } as CodeSystem;
}

function listSupplements({ resource, package: from }: Definition<ValueSet>): CodeSystem[] {
  return (resource.extension ?? []).flatMap(({ url, valueCanonical }) => {
    const canonical = url === SUPPLEMENT ? asText(valueCanonical) : undefined;
    return (canonical && from.findCodeSystem(canonical)?.resource) || [];
  });
}
