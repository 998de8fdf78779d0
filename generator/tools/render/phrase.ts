// Marks text from definitions as quoted, so that each output format can escape it.

export interface PhrasePart {
  readonly text: string;
  readonly isQuoted: boolean;
  readonly href?: string | undefined;
}

export type Phrase = readonly PhrasePart[];

/** Template tag. Interpolated strings are quoted; numbers and phrases are not. */
export function format(
  strings: TemplateStringsArray,
  ...values: (string | number | Phrase)[]
): Phrase {
  return strings
    .flatMap((text, index) => {
      const value = values[index] ?? [];
      const parts =
        typeof value === "object"
          ? value
          : [{ text: String(value), isQuoted: typeof value === "string" }];
      return [{ text, isQuoted: false }, ...parts];
    })
    .filter(({ text }) => text !== "");
}

/** Returns `text` unquoted, so it must not come from a definition. */
export function toPhrase(text: string): Phrase {
  return [{ text, isQuoted: false }];
}

/** Abbreviates a long array to `maxCount` items and the count of the omitted ones. */
export function joinPhrases(
  items: readonly (string | Phrase)[],
  separator = ", ",
  maxCount = Infinity,
): Phrase {
  const visible = items.length > maxCount + 1 ? items.slice(0, maxCount) : items;
  const list = visible.flatMap(
    (item, index) => format`${toPhrase(index > 0 ? separator : "")}${item}`,
  );
  return visible.length < items.length ? format`${list} and ${items.length - maxCount} more` : list;
}

export function toPlainText(phrase: Phrase): string {
  return phrase.map(({ text }) => text.replace(/\s+/g, " ")).join("");
}

export function shortenUrl(url: string): string {
  return url.slice(url.lastIndexOf("/") + 1) || url;
}
