// The hooks of the `validate` and `report` commands. Generated code does not import them.

import { linkProfile } from "../link/profiles.ts";
import { isDefault, type SliceTest } from "../link/slicings.ts";
import { MaxDepthError } from "../support/interruptions.ts";
import type { Json } from "../support/json.ts";
import type { Scope } from "../support/scope.ts";
import type { Context } from "../tables/context.ts";
import type { GuardRegistry, Options } from "../tables/issues.ts";
import type { DefinitionSource } from "../tables/tables.ts";
import { ValidationRun } from "../walk/run.ts";
import { findObject, matchesSlice } from "../walk/slicing.ts";
import { Walker } from "../walk/walker.ts";
import { listSliceTests } from "./slice-lookup.ts";

/** Makes `registry` check each resource against `listProfiles(resource)`, as if it claimed them. */
export function addImplicitClaims(
  registry: GuardRegistry,
  listProfiles: (resource: Json) => readonly DefinitionSource[],
): void {
  const guards = registry["~guards"];
  const { checkClaims } = guards;
  guards.checkClaims = (context: Context, location): void => {
    checkClaims(context, location);
    for (const profile of listProfiles(context.scope.value))
      context.checkConformance(context.scope, linkProfile(profile));
  };
}

/** The slices of the element at `route` in `profile`. See `SlicingPath` for `route`. */
export function findSlices(profile: DefinitionSource, route: readonly string[]): SliceTest[] {
  return listSliceTests(linkProfile(profile), route);
}

/** Assigns the items of one document to slices, without the explanations of `matchItemSlices`. */
export class SliceMatcher {
  readonly #createRun: () => ValidationRun;
  #run: ValidationRun | undefined;

  /** `profile` is any definition of the FHIR version of `root`. */
  constructor(profile: DefinitionSource, root: Json, options: Options) {
    this.#createRun = () => new ValidationRun(linkProfile(profile), root, options);
  }

  /**
   * Returns the slice name of each item, or undefined for one that is in none or is undecidable.
   * `resources` leads from below the root to the resource that has `items`.
   */
  matchItems(
    slices: readonly SliceTest[],
    resources: readonly Json[],
    items: readonly unknown[],
    primitiveExtensions: readonly unknown[],
  ): (string | undefined)[] {
    try {
      const run = (this.#run ??= this.#createRun());
      const context = new Walker(run, findScope(run, resources), false);
      return items.map((item, index) => {
        context.primitiveExtension = findObject(primitiveExtensions, index);
        let isUndecided = false;
        for (const slice of slices) {
          if (!matchesSlice(slice, item ?? undefined, index, context)) continue;
          if (context.indeterminateReason === undefined) return slice.name;
          isUndecided = true;
        }
        return isUndecided ? undefined : slices.find(isDefault)?.name;
      });
    } catch (error) {
      this.#run = undefined;
      if (error instanceof MaxDepthError) return [];
      throw error;
    }
  }

  /** The type of the contained resource or entry that `reference`, in the last of `resources`, names. */
  findTargetType(resources: readonly Json[], reference: string): unknown {
    const run = (this.#run ??= this.#createRun());
    return findScope(run, resources).find(reference)?.type;
  }
}

function findScope({ root }: ValidationRun, resources: readonly Json[]): Scope {
  return resources.reduce<Scope>((outer, item) => outer.findChild(item) ?? outer, root);
}
