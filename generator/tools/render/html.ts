// Handlebars escapes every value except our own style and script, and rendered Markdown.

import { createHash } from "node:crypto";
import Handlebars from "handlebars";
import { readPackageFile } from "../../emit/output/module-template.ts";

const PARTIALS = ["frame", "phrase", "table"];

export type PageRenderer = (content: {
  readonly title: string;
  readonly [name: string]: unknown;
}) => string;

/** Each page inlines its style and script, so that it is self-contained. */
export function compilePage(
  name: "diff" | "index" | "operation" | "profile" | "questionnaire" | "report",
): PageRenderer {
  const read = (file: string): string => readPackageFile(`templates/pages/${file}`);
  const handlebars = Handlebars.create();
  const compile = (file: string): Handlebars.TemplateDelegate =>
    handlebars.compile(read(`${file}.hbs`), { preventIndent: true });
  for (const partial of PARTIALS) handlebars.registerPartial(partial, compile(partial));
  const template = compile(name);
  const script = name === "index" ? read("search.js") : name === "report" ? read("sort.js") : "";
  const digest = createHash("sha256").update(script).digest("base64");
  const scriptSource = script ? `'sha256-${digest}'` : "'none'";
  const style = read("style.css") + (name === "report" ? read("report.css") : "");
  const frame = { style, script, scriptSource };
  return (content) => template({ ...content, ...frame });
}
