/** The files of `hl7-terminology` that do not parse, by the cause that their error must name. */
export const TERMINOLOGY_EXCEPTIONS: Record<string, readonly string[]> = {
  // The response of a failed call, which has an HTTP status of 4xx.
  'found "OperationOutcome"': [
    "big/expand-circle-outcome.json",
    "big/expand-no-limit-outcome.json",
    "big/validation-big-circle-response-outcome.json",
    "validation/simple-code-bad-valueSet-response-outcome.json",
    "validation/simple-codeableconcept-bad-valueSet-response-outcome.json",
    "validation/simple-coding-bad-valueSet-response-outcome.json",
  ],
  // The definitions declare the type uri.
  "expected valueUri, found valueCanonical": [
    "fragment/fragment-code-bad-code-request-parameters.json",
    "validation/cs-code-bad-code-request-parameters.json",
    "validation/cs-code-good-request-parameters.json",
    "validation/simple-code-bad-code-request-parameters.json",
    "validation/simple-code-bad-regex-request-parameters.json",
  ],
  // The case tests a relative URI as a code system.
  "expected an absolute URI": [
    "validation/simple-coding-bad-system-local-request-parameters.json",
    "validation/simple-coding-bad-system-local-response-parameters.json",
  ],
  // The expansion has a contained value set that nothing refers to.
  "dom-3": ["simple/simple-expand-contained-response-valueSet.json"],
};
