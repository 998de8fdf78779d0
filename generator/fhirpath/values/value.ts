// A compiled subexpression can be emitted in several forms, and the caller picks the cheapest. Only
// `emitItems` is required: the functions below derive the other forms from it.

import {
  and,
  call,
  callMethod,
  castToNumber,
  emitArithmetic,
  emitArray,
  emitArrow,
  emitCoalesce,
  emitConstant,
  emitDot,
  emitEquals,
  emitTernary,
  FALSE,
  formatExpr,
  not,
  testDefined,
  TRUE,
  UNDEFINED,
  type Constant,
  type JsExpr,
} from "./js-expr.ts";
import { bindParameter, emitLambda, emitVariable } from "./names.ts";
import {
  isFhirPrimitive,
  isOpenResource,
  mayLackValue,
  type IrType,
  type TypeKind,
} from "./types.ts";

export interface IrValue {
  /** The possible item types. Empty if the collection is always empty. */
  readonly types: readonly IrType[];
  readonly isSingle: boolean;
  readonly isNonEmpty?: boolean;
  /** Its code only reads a variable, so it can be duplicated. */
  readonly isCheap?: boolean;
  /** A hint for the name of a callback parameter. */
  readonly label?: string | undefined;
  /** Its items, if it is a union of literals. */
  readonly constants?: readonly Constant[];
  /** The number of fraction digits of a decimal literal. */
  readonly scale?: number;
  /** The variable of type `Json` that contains the item. */
  readonly object?: JsExpr;
  /** Only `emitItems` records the resource that each item is in, which `resolve()` needs. */
  readonly tracksOrigin?: boolean | undefined;

  emitItems(): JsExpr;
  /** Like `emitItems`, but may omit the items that have no children. */
  readonly emitParents?: () => JsExpr;
  readonly emitRaw?: () => JsExpr;
  /** The primitive extension (`_name`) of a single primitive. */
  readonly emitElement?: () => JsExpr;
  /** The value, or else the primitive extension: undefined only if there is no item. */
  readonly emitPresence?: () => JsExpr;
  /** A number, NaN if there is none. */
  readonly emitNumber?: () => JsExpr;
  /** Whether the item equals `expected`. An empty collection is neither true nor false. */
  readonly emitIs?: (expected: boolean) => JsExpr;
  readonly emitExists?: () => JsExpr;
  readonly emitCount?: () => JsExpr;
  readonly emitSome?: (test: (item: IrValue) => JsExpr) => JsExpr;
  readonly emitSum?: (amount: (item: IrValue) => JsExpr) => JsExpr;
  readonly getItem?: (index: number) => IrValue;
  readonly narrow?: (type: IrType) => IrValue;
}

export const EMPTY: IrValue = {
  types: [],
  isSingle: true,
  isCheap: true,
  emitItems: () => call("wrap", UNDEFINED),
  emitRaw: () => UNDEFINED,
  emitIs: () => FALSE,
  emitExists: () => FALSE,
  emitCount: () => emitConstant(0),
  emitSome: () => FALSE,
  emitSum: () => emitConstant(0),
};

export function isEmpty(value: IrValue): boolean {
  return value.types.length === 0;
}

export function findSoleType(value: IrValue): IrType | undefined {
  return value.types.length === 1 ? value.types[0] : undefined;
}

export function isSingleKind(value: IrValue, ...kinds: readonly TypeKind[]): boolean {
  return value.isSingle && value.types.every((type) => kinds.includes(type.kind));
}

export function isNumber(value: IrValue): boolean {
  return isSingleKind(value, "integer", "decimal");
}

/** True if `value` is never empty, and never a primitive that has only extensions. */
export function hasDefiniteValue(value: IrValue): boolean {
  return value.isNonEmpty === true && !value.types.some(isFhirPrimitive);
}

/** Throws at run time if there are several items. */
export function toRaw(value: IrValue): JsExpr {
  return value.emitRaw?.() ?? call("getSingleValue", value.emitItems());
}

export function toPresence(value: IrValue): JsExpr {
  if (value.emitPresence) return value.emitPresence();
  const isBare = value.emitRaw && !value.types.some(isFhirPrimitive);
  return isBare ? toRaw(value) : call("toOperand", value.emitItems());
}

export function toNumber(value: IrValue): JsExpr {
  return value.emitNumber?.() ?? call("asNumber", toRaw(value));
}

export function testExists(value: IrValue): JsExpr {
  if (value.emitExists) return value.emitExists();
  if (value.isNonEmpty && value.isCheap) return TRUE;
  if (value.emitRaw) return testDefined(toPresence(value));
  if (value.emitSome) return value.emitSome(() => TRUE);
  return emitEquals(emitDot(value.emitItems(), "length"), emitConstant(0), false);
}

export function toCount(value: IrValue): JsExpr {
  if (value.emitCount) return value.emitCount();
  if (value.isSingle) return castToNumber(testExists(value));
  return value.emitSum?.(() => emitConstant(1)) ?? emitDot(value.emitItems(), "length");
}

export function testIs(value: IrValue, expected: boolean): JsExpr {
  if (value.emitIs) return value.emitIs(expected);
  if (isSingleKind(value, "boolean")) return emitEquals(toRaw(value), emitConstant(expected));
  const mayBeBoolean = value.types.some(({ kind }) => kind === "boolean" || kind === "unknown");
  if (value.isSingle && !mayBeBoolean) return expected ? testExists(value) : FALSE;
  return emitEquals(call("evaluateBoolean", value.emitItems()), emitConstant(expected));
}

export function toBoolean(value: IrValue): JsExpr {
  if (isEmpty(value)) return UNDEFINED;
  if (value.emitIs && value.emitRaw) return value.emitRaw();
  return isSingleKind(value, "boolean")
    ? call("asBoolean", toRaw(value))
    : call("evaluateBoolean", value.emitItems());
}

function assumeExists(value: IrValue): IrValue {
  return { ...value, isNonEmpty: true, emitExists: () => TRUE };
}

export function testSome(value: IrValue, test: (item: IrValue) => JsExpr): JsExpr {
  if (value.emitSome) return value.emitSome(test);
  if (value.isCheap && value.isSingle) return and(testExists(value), test(assumeExists(value)));
  const type = findObjectType(value);
  if (value.emitRaw && type) return testSomeObject(value.emitRaw(), type, value.label, test);
  const items = value.emitItems();
  return emitQuantifier(
    value.label,
    (name) => test(bindItem(value, name)),
    (name, callback) => callMethod(items, name, callback),
  );
}

export function sumOver(value: IrValue, amount: (item: IrValue) => JsExpr): JsExpr {
  if (value.emitSum) return value.emitSum(amount);
  if (value.isCheap && value.isSingle) {
    return emitTernary(testExists(value), amount(assumeExists(value)), emitConstant(0));
  }
  const type = findObjectType(value);
  if (value.emitRaw && type) return sumObjects(value.emitRaw(), type, value.label, amount);
  const reducer = bindParameter("total", (total) =>
    bindParameter(value.label ?? "item", (item) => {
      const addend = amount(bindItem(value, emitVariable(item)));
      return emitArrow([total, item], emitArithmetic(emitVariable(total), "+", addend));
    }),
  );
  return callMethod(value.emitItems(), "reduce", reducer, 0);
}

function findObjectType(value: IrValue): IrType | undefined {
  const type = value.tracksOrigin ? undefined : findSoleType(value);
  return type?.kind === "complex" || type?.kind === "quantity" ? type : undefined;
}

/** Iterates over `objects`, an array or a single object, without allocating a collection. */
export function testSomeObject(
  objects: JsExpr,
  type: IrType,
  label: string | undefined,
  test: (item: IrValue) => JsExpr,
): JsExpr {
  return emitQuantifier(
    label,
    (name) => test(bindObject(name, type)),
    (name, callback) => call(name, objects, callback),
  );
}

export function sumObjects(
  objects: JsExpr,
  type: IrType,
  label: string | undefined,
  amount: (item: IrValue) => JsExpr,
): JsExpr {
  const callback = emitLambda(label ?? "item", (name) => amount(bindObject(name, type)));
  return call("sum", objects, callback);
}

/** Emits a `some` call, whose negation is an `every` call if that is shorter. */
function emitQuantifier(
  label: string | undefined,
  test: (item: JsExpr) => JsExpr,
  emit: (name: "some" | "every", callback: JsExpr) => JsExpr,
): JsExpr {
  return bindParameter(label ?? "item", (name) => {
    const body = test(emitVariable(name));
    if (body.constant === false) return FALSE;
    const some = emit("some", emitArrow([name], body));
    const negate = (): JsExpr => {
      const opposite = not(body);
      if (formatExpr(opposite).length > formatExpr(body).length) return not(some);
      return { ...emit("every", emitArrow([name], opposite)), negate: () => some };
    };
    return { ...some, negate };
  });
}

/** The `type` argument of `wrap()` and `getChild()`. "Resource" means: read `resourceType`. */
export function getRuntimeName(type: IrType): string {
  return isOpenResource(type) ? "Resource" : type.name;
}

/** `name` is a variable of type `Json`. */
export function bindObject(name: JsExpr, type: IrType): IrValue {
  return {
    types: [type],
    isSingle: true,
    isNonEmpty: true,
    isCheap: true,
    object: name,
    emitItems: () => call("wrap", name, type.kind === "unknown" ? undefined : getRuntimeName(type)),
    emitRaw: () => name,
  };
}

/** `name` is a variable of type `Item`. */
export function bindItem({ types, tracksOrigin, label }: IrValue, name: JsExpr): IrValue {
  const [value, element] = [emitDot(name, "value"), emitDot(name, "element")];
  return {
    types,
    tracksOrigin,
    label,
    isSingle: true,
    isNonEmpty: true,
    isCheap: true,
    emitItems: () => emitArray([name]),
    emitRaw: () => value,
    emitElement: () => element,
    emitPresence: () => (types.some(mayLackValue) ? emitCoalesce(value, element) : value),
  };
}

export function emitCallback(value: IrValue, body: (item: IrValue) => JsExpr): JsExpr {
  return emitLambda(value.label ?? "item", (name) => body(bindItem(value, name)));
}
