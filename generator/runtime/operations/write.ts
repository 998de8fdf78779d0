// Converts an object whose keys are parameter names to parameters, which are not validated yet.

import { dropAbsent, isBlank } from "../classes/absent-values.ts";
import { copyInput, deepCopy, isPlainObject } from "../classes/copy.ts";
import { createIssue } from "../classes/invalid-input.ts";
import type { Location, Mutable } from "../classes/tree.ts";
import { boxItems, boxMember, unboxDecimals } from "../support/decimals.ts";
import { isEqual } from "../support/equality.ts";
import { getItems, getOwnProperty, getProperty, type Json } from "../support/json.ts";
import { formatOneOf, formatPath } from "../support/phrases.ts";
import { ValidationError, type Issue } from "../tables/issues.ts";
import { extensionOrigins, isValueProperty } from "./read.ts";
import { EXTENSIONS_KEY, OTHER_KEY, RESOURCE_KEY, type ParameterTable } from "./table.ts";

interface Origin {
  /** The location of the parameter's value in the caller's object. */
  readonly location: Location;
  /** The JSON property to which that value was written, unless the value names it. */
  readonly property: string | undefined;
}

export class ParameterWriter {
  readonly #origins = new Map<unknown, Origin>();
  readonly #rootName: string;

  /** `rootName` starts the path of each issue. */
  constructor(rootName: string) {
    this.#rootName = rootName;
  }

  writeParameters(input: unknown, tables: readonly ParameterTable[], location: Location): Json[] {
    if (!isPlainObject(input)) this.throwInvalid(location, "expected an object of parameters");
    const names = tables.map(({ name }) => name);
    const keys = [...names, OTHER_KEY, EXTENSIONS_KEY, location.length === 0 && RESOURCE_KEY];
    for (const [key, value] of Object.entries(input)) {
      if (value === undefined || keys.includes(key)) continue;
      const expected = names.length > 0 ? formatOneOf(names, "parameter") : "no parameter";
      this.throwInvalid([...location, key], `expected ${expected}; put others in ${OTHER_KEY}`);
    }
    const declared = tables.flatMap((table) => {
      const { name, isList } = table;
      const value = Object.hasOwn(input, name) ? boxMember(input, name) : undefined;
      const extensions = getItems(getOwnProperty(input[EXTENSIONS_KEY] as Json, name));
      const items = isList ? this.#listItems(value, [...location, name]) : [value];
      // With another length, an extension would move to another value.
      if (extensions.length > 0 && items.length > 0 && extensions.length !== items.length) {
        const message = `expected an item for each of the ${items.length} values of ${name}, found ${extensions.length}`;
        this.throwInvalid([...location, EXTENSIONS_KEY, name], message);
      }
      if (isReordered(items, extensions)) {
        const message = `expected the items in the order of the values of ${name}, found their previous order`;
        this.throwInvalid([...location, EXTENSIONS_KEY, name], message);
      }
      return items.flatMap((item, index): Json[] => {
        const itemLocation = isList ? [...location, name, index] : [...location, name];
        const parameter = this.#writeParameter(item, table, extensions[index], itemLocation);
        return parameter ? [parameter] : [];
      });
    });
    const others = this.#listItems(input[OTHER_KEY], [...location, OTHER_KEY]).flatMap(
      (item, index) => {
        if (isBlank(item)) return [];
        const parameter = deepCopy(item) as Json;
        const origin = { location: [...location, OTHER_KEY, index], property: undefined };
        this.#origins.set(parameter, origin);
        return [parameter];
      },
    );
    return [...declared, ...others];
  }

  /** Returns the elements in `$resource`, or undefined if it has none. */
  writeResourceElements(input: Json): Json | undefined {
    const elements = copyInput(input[RESOURCE_KEY]);
    if (isBlank(elements)) return undefined;
    if (!isPlainObject(elements) || "parameter" in elements || "resourceType" in elements)
      this.throwInvalid([RESOURCE_KEY], "expected an object with id, meta or language");
    return dropAbsent(elements) && Object.keys(elements).length > 0 ? elements : undefined;
  }

  /** Moves `issue` from its location in `resource` to that in the caller's object. */
  relocateIssue(issue: Issue, resource: Json): Issue {
    let rest = issue.location;
    const isOfResource = rest[0] !== undefined && rest[0] !== "parameter" && rest[0] in resource;
    let location: Location = isOfResource ? [RESOURCE_KEY] : [];
    let owner: unknown = resource;
    let property: string | undefined = "parameter";
    while (rest[0] === "parameter" || rest[0] === "part") {
      const parameter: unknown = getItems(getProperty(owner, rest[0]))[rest[1] as number];
      const origin = this.#origins.get(parameter);
      if (origin === undefined) break;
      ({ location, property } = origin);
      owner = parameter;
      rest = rest.slice(2);
    }
    // An issue of the whole array, such as a missing parameter, names its slice in `element`.
    const isOfArray = rest.length <= 1 && (property === "parameter" || property === "part");
    const sliceName = isOfArray ? /:([^.:]+)$/.exec(issue.element)?.[1] : undefined;
    const isCount = sliceName !== undefined && (rest.length > 0 || issue.kind === "cardinality");
    location = [
      ...location,
      ...(rest[0] === property ? rest.slice(1) : rest),
      ...(isCount ? [sliceName] : []),
    ];
    return moveIssue(issue, this.#rootName, location);
  }

  throwInvalid(location: Location, message: string): never {
    const issue = createIssue("Parameters", [], "structure", message);
    throw new ValidationError([moveIssue(issue, this.#rootName, location)]);
  }

  #listItems(value: unknown, location: Location): unknown[] {
    if (isBlank(value)) return [];
    return Array.isArray(value)
      ? boxItems(value)
      : this.throwInvalid(location, "expected an array");
  }

  #writeParameter(
    value: unknown,
    table: ParameterTable,
    extensions: unknown,
    location: Location,
  ): Json | undefined {
    if (isBlank(value)) return undefined;
    const variants = table.property
      ? [[table.property, value] as const]
      : this.#listVariants(value, location);
    const members = variants.flatMap(([property, content]) => {
      const contentLocation = table.property ? location : [...location, property];
      const written = this.#writeValue(content, property, table, contentLocation);
      return written === undefined ? [] : [[property, written] as const];
    });
    if (members.length === 0) return undefined;
    const parameter: Mutable = {
      ...(deepCopy(extensions) as Json | undefined),
      name: table.name,
      ...Object.fromEntries(members),
    };
    this.#origins.set(parameter, { location, property: table.property });
    return unboxDecimals(parameter);
  }

  #listVariants(choice: unknown, location: Location): (readonly [string, unknown])[] {
    if (!isPlainObject(choice) || !Object.keys(choice).every(isValueProperty))
      this.throwInvalid(location, "expected an object with one property such as valueString");
    return Object.keys(choice).flatMap((key) =>
      isBlank(choice[key]) ? [] : [[key, boxMember(choice, key)] as const],
    );
  }

  /** Returns undefined if nothing remains of `value` without its absent members. */
  #writeValue(
    value: unknown,
    property: string,
    { parts = [] }: ParameterTable,
    location: Location,
  ): unknown {
    if (property === "resource") return deepCopy(copyInput(value));
    if (property === "part") {
      const written = this.writeParameters(value, parts, location);
      return written.length > 0 ? written : undefined;
    }
    const copy = copyInput(value);
    return dropAbsent(copy) ? copy : undefined;
  }
}

/** Whether one of `extensions` has lost its value, and that value or the new one has only moved. */
function isReordered(items: readonly unknown[], extensions: readonly unknown[]): boolean {
  const values = unboxDecimals([...items]);
  const includes = (list: readonly unknown[], value: unknown): boolean =>
    list.some((item) => isEqual(item, value));
  return extensions.some((extension, index) => {
    const origin = extensionOrigins.get(extension as object);
    if (origin === undefined || isBlank(values[index])) return false;
    const original = origin.values[origin.index];
    if (isEqual(values[index], original)) return false;
    return includes(values, original) || includes(origin.values, values[index]);
  });
}

export function moveIssue(issue: Issue, rootName: string, location: Location): Issue {
  const moved = { ...issue, location: [...location], path: formatPath(rootName, location) };
  delete moved.fhirPath;
  return moved;
}
