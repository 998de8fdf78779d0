import { isIdentifierName } from "../code/code.ts";
import { formatCanonical } from "../packages/definitions/canonical.ts";
import type { StructureDefinition } from "../packages/definitions/resources.ts";
import { InputError } from "../util/diagnostics.ts";
import { capitalize } from "../util/strings.ts";

const RESERVED_WORDS = new Set(
  `any arguments as async await bigint boolean break case catch class const continue debugger declare
  default delete do else enum eval export extends false finally for function if implements import in
  infer instanceof interface intrinsic keyof let never new null number object package private
  protected public readonly return static string super switch symbol this throw true try type typeof
  undefined unique unknown var void while with yield`.split(/\s+/),
);

export function toPascalCase(text: string): string {
  const words = text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .split(/[^A-Za-z0-9]+/);
  const name = words.map(capitalize).join("");
  return /^[A-Za-z]/.test(name) ? name : `_${name}`;
}

export function toIdentifier(text: string): string {
  const name = isIdentifierName(text) && !RESERVED_WORDS.has(text) ? text : toPascalCase(text);
  // The identifier is also a file name, which has a length limit.
  return name.slice(0, 120);
}

/** `name` as an identifier, without a trailing `Profile`. */
export function getPreferredName(name: string): string {
  const full = toIdentifier(name);
  const short = full.replace(/(?<=[A-Za-z0-9])_?Profile$/, "");
  return toIdentifier(short) === short ? short : full;
}

/** The `names` option, keyed by URL with or without a version. */
export type ConfiguredNames = Readonly<Record<string, string>>;

export function findConfiguredName(
  configured: ConfiguredNames,
  definition: { readonly url: string; readonly version?: string | undefined },
): string | undefined {
  const keys = [formatCanonical(definition), definition.url];
  const key = keys.find((candidate) => Object.hasOwn(configured, candidate));
  return key && configured[key];
}

export function validateName(name: string, subject = "a TypeScript type"): string {
  if (toIdentifier(name) === name) return name;
  throw new InputError(`names: ${JSON.stringify(name)} cannot be the name of ${subject}`);
}

/** A scope for names that become file names, which are case-insensitive on some systems. */
export function createFileScope(reserved: Iterable<string> = []): NameScope {
  return new NameScope(reserved, (name) => name.toLowerCase());
}

export class NameScope {
  readonly #taken = new Set<string>();
  readonly #getKey: (name: string) => string;

  /** Two names clash if `getKey` returns the same key for both. */
  constructor(reserved: Iterable<string>, getKey = (name: string): string => name) {
    this.#getKey = getKey;
    for (const name of reserved) this.#taken.add(getKey(name));
  }

  has(name: string): boolean {
    return this.#taken.has(this.#getKey(name));
  }

  /** Returns `preferred`, with the lowest free numeric suffix from 2 if it is taken. */
  claim(preferred: string): string {
    return this.claimFamily(preferred, (name) => [name]);
  }

  /** Like `claim`, for a stem whose derived names (`listNames`) must all be free. */
  claimFamily(preferred: string, listNames: (stem: string) => string[]): string {
    const listKeys = (stem: string): string[] => listNames(stem).map(this.#getKey);
    let stem = preferred;
    for (let number = 2; listKeys(stem).some((key) => this.#taken.has(key)); number++) {
      stem = preferred + number;
    }
    for (const key of listKeys(stem)) this.#taken.add(key);
    return stem;
  }

  /**
   * Assigns each item its first unique candidate. All items in a clash advance to their next
   * candidate, so the order of `items` matters only when candidates run out.
   */
  claimAll<Item>(
    items: readonly Item[],
    listCandidates: (item: Item) => string[],
  ): Map<Item, string> {
    const queues = new Map(items.map((item) => [item, listCandidates(item)]));
    for (let isStable = false; !isStable;) {
      const counts = new Map<string, number>();
      for (const [name = ""] of queues.values()) {
        counts.set(this.#getKey(name), (counts.get(this.#getKey(name)) ?? 0) + 1);
      }
      isStable = true;
      for (const queue of queues.values()) {
        const key = this.#getKey(queue[0] ?? "");
        if (queue.length === 1 || (counts.get(key) === 1 && !this.#taken.has(key))) continue;
        queue.shift();
        isStable = false;
      }
    }
    return new Map([...queues].map(([item, [name = ""]]) => [item, this.claim(name)]));
  }

  /** Like `claimAll`, but the items for which `hasPriority` is true get their names first. */
  claimByPriority<Item>(
    items: readonly Item[],
    hasPriority: (item: Item) => boolean,
    listCandidates: (item: Item) => string[],
  ): Map<Item, string> {
    const groups = [items.filter(hasPriority), items.filter((item) => !hasPriority(item))];
    return new Map(groups.flatMap((group) => [...this.claimAll(group, listCandidates)]));
  }
}

/** The names that select a profile on the command line. */
export function listAliases(
  { url, version, id, name = "" }: StructureDefinition,
  configuredNames: ConfiguredNames,
): string[] {
  const configured = findConfiguredName(configuredNames, { url, version });
  const preferred = getPreferredName(name);
  const aliases = [configured, preferred, capitalize(preferred), name, toIdentifier(name), id];
  return aliases.filter((alias) => alias !== undefined);
}
