// Replaces each file atomically, so that killing the process loses no data.

import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { FetchedFile, TerminologyDirectory } from "../../packages/expansions/directory.ts";
import {
  formatFetched,
  formatUnlisted,
  UNLISTED_FILE,
  type FetchedValueSet,
  type UnlistedValueSet,
} from "../../packages/expansions/file-format.ts";
import { compareVersions } from "../../packages/formats/versions.ts";
import type { ValueSetSource } from "../../terminology/sources.ts";
import { statPath } from "../../util/files.ts";

const MAX_STEM_LENGTH = 100;

export class TerminologyStore {
  readonly #path: string;
  readonly #fetched: readonly FetchedFile[];
  readonly #needed: ReadonlySet<string>;
  readonly #written = new Set<string>();
  #unlisted: readonly UnlistedValueSet[];

  constructor(
    { path, fetched, unlisted }: TerminologyDirectory,
    needed: readonly ValueSetSource[],
  ) {
    this.#path = path;
    this.#fetched = fetched;
    this.#unlisted = unlisted;
    this.#needed = new Set(needed.map((source) => source.getDigest()));
  }

  /** Prefers the same digest as `source`, then the same version, then the latest version. */
  findPreviousFile(source: ValueSetSource): FetchedFile | undefined {
    const candidates = this.#fetched
      .filter(({ url }) => url === source.url)
      .sort((left, right) => compareVersions(right.version, left.version));
    return (
      candidates.find(({ digest }) => digest === source.getDigest()) ??
      candidates.find(({ version }) => version === source.version) ??
      candidates[0]
    );
  }

  listUnusedFiles(): string[] {
    return this.#fetched
      .filter(({ digest, file }) => !this.#needed.has(digest) && !this.#written.has(file))
      .map(({ file }) => file);
  }

  /** Returns false if the file already had this content. */
  saveValueSet(source: ValueSetSource, fetched: FetchedValueSet): boolean {
    const previous = this.findPreviousFile(source);
    const isSuperseded =
      previous?.digest === fetched.digest ||
      (previous?.version === fetched.version &&
        this.listUnusedFiles().includes(previous?.file ?? ""));
    const file = previous && isSuperseded ? previous.file : this.#chooseFilePath(source);
    const content = formatFetched(fetched);
    // Compares printed content, so that a file that was only reformatted is not rewritten.
    const isChanged = !previous || file !== previous.file || formatFetched(previous) !== content;
    if (isChanged) this.#replaceFile(file, content);
    this.#written.add(file);
    this.setUnlisted(source, undefined);
    return isChanged;
  }

  /** Records why the server's expansion of `source` is partial. An undefined `reason` clears it. */
  setUnlisted(source: ValueSetSource, reason: string | undefined): void {
    const { url } = source;
    const digest = source.getDigest();
    const others = this.#unlisted.filter(
      (entry) => entry.url !== url || (entry.digest !== digest && this.#needed.has(entry.digest)),
    );
    const unlisted = reason === undefined ? others : [...others, { url, digest, reason }];
    if (formatUnlisted(unlisted) === formatUnlisted(this.#unlisted)) return;
    this.#unlisted = unlisted;
    const file = join(this.#path, UNLISTED_FILE);
    if (unlisted.length > 0) this.#replaceFile(file, formatUnlisted(unlisted));
    else rmSync(file, { force: true });
  }

  /** The file name is lower-case ASCII, which every file system supports. */
  #chooseFilePath(source: ValueSetSource): string {
    const address = formatCanonical(source).replace(/^https?:\/\/|\/ValueSet(?=\/)/g, "");
    const stem = address
      .toLowerCase()
      .replace(/[^a-z\d.]+/g, "-")
      .slice(-MAX_STEM_LENGTH)
      .replace(/^[.-]+|[.-]+$/g, "");
    for (let number = 1; ; number++) {
      const file = join(this.#path, `ValueSet-${stem}${number > 1 ? `-${number}` : ""}.json`);
      if (!statPath(file)) return file;
    }
  }

  #replaceFile(file: string, content: string): void {
    mkdirSync(this.#path, { recursive: true });
    // The loader ignores hidden files.
    const temporaryPath = join(this.#path, `.${basename(file)}.${process.pid}.tmp`);
    try {
      writeFileSync(temporaryPath, content, { flush: true });
      renameSync(temporaryPath, file);
    } finally {
      rmSync(temporaryPath, { force: true });
    }
  }
}
