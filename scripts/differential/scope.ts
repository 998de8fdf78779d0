// Errors that the reference validator cannot detect without a terminology server.

import type { Issue } from "../../generator/index.ts";

const GRAMMARS =
  /^expected a code from http:\/\/hl7\.org\/fhir\/ValueSet\/(ucum-units|all-languages|mimetypes)\b/;

/** Returns `undefined` unless the reference validator needs a terminology server to detect the issue. */
export function findOfflineLimitation({ key, path, message }: Issue): string | undefined {
  // HL7's own cases record this error, which the validator leaves to its terminology.
  if (key === "wrong-system" && /\.coding\[\d+]\.system$/.test(path))
    return "a relative system or a value set's URL in a CodeableConcept, which it accepts offline";
  return GRAMMARS.test(message)
    ? "a binding to all units, languages or media types, for which it accepts any system offline"
    : undefined;
}
