// A small guide for each FHIR version, generated and loaded.

import { afterAll, beforeAll, expect } from "vitest";
import { createProfile, sliceBy, toCoreUrl, toTestUrl } from "../../support/definitions.ts";
import { Project } from "../../support/project.ts";

export const VERSIONS = { R3: "3.0.2", R4: "4.0.1", R4B: "4.3.0", R5: "5.0.0" };
export type Version = keyof typeof VERSIONS;

function buildGuide(version: Version) {
  const createVersionedProfile = (name: string, type: string, rules: Record<string, object>) =>
    createProfile(name + version, type, rules, { fhirVersion: VERSIONS[version] });
  const toCanonicals = (canonical: string) => (version === "R3" ? canonical : [canonical]);
  const createReferenceType = (canonical: string, overrides = {}) => ({
    type: [{ code: "Reference", targetProfile: toCanonicals(canonical), ...overrides }],
  });
  const person = toTestUrl(`Person${version}`);
  const createEntrySlice = (slice: string, name: string, type: string, limits: object) => ({
    [`entry:${slice}`]: limits,
    [`entry:${slice}.resource`]: {
      min: 1,
      type: [{ code: type, profile: toCanonicals(toTestUrl(name + version)) }],
    },
  });
  return [
    createVersionedProfile("Person", "Patient", { name: { min: 1 } }),
    createVersionedProfile("Reading", "Observation", {
      subject: { min: 1, ...createReferenceType(person, { aggregation: ["bundled"] }) },
    }),
    createVersionedProfile("Finding", "Observation", { subject: createReferenceType(person) }),
    createVersionedProfile("Letter", "Composition", {}),
    createVersionedProfile("Header", "MessageHeader", {}),
    createVersionedProfile("Report", "Bundle", {
      type: { fixedCode: "document" },
      entry: { min: 2, ...sliceBy("type resource", "closed", true) },
      ...createEntrySlice("letter", "Letter", "Composition", { min: 1, max: "1" }),
      ...createEntrySlice("person", "Person", "Patient", { min: 1 }),
      ...createEntrySlice("reading", "Reading", "Observation", {}),
    }),
    ...(version !== "R4"
      ? []
      : [
          createVersionedProfile("Panel", "Observation", {
            hasMember: sliceBy("value resolve().status"),
            "hasMember:done": { min: 1, ...createReferenceType(toTestUrl("DoneR4")) },
          }),
          createVersionedProfile("Done", "Observation", {
            status: { fixedCode: "final" },
            subject: createReferenceType(toCoreUrl("Patient")),
          }),
          createVersionedProfile("Upload", "Bundle", {
            type: { fixedCode: "transaction" },
            entry: sliceBy("type resource"),
            ...createEntrySlice("finding", "Finding", "Observation", { min: 1 }),
            "entry:finding.request": { min: 1 },
            "entry:finding.request.method": { fixedCode: "POST" },
          }),
        ]),
  ];
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the module is made by the test
export type Loose = any;

/** `fhir` has the exports of the output's index, and `Bundle` and a `registry` for each version. */
export function useGuides(...versions: Version[]) {
  const project = new Project();
  const fhir: Loose = {};
  beforeAll(async () => {
    expect(await project.generateFrom(versions.flatMap(buildGuide))).toEqual([]);
    const bundles = versions.map(
      (version) =>
        `export { BundleProfile as Bundle${version}Profile } from "./generated/core/${VERSIONS[version].slice(0, 3)}/index.js";`,
    );
    const source = `export * from "./generated/index.js"; export * from "./generated/registry.js";`;
    Object.assign(fhir, await project.load(source + bundles.join("")));
  });
  afterAll(() => project.remove());
  return { project, fhir };
}

export const createPatient = (overrides = {}) => ({
  resourceType: "Patient",
  name: [{ family: "Shaw" }],
  ...overrides,
});

export const createObservation = (overrides = {}) => ({
  resourceType: "Observation",
  status: "final",
  code: { text: "Pulse" },
  ...overrides,
});

export const listTypes = (bundle: Loose) =>
  bundle.entry.map(({ resource }: Loose) => resource.resourceType);

export const listErrorPaths = (issues: Loose[]) =>
  issues.filter(({ severity }) => severity === "error").map(({ path }) => path);

export const listReferences = (value: unknown) =>
  [...JSON.stringify(value).matchAll(/"reference":"([^"]*)"/g)].map(([, reference]) => reference);
