import { resolve, sep } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { readArchive } from "../../../generator/packages/archives/archive.ts";
import {
  defaultReadLimits,
  type ReadLimits,
} from "../../../generator/packages/formats/read-limits.ts";
import { InputError } from "../../../generator/util/diagnostics.ts";
import { buildTarEntry, buildTgz, toBytes } from "../fixtures.ts";

function read(bytes: Uint8Array, limits: Partial<ReadLimits> = {}) {
  const archive = { name: "a", label: "a", size: bytes.length, read: () => bytes };
  return readArchive(archive, { includesPath: () => true }, { ...defaultReadLimits, ...limits });
}

const zip = (files: Record<string, string>) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, toBytes(text)])));

describe.each([
  ["tgz", buildTgz],
  ["zip", zip],
])("a %s archive", (_, pack) => {
  const files = { "a/1.json": "1".repeat(3000), "a/2.json": "2".repeat(3000) };

  it("returns its files", async () => {
    const entries = await read(pack(files));
    expect(entries.map(({ path, bytes }) => [path.join("/"), String(bytes)])).toEqual(
      Object.entries(files),
    );
  });

  it.each([
    [{ archiveBytes: 10 }, /the archive \(\d+ bytes\) is larger than the limit of 10 bytes/],
    [{ fileBytes: 2999 }, '"a/1.json" (3000 bytes) is larger'],
    [{ unpackedBytes: 5999 }, /content read so far \(\d+ bytes\) is larger/],
    [{ archiveEntries: 1 }, "more entries"],
  ])("is rejected above the limit %j", async (limits, message) => {
    await expect(read(pack(files), limits)).rejects.toThrow(message);
  });

  it("is rejected when truncated", async () => {
    await expect(read(pack(files).subarray(0, -30))).rejects.toThrow(InputError);
  });

  it.each(["../a.json", "a/../../b.json", "/a.json", "C:/a.json", "a\\..\\..\\b.json"])(
    "is rejected with an entry %s",
    async (name) => {
      await expect(read(pack({ [name]: "{}" }))).rejects.toThrow(InputError);
    },
  );

  it("never returns a path outside its directory", async () => {
    const piece = fc.constantFrom("..", ".", "/", "\\", "a", "C:", " ", "é");
    const root = resolve("root");
    await fc.assert(
      fc.property(fc.string({ unit: piece, minLength: 1 }), async (name) => {
        const entries = await read(pack({ [name]: "{}" })).catch((error: unknown) => {
          expect(error).toBeInstanceOf(InputError);
          return [];
        });
        for (const { path } of entries)
          expect(resolve(root, ...path).startsWith(root + sep)).toBe(true);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

it("skips links", async () => {
  const link = buildTarEntry({ path: "b.json", type: "SymbolicLink", linkpath: "a.json" });
  expect((await read(buildTgz({ "a.json": "{}" }, link))).map(({ path }) => path)).toEqual([
    ["a.json"],
  ]);
});

it("rejects text, a tar that ends inside a file, and a second layer of gzip", async () => {
  const archive = buildTgz({ "a.json": "1".repeat(3000) });
  await expect(read(toBytes("<html>Not found</html>"))).rejects.toThrow(InputError);
  await expect(read(gunzipSync(archive).subarray(0, 2000))).rejects.toThrow(InputError);
  await expect(read(gzipSync(archive))).rejects.toThrow("the archive is gzipped twice");
});

it("counts padding as content", async () => {
  const padded = buildTgz({ "a.json": "{}" }, Buffer.alloc(2 ** 20));
  await expect(read(padded, { unpackedBytes: 100_000 })).rejects.toThrow(
    /content read so far \(\d+ bytes\) is larger/,
  );
});

it("detects a changed byte in a zip entry", async () => {
  const bytes = Buffer.from(zipSync({ "a.json": toBytes("original") }, { level: 0 }));
  bytes.write("O", bytes.indexOf("original"));
  await expect(read(bytes)).rejects.toThrow('the entry "a.json" is damaged');
});
