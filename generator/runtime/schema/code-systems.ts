// The codes of each code system that a document mentions. They apply to every Coding and Quantity.

import { linkCodes } from "../checks/bindings.ts";
import { findGrammar, isComplete, UNKNOWN_CODE } from "../checks/code-systems.ts";
import { checkCoding } from "../checks/codings.ts";
import type { Layer } from "../link/layers.ts";
import type { LinkedRelease, LinkedType } from "../link/types.ts";
import { getOrCompute } from "../support/caches.ts";
import { getItems, getProperty } from "../support/json.ts";
import type { Options } from "../tables/issues.ts";
import { resolveSeverity } from "../tables/rules.ts";
import type { Terminology } from "../tables/terminology.ts";
import { matchOtherCases } from "./codes.ts";
import { allOf, ANY, anyOf, constrainProperty, enumerate, ifThen, NEVER, not } from "./keywords.ts";
import {
  requireAnyKey,
  requireProperties,
  type SchemaDefinitions,
  type Schema,
} from "./keywords.ts";

export class KnownCodeSystems {
  private readonly definitions: SchemaDefinitions;
  private readonly options: Options;
  private readonly urlsByRelease = new Map<LinkedRelease, Set<unknown>>();

  constructor(definitions: SchemaDefinitions, options: Options) {
    this.definitions = definitions;
    this.options = options;
  }

  /** Records the systems in the bindings, fixed values and patterns of `layers`. */
  add(layers: readonly Layer[], type: LinkedType): void {
    const urls = this.getUrls(type.release);
    for (const { rules, element } of layers) {
      const value = rules.fixed ?? rules.pattern;
      if (element.endsWith(".system")) urls.add(value);
      for (const coding of [value, ...getItems(getProperty(value, "coding"))])
        urls.add(getProperty(coding, "system"));
      const { systems = {} } =
        rules.binding && !type.primitive ? linkCodes(rules.binding).table : {};
      for (const url of Object.keys(systems)) urls.add(url);
    }
  }

  /** Returns the constraint on a value of `type`, whose definition `complete` fills in. */
  convertType({ layer, release }: LinkedType): Schema {
    return layer.rules.checks?.includes(checkCoding) ? this.defineKnown(release) : ANY;
  }

  complete(): void {
    const { registry, rules = {} } = this.options;
    if (!registry || resolveSeverity(UNKNOWN_CODE, rules) !== "error") return;
    const terminology = registry["~guards"].terminology as Terminology;
    for (const [release, urls] of this.urlsByRelease) {
      const systems = [...urls].filter((url) => typeof url === "string").sort();
      const cases = systems.map((system) => {
        const tables = terminology.findCodeSystems(system, release.version);
        if (tables.length === 0 || !tables.every(isComplete) || findGrammar(system)) return ANY;
        const codes = tables.flatMap(({ concepts }) =>
          concepts.map((row) => row.split("\t", 1).join("")),
        );
        const hasSystem = requireProperties({ system: { const: system } });
        const ignoresCase = tables.every(({ isCaseInsensitive }) => isCaseInsensitive);
        const code = anyOf(enumerate(codes.sort()), ignoresCase ? matchOtherCases(codes) : NEVER);
        return ifThen(hasSystem, constrainProperty("code", code));
      });
      // A Coding may name a version of the code system that is not available.
      const schema = ifThen(not(requireAnyKey(["version"])), allOf(...cases));
      this.definitions.schemas.set(this.defineKnown(release).$ref ?? "", schema);
    }
  }

  private getUrls(release: LinkedRelease): Set<unknown> {
    return getOrCompute(this.urlsByRelease, release, () => new Set());
  }

  private defineKnown(release: LinkedRelease): Schema {
    return this.definitions.define(this.getUrls(release), "KnownCode", () => ANY);
  }
}
