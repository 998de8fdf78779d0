import { readFileSync } from "node:fs";
import { InputError } from "../../util/diagnostics.ts";
import type { EntryIndex } from "../definitions/definition-index.ts";
import type { EmbeddedPackage } from "../discovery/embedded-releases.ts";
import { unpackDefinitions } from "./embedded-format.ts";

export const embeddedDirectory = new URL("../../../embedded/", import.meta.url);

export function getEmbeddedFile({ name }: EmbeddedPackage): URL {
  return new URL(`${name}.bin`, embeddedDirectory);
}

const opened = new Map<string, EntryIndex>();

export function openEmbeddedIndex(embedded: EmbeddedPackage): EntryIndex {
  const open = (): EntryIndex =>
    opened.getOrInsertComputed(embedded.name, () =>
      unpackDefinitions(readPackage(embedded), `${embedded.name}#${embedded.version}`),
    );
  return {
    find: (type, url) => open().find(type, url),
    listStructures: () => open().listStructures(),
    listUrls: (type) => open().listUrls(type),
  };
}

function readPackage(embedded: EmbeddedPackage): Buffer {
  try {
    return readFileSync(getEmbeddedFile(embedded));
  } catch (cause) {
    const message = `The embedded copy of ${embedded.name} cannot be read. Reinstall fhir-profilegen, or run "npm run embed" in its checkout.`;
    throw new InputError(message, { cause });
  }
}
