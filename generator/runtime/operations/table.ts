import type { WithDefaults } from "../tables/defaults.ts";
import type { InvariantTexts, ProfileSource } from "../tables/tables.ts";

/** The key of the parameters that the operation does not declare. */
export const OTHER_KEY = "$other";
/** The key of the ids and extensions of declared parameters. */
export const EXTENSIONS_KEY = "$extensions";
/** The key of the elements of the Parameters resource other than `parameter`. */
export const RESOURCE_KEY = "$resource";

/** How one parameter maps to a property of the input or output object. */
export interface ParameterTable {
  readonly name: string;
  /** The JSON property of its value, such as `valueCode`, `resource` or `part`. Absent for a choice. */
  readonly property?: string;
  readonly isList?: boolean;
  readonly parts?: readonly ParameterTable[];
}

/** The request or the response of an operation. */
export interface MessageTable {
  /** A profile of Parameters, with a slice for each parameter. */
  readonly rules: ProfileSource;
  readonly parameters: readonly ParameterTable[];
  /** The name of the parameter whose resource may be the whole body. */
  readonly bodyName?: string;
  /** Whether a Parameters body is the value of `bodyName`, and not a wrapper. */
  readonly isAlwaysUnwrapped?: boolean;
}

export interface OperationTable {
  readonly request: MessageTable;
  readonly response: MessageTable;
  readonly texts: InvariantTexts;
  readonly withDefaults: WithDefaults;
}
