// COMBINE_CORPUS=all tests every profile of every archive, which takes several minutes.

import { readdirSync } from "node:fs";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { loadRegistry } from "../../../generator/api/load-profiles.ts";
import { buildProfiles } from "../../../generator/model/input-profiles.ts";
import { getProfile } from "../../../generator/model/model.ts";
import type { Profile } from "../../../generator/model/profile.ts";
import { formatCanonical } from "../../../generator/packages/definitions/canonical.ts";
import { compareVersions } from "../../../generator/packages/formats/versions.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import { combineProfiles, type SetOperation } from "../../../generator/tools/combine/combine.ts";
import { getElement } from "../../../generator/tools/relations/element.ts";
import { Implication } from "../../../generator/tools/relations/implication.ts";
import { getItems, getProperty, isJson, type JsonObject } from "../../../generator/util/json.ts";
import { getCorpusPath, hasCorpus } from "../../support/corpus.ts";
import { runWithDefinitions, toTestUrl } from "../../support/definitions.ts";
import { readExamples } from "../../support/examples.ts";
import { generateMutants } from "../../support/mutants.ts";
import type { PrintedDefinition } from "./support.ts";

const IS_FULL_RUN = process.env["COMBINE_CORPUS"] === "all";
const MUTANT_COUNT = IS_FULL_RUN ? 10 : 5;
if (IS_FULL_RUN) vi.setConfig({ hookTimeout: 3_600_000, testTimeout: 3_600_000 });

/** The profiles of the four published intersections. */
const PUBLISHED = [
  "http://fhir.ch/ig/ch-emed-epr/StructureDefinition/ch-emed-epr-medicationrequest-list",
  "http://fhir.ch/ig/ch-emed/StructureDefinition/ch-emed-medicationadministration-list",
  "http://fhir.ch/ig/ch-emed/StructureDefinition/ch-emed-medicationdispense-list",
  "http://fhir.ch/ig/ch-emed/StructureDefinition/ch-emed-medicationstatement-changed",
];

interface Job {
  readonly kind: "self" | "parent" | "releases";
  readonly operation: SetOperation;
  readonly left: Profile;
  readonly right: Profile;
}

function createJobs(profile: Profile, profiles: readonly Profile[]): Job[] {
  const later = profiles.find(
    (other) =>
      other.url === profile.url &&
      other.fhirVersion === profile.fhirVersion &&
      compareVersions(other.version, profile.version) > 0,
  );
  const operations = ["intersection", "union"] as const;
  return [
    ...operations.map((operation): Job => ({
      kind: "self",
      operation,
      left: profile,
      right: profile,
    })),
    { kind: "parent", operation: "intersection", left: profile.parent!, right: profile },
    ...(later ? operations : []).map((operation): Job => ({
      kind: "releases",
      operation,
      left: profile,
      right: later!,
    })),
  ];
}

async function loadFixture() {
  const archives = readdirSync(getCorpusPath("guides")).filter(
    (name) => name.endsWith(".tgz") && (IS_FULL_RUN || name.includes("ch-emed")),
  );
  const options = {
    inputs: archives.map((name) => getCorpusPath("guides", name)),
    packages: [getCorpusPath("guides")],
  };
  const { structures, packages } = await loadWorkspace(options);
  const selected = structures.filter(
    ({ resource }) => IS_FULL_RUN || PUBLISHED.includes(resource.url),
  );
  const { profiles } = buildProfiles(selected);
  const jobs = profiles
    .flatMap((profile) => createJobs(profile, profiles))
    .map((job, index) => {
      const resultUrl = toTestUrl(`result-${index}`);
      return {
        ...job,
        resultUrl,
        ...combineProfiles(job.operation, job.left, job.right, { url: resultUrl, packages }),
      };
    });
  const printed = jobs.map(({ definition }) => definition as PrintedDefinition);
  const loaded = await runWithDefinitions(printed, (directory) =>
    loadRegistry({ ...options, inputs: [...options.inputs, directory] }),
  );
  const examples = (await readExamples(archives)).map(({ row, resource }) => ({ row, resource }));
  return { jobs, examples, ...loaded };
}

describe.skipIf(!hasCorpus)("profiles of the corpus", () => {
  let fixture: Awaited<ReturnType<typeof loadFixture>>;
  beforeAll(async () => void (fixture = await loadFixture()));

  /** Returns examples of the profile's type, including Bundle entries, and mutants of its own. */
  function listInstances({ left, right }: Job): JsonObject[] {
    const isTarget = (profile: string) => profile === right.url;
    const ofType = fixture.examples
      .filter(({ row }) => left.type !== "Bundle" || isTarget(row.profile))
      .flatMap(({ row, resource }) => [
        { resource, targetsProfile: isTarget(row.profile) },
        ...getItems(resource["entry"]).map((entry) => ({
          resource: getProperty(entry, "resource"),
          targetsProfile: false,
        })),
      ])
      .flatMap(({ resource, targetsProfile }) =>
        isJson(resource) && resource["resourceType"] === left.type
          ? [{ resource, targetsProfile }]
          : [],
      );
    const distinct = new Map(ofType.map(({ resource }) => [JSON.stringify(resource), resource]));
    const targeted = ofType.filter(({ targetsProfile }) => targetsProfile);
    const mutated = (targeted.length > 0 ? targeted : ofType).slice(0, 4);
    return [
      ...distinct.values(),
      ...mutated.flatMap(({ resource }, seed) =>
        generateMutants(resource, seed, MUTANT_COUNT).map((mutant) => mutant.resource),
      ),
    ];
  }

  function findMismatches(jobs: typeof fixture.jobs) {
    const counts = { results: jobs.length, instances: 0, both: 0, onlyOne: 0 };
    const mismatches = jobs.flatMap((job) => {
      const guards = [formatCanonical(job.left), formatCanonical(job.right), job.resultUrl].map(
        (canonical) => fixture.registry.get(canonical)!,
      );
      const failures = listInstances(job).filter((instance) => {
        const [left, right, result] = guards.map((guard) => guard.is(instance));
        counts.instances++;
        if (left && right) counts.both++;
        else if (left || right) counts.onlyOne++;
        return job.operation === "union" ? (left || right) && !result : result !== (left && right);
      });
      return failures.map(
        (failure) => `${job.operation} of ${formatCanonical(job.right)}: ${String(failure["id"])}`,
      );
    });
    if (process.env["COMBINE_CORPUS"]) console.log(counts, mismatches);
    expect(counts.both).toBeGreaterThan(0);
    return mismatches;
  }

  it("include those of the published intersections", () => {
    const paired = fixture.jobs
      .filter(({ kind }) => kind === "releases")
      .map(({ left }) => left.url);
    expect(paired).toEqual(expect.arrayContaining(PUBLISHED));
  });

  it("produce results that load", () => {
    expect(fixture.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  });

  it.each(["intersection", "union"])("produce the %s of two releases", (operation) => {
    const jobs = fixture.jobs.filter(
      (job) => job.kind === "releases" && job.operation === operation,
    );
    expect(findMismatches(jobs)).toEqual([]);
  });

  it.each(["self", "parent"])("are unchanged when combined with their %s", (kind) => {
    const sources = new Map(
      fixture.workspace.structures.map((source) => [formatCanonical(source.resource), source]),
    );
    const getRootElement = (canonical: string) => getElement(getProfile(sources.get(canonical)!));
    const jobsOfKind = fixture.jobs.filter((job) => job.kind === kind);
    const jobs = jobsOfKind.filter(
      ({ diagnostics }) =>
        !diagnostics.some(({ message }) => message.includes("lacks rules of its base")),
    );
    // QI-Core's published snapshots lack rules of the US Core release that the corpus has.
    const others = jobsOfKind.filter((job) => !jobs.includes(job));
    expect(others.filter(({ right }) => !right.url.includes("/qicore/"))).toEqual([]);
    if (process.env["COMBINE_CORPUS"])
      console.log({ kind, all: jobsOfKind.length, narrower: others.length });
    const implication = new Implication();
    const changed = jobs.filter(({ resultUrl: own, right }) => {
      const [result, expected] = [getRootElement(own), getRootElement(formatCanonical(right))];
      return (
        !implication.impliesItem(result, expected) || !implication.impliesItem(expected, result)
      );
    });
    expect(changed.map(({ right }) => formatCanonical(right))).toEqual([]);
    const withExamples = jobs.filter(({ right }) =>
      fixture.examples.some(({ row }) => row.profile === right.url),
    );
    expect(findMismatches(withExamples.map((job) => ({ ...job, left: job.right })))).toEqual([]);
  });
});
