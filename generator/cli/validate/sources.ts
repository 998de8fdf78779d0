import { createReadStream, readFileSync } from "node:fs";
import { openDirectory, type Directory } from "../../packages/archives/directory.ts";
import { isResourceFile } from "../../packages/formats/file-names.ts";
import { InputError } from "../../util/diagnostics.ts";
import { createReadError, readOrThrow, statPath } from "../../util/files.ts";
import type { Streams } from "../terminal.ts";

export interface InputSource {
  /** The path, or `-` for standard input. */
  readonly label: string;
  /** Undefined for a pipe. */
  readonly size: number | undefined;
  /** A directory may also contain JSON and XML files that are not resources. */
  readonly isFromDirectory: boolean;
  /** True for a file in a directory whose extension is unsupported. It is not read. */
  readonly isSkipped?: boolean;
  /** Returns the whole content of a small file, which is several times as fast as a stream. */
  read(): AsyncIterable<Buffer> | Buffer;
}

export const CHUNK_BYTES = 512 * 1024;

const hasResourceExtension = (name: string): boolean =>
  isResourceFile(name.replace(/\.gz$/i, ""), "ndjson", "jsonl");

/** Throws `InputError` for a path that does not exist, before anything is read. */
export function findSources(paths: readonly string[], stdin: Streams["stdin"]): InputSource[] {
  return [...new Set(paths)].flatMap((path): InputSource[] => {
    if (path === "-")
      return [{ label: path, size: undefined, isFromDirectory: false, read: () => stdin }];
    const stats = statPath(path);
    if (!stats) throw new InputError(`${path} does not exist.`);
    if (!stats.isDirectory())
      return [createFileSource(path, stats.isFile() ? stats.size : undefined, false)];
    const sources = listSources(openDirectory(path));
    if (sources.every(({ isSkipped }) => isSkipped))
      throw new InputError(`${path} contains no JSON, XML or NDJSON file.`);
    return sources;
  });
}

function listSources(directory: Directory): InputSource[] {
  const files = directory.listFiles().filter(({ name }) => !name.startsWith("."));
  return [
    ...files.map(({ name, label, size }) =>
      hasResourceExtension(name)
        ? createFileSource(label, size, true)
        : { ...createFileSource(label, 0, true), isSkipped: true },
    ),
    ...directory.listDirectories().flatMap(listSources),
  ];
}

function createFileSource(
  path: string,
  size: number | undefined,
  isFromDirectory: boolean,
): InputSource {
  const read = (): ReturnType<InputSource["read"]> =>
    size !== undefined && size <= CHUNK_BYTES
      ? readOrThrow(path, () => readFileSync(path))
      : streamFile(path);
  return { label: path, size, isFromDirectory, read };
}

async function* streamFile(path: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(path, { highWaterMark: CHUNK_BYTES });
  } catch (error) {
    throw createReadError(path, error);
  }
}
