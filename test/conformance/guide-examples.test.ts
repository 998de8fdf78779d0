import { describe, expect, it } from "vitest";
import { loadProfiles, type Issue } from "../../generator/index.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { readExampleRows, readExamples } from "../support/examples.ts";
import { runGenerated } from "../support/generated.ts";
import { LOOKUP_MUTATIONS } from "../support/lookup-mutations.ts";
import { generateMutants } from "../support/mutants.ts";
import { MUTATIONS } from "../support/mutations.ts";
import { PROSE_MUTATIONS } from "../support/prose-mutations.ts";

const NO_UCUM = "The label is wrong: `day` is not a unit of UCUM.";
const RELATIVE_FROM_UUID =
  "The label is wrong: a relative reference has no meaning from a urn:uuid entry (Bundle, resolving references), so the document lacks its subject.";

/** Rows whose label differs from our result, by package and file. */
const DISAGREEMENTS: Record<string, string> = {
  "hl7.fhir.uv.ips-1.1.0.tgz Bundle-IPS-examples-Bundle-01.json": RELATIVE_FROM_UUID,
  "hl7.fhir.uv.ips-1.1.0.tgz Bundle-IPS-examples-Bundle-with-immunization.json": RELATIVE_FROM_UUID,
  "hl7.fhir.uv.ips-1.1.0.tgz Bundle-bundle-minimal.json": RELATIVE_FROM_UUID,
  "hl7.fhir.uv.ips-1.1.0.tgz Bundle-bundle-no-info-required-sections.json":
    "The label is wrong: its narratives link to anchors that it lacks. The reference validator rejects it too.",
  "ch.fhir.ig.ch-core-5.0.0.tgz Patient-UpiEprTestKrcmarevic.json":
    "The label is wrong: its narrative has a ul directly in a ul. The reference validator rejects it too.",
  "hl7.fhir.us.qicore-2.0.0-20171018.tgz AllergyIntolerance-qicore-allergyintolerance-refuted-example.json":
    "The label is wrong as published: invariant 1 tests `status`, which STU3's AllergyIntolerance lacks, so reasonRefuted is never allowed.",
  "hl7.fhir.us.qicore-2.0.0-20171018.tgz DiagnosticReport-qicore-diagnosticreport-example.json":
    "The label is wrong: its contained results lack the category that their target profile requires.",
  "hl7.fhir.us.qicore-2.0.0-20171018.tgz MedicationDispense-qicore-medicationdispense-example.json":
    NO_UCUM,
  "hl7.fhir.us.qicore-2.0.0-20171018.tgz ReferralRequest-qicore-referralrequest-example.json":
    "The label is wrong: `context` refers to a ReferralRequest, where only Encounter and EpisodeOfCare are allowed.",
};

/** Valid examples that a guard rejects, since they lack a value that their type requires. */
const WITHOUT_VALUE: Record<string, string> = {};

const MUTANT_COUNT = process.env["THOROUGH"] ? 30 : 3;

const listErrors = ({ issues }: { issues: Issue[] }) =>
  issues
    .filter(({ severity }) => severity === "error")
    .map(({ kind, key, path }) => `${kind} ${key} ${path}`)
    .sort();

/** The corpus lacks the guide that defines it, so these rows are checked as plain Questionnaires. */
const ABSENT_PROFILE = "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire";

const CHAINS = [
  ["ch.fhir.ig.ch-emed-epr-3.0.0", "ch.fhir.ig.ch-emed-6.0.0", "ch.fhir.ig.ch-core-6.0.0"],
  ["ch.fhir.ig.ch-emed-epr-2.0.0", "ch.fhir.ig.ch-emed-5.0.0", "ch.fhir.ig.ch-core-5.0.0"],
  ["hl7.fhir.us.core-8.0.0"],
  ["hl7.fhir.uv.ips-1.1.0"],
  ["ltsi.fhir.oncofair-0.1.0"],
  ["hl7.fhir.us.qicore-2.0.0-20171018"],
].map((chain) => chain.map((name) => `${name}.tgz`));

describe.skipIf(!hasCorpus)("the examples of published guides", () => {
  it("all belong to a chain that is tested", () => {
    expect(readExampleRows()).toHaveLength(686);
    expect(new Set(readExampleRows().map((row) => row.package))).toEqual(new Set(CHAINS.flat()));
  });

  it.each(CHAINS.map((chain) => ({ chain })))(
    "of $chain.0 have the expected result, and generated guards agree with loadProfiles on their mutants",
    async ({ chain }) => {
      const options = {
        inputs: chain.map((name) => getCorpusPath("guides", name)),
        packages: [getCorpusPath("guides")],
      };
      const { guards, registry } = await runGenerated(options);
      const inMemory = await loadProfiles(options);
      const disagreements = [];
      const withoutValue = [];
      let seed = 0;
      for (const { row, resource } of await readExamples(chain)) {
        const name = `${row.package} ${row.file.split("/").at(-1)}`;
        if (row.profile === ABSENT_PROFILE) {
          expect(inMemory.validate(resource).valid, name).toBe(true);
          continue;
        }
        const generated = guards.get(row.profile)!;
        const isValid = inMemory.validate(resource, { profile: row.profile }).valid;
        const otherGuards = [registry.get(row.profile)!, inMemory.get(row.profile)!];
        expect(
          otherGuards.map((guard) => guard.validate(resource).valid),
          name,
        ).toEqual([isValid, isValid]);
        expect(generated.is(resource), name).toBe(generated.validate(resource).valid);
        if (generated.is(resource) !== isValid) withoutValue.push(name);
        const mutants = generateMutants(resource, ++seed, MUTANT_COUNT, [
          ...MUTATIONS,
          ...PROSE_MUTATIONS,
        ]);
        for (const { kind, path, resource: value } of [
          { kind: "", path: "", resource },
          ...mutants,
          ...generateMutants(resource, seed, MUTANT_COUNT / 3, LOOKUP_MUTATIONS),
        ]) {
          const label = `${name}: ${kind} at ${path}`;
          const expected = inMemory.validate(value, { profile: row.profile });
          expect(listErrors(generated.validate(value, { requireValues: false })), label).toEqual(
            listErrors(expected),
          );
          expect(generated.is(value, { requireValues: false }), label).toBe(expected.valid);
        }
        if (isValid !== (row.expect === "valid")) disagreements.push(name);
      }
      const listInChain = (reasons: object) =>
        Object.keys(reasons)
          .filter((name) => chain.includes(name.split(" ")[0]!))
          .sort();
      expect(disagreements.sort()).toEqual(listInChain(DISAGREEMENTS));
      expect(withoutValue.sort()).toEqual(listInChain(WITHOUT_VALUE));
    },
  );
});
