import { getOrCompute } from "../support/caches.ts";
import type { FhirType, RuleLocation } from "../tables/context.ts";
import type { ByName, Rules } from "../tables/tables.ts";

let layerCount = 0;

/**
 * The rules that one element of one definition imposes on a value. Most values have several layers:
 * the base type's, the profile's, a slice's, and those of the profile of the value's type.
 */
export class Layer {
  readonly id = layerCount++;
  readonly rules: Rules;
  readonly profile: string;
  readonly element: string;
  /** The layer applies to a whole choice, so its invariants need the type of the value. */
  readonly isChoice: boolean;
  /** The layer is the root of an extension's definition. */
  readonly isExtension: boolean;
  private readonly cache = new Map<string, Layer>();

  constructor(rules: Rules, profile: string, element: string, isChoice = false) {
    this.isChoice = isChoice;
    this.isExtension = "context" in rules;
    this.rules = rules;
    this.profile = profile;
    this.element = element;
  }

  getLocation(type: FhirType): RuleLocation {
    return { profile: this.profile, element: this.element, type };
  }

  findChild(name: string): Layer[] {
    const element = `${this.element}.${name}`;
    return this.findLayer(this.rules.elements, name, element, name.endsWith("[x]"));
  }

  /** For a re-slice, `name` is the full name. */
  findSlice(name: string): Layer[] {
    const element = `${this.element.replace(/:[^.]*$/, "")}:${name}`;
    return this.findLayer(this.rules.slices, name, element, this.isChoice);
  }

  /** Returns this layer and, if there is one, the layer for the JSON property `key` of a choice. */
  listForKey(key: string): Layer[] {
    const { variants } = this.rules;
    const name = variants?.[key]?.sliceName;
    const element = name ? `${this.element}:${name}` : this.element;
    return [this, ...this.findLayer(variants, key, element, false)];
  }

  private findLayer(
    group: ByName<Rules> | undefined,
    name: string,
    element: string,
    isChoice: boolean,
  ): Layer[] {
    const rules = group?.[name];
    if (!rules) return [];
    const createLayer = (): Layer => new Layer(rules, this.profile, element, isChoice);
    return [getOrCompute(this.cache, `${name} ${element}`, createLayer)];
  }
}

export function getCacheKey(layers: readonly Layer[], checksShape: boolean): string {
  return `${checksShape} ${layers.map(({ id }) => id)}`;
}
