// Reads HL7's FHIRPath test suite.

import { readFileSync } from "node:fs";
import {
  getAttribute,
  listChildElements,
  parseXmlTree,
  type XmlElement,
} from "../../generator/runtime/xml/tree.ts";
import type { JsonObject } from "../../generator/util/json.ts";
import { getCorpusPath } from "../support/corpus.ts";
import { deepFreeze } from "./support.ts";

export interface SuiteCase {
  readonly name: string;
  readonly expression: string;
  /** Undefined if the input is not a FHIR resource. */
  readonly input: JsonObject | undefined;
  readonly mode: string | undefined;
  readonly mustFail: boolean;
  readonly isPredicate: boolean;
  readonly isOrdered: boolean;
  readonly outputs: readonly { readonly type: string | undefined; readonly text: string }[];
}

export function readSuite(release: "r4" | "r5"): SuiteCase[] {
  const read = (file: string) =>
    readFileSync(getCorpusPath("hl7-fhirpath", release, file), "utf8").replace(/^\uFEFF/, "");
  const getText = ({ content }: XmlElement) =>
    content.filter((part) => typeof part === "string").join("");
  const inputs = new Map<string, JsonObject>();
  const readInput = (file: string) => {
    const path = `input/${file.replace(/\.\w+$/, "")}.json`;
    if (!inputs.has(path)) inputs.set(path, deepFreeze(JSON.parse(read(path))));
    return inputs.get(path);
  };
  const groups = listChildElements(parseXmlTree(read(`tests-fhir-${release}.xml`), 10), "group");
  return groups
    .flatMap((group) => listChildElements(group, "test"))
    .map((test) => {
      const expression = listChildElements(test, "expression")[0]!;
      const mode = getAttribute(test, "mode");
      const file = getAttribute(test, "inputfile");
      return {
        name: getAttribute(test, "name")!,
        expression: getText(expression),
        input: mode === "cda" ? undefined : file ? readInput(file) : { resourceType: "Basic" },
        mode,
        mustFail: (getAttribute(expression, "invalid") ?? "false") !== "false",
        isPredicate: getAttribute(test, "predicate") === "true",
        isOrdered: getAttribute(test, "ordered") !== "false",
        outputs: listChildElements(test, "output").map((output) => ({
          type: getAttribute(output, "type"),
          text: getText(output),
        })),
      };
    });
}
