import { isProfileFor } from "../checks/claimed-profiles.ts";
import type { ClassTable } from "../classes/class-table.ts";
import { ProfileInstance } from "../classes/instance.ts";
import type { InstanceResult } from "../classes/profile-class.ts";
import { SiblingEntries } from "../classes/sibling-entries.ts";
import { linkProfile, type LinkedProfile } from "../link/profiles.ts";
import { formatUnknownType } from "../report/messages.ts";
import { getOrCompute } from "../support/caches.ts";
import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { describeType } from "../support/phrases.ts";
import { Scope } from "../support/scope.ts";
import type { FhirRelease } from "../tables/context.ts";
import type { Issue, Options } from "../tables/issues.ts";
import { BundleIndex } from "./bundle-index.ts";
import { registerEntries } from "./bundle-support.ts";
import { createBundleError, requireBundle } from "./entries.ts";

export interface ReadableProfile<Instance> {
  readonly "~table": ClassTable;
  tryParse(value: unknown, options?: Options): InstanceResult<Instance>;
}

/** A resource that has the profile's type but violates its rules, or an entry of unknown type. */
export interface Reject {
  /** The original resource, else the entry itself, or `{}` if the entry is not an object. */
  resource: Json;
  /** Their paths start at the resource, or at the Bundle for a malformed entry. */
  issues: Issue[];
}

type AnyReference = { readonly reference?: string | undefined } | null | undefined;

export interface BundleReader {
  /** The entries of the profile's resource type, in order, partitioned by whether they conform. */
  all<Instance>(profile: ReadableProfile<Instance>): { matches: Instance[]; rejects: Reject[] };
  /**
   * The entry or contained resource that `reference` points to, if it exists and conforms to
   * `profile`. Pass the original Reference object: its URL is resolved relative to its container.
   */
  resolve<Instance>(
    reference: AnyReference,
    profile: ReadableProfile<Instance>,
  ): Instance | undefined;
  /** Without a profile, it returns the original target, valid or not, for use with `view`. */
  resolve(reference: AnyReference): Json | undefined;
}

/**
 * Reads any Bundle by profile. An entry is validated on first access, and its instance is cached.
 * Throws a `ValidationError` only if `value` is not a Bundle.
 */
export function readBundle(value: unknown, options?: Options): BundleReader {
  const bundle = requireBundle(value);
  const index = new BundleIndex(bundle);
  registerEntries(bundle);
  const readers = new Map<ReadableProfile<unknown>, ProfileReader<unknown>>();
  const getReader = <Instance>(profile: ReadableProfile<Instance>): ProfileReader<Instance> => {
    const create = (): ProfileReader<unknown> => new ProfileReader(profile, bundle, index, options);
    return getOrCompute(readers, profile, create) as ProfileReader<Instance>;
  };
  return {
    all: (profile) => getReader(profile).readAll(),
    resolve<Instance>(reference: AnyReference, profile?: ReadableProfile<Instance>) {
      const target = index.follow(reference);
      return target && (profile ? getReader(profile).findInstance(target) : target.value);
    },
  };
}

/** Returns undefined if `entry` has a resource of a known type, or only a request or a response. */
function findMalformedEntry(
  entry: unknown,
  index: number,
  release: FhirRelease,
): Reject | undefined {
  const reject = (resource: unknown, message: string, ...steps: string[]): Reject => ({
    resource: isJson(resource) ? resource : {},
    issues: createBundleError("structure", ["entry", index, ...steps], message).issues,
  });
  if (!isJson(entry)) return reject(entry, `expected an object, found ${describeType(entry)}`);
  const { resource, request, response } = entry;
  if (resource === undefined && (request ?? response) !== undefined && !("resourceType" in entry))
    return undefined;
  if (!isJson(resource))
    return reject(entry, `expected a resource, found ${describeType(resource)}`, "resource");
  const { resourceType } = resource;
  if (release.resourceTypes.has(resourceType)) return undefined;
  return reject(resource, formatUnknownType(resourceType, release), "resource", "resourceType");
}

class ProfileReader<Instance> {
  private readonly profile: ReadableProfile<Instance>;
  private readonly bundle: Json;
  private readonly index: BundleIndex;
  private readonly options: Options | undefined;
  private readonly definition: LinkedProfile;
  private readonly siblings: SiblingEntries;
  private readonly results = new Map<Scope, InstanceResult<Instance>>();

  constructor(
    profile: ReadableProfile<Instance>,
    bundle: Json,
    index: BundleIndex,
    options: Options | undefined,
  ) {
    // The guards of another copy of the runtime do not recognize this one's `Scope`.
    if (!(Reflect.get(Object(profile), "prototype") instanceof ProfileInstance))
      throw new TypeError(
        "readBundle expected a profile class that uses the same copy of fhir-profilegen/runtime; import readBundle from the output that has the class",
      );
    this.profile = profile;
    this.bundle = bundle;
    this.index = index;
    this.options = options;
    this.definition = linkProfile(profile["~table"].definition);
    this.siblings = new SiblingEntries(
      (url, from) => index.find(url, index.findScope(from))?.value,
    );
  }

  readAll(): { matches: Instance[]; rejects: Reject[] } {
    const [matches, rejects]: [Instance[], Reject[]] = [[], []];
    for (const [index, entry] of getItems(this.bundle["entry"]).entries()) {
      const malformed = findMalformedEntry(entry, index, this.definition.type.release);
      const scope = this.index.findScope(getProperty(entry, "resource"));
      if (malformed) rejects.push(malformed);
      else if (scope && isProfileFor(this.definition, scope.type)) {
        const result = this.read(scope);
        if (result.valid) matches.push(result.instance);
        else rejects.push({ resource: scope.value, issues: result.issues });
      }
    }
    return { matches, rejects };
  }

  findInstance(scope: Scope): Instance | undefined {
    const result = isProfileFor(this.definition, scope.type) ? this.read(scope) : undefined;
    return result?.valid ? result.instance : undefined;
  }

  private read(scope: Scope): InstanceResult<Instance> {
    return getOrCompute(this.results, scope, () => {
      const getScope = (value: Json): Scope => this.createScope(scope, value);
      const options = { ...this.options, "~scope": getScope };
      const result = this.profile.tryParse(scope.value, options);
      if (result.valid) this.index.indexReferences(getProperty(result.instance, "resource"), scope);
      return result;
    });
  }

  private createScope({ container, entry, steps }: Scope, value: Json): Scope {
    if (!entry) return new Scope(value, false, this.siblings.getScope(container.value), steps);
    return this.siblings.attach(new Scope(value, false, undefined, [], entry), container.value);
  }
}
