// Ajv, with the output of the `schema` command, against the guards on the examples of published guides.

import { describe, expect, it } from "vitest";
import { selectProfiles } from "../../generator/api/selection.ts";
import { createGuards } from "../../generator/emit/registry/workspace-registry.ts";
import { buildProfiles } from "../../generator/model/input-profiles.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import { buildSchemaFiles } from "../../generator/tools/schemas/schema-files.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { toCoreUrl } from "../support/definitions.ts";
import { readExamples } from "../support/examples.ts";
import { createAjv } from "../support/json-schema.ts";
import { generateMutants } from "../support/mutants.ts";

const IS_THOROUGH = Boolean(process.env["THOROUGH"]);
const MUTANT_COUNT = IS_THOROUGH ? 15 : 8;

/** Ajv takes ten seconds to compile the schemas of each of these. */
const SLOW_CHAINS = [
  ["hl7.fhir.us.core-8.0.0"],
  ["ch.fhir.ig.ch-emed-epr-3.0.0", "ch.fhir.ig.ch-emed-6.0.0", "ch.fhir.ig.ch-core-6.0.0"],
  ["ch.fhir.ig.ch-emed-epr-2.0.0", "ch.fhir.ig.ch-emed-5.0.0", "ch.fhir.ig.ch-core-5.0.0"],
];

const CHAINS = [["hl7.fhir.uv.ips-1.1.0"], ...(IS_THOROUGH ? SLOW_CHAINS : [])].map((chain) => ({
  chain: chain.map((name) => `${name}.tgz`),
}));

describe.skipIf(!hasCorpus)("the JSON Schemas", () => {
  it.each(CHAINS)(
    "of $chain.0 accept what the guards accept, and reject 90% of the other mutants",
    async ({ chain }) => {
      const workspace = await loadWorkspace({
        inputs: chain.map((name) => getCorpusPath("guides", name)),
        packages: [getCorpusPath("guides")],
      });
      const guards = createGuards(workspace, {});
      const { registry } = guards;
      // The corpus lacks SDC, whose Questionnaire some rows name.
      const examples = (await readExamples(chain)).map(({ row, resource }) => ({
        row,
        resource,
        profile: row.profile.includes("/uv/sdc/") ? toCoreUrl("Questionnaire") : row.profile,
      }));
      const only = [...new Set(examples.map(({ profile }) => profile))];
      const { sources, bases } = selectProfiles(workspace.structures, [workspace.getCore("4.0")], {
        only,
      });
      const profiles = [...buildProfiles(sources).profiles, ...bases];
      const names = Object.fromEntries(
        profiles.map(({ url, isBase, type }, index) => [url, isBase ? type : `Profile${index}`]),
      );
      const files = buildSchemaFiles(profiles, guards, "json-schema", names);
      const ajv = createAjv().addSchema(files.map(({ content }) => JSON.parse(content)));
      const falseRejections: string[] = [];
      const counts = { examples: 0, validMutants: 0, invalidMutants: 0, rejectedMutants: 0 };
      const misses: Record<string, number> = {};
      for (const [seed, { row, resource, profile }] of examples.entries()) {
        const validateSchema = ajv.getSchema(`${names[profile]}.schema.json`)!;
        const isValid = registry.validate(resource, { profile }).valid;
        if (isValid || row.expect === "valid") {
          counts.examples++;
          if (!validateSchema(resource)) falseRejections.push(row.file);
        }
        for (const mutant of isValid ? generateMutants(resource, seed, MUTANT_COUNT) : []) {
          const { valid, issues } = registry.validate(mutant.resource, { profile });
          const isAccepted = validateSchema(mutant.resource);
          const errors = issues.filter(({ severity }) => severity === "error");
          if (valid) {
            counts.validMutants++;
            if (!isAccepted) falseRejections.push(`${row.file}: ${mutant.kind} at ${mutant.path}`);
          } else if (!errors.some(({ kind }) => kind === "invariant" || kind === "reference")) {
            counts.invalidMutants++;
            const cause = errors[0]!.key ?? errors[0]!.kind;
            if (isAccepted) misses[cause] = (misses[cause] ?? 0) + 1;
            else counts.rejectedMutants++;
          }
        }
      }
      if (IS_THOROUGH) console.log(chain[0], counts, misses);
      expect(falseRejections).toEqual([]);
      expect(counts.invalidMutants).toBeGreaterThan(100);
      expect(counts.rejectedMutants / counts.invalidMutants).toBeGreaterThanOrEqual(0.9);
    },
  );
});
