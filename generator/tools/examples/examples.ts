import type { GuardTables } from "../../emit/guards/guard-tables.ts";
import type { FindExample } from "../../emit/output/examples.ts";
import type { GuardOptions } from "../../emit/registry/workspace-registry.ts";
import { createGuards, type Guards } from "../../emit/registry/workspace-registry.ts";
import type { Profile } from "../../model/profile.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { FhirPackage, Workspace } from "../../packages/lookup/workspace.ts";
import { parseJson, validate, type Issue, type Options } from "../../runtime/tooling.ts";
import { isError } from "../../util/diagnostics.ts";
import type { JsonObject } from "../../util/json.ts";
import { ExampleBuilder } from "./builder/example-builder.ts";
import { ExampleNode } from "./builder/example-node.ts";
import { mapSliceNames } from "./builder/render.ts";
import { findContradiction, toObstacle } from "./contradictions.ts";
import { findGuessedElements } from "./guessed-codes.ts";
import { minimizeFirstValid, readExampleResources } from "./guide-examples.ts";
import { searchExample, type Attempt, type ExampleValidator } from "./repair/search.ts";

export function createExampleFinder(
  workspace: Workspace,
  { rules, fhirVersion }: Pick<GuardOptions, "rules" | "fhirVersion">,
  tables?: GuardTables,
): FindExample {
  const guards = createGuards(workspace, { rules, fhirVersion, skipBroken: true }, tables);
  const findClaimUrl = (profile: Profile | undefined): string | undefined => {
    if (profile === undefined || profile.isBase || profile.isAbstract) return undefined;
    const resolvesToProfile = (canonical: string): boolean =>
      guards.registry["~guards"].find(canonical, profile.fhirVersion) ===
      guards.getDefinition(profile);
    return [profile.url, formatCanonical(profile)].find(resolvesToProfile);
  };
  const resources = new Map<FhirPackage, JsonObject[]>();
  const getGuideResources = (guide: FhirPackage): JsonObject[] =>
    resources.getOrInsertComputed(guide, () =>
      readExampleResources(workspace.findExamples(guide), guide.fhirVersion),
    );

  return (profile) => {
    const validateResource = createValidator(profile, guards, isError);
    const root = ExampleNode.createRoot([profile]);
    const start = ExampleBuilder.create(root, ({ member, spec }) =>
      findClaimUrl(member ? spec.profiles[0] : profile),
    );
    const attempt = searchExample(start, validateResource);
    const [error] = attempt.errors;
    if (error === undefined) {
      const stricter = createValidator(profile, guards, shouldFix);
      const { resource, builder } = fixWarnings(attempt, stricter);
      const guessedElements = findGuessedElements(profile, (memberOf) =>
        createValidator(profile, guards, isError, memberOf)(resource),
      );
      const sliceNames = mapSliceNames(resource, builder);
      return { resource, origin: "profile", sliceNames, guessedElements };
    }

    const candidates = [...new Set([profile.source.package, ...workspace.packages])]
      .filter((guide) => guide.fhirVersion === profile.fhirVersion)
      .flatMap(getGuideResources)
      .filter(({ resourceType }) => resourceType === root.type);
    const minimized = minimizeFirstValid(candidates, findClaimUrl(profile), validateResource);
    if (minimized)
      return { resource: minimized, origin: "guide", sliceNames: new Map(), guessedElements: [] };

    const contradiction = findContradiction(root, attempt);
    return { obstacle: contradiction ?? toObstacle(error), isImpossible: !!contradiction };
  };
}

/** Returns an attempt that `stricter` also accepts, or else `valid`. */
function fixWarnings(valid: Attempt, stricter: ExampleValidator): Attempt {
  if (stricter(valid.resource).length === 0) return valid;
  const attempt = searchExample(valid.builder, stricter);
  return attempt.errors.length === 0 ? attempt : valid;
}

/** Includes invariant warnings, except `dom-6`, which would add a narrative to each example. */
function shouldFix(issue: Issue): boolean {
  const { severity, kind, key } = issue;
  return isError(issue) || (severity === "warning" && kind === "invariant" && key !== "dom-6");
}

/** An example passes the `validate` command, a guard of `--checks profile`, and the compiler. */
function createValidator(
  profile: Profile,
  { registry, withDefaults, getDefinition, getTexts }: Guards,
  isRelevant: (issue: Issue) => boolean,
  memberOf?: Options["memberOf"],
): ExampleValidator {
  const definition = getDefinition(profile);
  const texts = getTexts(profile);
  return (resource) => {
    // Parsing gives each number a source text, which some invariants read.
    const parsed = parseJson(JSON.stringify(resource));
    const { issues } = validate(definition, parsed, withDefaults({ registry, memberOf }), texts);
    if (issues.some(isRelevant)) return issues.filter(isRelevant);
    return validate(definition, resource, withDefaults(), texts).issues.filter(isRelevant);
  };
}
