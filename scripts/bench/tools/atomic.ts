// @atomic-ehr/codegen: its generator, and the `validate` method of the classes that it writes.

import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { projectRoot } from "../../../test/support/corpus.ts";
import { bundleModule } from "../../../test/support/generated.ts";
import { runNode, toEvalArguments, type Usage } from "../processes.ts";
import type { Workload } from "../workloads.ts";
import { writeLocalPackages } from "./atomic-packages.ts";
import { getPeerPath, getPeerVersion } from "./installed.ts";
import type { Tool } from "./tool.ts";

interface ProfileClass {
  readonly canonicalUrl: string;
  new (resource: unknown): { validate(): { errors: readonly string[] } };
}

const PACKAGE = "@atomic-ehr/codegen";
/**
 * The package runs `npm add` for each dependency passed to it. None is; these variables are a
 * safeguard.
 */
const OFFLINE = { FCM_SKIP_LOCAL_DEP_INSTALL: "1", npm_config_offline: "true" };

export const ATOMIC_PACKAGES = [PACKAGE];

export function getAtomicName(): string {
  return `${PACKAGE} ${getPeerVersion(PACKAGE).replace(/-.*/, "")}`;
}

/** Generates with its package cache already filled. */
export function runAtomicWarm(workload: Workload): Usage {
  return runAtomicGenerator(ensureAtomicProject(workload));
}

export async function createAtomicTool(workload: Workload): Promise<Tool> {
  const outputDirectory = join(ensureAtomicProject(workload), "out");
  const modules = readdirSync(outputDirectory)
    .map((name) => `./${name}/profiles/index.ts`)
    .filter((module) => existsSync(join(outputDirectory, module)));
  const source = `${modules.map((module, index) => `import * as m${index} from "${module}";`).join("")}
    export default [${modules.map((_, index) => `...Object.values(m${index})`).join()}];`;
  const file = join(outputDirectory, "bundle.mjs");
  writeFileSync(file, await bundleModule(outputDirectory, source));
  const { default: classes } = (await import(pathToFileURL(file).href)) as {
    default: ProfileClass[];
  };
  return {
    name: getAtomicName(),
    findCheck({ profile }) {
      const Profile = classes.find(({ canonicalUrl }) => canonicalUrl === profile);
      return Profile && ((resource) => new Profile(resource).validate().errors.length === 0);
    },
  };
}

/** The directory persists across runs, because populating its cache is slow and is not measured. */
function ensureAtomicProject(workload: Workload): string {
  const name = `${getPeerVersion(PACKAGE)} ${workload.name}`.replace(/\W+/g, "-");
  const directory = join(projectRoot, ".scratch/bench-atomic", name);
  if (existsSync(join(directory, "done"))) return directory;
  rmSync(directory, { recursive: true, force: true });
  const packages = writeLocalPackages(workload, join(directory, "packages"));
  writeFileSync(join(directory, "packages.json"), JSON.stringify(packages));
  runAtomicGenerator(directory);
  writeFileSync(join(directory, "done"), "");
  return directory;
}

function runAtomicGenerator(directory: string): Usage {
  const library = pathToFileURL(getPeerPath(PACKAGE, "dist/index.js")).href;
  const source = `import { APIBuilder } from ${JSON.stringify(library)};
    const builder = new APIBuilder().throwException();
    for (const local of ${readFileSync(join(directory, "packages.json"), "utf8")})
      builder.localStructureDefinitions(local);
    const { success } = await builder.typescript({}).outputTo("out").generate();
    process.exitCode = success ? 0 : 1;`;
  return runNode(directory, toEvalArguments(source), OFFLINE);
}
