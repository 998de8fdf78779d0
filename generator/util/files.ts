import { statSync, type Stats } from "node:fs";
import { getErrorMessage, InputError } from "./diagnostics.ts";

/** Returns undefined if `path` does not exist or is a dangling symlink. */
export function statPath(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"].includes(code)) return undefined;
    throw createReadError(path, error);
  }
}

export function readOrThrow<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw createReadError(path, error);
  }
}

export function createReadError(path: string, cause: unknown): InputError {
  return new InputError(`${path} cannot be read: ${getErrorMessage(cause)}`, { cause });
}
