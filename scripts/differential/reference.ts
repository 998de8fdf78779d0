// Builds and runs the Java program around HL7's reference validator.

import { execFileSync, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { getPriority, setPriority } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";

export interface ReferenceRequest {
  /** The text of an R4 resource. */
  readonly json: string;
  readonly profile?: string | undefined;
}

export interface ReferenceError {
  /** A message id, or an invariant's URL and key. */
  readonly id: string;
  readonly path: string;
  readonly message: string;
}

interface ResponseByMode {
  errors: { readonly errors: readonly ReferenceError[]; readonly crash?: string };
  /** The median of warmed-up runs, parsing included. */
  time: { readonly milliseconds: number };
}

export type ReferenceResponse = ResponseByMode["errors"];

const PROJECT = join(import.meta.dirname, "reference");
const SOURCES = join(PROJECT, "src/main/java");
const CLASS_PATH_FILE = join(PROJECT, "target/classpath.txt");
const BUILT_FILE = join(PROJECT, "target/built.txt");
const CORE_PACKAGE = join(import.meta.dirname, "../../node_modules/hl7.fhir.r4.core");
const LOW_PRIORITY = 5;

/** Changes whenever the Java program or its dependencies do. */
export function computeReferenceFingerprint(): string {
  const hash = createHash("sha256").update(readFileSync(join(PROJECT, "pom.xml")));
  for (const name of readdirSync(SOURCES).sort()) hash.update(readFileSync(join(SOURCES, name)));
  return hash.digest("hex");
}

export function getReferenceVersion(): string {
  return /org\.hl7\.fhir\.validation-([\d.]+)\.jar/.exec(buildClassPath())?.[1] ?? "unknown";
}

/** Yields one response per request, in order. `packages` are directories of definitions. */
export async function* queryReference<Mode extends keyof ResponseByMode>(
  mode: Mode,
  packages: readonly string[],
  requests: readonly ReferenceRequest[],
): AsyncGenerator<ResponseByMode[Mode]> {
  if (requests.length === 0) return;
  const options = ["-XX:+UseSerialGC", "-Xmx4g", "-cp", buildClassPath()];
  const java = spawn("java", [...options, "Reference", mode, CORE_PACKAGE, ...packages], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  let failure: Error | undefined;
  for (const emitter of [java, java.stdin])
    emitter.on("error", (error: Error) => (failure ??= error));
  if (mode === "errors" && java.pid !== undefined)
    setPriority(java.pid, Math.max(getPriority(), LOW_PRIORITY));
  const lines = requests.map(({ json, profile }) => `${JSON.stringify({ json, profile })}\n`);
  Readable.from(lines).pipe(java.stdin);
  let responseCount = 0;
  try {
    for await (const line of createInterface(java.stdout)) {
      responseCount++;
      yield JSON.parse(line) as ResponseByMode[Mode];
    }
  } finally {
    java.kill();
  }
  if (responseCount < requests.length) {
    throw new Error(`Java responded to ${responseCount} of ${requests.length} requests`, {
      cause: failure,
    });
  }
}

function buildClassPath(): string {
  const fingerprint = computeReferenceFingerprint();
  if (!existsSync(BUILT_FILE) || readFileSync(BUILT_FILE, "utf8") !== fingerprint) {
    const goals = ["compile", "dependency:build-classpath", `-Dmdep.outputFile=${CLASS_PATH_FILE}`];
    execFileSync("mvn", ["--quiet", "--batch-mode", ...goals], {
      cwd: PROJECT,
      stdio: ["ignore", process.stderr, process.stderr],
    });
    writeFileSync(BUILT_FILE, fingerprint);
  }
  return join(PROJECT, "target/classes") + delimiter + readFileSync(CLASS_PATH_FILE, "utf8").trim();
}
