import type { Issue } from "../tables/issues.ts";

const ISSUE_TYPES = {
  structure: "structure",
  primitive: "value",
  cardinality: "structure",
  fixed: "value",
  pattern: "value",
  range: "value",
  slicing: "structure",
  extension: "extension",
  reference: "invalid",
  invariant: "invariant",
  binding: "code-invalid",
  profile: "invalid",
  unchecked: "not-supported",
  limit: "too-costly",
} as const satisfies Record<Issue["kind"], string>;

/** It can be assigned to the `OperationOutcome` of @types/fhir, in any FHIR version. */
export type IssueOutcome = {
  resourceType: "OperationOutcome";
  issue: {
    severity: Issue["severity"];
    code: (typeof ISSUE_TYPES)[Issue["kind"]] | "informational";
    details: { text: string };
    diagnostics?: string;
    expression?: string[];
  }[];
};

/** An OperationOutcome with each of `issues`, which is valid in every FHIR version. */
export function toOperationOutcome(issues: readonly Issue[]): IssueOutcome {
  const issue = issues.map(toOutcomeIssue);
  // An OperationOutcome needs at least one issue.
  if (issue.length === 0)
    issue.push({
      severity: "information",
      code: "informational",
      details: { text: "No issues found." },
    });
  return { resourceType: "OperationOutcome", issue };
}

function toOutcomeIssue(issue: Issue): IssueOutcome["issue"][number] {
  const { severity, kind, message, profile, element, path, fhirPath = path } = issue;
  return {
    severity,
    code: ISSUE_TYPES[kind],
    details: { text: message },
    ...(profile !== "" && { diagnostics: `${profile}#${element}` }),
    // An input that is no resource has no element to point at.
    ...(profile !== "" && path !== "Resource" && { expression: [fhirPath] }),
  };
}
