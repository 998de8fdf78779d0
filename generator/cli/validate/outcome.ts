// Uses only the elements of OperationOutcome that STU3 to R5 share.

import { toOperationOutcome } from "../../runtime/tooling.ts";
import { computeSha256 } from "../../util/sha256.ts";
import type { DocumentResult } from "./checker.ts";

const EXTENSION = "http://hl7.org/fhir/StructureDefinition/operationoutcome-";

export function toOutcome({ file, line, issues }: DocumentResult): object {
  const location = line === undefined ? file : `${file}:${line}`;
  return buildOutcome(location, toOperationOutcome(issues).issue);
}

export function toSkippedOutcome(file: string, reason: string): object {
  const details = { text: `The file was skipped: ${reason}.` };
  return buildOutcome(file, [{ severity: "information", code: "not-supported", details }]);
}

function buildOutcome(location: string, issue: object[]): object {
  const extension = [{ url: `${EXTENSION}file`, valueString: location }];
  return { resourceType: "OperationOutcome", extension, issue };
}

/** A Bundle entry needs a `fullUrl`. It is a content hash, so the output is deterministic. */
export function formatOutcomeEntry(outcomeJson: string, index: number): string {
  const hash = computeSha256(`${index} ${outcomeJson}`);
  // UUID version 8 has application-defined bits.
  const uuid = hash.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5");
  return `{"fullUrl":"urn:uuid:${uuid}","resource":${outcomeJson}}`;
}
