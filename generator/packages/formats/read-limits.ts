const mebibyte = 2 ** 20;

/** Each default is well above anything that HL7 publishes. */
export interface ReadLimits {
  /** The maximum size of one definition file, on disk or in an archive. */
  readonly fileBytes: number;
  readonly archiveBytes: number;
  readonly unpackedBytes: number;
  readonly archiveEntries: number;
  /** The maximum nesting of JSON objects and arrays, or of XML elements. */
  readonly depth: number;
}

export const defaultReadLimits: ReadLimits = {
  fileBytes: 128 * mebibyte,
  archiveBytes: 512 * mebibyte,
  unpackedBytes: 2048 * mebibyte,
  archiveEntries: 200_000,
  depth: 200,
};

export function describeBytes(bytes: number): string {
  return bytes < mebibyte ? `${bytes} bytes` : `${Math.ceil(bytes / mebibyte)} MiB`;
}
