import { linkProfile } from "../link/profiles.ts";
import { buildResourceDocument, type SchemaDocument } from "../schema/documents.ts";
import { linkOnce } from "../support/caches.ts";
import { unwrap } from "../support/proxies.ts";
import { ValidationError, type Issue, type Options } from "../tables/issues.ts";
import type { CheckedInput, Unmet } from "../typing/checked-input.ts";
import type { FieldPath, FieldValues, PickFields } from "../typing/fields.ts";
import type { EditableView, Guarded, View } from "../typing/views.ts";
import { resolveOptions, type ClassTable } from "./class-table.ts";
import { deepCopy, getJson } from "./copy.ts";
import { buildResource } from "./create.ts";
import { Editor } from "./editor.ts";
import { buildFieldDocument } from "./field-schema.ts";
import { checkFields, mergeValues, selectFields } from "./field-selection.ts";
import { getRootInput } from "./input-members.ts";
import { InputPaths } from "./input-paths.ts";
import { buildInputDocument } from "./input-schema.ts";
import { ProfileInstance, type State } from "./instance.ts";
import { InvalidInputError } from "./invalid-input.ts";
import { addBundleScope, addTargetScope } from "./sibling-entries.ts";
import {
  toStandardSchema,
  type SchemaCheckResult,
  type StandardProps,
  type StandardSchema,
} from "./standard-schema.ts";
import { createView } from "./view.ts";

/** `issues` has the warnings too, and the rules that could not be checked. */
export type InstanceResult<Instance> =
  { valid: true; instance: Instance; issues: Issue[] } | { valid: false; issues: Issue[] };

/**
 * `Checks` are the compile-time rules for `Input`, which need `Resource`, the union of the FHIR
 * version's resources. `Nested` describes the slices that `at` returns.
 */
export interface ProfileClass<
  Instance,
  Value,
  Input,
  Checks,
  Resource extends { readonly resourceType: string },
  Nested = unknown,
> {
  /** Internal: applications call `create` or `parse`. */
  new (state: State): ProfileInstance<Value, Nested>;
  /** The canonical URL of the profile, without its version. */
  readonly url: string;
  readonly version: string | undefined;
  /** Fills in what the profile fixes. Throws a `ValidationError` if the result is invalid. */
  create<const Argument = Input>(
    this: Unmet<Argument, Input, Checks>,
    input: CheckedInput<Argument, Input, Checks, Resource>,
    options?: Options,
  ): Instance;
  /** Like `create`, but it returns the issues and does not throw them. */
  tryCreate<const Argument = Input>(
    this: Unmet<Argument, Input, Checks>,
    input: CheckedInput<Argument, Input, Checks, Resource>,
    options?: Options,
  ): InstanceResult<Instance>;
  /** Wraps a copy of the value. Throws a `ValidationError` if it is invalid. */
  parse(value: unknown, options?: Options): Instance;
  /** Like `parse`, but it returns the issues and does not throw them. */
  tryParse(value: unknown, options?: Options): InstanceResult<Instance>;
  /** Reads a value that need not be valid. A getter returns each item that may be in its slice. */
  view(value: unknown, options?: Options): View<Instance, Value, Nested, Resource>;
  /** Like `view`, but of a copy, with setters and a `resource` that can be changed. */
  edit(value: unknown, options?: Options): EditableView<Instance, Value, Nested, Resource>;
  /** A Standard Schema that accepts the resource's JSON. */
  readonly schema: StandardSchema<Value, Value>;
  /** `schema`, with the options of a guard. */
  createSchema<RequiresValues extends boolean = true>(
    options: Options<RequiresValues>,
  ): StandardSchema<
    Guarded<Value, RequiresValues, Resource>,
    Guarded<Value, RequiresValues, Resource>
  >;
  /** A Standard Schema that accepts the input of `create` and returns the resource. */
  readonly inputSchema: StandardSchema<Input, Value>;
  /**
   * Like `inputSchema`, but it accepts only `fields`, and its JSON Schema is small enough for a language
   * model. Throws a `TypeError` if a required element is in neither `fields` nor `values`.
   */
  createInputSchema<const Field extends string>(
    options: InputSchemaOptions<FieldPath<Input, Field>, FieldValues<Input>>,
  ): StandardSchema<PickFields<Input, Field>, Value>;
  readonly "~standard": StandardProps<Value, Value>;
}

export interface InputSchemaOptions<Field, Values> extends Options {
  /** Paths in the input of `create`, without array indexes: `["clinicalStatus", "note.text"]`. */
  readonly fields: readonly Field[];
  /** The part of the input that the application supplies. */
  readonly values?: Values | undefined;
}

type Factory<Result> = (value: unknown, options?: Options) => Result;

// The static members are getters so that each function stays bound to its class as a callback.
class AnyProfile extends ProfileInstance<unknown> {
  declare static readonly "~table": ClassTable;

  static get url(): string {
    return memoize(this, "url", ({ definition }) => linkProfile(definition).location.profile);
  }

  static get version(): string | undefined {
    return memoize(this, "version", ({ version }) => ({ version })).version;
  }

  static get tryCreate(): Factory<InstanceResult<AnyProfile>> {
    return memoize(this, "tryCreate", (table) => (input, options) => {
      return createInstance(this, table, input, options);
    });
  }

  static get tryParse(): Factory<InstanceResult<AnyProfile>> {
    return memoize(this, "tryParse", (table) => (source, callerOptions) => {
      return handleInvalidInput(() => {
        const value = getJson(source);
        const options = addBundleScope(unwrap(value), resolveOptions(table, callerOptions));
        const { valid, issues } = table.validate(value, options);
        if (!valid) return { valid, issues };
        const editor = new Editor(deepCopy(value), table.definition, options);
        editor.contained.addCopies(editor.root, value, table);
        return { valid, instance: new this({ table, editor }), issues };
      });
    });
  }

  static get create(): Factory<AnyProfile> {
    return memoize(this, "create", () => (input, options) => {
      return requireInstance(this.tryCreate(input, options));
    });
  }

  static get parse(): Factory<AnyProfile> {
    return memoize(this, "parse", () => (value, options) => {
      return requireInstance(this.tryParse(value, options));
    });
  }

  static get view(): Factory<unknown> {
    return memoize(this, "view", (table) => (value, options) => {
      return createView(table, openView(table, value, options, unwrap), false);
    });
  }

  static get edit(): Factory<unknown> {
    return memoize(this, "edit", (table) => (value, options) => {
      const editor = openView(table, value, options, deepCopy);
      // Throws if `value` is not a resource of this type.
      editor.checker?.read([]);
      if (editor.root === undefined) throw new ValidationError(table.validate(value).issues);
      editor.contained.addCopies(editor.root, getJson(value), table);
      return createView(table, editor, true);
    });
  }

  static get schema(): StandardSchema<unknown, unknown> {
    return memoize(this, "schema", () => this.createSchema());
  }

  static get createSchema(): (options?: Options) => StandardSchema<unknown, unknown> {
    return memoize(this, "createSchema", (table) => (options) => {
      return toStandardSchema(
        (value) => table.validate(value, resolveOptions(table, options)),
        () =>
          buildResourceDocument(
            table.definition,
            resolveOptions(table, { ...options, requireValues: options?.requireValues ?? true }),
          ),
      );
    });
  }

  static get inputSchema(): StandardSchema<unknown, unknown> {
    return memoize(this, "inputSchema", (table) =>
      toStandardSchema(
        (input) => checkInput(this, table, input),
        () => buildInputDocument(table),
        () => buildOutputDocument(table),
      ),
    );
  }

  static get createInputSchema(): (
    options: InputSchemaOptions<string, unknown>,
  ) => StandardSchema<unknown, unknown> {
    return memoize(this, "createInputSchema", (table) => ({ fields, values, ...options }) => {
      const root = getRootInput(table, values);
      const selection = selectFields(root, fields);
      return toStandardSchema(
        (input) => {
          const issues = checkFields(input, selection);
          if (issues.length > 0) return { valid: false, issues };
          return checkInput(this, table, mergeValues(input, values), options);
        },
        () => buildFieldDocument(selection),
        () => buildOutputDocument(table, options),
      );
    });
  }

  static get "~standard"(): StandardProps<unknown, unknown> {
    return this.schema["~standard"];
  }

  /** tRPC takes its types from `~standard`, but calls `parse` unless a class has this. */
  static assert(value: unknown): unknown {
    const table = this["~table"];
    const result = table.validate(value, resolveOptions(table));
    if (!result.valid) throw new ValidationError(result.issues);
    return result.value;
  }
}

/** Static members cannot use the type parameters of a class, so each module types this for itself. */
export const ProfileBase: unknown = AnyProfile;

function memoize<Member>(
  owner: typeof AnyProfile,
  name: string,
  create: (table: ClassTable) => Member,
): Member {
  return linkOnce(owner, name, () => create(linkOnce(owner, "~table", () => owner["~table"])));
}

function openView(
  table: ClassTable,
  value: unknown,
  options: Options | undefined,
  getRoot: (value: unknown) => unknown,
): Editor {
  const json = getJson(value);
  const resolved = addBundleScope(unwrap(json), resolveOptions(table, options));
  return new Editor(getRoot(json ?? undefined), table.definition, resolved, true);
}

function createInstance(
  Class: typeof AnyProfile,
  table: ClassTable,
  input: unknown,
  options: Options | undefined,
  paths?: InputPaths,
): InstanceResult<AnyProfile> {
  return handleInvalidInput(() => {
    const editor = buildResource(table, input, resolveCreateOptions(table, options), paths);
    const { valid, issues } = table.validate(editor.root, editor.options);
    return valid ? { valid, instance: new Class({ table, editor }), issues } : { valid, issues };
  });
}

function checkInput(
  Class: typeof AnyProfile,
  table: ClassTable,
  input: unknown,
  options?: Options,
): SchemaCheckResult {
  const paths = new InputPaths();
  const result = createInstance(Class, table, input, options, paths);
  if (result.valid) return { valid: true, value: result.instance.resource };
  return { ...result, getPath: (issue) => paths.getPath(issue) };
}

/** The JSON Schema of what `createInstance` builds with `options`. */
function buildOutputDocument(table: ClassTable, options?: Options): SchemaDocument {
  return buildResourceDocument(table.definition, resolveCreateOptions(table, options));
}

function resolveCreateOptions(table: ClassTable, options: Options | undefined): Options {
  // The input may replace a value with a data-absent-reason, which only the caller can add.
  const resolve = (): Options =>
    addTargetScope(
      resolveOptions(table, { ...options, requireValues: options?.requireValues ?? false }),
    );
  return options ? resolve() : linkOnce(table, "create options", resolve);
}

function handleInvalidInput(create: () => InstanceResult<AnyProfile>): InstanceResult<AnyProfile> {
  try {
    return create();
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error;
    return { valid: false, issues: error.issues };
  }
}

function requireInstance(result: InstanceResult<AnyProfile>): AnyProfile {
  if (!result.valid) throw new ValidationError(result.issues);
  return result.instance;
}
