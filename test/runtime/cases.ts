import { beforeAll, describe, expect, test } from "vitest";
import { loadProfiles } from "../../generator/index.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import type { Issue, Options, Registry } from "../../generator/runtime/tables/issues.ts";
import { runWithDefinitions, toCoreUrl, type Definition } from "../support/definitions.ts";

export const loadRegistry = (
  definitions: readonly Definition[],
  fhirVersion: FhirVersion = "4.0",
) =>
  runWithDefinitions(definitions, (directory) =>
    loadProfiles({ inputs: [directory], fhirVersion }),
  );

/** Without `guard`, a case runs twice: with no registry, as under `--checks profile`, and with one. */
type CaseOptions = Options & { guard?: "bare" | "registry" };

/**
 * The properties to merge into the suite's instance, then all expected errors as `kind path`, with
 * the path relative to the root. `unchecked path` and `warning path` must be among the other issues,
 * and `checked path` forbids `unchecked path`. A case without errors must list every rule of the
 * suite's definitions that is reported as unchecked.
 */
export type Case = [instance: object, ...expected: (string | CaseOptions)[]];

export interface Suite {
  /** The last definition is the profile under test, unless `type` names a base resource. */
  definitions?: readonly Definition[];
  type?: string;
  fhirVersion?: FhirVersion;
  instance?: object;
}

const MINIMAL: Record<string, object> = {
  Observation: { status: "final", code: { text: "test" } },
  Bundle: { type: "collection" },
  List: { status: "current", mode: "working" },
  Questionnaire: { status: "draft" },
};

export const createResource = (resourceType: string, properties: object = {}) => ({
  resourceType,
  ...MINIMAL[resourceType],
  ...properties,
});

export const SERVER = "http://example.org/fhir";

export const createEntry = (resourceType: string, id: string, properties: object = {}) => ({
  fullUrl: `${SERVER}/${resourceType}/${id}`,
  resource: createResource(resourceType, { id, ...properties }),
});

export const toReference = (reference: string) => ({ reference });

export const ABSENT = {
  extension: [{ url: toCoreUrl("data-absent-reason"), valueCode: "unknown" }],
};

function formatLabel({ severity, kind, path }: Issue) {
  const label = severity === "warning" && kind !== "unchecked" ? severity : kind;
  return `${label} ${path.replace(/^\w+\.?/, "")}`.trim();
}

export const listErrors = (issues: readonly Issue[]) =>
  [...new Set(issues.filter(({ severity }) => severity === "error").map(formatLabel))].sort();

/** Returns a deeply frozen copy, so that a guard that mutates its input throws. */
function freezeCopy(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return Object.freeze(value.map(freezeCopy));
  const members = Object.entries(value).map(([key, child]) => [key, freezeCopy(child)]);
  return Object.freeze(Object.fromEntries(members));
}

/** Matches the issue for the content of an embedded resource whose type only a registry has. */
const NEEDS_REGISTRY = /its definition needs the registry option$/;

export function describeCases(title: string, suite: Suite, cases: Record<string, Case>) {
  const { definitions = [], fhirVersion } = suite;
  const subject = suite.type
    ? { url: toCoreUrl(suite.type), type: suite.type }
    : definitions.at(-1)!;
  const isResource = !("kind" in subject) || subject.kind === "resource";
  const start = isResource ? createResource(subject.type!, suite.instance) : suite.instance;
  const profileUrls = new Set([subject, ...definitions].map(({ url }) => url));
  describe(title, () => {
    let registry: Registry;
    beforeAll(async () => {
      registry = await loadRegistry(definitions, fhirVersion);
    });
    for (const [name, [properties, ...rest]] of Object.entries(cases)) {
      const labels = rest.filter((item) => typeof item === "string");
      const others = labels.filter((label) => /^(unchecked|warning)\b/.test(label));
      const checked = labels.filter((label) => /^checked\b/.test(label));
      const errors = labels.filter((label) => ![...others, ...checked].includes(label)).sort();
      const { guard, ...options } = rest.find((item) => typeof item !== "string") ?? {};
      test(name, () => {
        const value = freezeCopy({ ...start, ...properties });
        const { is, validate } = registry.get(subject.url)!;
        for (const mode of guard ? [guard] : ["bare", "registry"]) {
          const allOptions = { ...options, registry: mode === "bare" ? undefined : registry };
          const { valid, issues } = validate(value, allOptions);
          const description = `${mode}: ${issues.map(({ path, message }) => `${path}: ${message}`).join("\n")}`;
          expect(listErrors(issues), description).toEqual(errors);
          expect(issues.map(formatLabel), description).toEqual(expect.arrayContaining(others));
          for (const label of checked)
            expect(issues.map(formatLabel), description).not.toContain(`un${label}`);
          if (errors.length === 0) {
            // Without `guard`, the second run checks what needs the registry.
            const unchecked = issues
              .filter(({ kind, profile }) => kind === "unchecked" && profileUrls.has(profile))
              .filter(({ message }) => guard !== undefined || !NEEDS_REGISTRY.test(message));
            expect(others, description).toEqual(expect.arrayContaining(unchecked.map(formatLabel)));
          }
          expect({ valid, is: is(value, allOptions) }, mode).toEqual({
            valid: errors.length === 0,
            is: errors.length === 0,
          });
        }
      });
    }
  });
}
