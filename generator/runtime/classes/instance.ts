import { toSerializable, unboxDecimal } from "../support/decimals.ts";
import type { Options, ValidationResult } from "../tables/issues.ts";
import type { ScopedOptions } from "../walk/run.ts";
import {
  createNestedAccessors,
  readSlice,
  writeSlice,
  type AccessorTarget,
  type Within,
} from "./accessors.ts";
import { resolveOptions, type ClassTable } from "./class-table.ts";
import type { Editor } from "./editor.ts";
import { inheritScope, registerBundle } from "./sibling-entries.ts";
import { getValue } from "./tree.ts";

/** The editor's root is a valid value that nothing else refers to. */
export interface State {
  readonly table: ClassTable;
  readonly editor: Editor;
}

// A symbol cannot clash with a slice name, and is not offered by autocompletion.
const STATE = /* @__PURE__ */ Symbol();

// Getters can skip their snapshots until the application first reads `resource`.
const RESOURCE_PROPERTY: PropertyDescriptor = {
  enumerable: true,
  get(this: AnyInstance): unknown {
    return getState(this).editor.exposeRoot();
  },
};

// Without this, `console.log` in Node prints `[Getter]` for `resource`.
const INSPECT = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");
const INSPECT_PROPERTY: PropertyDescriptor = {
  value(this: AnyInstance): object {
    return { resource: this.resource };
  },
};

export abstract class ProfileInstance<Value, Nested = unknown> implements Within<Nested> {
  /** The plain value. Setters change it in place. */
  declare readonly resource: Value;

  constructor(state: State) {
    Object.defineProperty(this, "resource", RESOURCE_PROPERTY);
    Object.defineProperty(this, INSPECT, INSPECT_PROPERTY);
    const { table, editor } = state;
    Object.defineProperty(this, STATE, { value: { table, editor, locate: locateRoot } });
    const { root, options } = editor;
    table.bundle?.registerEntries(root);
    const getScope = (options as ScopedOptions | undefined)?.["~scope"];
    if (getScope) registerBundle(root, () => getScope);
  }

  /** The plain value, which is what `JSON.stringify` writes. */
  toJSON(): Value {
    return toSerializable(this.resource) as Value;
  }

  /**
   * Validates the current value, which setters do not do. `options` defaults to the options that
   * were passed to `create` or `parse`.
   */
  validate(options?: Options): ValidationResult<Value> {
    const state = getState(this);
    const { table, editor } = state;
    if (!options) return validateEdited(state, editor.options);
    const { requireValues } = editor.options ?? {};
    const merged = { requireValues, ...inheritScope(options, editor.options) };
    return validateEdited(state, resolveOptions(table, merged));
  }

  at<Name extends keyof Nested & string>(name: Name, index = 0): Nested[Name] {
    return createNestedAccessors(getState(this), name, index) as Nested[Name];
  }
}

/** Checks the editor's root as `JSON.stringify` will write it. */
export function validateEdited<Value>(
  { table, editor }: State,
  options: Options | undefined,
): ValidationResult<Value> {
  const root = editor.exposeRoot();
  const outgoing: ScopedOptions = { ...options, "~isOutgoing": true };
  const result = table.validate(root, outgoing);
  // A `decimal()` that was assigned directly to an element causes an error at its location.
  const unboxed = result.issues.filter(({ location }) =>
    unboxDecimal(getValue(root, location.slice(0, -1)), location.at(-1) ?? ""),
  );
  return (unboxed.length > 0 ? table.validate(root, outgoing) : result) as ValidationResult<Value>;
}

export function locateRoot(): [] {
  return [];
}

type AnyInstance = { readonly resource: unknown };

function getState(instance: AnyInstance): State & AccessorTarget {
  return Reflect.get(instance, STATE) as State & AccessorTarget;
}

/** Returns `never`, so that the calling getter declares the type. */
export function getSlice(instance: AnyInstance, name: string): never {
  return readSlice(getState(instance), name) as never;
}

export function setSlice(instance: AnyInstance, name: string, value: unknown): void {
  writeRootSlice(getState(instance), name, value);
}

export function writeRootSlice(state: State & AccessorTarget, name: string, value: unknown): void {
  const { table, editor } = state;
  const gathering = table.bundle?.gather(table, { [name]: value }, editor.root);
  writeSlice(state, name, gathering ? gathering.input[name] : value);
  gathering?.finish(editor);
  table.bundle?.registerEntries(editor.root);
}
