import { js, type Code, type Ref } from "../../generator/code/code.ts";
import {
  FHIRPATH_INTERPRETER,
  FHIRPATH_RUNTIME,
  LINEAR_REGEX,
} from "../../generator/code/entry-points.ts";
import { evaluateCode, printCode } from "../../generator/code/evaluate.ts";
import { compileInvariant, type InvariantSite } from "../../generator/fhirpath/compile.ts";
import { findBaseType } from "../../generator/model/model.ts";
import { walkElements } from "../../generator/model/navigate.ts";
import type { ElementNode, Invariant, Profile } from "../../generator/model/profile.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import * as fallback from "../../generator/runtime/fhirpath/fallback.ts";
import * as helpers from "../../generator/runtime/fhirpath/index.ts";
import * as linearRegex from "../../generator/runtime/support/linear-regex.ts";
import type { Environment, InvariantTest } from "../../generator/runtime/tables/environment.ts";
import { getItems, getProperty, type JsonObject } from "../../generator/util/json.ts";

export { createUcumQuantity } from "../support/definitions.ts";

export const workspace = await loadWorkspace({ inputs: [] });

export const VERSIONS = ["3.0", "4.0", "4.3", "5.0"] as const;

/** Profiles and value sets are stubbed by their URLs, so that an environment can identify them. */
export function createSite(profile: Profile, element: ElementNode): InvariantSite {
  const printSource = (url: string) => js`() => named(${url})`;
  return {
    profile,
    element,
    printDefinition: (url) => (/trash|missing/.test(url) ? undefined : printSource(url)),
    printValueSet: printSource,
  };
}

/** Returns the site of a core element `id`, such as `Observation.value[x]`. */
export function getCoreSite(id: string, version: FhirVersion = "4.0"): InvariantSite {
  const profile = findBaseType(workspace.getCore(version), id.split(".")[0]!)!;
  return createSite(
    profile,
    [...walkElements(profile.root)].find((element) => element.id === id)!,
  );
}

export function createInvariant(expression: string | undefined, key = "test-1"): Invariant {
  return { key, expression, severity: "error", human: "", source: undefined };
}

const MODULES: Record<string, Record<string, unknown>> = {
  [FHIRPATH_RUNTIME]: helpers,
  [FHIRPATH_INTERPRETER]: fallback,
  [LINEAR_REGEX]: linearRegex,
};

export function load<Result = InvariantTest>(code: Code): Result {
  const resolveRef = ({ module, name }: Ref) => MODULES[module]![name];
  return evaluateCode(js`((named) => ${code})((url) => url)`, resolveRef) as Result;
}

export function print(code: Code): string {
  return printCode(code, (ref) => ref.name);
}

export interface TestEnvironment extends Environment {
  readonly indeterminateReasons: string[];
}

/** Resolves to contained resources and to the entries of a Bundle. */
export function createEnvironment(
  resource?: JsonObject,
  rest: Partial<Environment> = {},
): TestEnvironment {
  const indeterminateReasons: string[] = [];
  const entries = getItems(resource?.["entry"]);
  return {
    indeterminateReasons,
    resource,
    rootResource: resource,
    extension: undefined,
    memoize: (part, compute) => compute(part),
    resolve(reference) {
      const url = typeof reference === "string" ? reference : getProperty(reference, "reference");
      const target =
        getItems(resource?.["contained"]).find(
          (contained) => `#${getProperty(contained, "id")}` === url,
        ) ??
        getProperty(
          entries.find((entry) => url && getProperty(entry, "fullUrl") === url),
          "resource",
        );
      return target as JsonObject | undefined;
    },
    conformsTo: (value, source) =>
      String(source()).endsWith(`/${getProperty(value, "resourceType")}`),
    memberOf: (value) => JSON.stringify(value).length % 2 === 0,
    markIndeterminate: (reason) => void indeterminateReasons.push(reason),
    ...rest,
  };
}

/** An exception counts as a failure, as it does in a guard. */
export function runTest(test: InvariantTest, focus: JsonObject, env: Environment): boolean {
  try {
    return test(focus, env);
  } catch {
    return false;
  }
}

export function compileTest(
  rule: Invariant | string,
  site: InvariantSite,
  kind = "compiled",
): Code {
  const result = compileInvariant(typeof rule === "string" ? createInvariant(rule) : rule, site);
  if (result.kind === "unchecked" || result.kind !== kind) {
    throw new Error(`Expected ${kind}, got ${JSON.stringify(result)}`);
  }
  return result.test;
}

export function deepFreeze<Value>(value: Value): Value {
  if (typeof value === "object" && value !== null && !Object.isFrozen(value)) {
    Object.values(Object.freeze(value)).forEach(deepFreeze);
  }
  return value;
}

export const ABSENT = {
  extension: [
    { url: "http://hl7.org/fhir/StructureDefinition/data-absent-reason", valueCode: "unknown" },
  ],
};
