import { toSerializable } from "../support/decimals.ts";
import { MAX_DEPTH } from "../support/interruptions.ts";
import { isJson, type Json } from "../support/json.ts";
import { describeType, describeValue } from "../support/phrases.ts";
import { registerProxy, unwrap } from "../support/proxies.ts";
import type { Step } from "../support/scope.ts";
import { ValidationError, type Issue } from "../tables/issues.ts";
import { createIssue } from "./invalid-input.ts";
import {
  findExpectedJsonType,
  getExpectation,
  resolveType,
  type Expectation,
  type TypeSource,
} from "./json-types.ts";
import type { Location, Mutable } from "./tree.ts";

/**
 * Wraps each object that contains a value of the wrong JSON type, at any depth, in a proxy that
 * throws when that value is read. Other objects are returned unwrapped.
 */
export class TypeChecker {
  readonly #root: unknown;
  readonly #source: TypeSource;
  #proxies: WeakMap<object, object> | undefined;
  #isScanned = false;

  constructor(root: unknown, source: TypeSource) {
    this.#root = root;
    this.#source = source;
  }

  /** Scans the root once, so that a loop over it takes linear time. */
  readRoot(): unknown {
    const root = this.#isScanned ? this.read([]) : this.scan([]);
    this.#isScanned = true;
    return root;
  }

  /** Throws a `ValidationError` if the value at `location` or an ancestor has the wrong type. */
  read(location: Location): unknown {
    return this.wrap(this.#descend(location).value);
  }

  /** Like `read`, but it first creates the proxies within the value at `location`. */
  scan(location: Location): unknown {
    const { value, expectation } = this.#descend(location);
    if (expectation && isContainer(value)) this.#scan(value, expectation, [...location]);
    return this.wrap(value);
  }

  /** Returns the proxy of `value`, if a scan has created one. */
  wrap(value: unknown): unknown {
    return this.#proxies?.get(value as object) ?? value;
  }

  reset(): void {
    this.#isScanned = false;
  }

  #descend(location: Location): { value: unknown; expectation: Expectation | undefined } {
    let value = this.#root;
    let expectation: Expectation | undefined = { type: this.#source.type, form: "single" };
    this.#assertType(value, expectation, []);
    if (isJson(value)) this.#assertRootType(value);
    for (const [depth, step] of location.entries()) {
      if (!isContainer(value)) return { value: undefined, expectation: undefined };
      expectation &&= getExpectation(this.#resolve(value, expectation) ?? expectation, step);
      value = (value as Json)[step];
      if (expectation) this.#assertType(value, expectation, location, depth + 1);
    }
    return { value, expectation };
  }

  /** Returns undefined if `object` has an invalid `resourceType`. */
  #resolve(object: object, expectation: Expectation): Expectation | undefined {
    if (Array.isArray(object)) return expectation;
    const type = resolveType(object as Json, expectation.type, this.#source);
    return type === expectation.type ? expectation : type && { ...expectation, type };
  }

  #assertRootType(root: Json): void {
    const { type } = this.#source;
    // An error body without a resourceType must not read as a resource without allergies.
    const { resourceType } = root;
    const isConcrete = type.isResource && resolveType(root, type, this.#source) === type;
    if (isConcrete && resourceType !== type.name) {
      const isKnown = this.#source.findResourceType(resourceType, type) !== undefined;
      const actual = describeValue(resourceType, [isKnown ? resourceType : type.name]);
      const message = `expected the resource type ${type.name}, found ${actual}`;
      throw this.#createError(["resourceType"], message);
    }
  }

  /** Creates the proxies within `object`, and returns whether it needs one itself. */
  #scan(object: object, expectation: Expectation, location: Step[]): boolean {
    const isArray = Array.isArray(object);
    const resolved = this.#resolve(object, expectation);
    const parent = resolved ?? expectation;
    let isMalformed = resolved === undefined || location.length >= MAX_DEPTH;
    for (const key of location.length < MAX_DEPTH ? Object.keys(object) : []) {
      const step = isArray ? Number(key) : key;
      const [member, expected] = [(object as Json)[key], getExpectation(parent, step)];
      if (expected === undefined) continue;
      location.push(step);
      if (findExpectedJsonType(member, expected)) isMalformed = true;
      else if (isContainer(member) && this.#scan(member, expected, location)) isMalformed = true;
      location.pop();
    }
    const proxy = isMalformed && this.#createProxy(object, parent, [...location], !!resolved);
    if (proxy) (this.#proxies ??= new WeakMap()).set(object, proxy);
    else this.#proxies?.delete(object);
    return isMalformed;
  }

  #createProxy(
    object: object,
    expectation: Expectation,
    location: Location,
    hasValidType: boolean,
  ): object {
    // A proxy of a frozen target must return the target's own members, so it gets a copy.
    const target = Object.isFrozen(object)
      ? Object.assign(Array.isArray(object) ? [] : {}, object)
      : object;
    const proxy = new Proxy(target, {
      get: (_, key) => {
        const member: unknown = Reflect.get(object, key);
        if (typeof key === "symbol") return member;
        if (key === "toJSON") return () => toSerializable(object);
        const isInvalidType = key === "resourceType" && !hasValidType;
        if (isInvalidType && !this.#source.findResourceType(member, expectation.type)) {
          const message = `expected a resource type, found ${describeValue(member)}`;
          throw this.#createError([...location, key], message);
        }
        const step = Array.isArray(object) && /^\d+$/.test(key) ? Number(key) : key;
        const expected = getExpectation(expectation, step);
        if (expected) this.#assertType(member, expected, [...location, step]);
        return this.wrap(member);
      },
      set: (_, key, value) => Reflect.set(object, key, unwrapDeeply(value)),
    });
    registerProxy(proxy, object);
    return proxy;
  }

  /** `value` is at the first `depth` steps of `location`. */
  #assertType(
    value: unknown,
    expectation: Expectation,
    location: Location,
    depth = location.length,
  ): void {
    if (depth > MAX_DEPTH && typeof value === "object") {
      const message = `expected at most ${MAX_DEPTH} levels of nesting, found more`;
      throw this.#createError(location.slice(0, MAX_DEPTH), message, "limit");
    }
    const expected = findExpectedJsonType(value, expectation);
    if (expected === undefined) return;
    const message = `expected ${expected}, found ${describeType(value)}`;
    throw this.#createError(location.slice(0, depth), message);
  }

  #createError(
    location: Location,
    message: string,
    kind: Issue["kind"] = "structure",
  ): ValidationError {
    return new ValidationError([createIssue(this.#source.type.name, location, kind, message)]);
  }
}

function isContainer(value: unknown): value is object {
  return typeof value === "object" && value !== null && !(value instanceof Number);
}

/** Replaces the proxies within `value`, which is about to be assigned, with their objects. */
function unwrapDeeply(value: unknown, visited = new Set<unknown>()): unknown {
  const object = unwrap(value);
  if (object !== value || typeof value !== "object" || !value || visited.has(value)) return object;
  visited.add(value);
  for (const [key, member] of Object.entries(value)) {
    const unwrapped = unwrapDeeply(member, visited);
    if (unwrapped !== member) (value as Mutable)[key] = unwrapped;
  }
  return value;
}
