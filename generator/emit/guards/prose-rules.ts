import { getRuntimeRef, js, type Code, type RuntimeExport } from "../../code/code.ts";

/**
 * The rules that the specification defines only in prose. Each entry has a type, an element id or
 * the URL of an extension, and then the `Check` that the runtime exports for it.
 */
const PROSE_RULES: readonly (readonly [string, RuntimeExport])[] = [
  ["Attachment", "checkAttachment"],
  ["Bundle", "checkBundle"],
  ["canonical", "checkLocalCanonical"],
  ["Coding", "checkCoding"],
  ["Element.id", "checkUniqueId"],
  ["Identifier", "checkIdentifier"],
  ["Meta", "checkSecurityLabels"],
  ["Narrative", "checkNarrative"],
  ["Quantity", "checkCoding"],
  ["QuestionnaireResponse", "checkResponse"],
  ["Reference", "checkReferenceUrl"],
  ["Resource", "checkUniqueKeys"],
  ["http://hl7.org/fhir/StructureDefinition/textLink", "checkTextLink"],
];

export function printProseRules(elementId: string): Code[] {
  return PROSE_RULES.filter(([id]) => id === elementId).map(
    ([, name]) => js`${getRuntimeRef(name)}`,
  );
}
