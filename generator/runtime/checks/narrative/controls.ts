// The extensions narrative-language-control and narrative-source-control.

import { getProperty } from "../../support/json.ts";
import { describeValue } from "../../support/phrases.ts";
import { scanXhtml, type Attributes } from "../../support/xhtml/scanner.ts";
import type { Issue } from "../../tables/issues.ts";
import type { KeyedRule } from "../../tables/rules.ts";
import type { Check } from "../../tables/tables.ts";

const LANGUAGE: KeyedRule = { key: "narrative-language", kind: "structure", severity: "error" };
const SOURCE: KeyedRule = { key: "narrative-source", kind: "structure", severity: "error" };

const SOURCE_CLASS = /(?:^|\s)(?:boilerplate|generated|original|extensions|additional)(?:\s|$)/;

/** An element or text node that is a direct child of the root div. */
interface NarrativePart {
  readonly name: string | undefined;
  readonly attributes: Attributes | undefined;
  hasContent: boolean;
}

function parseParts(narrative: unknown): NarrativePart[] | undefined {
  const div = getProperty(narrative, "div");
  if (typeof div !== "string") return undefined;
  const parts: NarrativePart[] = [];
  scanXhtml(div, {
    visitNode(depth, name, attributes) {
      if (depth === 1) parts.push({ name, attributes, hasContent: false });
      const part = parts.at(-1);
      if (part && (name === undefined || name === "img")) part.hasContent = true;
    },
  });
  return parts;
}

/** Each of `languages` is a code, `_resource` for the resource's language, `_yes` or `_no`. */
export function narrativeLanguages(...languages: readonly string[]): Check {
  return (narrative, context, _element, location) => {
    const actual = parseParts(narrative)?.flatMap(({ name, attributes }) =>
      name === "div" ? (attributes?.get("xml:lang") ?? []) : [],
    );
    if (actual === undefined) return;
    const report = (expected: string): void =>
      context.report(LANGUAGE, location, `expected ${expected}`, "div");
    for (const code of languages) {
      const language = code === "_resource" ? context.resource?.["language"] : code;
      if (code === "_no") {
        if (actual.length > 0)
          report(`no div with an xml:lang in the root, found ${actual.length}`);
      } else if (actual.length === 0) {
        if (code === "_yes") report("a div with an xml:lang for each language, found none");
      } else if (code !== "_yes" && typeof language === "string" && !actual.includes(language))
        report(
          `a div with the xml:lang ${describeValue(language, languages)}, found only other languages`,
        );
    }
  };
}

export function narrativeSources(severity: Issue["severity"]): Check {
  const rule = { ...SOURCE, severity };
  const lacksSource = ({ hasContent, attributes }: NarrativePart): boolean =>
    hasContent && !SOURCE_CLASS.test(attributes?.get("class") ?? "");
  return (narrative, context, _element, location) => {
    const count = context.isEnabled(rule) && parseParts(narrative)?.filter(lacksSource).length;
    if (!count) return;
    const message = `expected a class such as generated, boilerplate or original on each part of the narrative, found ${count} without`;
    context.report(rule, location, message, "div");
  };
}
