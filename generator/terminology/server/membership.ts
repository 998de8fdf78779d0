// Calls `$validate-code` for value sets that are too large to enumerate.

import { splitCanonical } from "../../packages/definitions/canonical.ts";
import { listParameterValues } from "../../packages/expansions/file-format.ts";
import {
  asText,
  isObject,
  listObjects,
  type MutableJson,
} from "../../packages/formats/json-object.ts";
import { TransferError } from "../../packages/remote/http.ts";
import { getProperty } from "../../util/json.ts";
import type { CodeSet } from "../code-set.ts";
import { collectDependencies, type ValueSetSource } from "../sources.ts";
import { LACKS_DEFINITION, RejectionError, type TerminologyServer } from "./client.ts";
import {
  matchesRequested,
  sendIdentified,
  sendInlineOrByUrl,
  toVersionParameters,
  type Parameters,
  type ValueSetIdentification,
} from "./requests.ts";

interface QueriedCoding {
  readonly system?: string | undefined;
  readonly code: string;
}

interface MembershipQuery extends QueriedCoding {
  readonly url: string;
}

/** Undefined if the server cannot determine membership. */
type MembershipResult = boolean | undefined;

export interface MembershipOptions {
  /** Returns the code sets with `url`: several if multiple versions of a guide are loaded. */
  readonly listCodeSets: (url: string) => readonly CodeSet[];
  readonly requestedVersions: readonly string[];
  /** `isRejection` is true if the server responded, and false if it is unreachable. */
  readonly onFailure: (url: string, reason: string, isRejection: boolean) => void;
}

const BATCH_SIZE = 200;

/** Guards are synchronous, so they queue their queries here and run again once those are resolved. */
export class Membership {
  readonly #server: TerminologyServer;
  readonly #options: MembershipOptions;
  readonly #results = new Map<string, MembershipResult>();
  readonly #queries = new Map<string, MembershipQuery>();
  /** The URLs of the value sets whose requests failed. */
  readonly #failed = new Set<string>();
  #supportsBatches = true;

  constructor(server: TerminologyServer, options: MembershipOptions) {
    this.#server = server;
    this.#options = options;
  }

  /** Implements the guards' `memberOf` option. */
  readonly memberOf = ({ system, code }: QueriedCoding, url: string): MembershipResult => {
    const key = getQueryKey({ url, system, code });
    const mayQuery = !this.#server.isUnavailable && !this.#failed.has(url);
    if (mayQuery && !this.#results.has(key)) this.#queries.set(key, { url, system, code });
    return this.#results.get(key);
  };

  /** Repeats `check` until it queues no new query, since one result can lead to another query. */
  async runUntilResolved<Result>(check: () => Result): Promise<Result> {
    for (;;) {
      const result = check();
      if (this.#queries.size === 0) return result;
      const byValueSet = Map.groupBy(this.#queries.values(), ({ url }) => url);
      this.#queries.clear();
      for (const [url, queries] of byValueSet) {
        for (let index = 0; index < queries.length; index += BATCH_SIZE) {
          await this.#resolveQueries(url, queries.slice(index, index + BATCH_SIZE));
        }
      }
    }
  }

  async #resolveQueries(url: string, queries: readonly MembershipQuery[]): Promise<void> {
    if (this.#server.isUnavailable || this.#failed.has(url)) return;
    const resultsByDigest = new Map<string, MembershipResult[]>();
    try {
      for (const { source, open } of this.#options.listCodeSets(url)) {
        if (!source || resultsByDigest.has(source.getDigest())) continue;
        // Not every server can infer the system of a bare code.
        const [only, ...others] = new Set(open.filter((p) => !p.grammar).map((p) => p.system));
        const codings = queries.map(({ system, code }) => ({
          system: system ?? (others.length === 0 ? only : undefined),
          code,
        }));
        const results = await sendIdentified(this.#server, source, (identification) =>
          this.#validateCodes(source, identification, codings),
        );
        resultsByDigest.set(source.getDigest(), results);
      }
    } catch (error) {
      if (!(error instanceof TransferError)) throw error;
      this.#failed.add(url);
      return this.#options.onFailure(url, error.message, error instanceof RejectionError);
    }
    queries.forEach((query, index) => {
      const outcomes = new Set([...resultsByDigest.values()].map((results) => results[index]));
      this.#results.getOrInsertComputed(getQueryKey(query), () =>
        outcomes.size === 1 ? [...outcomes][0] : undefined,
      );
    });
  }

  async #validateCodes(
    source: ValueSetSource,
    identification: ValueSetIdentification,
    codings: readonly QueriedCoding[],
  ): Promise<MembershipResult[]> {
    const versions = listApplicableVersions(
      source,
      identification,
      this.#options.requestedVersions,
    );
    // A batch drops `valueSetVersion`, and no result declares the version of the value set.
    const needsValueSetVersion = !source.definition && source.version !== undefined;
    const batch =
      this.#supportsBatches && !needsValueSetVersion
        ? await this.#validateBatch(identification.byUrl, versions, codings)
        : [];

    const results: MembershipResult[] = [];
    let rejection: string | undefined;
    for (const [index, coding] of codings.entries()) {
      try {
        const result =
          batch[index] ??
          (await sendInlineOrByUrl(identification, (name) =>
            this.#server.call("ValueSet/$validate-code", [
              ...name,
              ...toParameters(coding, versions),
            ]),
          ));
        const { system, requested, used } = readVersions(result, coding, versions);
        if (requested !== undefined && used !== undefined && !matchesRequested(requested, used)) {
          rejection = `the server used version ${this.#server.quote(used)} of ${system}, and not ${requested}`;
          results.push(undefined);
        } else results.push(this.#read(source, result, coding));
      } catch (error) {
        // Status 404 concerns the value set; any other may concern only this code.
        if (!(error instanceof RejectionError) || error.status === 404) throw error;
        rejection = redactCoding(error.message, coding);
        results.push(undefined);
      }
    }
    if (rejection) this.#options.onFailure(source.url, rejection, true);
    return results;
  }

  /** The operation is specific to HL7's tools. A coding without a result needs its own request. */
  async #validateBatch(
    shared: Parameters,
    versions: readonly string[],
    codings: readonly QueriedCoding[],
  ): Promise<(MutableJson | undefined)[]> {
    // FHIRsmith reads versions only inside a `validation`, and Snowstorm ignores them there too.
    const valueSetVersion = shared.filter(
      (entry) => getProperty(entry, "name") === "valueSetVersion",
    );
    const validations = codings.map((coding) => ({
      name: "validation",
      resource: {
        resourceType: "Parameters",
        parameter: [...toParameters(coding, versions), ...valueSetVersion],
      },
    }));
    try {
      const parameters = [...shared, ...validations];
      const response = await this.#server.call("ValueSet/$batch-validate-code", parameters);
      const results = listParameterValues(response, "validation").filter(isObject);
      if (results.length === codings.length) {
        return codings.map((coding, index) => {
          const result = results[index];
          if (result?.["resourceType"] !== "Parameters") return undefined;
          const { requested, used = "" } = readVersions(result, coding, versions);
          return requested === undefined || matchesRequested(requested, used) ? result : undefined;
        });
      }
      this.#supportsBatches = false;
    } catch (error) {
      if (!(error instanceof RejectionError)) throw error;
      if (!error.codes.includes("not-found") && !error.isTooCostly) this.#supportsBatches = false;
    }
    return [];
  }

  #read({ url }: ValueSetSource, result: MutableJson, coding: QueriedCoding): MembershipResult {
    const isMember = parseMembership(result, coding);
    const [message] = listParameterValues(result, "message");
    if (isMember === undefined && typeof message === "string") {
      this.#options.onFailure(url, redactCoding(this.#server.quote(message), coding), true);
    }
    return isMember;
  }
}

function getQueryKey({ url, system, code }: MembershipQuery): string {
  return JSON.stringify([url, system, code]);
}

/** Omits each of `versions` whose code system the request contains, or the value set pins. */
function listApplicableVersions(
  source: ValueSetSource,
  { sent }: ValueSetIdentification,
  versions: readonly string[],
): string[] {
  const includes = collectDependencies(source).valueSets.flatMap(
    ({ resource }) => resource.compose?.include ?? [],
  );
  return versions.filter((canonical) => {
    const { url } = splitCanonical(canonical);
    const sets = includes.filter(({ system }) => system === url);
    const isPinned = sets.length > 0 && sets.every(({ version }) => version !== undefined);
    return !sent.has(url) && !isPinned;
  });
}

/** Returns the version of the coding's system in `versions`, and the one that `result` declares. */
function readVersions(
  result: MutableJson,
  coding: QueriedCoding,
  versions: readonly string[],
): Record<"system" | "requested" | "used", string | undefined> {
  const system = coding.system ?? asText(listParameterValues(result, "system")[0]);
  const requested = versions.map(splitCanonical).find(({ url }) => url === system)?.version;
  return { system, requested, used: asText(listParameterValues(result, "version")[0]) };
}

function toParameters({ system, code }: QueriedCoding, versions: readonly string[]): Parameters {
  // Snowstorm reads only one `system-version`.
  const defaults = toVersionParameters(
    versions.filter(
      (canonical) => system === undefined || splitCanonical(canonical).url === system,
    ),
  );
  if (system !== undefined) return [{ name: "coding", valueCoding: { system, code } }, ...defaults];
  return [
    { name: "code", valueCode: code },
    { name: "inferSystem", valueBoolean: true },
    ...defaults,
  ];
}

/** The issue codes by which a server reports that it could not check a code. */
const UNDECIDED = new Set(
  "not-found not-supported too-costly exception timeout incomplete vs-invalid".split(" "),
);

/** Parses the result of `$validate-code`, in which `false` may also mean indeterminate. */
export function parseMembership(result: MutableJson, requested: QueriedCoding): MembershipResult {
  const getValue = (name: string): unknown => listParameterValues(result, name)[0];
  const matchesRequest = (name: "code" | "system"): boolean =>
    requested[name] === undefined ||
    String(getValue(name) ?? requested[name]).toLowerCase() === requested[name].toLowerCase();
  if (!matchesRequest("code") || !matchesRequest("system")) return undefined;

  const issues = listParameterValues(result, "issues")
    .filter(isObject)
    .flatMap(({ issue }) => listObjects(issue));
  const kinds = issues.flatMap(({ code, details }) => [
    code,
    ...listObjects(isObject(details) ? details["coding"] : []).map((coding) => coding["code"]),
  ]);
  // A code that a fragment lacks passes with this warning.
  if (getValue("result") === true) return kinds.includes("invalid-code") ? undefined : true;
  const message = String(getValue("message") ?? "");
  const isIndeterminate =
    (getValue("x-caused-by-unknown-system") ?? getValue("x-unknown-system")) !== undefined ||
    kinds.some((kind) => UNDECIDED.has(String(kind))) ||
    LACKS_DEFINITION.test(message) ||
    /(failed|unable) to (expand|provide)/i.test(message);
  return getValue("result") === false && !isIndeterminate ? false : undefined;
}

/** A server echoes the requested code, which is instance data. */
function redactCoding(message: string, { system, code }: QueriedCoding): string {
  const values = [system ?? "", code].filter(Boolean);
  return values.reduce((text, value) => text.replaceAll(value, "…"), message);
}
