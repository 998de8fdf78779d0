// The limits that HL7's extensions put on attachments, units and narratives.

import {
  getRuntimeRef,
  join,
  js,
  printLiteral,
  type Code,
  type RuntimeExport,
} from "../../code/code.ts";
import { isQuantity } from "../../model/coded-types.ts";
import type { TypedValue } from "../../model/profile.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import { getItems, getProperty } from "../../util/json.ts";
import { recordOpenCodes, type Variant } from "./variant.ts";

const SEVERITIES = new Map([
  ["fatal", "error"],
  ["error", "error"],
  ["warning", "warning"],
  ["information", "information"],
  ["hint", "information"],
]);

export function printContentChecks(variant: Variant): Code[] {
  const { element, type } = variant;
  const { maxSize, mimeTypes, allowedUnits, narrativeLanguages, narrativeSource } = element.limits;
  const checks: Code[] = [];
  const add = (name: RuntimeExport, ...parameters: Code[]): void =>
    void checks.push(js`${getRuntimeRef(name)}(${join(parameters)})`);
  if (maxSize !== undefined && (type.code === "Attachment" || type.code === "base64Binary"))
    add("maxSize", printLiteral(maxSize));
  if (mimeTypes && type.code === "Attachment") add("mimeTypes", ...mimeTypes.map(printLiteral));
  if (allowedUnits && isQuantity(type)) add("allowedUnits", printUnits(allowedUnits, variant));
  if (type.code !== "Narrative") return checks;
  if (narrativeLanguages) add("narrativeLanguages", ...narrativeLanguages.map(printLiteral));
  const severity = SEVERITIES.get(narrativeSource ?? "");
  if (severity) add("narrativeSources", printLiteral(severity));
  return checks;
}

/** The allowed units are a value set, or one unit as a CodeableConcept. */
function printUnits({ suffix, value }: TypedValue, { element, context }: Variant): Code {
  const { profile, tables } = context;
  if (suffix !== "CodeableConcept") {
    const codes = getCodeSet(String(getProperty(value, "reference") ?? value), profile.source);
    recordOpenCodes(codes, `units from ${codes.url}`, element, context);
    return tables.printCodes(codes);
  }
  const codings = getItems(getProperty(value, "coding")).filter((coding) =>
    getProperty(coding, "code"),
  );
  const systems = [...Map.groupBy(codings, (coding) => String(getProperty(coding, "system")))].map(
    ([system, group]) => [system, group.map((coding) => String(getProperty(coding, "code")))],
  );
  const units =
    systems.length > 0
      ? { systems: Object.fromEntries(systems) }
      : { open: "any", reason: "the profile gives no code for it" };
  return js`() => (${printLiteral({ url: profile.url, ...units })})`;
}
