import type { FhirVersion } from "../../runtime/tooling.ts";

export interface EmbeddedPackage {
  readonly name: string;
  readonly version: string;
}

export interface EmbeddedSet {
  readonly core: EmbeddedPackage;
  readonly extensions: EmbeddedPackage | undefined;
  readonly terminology: EmbeddedPackage;
}

const extensionsR4 = { name: "hl7.fhir.uv.extensions.r4", version: "5.3.0-ballot-tc1" };
const terminologyR4 = { name: "hl7.terminology.r4", version: "7.0.1" };

export const embeddedSets: Readonly<Record<FhirVersion, EmbeddedSet>> = {
  // The extension pack uses types that STU3 lacks; code systems are the same in any version.
  "3.0": {
    core: { name: "hl7.fhir.r3.core", version: "3.0.2" },
    extensions: undefined,
    terminology: terminologyR4,
  },
  "4.0": {
    core: { name: "hl7.fhir.r4.core", version: "4.0.1" },
    extensions: extensionsR4,
    terminology: terminologyR4,
  },
  "4.3": {
    core: { name: "hl7.fhir.r4b.core", version: "4.3.0" },
    extensions: extensionsR4,
    terminology: terminologyR4,
  },
  "5.0": {
    core: { name: "hl7.fhir.r5.core", version: "5.0.0" },
    extensions: { name: "hl7.fhir.uv.extensions.r5", version: "5.3.0-ballot-tc1" },
    terminology: { name: "hl7.terminology.r5", version: "7.0.1" },
  },
};

export function findEmbeddedRole(name: string): keyof EmbeddedSet | undefined {
  if (/^hl7\.fhir(\.r\d+b?)?\.(core|corexml|examples|expansions|elements)$/i.test(name))
    return "core";
  if (/^hl7\.fhir\.uv\.extensions(\.r\d+b?)?$/i.test(name)) return "extensions";
  return /^hl7\.terminology(\.r\d+b?)?$/i.test(name) ? "terminology" : undefined;
}

export function isEmbeddedRelease({ name, version }: EmbeddedPackage): boolean {
  const role = findEmbeddedRole(name);
  return role !== undefined && embeddedSets["4.0"][role]?.version === version;
}
