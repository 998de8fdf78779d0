// Generates examples, and compiles, runs and validates them as a user would.

import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { loadRegistry } from "../../generator/api/load-profiles.ts";
import type { Manifest, ManifestProfile } from "../../generator/emit/output/manifest.ts";
import type { GenerateOptions } from "../../generator/index.ts";
import { buildProfiles } from "../../generator/model/input-profiles.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import { parseJson } from "../../generator/runtime/api/json-text.ts";
import { buildSite } from "../../generator/tools/docs/site.ts";
import { createExampleFinder } from "../../generator/tools/examples/examples.ts";
import { isJson } from "../../generator/util/json.ts";
import { readJson } from "./generated.ts";
import { compile, type Project } from "./project.ts";

export interface ExampleEntry extends ManifestProfile {
  readonly isInput: boolean;
  /** The return value of the profile's `exampleOfX`. */
  readonly resource: unknown;
}

type Inputs = GenerateOptions & { inputs: string[] };

/** Returns an entry per resource profile, and the generation, compilation and validation errors. */
export async function generateExamples(
  project: Project,
  options: Inputs,
): Promise<{ entries: ExampleEntry[]; errors: string[] }> {
  const errors = await project.generate(options.inputs, { ...options, examples: true });
  const file = join(project.root, "generated/examples.ts");
  errors.push(...compile([file], {}, [file]).map(({ line, message }) => `${line + 1}: ${message}`));
  const functions = await project.load<Record<string, () => unknown>>(
    'export * from "./generated/examples.js";',
    "examples",
  );
  const { registry, workspace } = await loadRegistry({ ...options, skipBroken: true });
  const inputs = new Set(workspace.structures.map(({ resource }) => resource.url));
  const { profiles }: Manifest = readJson(join(project.root, "generated/manifest.json"));
  const entries = profiles
    .filter(({ example, noExample }) => example ?? noExample)
    .map((entry) => ({
      ...entry,
      isInput: inputs.has(entry.url),
      resource: entry.example && functions[entry.example.name]?.(),
    }));
  for (const { resource, url, name, fhirVersion } of entries.filter(({ example }) => example)) {
    const roundTripped = parseJson(JSON.stringify(resource));
    const { issues } = registry.validate(roundTripped, { profile: url, fhirVersion });
    for (const { severity, path, message } of issues)
      if (severity === "error") errors.push(`${name}: ${path}: ${message}`);
  }
  return { entries, errors };
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"' };

/** Returns the unescaped text of the `<pre>` element with `id` in `page`. */
export function findCodeBlock(page: string, id: string): string | undefined {
  return new RegExp(`<pre id="${id}">([^<]*)</pre>`)
    .exec(page)?.[1]
    ?.replace(/&(?:#x(\w+)|(\w+));/g, (_, hex, name) =>
      hex ? String.fromCodePoint(parseInt(hex, 16)) : (ENTITIES[name] ?? ""),
    );
}

/** Compiles and runs the `create` call on each page, which must return the example. */
export async function checkCreateCalls(
  project: Project,
  options: Inputs,
  entries: readonly ExampleEntry[],
): Promise<string[]> {
  const workspace = await loadWorkspace(options);
  const pages = await buildSite(buildProfiles(workspace.structures).profiles, {
    getSpecifier: (module) => `./generated/${module}.js`,
    findExample: await createExampleFinder(workspace, options),
  });
  const documented = entries
    .filter(
      ({ example, url, type }) => example && !url.endsWith(`/fhir/StructureDefinition/${type}`),
    )
    .map((entry, index) => {
      // The module of one of HL7's profiles is the index of its directory.
      const pagePath = entry.module.replace(/(?:index)?\.ts$/, (end) =>
        end === ".ts" ? "" : entry.name,
      );
      const page = pages.find(({ path }) => path === `${pagePath}.html`)?.content;
      const call = findCodeBlock(page ?? "", "example-call") ?? "";
      const file = project.write(
        `call-${index}.ts`,
        call.replace(/^const \w+/m, "export const actual"),
      );
      return { ...entry, file, json: findCodeBlock(page ?? "", "example-json") };
    });
  const files = documented.map(({ file }) => file);
  const errors = compile(files, {}, files).map(
    ({ file, message }) =>
      `${documented.find((entry) => entry.file.endsWith(file))?.name}: ${message}`,
  );
  const loads = documented.map((_, index) => `() => import("./call-${index}.js")`);
  const { calls } = await project.load<{ calls: (() => Promise<{ actual: unknown }>)[] }>(
    `export const calls = [${loads.join(", ")}];`,
    "calls",
  );
  for (const [index, { name, resource, json }] of documented.entries()) {
    if (!isDeepStrictEqual(JSON.parse(json ?? "null"), resource))
      errors.push(`${name}: the example on the page differs from the generated one`);
    const actualJson = await calls[index]?.().then(
      (module) => JSON.stringify(module.actual),
      (error: Error) => JSON.stringify(error.message),
    );
    if (serializeUnordered(JSON.parse(actualJson ?? "null")) !== serializeUnordered(resource))
      errors.push(
        `${name}: the create call returns ${actualJson}, expected ${JSON.stringify(resource)}`,
      );
  }
  return errors;
}

/** Ignores order, because `create` appends the slices passed by name after the other items. */
function serializeUnordered(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(serializeUnordered).sort().join()}]`;
  if (!isJson(value)) return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, child]) => `${key}:${serializeUnordered(child)}`)
    .sort()
    .join()}}`;
}
