/** Whether `code` starts like an expression in SNOMED CT's compositional grammar, unlike a concept id. */
export function isSnomedExpression(code: string): boolean {
  return /^(?:===|<<<|\(? ?\d+ ?[|:+])/.test(code);
}
