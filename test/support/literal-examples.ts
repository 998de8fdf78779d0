// The corpus's examples, each with the generated profile that it declares.

import type { Issue } from "../../generator/runtime/tables/issues.ts";
import type { AnyClass } from "./class-properties.ts";
import { getCorpusPath } from "./corpus.ts";
import { readArchiveTexts, readExampleRows } from "./examples.ts";
import type { ManifestEntry, Project } from "./project.ts";

/** Runs the checks that take too long for every change. */
export const IS_THOROUGH = process.env["THOROUGH"] === "1";

/** The archives that are generated together. Their other dependencies are in the same directory. */
export const GUIDES = {
  "CH EMED EPR 3.0.0": ["ch-emed-epr-3.0.0", "ch-emed-6.0.0", "ch-core-6.0.0"].map(
    getSwissArchiveName,
  ),
  "CH EMED EPR 2.0.0": ["ch-emed-epr-2.0.0", "ch-emed-5.0.0", "ch-core-5.0.0"].map(
    getSwissArchiveName,
  ),
  "US Core 8.0.0": ["hl7.fhir.us.core-8.0.0.tgz"],
  IPS: ["hl7.fhir.uv.ips-1.1.0.tgz"],
  OncoFAIR: ["ltsi.fhir.oncofair-0.1.0.tgz"],
  "QI-Core": ["hl7.fhir.us.qicore-2.0.0-20171018.tgz"],
};

function getSwissArchiveName(name: string): string {
  return `ch.fhir.ig.${name}.tgz`;
}

export function generateGuide(
  project: Project,
  inputs: readonly string[],
  only?: readonly string[],
): Promise<string[]> {
  const paths = inputs.map((input) => getCorpusPath("guides", input));
  return project.generate(paths, { packages: [getCorpusPath("guides")], only });
}

export interface Example {
  readonly id: string;
  readonly profile: ManifestEntry;
  readonly resource: unknown;
}

/** Returns the examples in `archives` that are labelled valid and declare one of `profiles`. */
export function readLiteralExamples(
  archives: readonly string[],
  profiles: ManifestEntry[],
): Example[] {
  const rows = readExampleRows();
  return archives.flatMap((archive) => {
    const texts = readArchiveTexts(archive, (path) => path.startsWith("package/example"));
    return rows.flatMap((row) => {
      const profile = profiles.find(({ url }) => url === row.profile);
      if (row.package !== archive || row.expect !== "valid" || !profile) return [];
      const id = `${archive} ${row.file.split("/").at(-1)}`;
      return [{ id, profile, resource: JSON.parse(texts.get(row.file)!) }];
    });
  });
}

export interface GeneratedProfile {
  validate(value: unknown): { valid: boolean; issues: Issue[] };
  readonly Class: AnyClass;
}

/** The `validateX` and the class of each profile, by its module. */
export async function loadGeneratedProfiles(
  project: Project,
): Promise<Record<string, GeneratedProfile>> {
  const { profiles } = project;
  const imports = profiles.map(
    ({ name, module }, index) =>
      `import { validate${name} as v${index}, ${name}Profile as c${index} } from "./generated/${module}";`,
  );
  const members = profiles.map(
    ({ module }, index) => `${JSON.stringify(module)}: { validate: v${index}, Class: c${index} }`,
  );
  const source = `${imports.join("")} export default { ${members.join()} };`;
  return (await project.load<{ default: Record<string, GeneratedProfile> }>(source)).default;
}

/** The constructs through which the compiler can type-check a literal. */
export const LITERAL_STYLES = ["defineX", "create", "profile type", "@types/fhir"] as const;
export type LiteralStyle = (typeof LITERAL_STYLES)[number];

const RELEASES: Record<string, string> = { "3.0": "r3", "4.0": "r4", "4.3": "r4b", "5.0": "r5" };

/** A module in which line `index + 1` checks the resource at that index. */
export function buildLiteralsModule(
  style: LiteralStyle,
  cases: readonly Omit<Example, "id">[],
): string {
  const imports = new Map<string, string>();
  const getImportAlias = (module: string): string => {
    if (!imports.has(module)) imports.set(module, `m${imports.size}`);
    return imports.get(module)!;
  };
  const lines = cases.map(({ profile, resource }, index) => {
    const literal = JSON.stringify(resource).replace(/[\u2028\u2029]/g, " ");
    if (style === "@types/fhir") {
      const module = getImportAlias(`fhir/${RELEASES[profile.fhirVersion]}.js`);
      return `export const r${index}: ${module}.${profile.type} = ${literal};`;
    }
    const module = getImportAlias(`./generated/${profile.module.replace(/\.ts$/, ".js")}`);
    if (style === "create")
      return `export const r${index} = ${module}.${profile.name}Profile.create(${literal});`;
    return style === "defineX"
      ? `export const r${index} = ${module}.define${profile.name}(${literal});`
      : `export const r${index}: ${module}.${profile.name} = ${literal};`;
  });
  const kind = style === "defineX" || style === "create" ? "import" : "import type";
  const head = [...imports].map(([module, name]) => `${kind} * as ${name} from "${module}";`);
  return [head.join(" "), ...lines].join("\n");
}
