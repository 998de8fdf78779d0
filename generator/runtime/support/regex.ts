export interface LinearRegex {
  readonly source: string;
  test(text: string): boolean;
  /** `template` has the syntax of `String.prototype.replace`. */
  replaceAll(text: string, template: string): string;
  toString(): string;
}

export type Regex = RegExp | LinearRegex;
