import type { FhirVersion } from "./fhir.ts";

const BUCKET_COUNT = 256;
/** Limits memory use, since URLs come from instance data. */
const MAX_ENTRY_COUNT = 2000;
const MAX_URL_LENGTH = 300;

type UrlLookup<Value, Version> = (url: string, fhirVersion: Version) => Value;

interface UrlCacheEntry<Value> {
  readonly url: string;
  readonly fhirVersion: FhirVersion | undefined;
  readonly value: Value;
}

/** URLs share prefixes, so the last characters distinguish them best. */
function getBucketIndex(url: string): number {
  const { length } = url;
  let hash = length;
  for (let distance = 1; distance <= 8 && distance <= length; distance *= 2)
    hash = hash * 31 + url.charCodeAt(length - distance);
  return hash & (BUCKET_COUNT - 1);
}

/**
 * Memoizes `compute`. A `Map` hashes each newly parsed string in full, which takes five times as
 * long as sampling a few characters, so it only backs up the most recent entry of each bucket.
 */
export function cacheByUrl<Value, Version extends FhirVersion | undefined = FhirVersion>(
  compute: UrlLookup<Value, Version>,
): UrlLookup<Value, Version> {
  const buckets = new Array<UrlCacheEntry<Value> | undefined>(BUCKET_COUNT);
  const entries = new Map<string, UrlCacheEntry<Value>>();
  return (url, fhirVersion) => {
    const index = getBucketIndex(url);
    let entry = buckets[index];
    if (entry?.url === url && entry.fhirVersion === fhirVersion) return entry.value;
    if (url.length > MAX_URL_LENGTH) return compute(url, fhirVersion);
    entry = entries.get(`${fhirVersion} ${url}`);
    if (entry === undefined) {
      // `url` may be a slice, which would keep the whole text of a resource in memory.
      const copy = JSON.parse(JSON.stringify(url)) as string;
      entry = { url: copy, fhirVersion, value: compute(copy, fhirVersion) };
      if (entries.size >= MAX_ENTRY_COUNT) entries.clear();
      entries.set(`${fhirVersion} ${copy}`, entry);
    }
    return (buckets[index] = entry).value;
  };
}
