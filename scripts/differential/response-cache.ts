// Caches the reference validator's responses on disk, so that it runs only on new mutants.

import { createHash } from "node:crypto";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE_DIRECTORY, listPackageDirectories } from "./guides.ts";
import {
  computeReferenceFingerprint,
  queryReference,
  type ReferenceRequest,
  type ReferenceResponse,
} from "./reference.ts";

const PROGRESS_STEP = 200;

export async function getReferenceResponses(
  requests: readonly ReferenceRequest[],
): Promise<ReferenceResponse[]> {
  const packages = listPackageDirectories();
  const manifests = packages.map((directory) =>
    readFileSync(join(directory, "package.json"), "utf8"),
  );
  const file = join(
    CACHE_DIRECTORY,
    `answers-${computeHash([computeReferenceFingerprint(), manifests])}.jsonl`,
  );
  const cache = readResponses(file);
  const keyed = requests.map((request): [string, ReferenceRequest] => [
    computeHash([request.profile, request.json]),
    request,
  ]);
  const missing = new Map(keyed.filter(([key]) => !cache.has(key)));
  const keys = [...missing.keys()];
  let responseCount = 0;
  for await (const response of queryReference("errors", packages, [...missing.values()])) {
    const key = keys[responseCount++] as string;
    cache.set(key, response);
    appendFileSync(file, `\n${JSON.stringify([key, response])}`);
    if (responseCount % PROGRESS_STEP === 0)
      console.error(`Java has validated ${responseCount} of ${keys.length} resources`);
  }
  return keyed.map(([key]) => cache.get(key) as ReferenceResponse);
}

function readResponses(file: string): Map<string, ReferenceResponse> {
  const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
  return new Map(
    lines.flatMap((line) => {
      try {
        return [JSON.parse(line) as [string, ReferenceResponse]];
      } catch {
        // An interrupted run can leave a truncated line; that mutant is validated again.
        return [];
      }
    }),
  );
}

function computeHash(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 24);
}
