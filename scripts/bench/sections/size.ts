// Measures the size of the browser bundle that validates one profile.

import { gzipSync } from "node:zlib";
import type { JsonObject } from "../../../generator/util/json.ts";
import { bundleModule, readJson } from "../../../test/support/generated.ts";
import { ensureOutputDirectory } from "../built-package.ts";
import { formatBullets, formatNumber, formatTable, formatTarget, type Row } from "../markdown.ts";
import type { Session } from "../session.ts";
import { findSkipReason, PEERS_DIRECTORY } from "../tools/installed.ts";
import { getMedplumName, MEDPLUM_PACKAGES, readMedplumDefinitions } from "../tools/medplum.ts";
import { getPatientFile, listWorkloads, type Workload } from "../workloads.ts";

const GUARD_TARGET_KILOBYTES = 240;
const SMALL_GUARD_TARGET_KILOBYTES = 35;

export async function measureBundleSizes(session: Session): Promise<string[]> {
  const [workload] = listWorkloads(session);
  const outputDirectory = ensureOutputDirectory(session, workload.inputs);
  const { name } = workload.patient;
  const measureExport = (symbol: string, module: string, target?: number): Promise<Row> =>
    measureBundle(
      `\`${symbol}\``,
      outputDirectory,
      `export { ${symbol} } from "./${module}.js";`,
      target,
    );
  const rows = [
    await measureExport(`is${name}`, "index", GUARD_TARGET_KILOBYTES),
    await measureExport(`validate${name}`, "index"),
    await measureExport(`${name}Profile`, "index"),
    await measureExport("registry", "registry"),
    await measureBundle(
      `\`is${name}\` with \`--checks profile\``,
      ensureOutputDirectory(session, [...workload.inputs, "--checks", "profile"]),
      `export { is${name} } from "./index.js";`,
      SMALL_GUARD_TARGET_KILOBYTES,
    ),
  ];
  const reason = findSkipReason(session, MEDPLUM_PACKAGES);
  if (reason === undefined) rows.push(...(await measureMedplum(workload)));
  return [
    `Imported from the output for ${workload.name}, and bundled by esbuild. 1 KB is 1,000 bytes.`,
    formatTable(["Import", "Minified, KB", "Gzipped, KB", "Target"], rows),
    formatBullets([
      reason === undefined
        ? "Medplum's definitions are the snapshots of the profile, Patient and the data types."
        : `Medplum: ${reason}.`,
    ]),
  ];
}

async function measureMedplum(workload: Workload): Promise<Row[]> {
  const code = `export { indexStructureDefinitionBundle, validateResource } from "@medplum/core";`;
  const profile = readJson(getPatientFile(workload)) as JsonObject;
  const definitions = [
    profile,
    ...readMedplumDefinitions("types"),
    ...readMedplumDefinitions("resources").filter(
      ({ name, url }) => name === "Patient" && url !== profile["url"],
    ),
  ].map((definition) => ({ ...definition, text: undefined, differential: undefined }));
  const data = `export const definitions = ${JSON.stringify(definitions)};`;
  return [
    await measureBundle(`${getMedplumName()}, code alone`, PEERS_DIRECTORY, code),
    await measureBundle(`${getMedplumName()} with definitions`, PEERS_DIRECTORY, code + data),
  ];
}

async function measureBundle(
  name: string,
  directory: string,
  source: string,
  target?: number,
): Promise<Row> {
  const minified = await bundleModule(directory, source, true);
  const gzipped = gzipSync(minified).length / 1000;
  return [
    name,
    formatNumber(Buffer.byteLength(minified) / 1000),
    formatNumber(gzipped),
    target === undefined ? "" : formatTarget(gzipped, target, " KB"),
  ];
}
