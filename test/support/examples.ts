import { listSync } from "tar";
import { getCorpusPath } from "./corpus.ts";
import { readJson } from "./generated.ts";

export interface ExampleRow {
  readonly package: string;
  readonly file: string;
  readonly profile: string;
  readonly expect: "valid" | "invalid";
}

export interface Example {
  readonly row: ExampleRow;
  readonly text: string;
  readonly resource: Record<string, unknown>;
}

export const readExampleRows = (): ExampleRow[] =>
  readJson(getCorpusPath("guides", "examples.json"));

/** Returns the text of each file in the corpus's `archive` that `isSelected` accepts, by path. */
export function readArchiveTexts(
  archive: string,
  isSelected: (path: string) => boolean,
): Map<string, string> {
  const texts = new Map<string, string>();
  listSync({
    file: getCorpusPath("guides", archive),
    filter: isSelected,
    // The decoder drops a byte-order mark.
    onEntry: (entry) => void texts.set(entry.path, new TextDecoder().decode(entry.bytes())),
  });
  return texts;
}

/** The rows of `examples.json` for these archives, with their content. */
export async function readExamples(archives: readonly string[]): Promise<Example[]> {
  return archives.flatMap((archive) => {
    const rows = readExampleRows().filter((row) => row.package === archive);
    const texts = readArchiveTexts(archive, (path) => rows.some(({ file }) => file === path));
    return rows.map((row) => {
      const text = texts.get(row.file)!;
      return { row, text, resource: JSON.parse(text) };
    });
  });
}
