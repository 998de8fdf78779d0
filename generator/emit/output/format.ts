// Formats output with the user's Prettier configuration. This is the slowest step, so a file whose
// cache key and options are unchanged is read from disk.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { format, resolveConfig, version, type Options } from "prettier";
import { VERSION } from "../../runtime/tooling.ts";
import { InputError } from "../../util/diagnostics.ts";
import { getProperty } from "../../util/json.ts";
import { PRINTER_VERSION } from "../declarations.ts";
import type { PendingFile } from "./module.ts";

export interface FormattedFile {
  readonly path: string;
  readonly content: string;
  readonly digest: string;
}

/** What lies between a cache key and the formatted text: the printer, the compiler and Prettier. */
const TOOL_VERSIONS = [VERSION, PRINTER_VERSION, version];

/** Same output in a third less time, but a plugin may hook only the default parser. */
const FAST_OPTIONS: Options = { parser: "babel-ts", embeddedLanguageFormatting: "off" };

export async function formatFile(
  file: PendingFile,
  outputDirectory: string,
  previousDigest?: unknown,
): Promise<FormattedFile> {
  const { path, cacheKey } = file;
  const filepath = resolve(outputDirectory, path);
  const options = await loadConfig(filepath);
  const toFormattedFile = (content: string): FormattedFile => {
    const hash = createHash("sha256").update(JSON.stringify([...TOOL_VERSIONS, options]));
    const digest = hash.update(cacheKey).update(content).digest("hex").slice(0, 16);
    return { path, content, digest };
  };

  // A plugin's code may change under the same name, so plugins disable the cache.
  const hasPlugins = Boolean(options.plugins?.length);
  if (previousDigest !== undefined && !hasPlugins) {
    const onDisk = toFormattedFile(readOrEmpty(filepath));
    if (onDisk.digest === previousDigest) return onDisk;
  }
  const fastOptions = path.endsWith(".ts") && !hasPlugins ? FAST_OPTIONS : {};
  const source = file.printSource();
  try {
    return toFormattedFile(await format(source, { ...fastOptions, ...options, filepath }));
  } catch (error) {
    // A syntax error is a generator bug; any other error comes from options or plugins.
    throw error instanceof SyntaxError ? error : createConfigError(error);
  }
}

async function loadConfig(filepath: string): Promise<Options> {
  try {
    return (await resolveConfig(filepath, { editorconfig: true })) ?? {};
  } catch (error) {
    throw createConfigError(error);
  }
}

function createConfigError(error: unknown): InputError {
  const reason = getProperty(error, "message") ?? error;
  return new InputError(`the Prettier configuration cannot be used: ${reason}`);
}

function readOrEmpty(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return "";
  }
}
