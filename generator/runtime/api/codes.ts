import { linkCodes } from "../checks/bindings.ts";
import type { CodeSource } from "../tables/tables.ts";

export function isValueSetCode(valueSet: CodeSource, value: unknown): boolean {
  return typeof value === "string" && linkCodes(valueSet).bareCodes.has(value);
}
