import { getItems, isJson, type Json } from "../support/json.ts";
import { getSourceText } from "../support/source-text.ts";

/** An item of a FHIRPath collection, used where the compiler cannot read the plain JSON. */
export type Item = {
  /** Undefined for a primitive that has only extensions. */
  readonly value: unknown;
  /** The primitive extension (`_name`). */
  readonly element: unknown;
  /** `dateTime`, `Patient` or `System.String`; undefined if the JSON does not determine it. */
  readonly type: string | undefined;
  /** The resource against which the item's references are resolved, if known. */
  readonly origin: Json | undefined;
  readonly sourceText?: string | undefined;
};

export type Items = readonly Item[];

/** Evaluation errors make an invariant fail. */
export function fail(message: string): never {
  throw new Error(message);
}

export function failType(expected: string, value: unknown): never {
  return fail(`Expected a ${expected}, found a value of type ${typeof value}`);
}

const MAX_DEPTH = 1000;

/** Stops a traversal of cyclic data. */
export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) fail(`The input is nested more than ${MAX_DEPTH} levels deep`);
}

/** Converts a JSON value or array to a collection. `element` is its primitive extension. */
export function wrap(
  value: unknown,
  type?: string,
  element?: unknown,
  sourceText?: unknown,
): Items {
  const items: Item[] = [];
  append(items, value, type, element, undefined, sourceText as string | undefined);
  return items;
}

export function append(
  items: Item[],
  value: unknown,
  type: string | undefined,
  element?: unknown,
  origin?: Json,
  sourceText?: string,
): void {
  if (Array.isArray(value) || Array.isArray(element)) {
    const [values, elements] = [getItems(value), getItems(element)];
    for (let index = 0; index < values.length || index < elements.length; index++) {
      append(items, values[index], type, elements[index], origin, getSourceText(values, index));
    }
  } else if (isJson(value) && (type ?? "Resource") === "Resource" && value["resourceType"]) {
    items.push({ value, element, type: String(value["resourceType"]), origin: origin ?? value });
  } else if ((value ?? element ?? undefined) !== undefined) {
    value ??= undefined; // A JSON `null` is a missing value.
    items.push({ value, element: element ?? undefined, type, origin, sourceText });
  }
}

export function wrapFocus(focus: Json): Items {
  return wrap(focus["value"], String(focus["type"]), focus["element"], focus["sourceText"]);
}

/** Several times as fast as `flatMap`. */
export function select(items: Items, project: (item: Item, index: number) => Items): Items {
  const results: Item[] = [];
  items.forEach((item, index) => {
    for (const result of project(item, index)) results.push(result);
  });
  return results;
}

export function assertSingleton(items: Items): Items {
  return items.length > 1 ? fail(`Expected one item, found ${items.length}`) : items;
}

/** The reference validator rejects an empty collection too. */
export function single(items: Items): Items {
  return items.length === 0 ? fail("Expected one item, found none") : assertSingleton(items);
}

export function evaluateOn(items: Items, evaluate: (self: Items) => Items): Items {
  return evaluate(assertSingleton(items));
}

export function getSingleValue(items: Items): unknown {
  return assertSingleton(items)[0]?.value;
}

/** Returns the single value, undefined if `items` is empty, or an object in any other case. */
export function toOperand(items: Items): unknown {
  return items.length > 1 ? items : (items[0]?.value ?? items[0]);
}

/** Singleton evaluation: a single item that is not a boolean counts as true. */
export function evaluateBoolean(items: Items): boolean | undefined {
  const [item] = assertSingleton(items);
  if (item === undefined) return undefined;
  if (typeof item.value === "boolean") return item.value;
  return item.type === "boolean" ? undefined : true;
}

export function isSatisfied(items: Items): boolean {
  return items.length > 1 || evaluateBoolean(items) === true;
}

export function toBooleans(items: Items): boolean[] {
  return items.map(({ value }) =>
    typeof value === "boolean" ? value : failType("boolean", value),
  );
}

export function getContainer({ value, element }: Item): Json | undefined {
  return isJson(value) ? value : isJson(element) ? element : undefined;
}

export function getContainers(items: Items): readonly unknown[] {
  return items.map(getContainer).filter(isJson);
}

export function take(items: Items, count: number): Items {
  return items.slice(0, Math.max(count, 0));
}

export function skip(items: Items, count: number): Items {
  return items.slice(Math.max(count, 0));
}

export function getItemAt(items: Items, index: number): Items {
  return index >= 0 ? items.slice(index, index + 1) : [];
}

export function combine(left: Items, right: Items): Items {
  return left.concat(right);
}

export function aggregate(
  items: Items,
  initial: Items,
  reducer: (item: Item, index: number, total: Items) => Items,
): Items {
  return items.reduce((total, item, index) => reducer(item, index, total), initial);
}
