// Distributes HL7's extensions and other profiles over the modules of `listProfileShards`.

import { crc32 } from "node:zlib";
import { listProfileShards } from "../../code/entry-points.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import { compareText } from "../../util/strings.ts";
import { listTables, type Table } from "../guards/table.ts";

/**
 * Returns a function that gives the module of each profile in `tables`. Profiles that refer to each
 * other share a shard, so that loading one shard loads no other. The shard is a hash of a URL, so
 * that a re-export in the output of another release still links.
 */
export function assignShards(
  version: FhirVersion,
  tables: ReadonlySet<Table>,
): (profile: Profile) => string {
  const components = new Map<Profile, ReadonlySet<Profile>>();
  for (const table of tables) {
    const linked = [table, ...listTables(table.code).filter((other) => tables.has(other))];
    const component = new Set(
      linked.flatMap(({ subject }) =>
        "profile" in subject ? [...(components.get(subject.profile) ?? [subject.profile])] : [],
      ),
    );
    for (const profile of component) components.set(profile, component);
  }
  const shards = listProfileShards(version);
  return (profile) => {
    const urls = [...(components.get(profile) ?? [profile])].map(({ url }) => url);
    const [firstUrl = ""] = urls.sort(compareText);
    return shards[crc32(firstUrl) % shards.length] as string;
  };
}
