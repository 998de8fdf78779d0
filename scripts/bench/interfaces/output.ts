// Generates and loads the code whose interfaces are measured: US Core, and definitions of two sizes.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Manifest } from "../../../generator/emit/output/manifest.ts";
import type * as Runtime from "../../../generator/runtime/index.ts";
import type { StandardSchema } from "../../../generator/runtime/internal.ts";
import { readJson } from "../../../test/support/generated.ts";
import { writeFiles } from "../../install/shell.ts";
import { createArray } from "../../scale/samples.ts";
import { ensureOutputDirectory } from "../built-package.ts";
import type { Session } from "../session.ts";
import type { Workload } from "../workloads.ts";

export const ITEM_COUNTS = [100, 1000] as const;

export type Schema = StandardSchema<unknown, unknown>;

export interface Accessors {
  readonly resource: Record<string, unknown>;
  [slice: string]: unknown;
}

export interface ProfileClass {
  create(input: unknown): Accessors;
  parse(value: unknown): Accessors;
  view(value: unknown): Accessors;
  edit(value: unknown): Accessors;
  readonly schema: Schema;
  createSchema(options: object): Schema;
  readonly inputSchema: Schema;
  createInputSchema(options: { fields: string[] }): Schema;
}

interface Questionnaire {
  createResponse(answers: unknown): unknown;
  readAnswers(response: unknown): unknown;
  toFormValues(answers: unknown): unknown;
  readonly inputSchema: Schema;
}

interface Operation {
  createRequest(input: unknown): unknown;
  parseRequest(json: unknown): unknown;
}

export interface Output {
  /** The result types are omitted, since they depend on the profile. */
  readonly runtime: Omit<typeof Runtime, "readBundle"> & {
    readBundle(json: unknown): { all(profile: ProfileClass): unknown };
  };
  readonly xml: { parseXml(text: string): unknown; stringifyXml(resource: unknown): string };
  /** By name or by URL. */
  getClass(profile: string): ProfileClass;
  /** Its questions are named `q0`, `q1` and so on. `size` is one of `ITEM_COUNTS`. */
  getQuestionnaire(size: number): Questionnaire;
  /** It has the repeating parameter `code`. */
  readonly operation: Operation;
}

const createQuestionnaire = (size: number): object => ({
  resourceType: "Questionnaire",
  url: `http://example.org/Questionnaire/form${size}`,
  name: `Form${size}`,
  status: "active",
  item: createArray(size, (index) => ({ linkId: `q${index}`, type: "string" })),
});

const OPERATION = {
  resourceType: "OperationDefinition",
  url: "http://example.org/OperationDefinition/estimate",
  name: "Estimate",
  status: "active",
  kind: "operation",
  code: "estimate",
  system: true,
  type: false,
  instance: false,
  parameter: [{ name: "code", use: "in", min: 0, max: "*", type: "Coding" }],
};

export async function loadInterfaces(session: Session, { inputs }: Workload): Promise<Output> {
  const definitionDirectory = join(session.scratchDirectory, "interfaces");
  const definitions = [OPERATION, ...ITEM_COUNTS.map(createQuestionnaire)];
  writeFiles(
    definitionDirectory,
    Object.fromEntries(definitions.map((definition, index) => [`${index}.json`, definition])),
  );
  const args = [...inputs, definitionDirectory, "--import-extension", "ts"];
  return importInterfaces(ensureOutputDirectory(session, args));
}

export async function importInterfaces(outputDirectory: string): Promise<Output> {
  const [index, xml] = await Promise.all(
    ["index.ts", "xml.ts"].map((file) => import(pathToFileURL(join(outputDirectory, file)).href)),
  );
  const { profiles } = readJson(join(outputDirectory, "manifest.json")) as Manifest;
  return {
    runtime: index,
    xml,
    getClass: (profile) =>
      index[`${profiles.find(({ url }) => url === profile)?.name ?? profile}Profile`],
    getQuestionnaire: (size) => index[`Form${size}Questionnaire`],
    operation: index.EstimateOperation,
  };
}
