// File layout: the length of the index, the index, then each definition as separately compressed
// JSON, for random access. The index contains a shared deflate dictionary.

import { deflateRawSync, inflateRawSync, type ZlibOptions } from "node:zlib";
import {
  compareSummaries,
  summarize,
  type EntryIndex,
  type IndexEntry,
  type StructureSummary,
} from "../definitions/definition-index.ts";
import type { DefinitionType } from "../definitions/definition-schema.ts";
import type { ConformanceResource } from "../definitions/resources.ts";

type IndexRow = [
  offset: number,
  length: number,
  version: string | null,
  isPlaceholder: boolean,
  structure?: Omit<StructureSummary, "url">,
];

/** Maps each type and URL to its versions, the newest first. */
type Index = Record<DefinitionType, Record<string, IndexRow[]>> & { dictionary: string };

const headerLength = 4;

export function packDefinitions(resources: readonly ConformanceResource[]): Buffer {
  const blobs: Buffer[] = [];
  let offset = 0;
  const sorted = resources
    .map((resource) => ({ resource, summary: summarize(resource) }))
    .sort((left, right) => compareSummaries(left.summary, right.summary));
  const dictionary = sampleDictionary(sorted.map(({ resource }) => resource));
  const index: Index = { StructureDefinition: {}, ValueSet: {}, CodeSystem: {}, dictionary };
  const options = { dictionary: Buffer.from(dictionary) };
  for (const { resource, summary } of sorted) {
    const blob = compress(resource, options);
    const row: IndexRow = [offset, blob.length, summary.version ?? null, summary.isPlaceholder];
    if (summary.structure) {
      const { name, type, kind, derivation, abstract } = summary.structure;
      row.push({ name, type, kind, derivation, abstract });
    }
    (index[summary.resourceType][summary.url] ??= []).unshift(row);
    blobs.push(blob);
    offset += blob.length;
  }
  const packedIndex = compress(index);
  const header = Buffer.alloc(headerLength);
  header.writeUInt32LE(packedIndex.length);
  return Buffer.concat([header, packedIndex, ...blobs]);
}

export function unpackDefinitions(bytes: Buffer, label: string): EntryIndex {
  const blobsStart = headerLength + bytes.readUInt32LE();
  const index = decompress(bytes.subarray(headerLength, blobsStart)) as Index;
  const options = { dictionary: Buffer.from(index.dictionary) };
  const entries = new Map<IndexRow, IndexEntry>();

  function toEntry(resourceType: DefinitionType, url: string, row: IndexRow): IndexEntry {
    const [offset, length, version, isPlaceholder, structure] = row;
    const start = blobsStart + offset;
    return entries.getOrInsertComputed(row, () => ({
      resourceType,
      url,
      version: version ?? undefined,
      isPlaceholder,
      structure: structure && { url, ...structure },
      file: label,
      read: () => decompress(bytes.subarray(start, start + length), options) as ConformanceResource,
    }));
  }

  function find(type: DefinitionType, url: string): IndexEntry[] {
    const rows = Object.hasOwn(index[type], url) ? index[type][url] : undefined;
    return rows?.map((row) => toEntry(type, url, row)) ?? [];
  }

  return {
    find,
    listUrls: (type) => Object.keys(index[type]),
    listStructures: () =>
      Object.keys(index.StructureDefinition).flatMap((url) =>
        find("StructureDefinition", url).reverse(),
      ),
  };
}

/** Samples evenly spaced definitions, to fill most of deflate's 32 KiB window. */
function sampleDictionary(resources: readonly ConformanceResource[]): string {
  const step = Math.ceil(resources.length / 20);
  return resources
    .filter((_, index) => index % step === 0)
    .map((resource) => JSON.stringify(resource).slice(0, 4000))
    .join("")
    .slice(0, 28_000)
    .replace(/[^ -~]/g, "");
}

function compress(value: unknown, options: ZlibOptions = {}): Buffer {
  return deflateRawSync(JSON.stringify(value), options);
}

function decompress(bytes: Buffer, options: ZlibOptions = {}): unknown {
  return JSON.parse(inflateRawSync(bytes, options).toString());
}
