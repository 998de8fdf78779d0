export interface Canonical {
  readonly url: string;
  readonly version: string | undefined;
}

/** Splits `url|version` at the last `|`, since a few published URLs contain one. */
export function splitCanonical(canonical: string): Canonical {
  const separatorIndex = canonical.lastIndexOf("|");
  if (separatorIndex < 0) return { url: canonical, version: undefined };
  const version = canonical.slice(separatorIndex + 1) || undefined;
  return { url: canonical.slice(0, separatorIndex), version };
}

export function formatCanonical({ url, version }: Partial<Canonical> & { url: string }): string {
  return version === undefined ? url : `${url}|${version}`;
}
