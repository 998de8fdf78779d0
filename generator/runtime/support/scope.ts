import { MAX_DEPTH, MaxDepthError } from "./interruptions.ts";
import { getItems, getProperty, isJson, type Json } from "./json.ts";

export type Step = string | number;

/** Up to this many children, a linear search is faster than building an index. */
const MAX_LINEAR_SEARCH = 30;

/** The Bundle that contains the input resource, but is not itself part of the input. */
export interface OuterBundle {
  find(reference: string): Scope | undefined;
  /** Whether `target` is another entry, whose errors do not invalidate the referring resource. */
  isCheckedSeparately(target: Scope): boolean;
}

/** The root of the input, or a resource inside it or reached from it. */
export class Scope {
  readonly value: Json;
  readonly type: unknown;
  readonly parent: Scope | undefined;
  readonly steps: readonly Step[];
  readonly depth: number;
  /** The scope in whose `contained` array local references are resolved. */
  readonly container: Scope;
  readonly entry: Json | undefined;
  /** It came from the `resolve` option, so its issues have no location in the input. */
  readonly isExternal: boolean;
  /** The walk's cache of conformance results for this resource. */
  conformanceChecks: unknown = undefined;
  /** No walk has started to check the shape of this embedded resource. */
  isShapePending: boolean;
  bundle: OuterBundle | undefined = undefined;
  private children: Scope[] | undefined = undefined;
  private byValue: Map<unknown, Scope> | undefined = undefined;
  /** `#id` for a contained resource, and `fullUrl` for the resource of an entry. */
  private readonly address: unknown;
  /** Has each entry with and without its version. */
  private byAddress: Map<unknown, Scope> | undefined = undefined;
  private updatedUrls: Set<unknown> | undefined = undefined;

  constructor(
    value: Json,
    isExternal: boolean,
    parent?: Scope,
    steps: readonly Step[] = [],
    entry?: Json,
  ) {
    this.value = value;
    this.type = value["resourceType"];
    this.parent = parent;
    this.steps = steps;
    this.depth = parent ? parent.depth + steps.length : 0;
    this.container = parent && steps[0] === "contained" ? parent.container : this;
    this.entry = entry;
    this.address =
      this.container === this
        ? entry?.["fullUrl"]
        : typeof value["id"] === "string" && `#${value["id"]}`;
    this.isExternal = isExternal;
    this.isShapePending = parent !== undefined;
    if (this.depth > MAX_DEPTH) throw new MaxDepthError();
    for (let ancestor = parent; ancestor; ancestor = ancestor.parent)
      if (ancestor.value === value) throw new MaxDepthError();
  }

  findChild(value: unknown): Scope | undefined {
    const children = (this.children ??= this.findChildren());
    if (children.length <= MAX_LINEAR_SEARCH) {
      for (const child of children) if (child.value === value) return child;
      return undefined;
    }
    if (this.byValue === undefined) {
      this.byValue = new Map();
      for (const child of children)
        if (!this.byValue.has(child.value)) this.byValue.set(child.value, child);
    }
    return this.byValue.get(value);
  }

  /** Adds a resource that an element of a logical model contains. Call `findChild` first. */
  addChild(value: Json, steps: readonly Step[]): Scope {
    const child = new Scope(value, this.isExternal, this, steps);
    this.children?.push(child);
    this.byValue?.set(value, child);
    return child;
  }

  /**
   * Resolves `reference` among the contained resources and the enclosing Bundles. `Patient/123`
   * does not resolve from a `urn:uuid` entry.
   */
  find(reference: string): Scope | undefined {
    const { container } = this;
    if (reference[0] === "#")
      return reference === "#" ? container : container.findByAddress(reference);
    let target =
      container.type === "Bundle" ? container.findEntry(reference, undefined) : undefined;
    for (let scope: Scope | undefined = container; scope && !target; scope = scope.parent) {
      target = scope.entry && scope.parent?.findEntry(reference, scope);
    }
    return target ?? container.bundle?.find(reference);
  }

  /** Whether the enclosing transaction has a PUT to `reference`, such as `Patient/123`. */
  isUpdatedInTransaction(reference: string): boolean {
    const bundle = this.container.parent;
    if (bundle?.value["type"] !== "transaction") return false;
    bundle.updatedUrls ??= new Set(
      getItems(bundle.value["entry"]).flatMap((entry) => {
        const request = getProperty(entry, "request");
        return getProperty(request, "method") === "PUT" ? [getProperty(request, "url")] : [];
      }),
    );
    return bundle.updatedUrls.has(reference);
  }

  private findEntry(reference: string, referrer: Scope | undefined): Scope | undefined {
    if (reference.startsWith("urn:")) return this.findByAddress(reference);
    const history = reference.indexOf("/_history/");
    let url = history < 0 ? reference : reference.slice(0, history);
    if (!url.includes(":")) {
      const fullUrl = String(referrer?.entry?.["fullUrl"]);
      // A relative reference resolves only if the referrer's `fullUrl` ends in its type and id.
      const tail = `/${referrer?.type}/${referrer?.value["id"]}`;
      if (!fullUrl.endsWith(tail)) return undefined;
      url = fullUrl.slice(0, 1 - tail.length) + url;
    }
    return this.findByAddress(history < 0 ? url : url + reference.slice(history));
  }

  /** Returns the first child with `address`. */
  private findByAddress(address: string): Scope | undefined {
    const children = (this.children ??= this.findChildren());
    // A comparison mostly ends at the first characters, while a `Map` hashes each string in full.
    if (children.length <= MAX_LINEAR_SEARCH && !address.includes("/_history/")) {
      for (const child of children) if (child.address === address) return child;
      return undefined;
    }
    if (this.byAddress === undefined) {
      this.byAddress = new Map();
      for (const child of [...children].reverse()) {
        this.byAddress.set(child.address, child);
        const version = child.entry && getProperty(child.value["meta"], "versionId");
        if (typeof version === "string")
          this.byAddress.set(`${child.address}/_history/${version}`, child);
      }
    }
    return this.byAddress.get(address);
  }

  private findChildren(): Scope[] {
    const children: Scope[] = [];
    const add = (value: unknown, steps: Step[], entry?: Json): void => {
      if (isJson(value)) children.push(new Scope(value, this.isExternal, this, steps, entry));
    };
    const addParameters = (list: unknown, steps: Step[]): void => {
      if (steps.length > MAX_DEPTH) throw new MaxDepthError();
      getItems(list).forEach((parameter, index) => {
        add(getProperty(parameter, "resource"), [...steps, index, "resource"]);
        addParameters(getProperty(parameter, "part"), [...steps, index, "part"]);
      });
    };
    const { value, type } = this;
    getItems(value["contained"]).forEach((resource, index) => add(resource, ["contained", index]));
    if (type === "Parameters") addParameters(value["parameter"], ["parameter"]);
    if (type !== "Bundle") return children;
    add(value["issues"], ["issues"]);
    getItems(value["entry"]).forEach((entry, index) => {
      if (!isJson(entry)) return;
      add(entry["resource"], ["entry", index, "resource"], entry);
      const outcome = getProperty(entry["response"], "outcome");
      if (outcome) add(outcome, ["entry", index, "response", "outcome"]);
    });
    return children;
  }
}
