import { readFileSync } from "node:fs";
import Handlebars from "handlebars";
import { escapeComment } from "../../code/code.ts";

/** Reads a file under generator/, whose templates are published uncompiled beside dist/. */
export function readPackageFile(path: string): string {
  const url = new URL(`../../../generator/${path}`, import.meta.url);
  return readFileSync(url, "utf8").replaceAll("\r\n", "\n");
}

export interface TemplateData {
  readonly summary: readonly string[];
  readonly imports: readonly string[];
  readonly parts: readonly string[];
}

export class ModuleTemplate {
  readonly #header: readonly string[];
  readonly #render: Handlebars.TemplateDelegate;

  /** `header` is the user's text for the top of each file. */
  constructor(header: string | undefined) {
    const template = readPackageFile("templates/module.hbs");
    this.#render = Handlebars.create().compile(template, { noEscape: true, strict: true });
    const lines = header?.trimEnd().split(/\r\n|[\r\n]/) ?? [];
    this.#header = lines.map((line) => escapeComment(line.replace(/^\s*\/\/+/, "")));
  }

  render({ summary, imports, parts }: TemplateData): string {
    const header = this.#header;
    return this.#render({ header, summary: summary.map(escapeComment), imports, parts });
  }
}
