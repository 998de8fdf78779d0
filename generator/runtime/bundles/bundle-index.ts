import { appendItem, getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { unwrap } from "../support/proxies.ts";
import { Scope } from "../support/scope.ts";
import { getRelativeUrl } from "./entries.ts";

/** Finds a Bundle's entries by type and by reference. `Scope` implements FHIR's resolution rules. */
export class BundleIndex {
  private readonly bundle: Scope;
  private readonly byType = new Map<unknown, Scope[]>();
  private readonly byRelativeUrl = new Map<unknown, Scope[]>();
  /** Maps each Reference to the resource that contains it. */
  private readonly referrers = new WeakMap<object, Scope>();
  private isFullyIndexed = false;

  constructor(bundle: Json) {
    this.bundle = new Scope(bundle, true);
    for (const entry of getItems(bundle["entry"])) {
      const scope = this.findScope(getProperty(entry, "resource"));
      if (scope?.entry === undefined) continue;
      const url = getRelativeUrl(scope.value);
      this.byType.set(scope.type, appendItem(this.byType.get(scope.type), scope));
      this.byRelativeUrl.set(url, appendItem(this.byRelativeUrl.get(url), scope));
    }
  }

  listByType(type: string): readonly Scope[] {
    return this.byType.get(type) ?? [];
  }

  findScope(resource: unknown): Scope | undefined {
    return this.bundle.findChild(resource);
  }

  /** Records `scope` as the referrer of each Reference in `value`, which is its resource or a copy. */
  indexReferences(value: unknown, scope: Scope): void {
    const seen = new Set<unknown>([value]);
    for (const node of seen) {
      if (isJson(node) && typeof node["reference"] === "string") this.referrers.set(node, scope);
      if (typeof node !== "object" || node === null) continue;
      for (const child of Object.values(node)) if (typeof child === "object") seen.add(child);
    }
  }

  /** The target of a Reference. `isDocument` selects `findInDocument`. */
  follow(value: unknown, isDocument = false): Scope | undefined {
    const reference = unwrap(value);
    if (!isJson(reference) || typeof reference["reference"] !== "string") return undefined;
    if (!this.referrers.has(reference) && !this.isFullyIndexed) {
      this.isFullyIndexed = true;
      for (const scopes of this.byType.values())
        for (const scope of scopes) this.indexReferences(scope.value, scope);
    }
    const [url, from] = [reference["reference"], this.referrers.get(reference)];
    return isDocument ? this.findInDocument(url, from) : this.find(url, from);
  }

  /** Also resolves `Patient/1` to the only Patient with that id or UUID, as IPS's examples need. */
  findInDocument(url: string, from: Scope | undefined): Scope | undefined {
    const target = this.find(url, from) ?? this.findByTypeAndId(url);
    if (target) return target;
    const [type, id] = url.split("/");
    const byUuid = from?.find(`urn:uuid:${id}`);
    return byUuid?.type === type ? byUuid : undefined;
  }

  find(url: string, from: Scope | undefined): Scope | undefined {
    const target = from ? from.find(url) : url[0] === "#" ? undefined : this.bundle.find(url);
    return target ?? (this.isRelativeToServer(from) ? this.findByTypeAndId(url) : undefined);
  }

  /**
   * In a transaction, `Patient/123` means that patient on the server that receives it. Without a
   * `fullUrl`, as in the search results of some servers, that is the only possible meaning.
   */
  private isRelativeToServer(from: Scope | undefined): boolean {
    const fullUrl = from?.container.entry?.["fullUrl"];
    const { type } = this.bundle.value;
    if (typeof fullUrl !== "string") return true;
    return (type === "transaction" || type === "batch") && !/^https?:/.test(fullUrl);
  }

  /** Returns undefined if several entries match, since they may be from different servers. */
  private findByTypeAndId(url: string): Scope | undefined {
    const [relative, version] = url.split("/_history/");
    const [match, other] = (this.byRelativeUrl.get(relative) ?? []).filter(
      ({ value, entry }) =>
        (version === undefined || getProperty(value["meta"], "versionId") === version) &&
        // The server ignores the id of a resource that it creates.
        getProperty(entry?.["request"], "method") !== "POST",
    );
    return other ? undefined : match;
  }
}
