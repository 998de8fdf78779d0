// Finds the peers, which have a package.json of their own so that the project never needs them.

import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { readJson } from "../../../test/support/generated.ts";
import type { Session } from "../session.ts";

export const PEERS_DIRECTORY = join(import.meta.dirname, "../peers");
export const NO_PEERS = "skipped because of `--no-peers`";

export const requirePeer: (id: string) => unknown = createRequire(getPeerPath("../package.json"));

export function getPeerPath(...parts: string[]): string {
  return join(PEERS_DIRECTORY, "node_modules", ...parts);
}

export function getPeerVersion(name: string): string {
  return (readJson(getPeerPath(name, "package.json")) as { version: string }).version;
}

/** Returns `undefined` if peers are enabled and all `packages` are installed. */
export function findSkipReason(session: Session, packages: readonly string[]): string | undefined {
  if (!session.includesPeers) return NO_PEERS;
  if (packages.every((name) => existsSync(getPeerPath(name)))) return undefined;
  return "skipped; install it with `npm ci --prefix scripts/bench/peers`";
}
