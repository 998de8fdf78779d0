import { setTimeout as sleep } from "node:timers/promises";
import { listParameterValues } from "../../packages/expansions/file-format.ts";
import {
  asText,
  isObject,
  listObjects,
  type MutableJson,
} from "../../packages/formats/json-object.ts";
import { defaultReadLimits } from "../../packages/formats/read-limits.ts";
import {
  HttpClient,
  parseServer,
  PASSWORD_HINT,
  TransferError,
} from "../../packages/remote/http.ts";
import type { TransferOptions } from "../../packages/remote/options.ts";
import { InputError } from "../../util/diagnostics.ts";

const AUTHORIZATION_VARIABLE = "FHIR_TERMINOLOGY_AUTHORIZATION";

export interface ServerOptions extends TransferOptions {
  /** The minimum time between requests. The default respects VSAC's limit of 20 per second. */
  readonly intervalMs?: number | undefined;
  readonly onRetry?: ((reason: string) => void) | undefined;
}

/** The server understood the request, and rejected it or cannot perform it. */
export class RejectionError extends TransferError {
  /** The codes of the issues in its OperationOutcome. */
  readonly codes: readonly string[];

  constructor(message: string, status = 200, codes: readonly string[] = []) {
    super(message, false, 0, status);
    this.codes = codes;
  }

  get isTooCostly(): boolean {
    return this.codes.includes("too-costly");
  }

  /** Whether the server lacks a value set or code system, as opposed to failing on it. */
  get isNotFound(): boolean {
    const isCoded = this.status === 404 || this.codes.includes("not-found");
    return !this.isTooCostly && (isCoded || LACKS_DEFINITION.test(this.message));
  }
}

/** The server provides a code system of `tx-resource` itself. It is now in `providedSystems`. */
export class ProvidedSystemError extends TransferError {
  constructor() {
    super("the server returned HTTP 403 for a code system in tx-resource", false, 0, 403);
  }
}

/** Matches the text of servers that report a missing definition without an issue code. */
export const LACKS_DEFINITION =
  /(unknown|unusable) (code ?system|value ?set)|(code ?system|value ?set) (\S+ )?(is unknown|is not (known|supported)|(could|was) not (be )?found|not found)|unable to (find|locate|provide|resolve)|failed to (find|locate|resolve)/i;

/** After this many consecutive failed requests, the server is considered unavailable. */
const MAX_FAILURE_COUNT = 3;
const MAX_TEXT_LENGTH = 300;
/** The types of issue after which the same request may succeed. */
const TRANSIENT = new Set(
  "transient lock-error no-store exception timeout incomplete throttled".split(" "),
);

const SECURITY = new Set("security login unknown expired forbidden suppressed".split(" "));

export class TerminologyServer {
  /** Contains no credentials, so it can be printed and stored. */
  readonly address: string;
  /** The URLs of the code systems that the server does not accept as `tx-resource`. */
  readonly providedSystems = new Set<string>();
  readonly #authorization: string | undefined;
  readonly #options: ServerOptions;
  readonly #http: HttpClient;
  #lastRequest = -Infinity;
  #failures = 0;
  #isUnavailable = false;
  #hasReturnedFhir = false;
  #hasSucceeded = false;

  /** Throws `InputError` for an address or a credential that cannot be used. */
  constructor(address: string, options: ServerOptions = {}) {
    const server = /[?#]/.test(address) ? undefined : parseServer(address);
    if (!server) {
      throw new InputError(
        `The terminology server must be an http or https URL without a query, such as https://tx.example.org/r4. ${PASSWORD_HINT}`,
      );
    }
    const header = process.env[AUTHORIZATION_VARIABLE]?.trim() || undefined;
    if (header !== undefined && /[^ -~]/.test(header)) {
      throw new InputError(`${AUTHORIZATION_VARIABLE} contains a line break or is not ASCII.`);
    }
    this.address = server.url.href.replace(/\/$/, "");
    this.#authorization = header ?? server.authorization;
    this.#options = options;
    // The first byte of a large expansion can take a long time.
    this.#http = new HttpClient({ retries: 3, idleTimeoutMs: 120_000, ...options });
  }

  /** Whether the server is down or rejects the credential, so that further requests are pointless. */
  get isUnavailable(): boolean {
    return this.#isUnavailable;
  }

  /** If no request has succeeded, returns an error message if `address` is not a FHIR base URL. */
  async diagnoseAddress(): Promise<string | undefined> {
    if (this.#lastRequest === -Infinity || this.#hasSucceeded || this.#isUnavailable)
      return undefined;
    const formatError = (problem: string): string =>
      `${this.address} ${problem}. Check that it is the server's base URL.`;
    if (!this.#hasReturnedFhir) return formatError("returned no FHIR resource");
    // A 404 may mean an unknown value set or a wrong path. Every server has its CapabilityStatement.
    const hasMetadata = await this.#http
      .get({
        url: new URL(`${this.address}/metadata?_summary=true`),
        accept: "application/fhir+json",
        authorization: this.#authorization,
        maxBytes: defaultReadLimits.fileBytes,
        check: () => true,
        onRetry: () => undefined,
      })
      .catch((error: unknown) => {
        if (error instanceof TransferError) return true;
        throw error;
      });
    return hasMetadata ? undefined : formatError("has no /metadata");
  }

  /** Returns the response resource. Throws `ProvidedSystemError` or a `TransferError`. */
  async call(operation: string, parameter: readonly object[]): Promise<MutableJson> {
    const wait = this.#lastRequest + (this.#options.intervalMs ?? 50) - performance.now();
    if (wait > 0) await sleep(Math.ceil(wait));
    this.#lastRequest = performance.now();
    try {
      const response = await this.#post(operation, parameter);
      this.#failures = 0;
      this.#hasSucceeded = true;
      return response;
    } catch (error) {
      if (!(error instanceof TransferError)) throw error;
      this.#recordFailure(error);
      error.message = this.#redact(error.message);
      if (error.status === 401 && !error.message.includes("redirects")) {
        error.message += this.#authorization
          ? `. The server rejects the credential. ${AUTHORIZATION_VARIABLE} must be the whole header, such as "Bearer TOKEN"`
          : `. Set ${AUTHORIZATION_VARIABLE}`;
      }
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.#http.close();
  }

  /** Redacts and truncates the server's `text` for use at the end of a message. */
  quote(text: string): string {
    const redacted = this.#redact(text).replace(/\.$/, "");
    return redacted.length > MAX_TEXT_LENGTH ? `${redacted.slice(0, MAX_TEXT_LENGTH)}..` : redacted;
  }

  /** A server may echo the request's headers in its response. */
  #redact(text: string): string {
    const header = this.#authorization ?? "";
    const token = header.replace(/^\S+\s+/, "");
    const basic = /^basic\s/i.test(header) ? Buffer.from(token, "base64").toString() : "";
    const secrets = [header, token, basic, basic.slice(basic.indexOf(":") + 1)].filter(Boolean);
    return secrets.reduce((shown, secret) => shown.replaceAll(secret, "***"), text);
  }

  #recordFailure(error: TransferError): void {
    this.#failures =
      error instanceof RejectionError || error instanceof ProvidedSystemError
        ? 0
        : this.#failures + 1;
    const isPermanent =
      error.status === 401 || error.status === 429 || /ECONNREFUSED|ENOTFOUND/.test(error.message);
    this.#isUnavailable ||= isPermanent || this.#failures >= MAX_FAILURE_COUNT;
  }

  #post(operation: string, parameter: readonly object[]): Promise<MutableJson> {
    return this.#http.post({
      url: new URL(`${this.address}/${operation}`),
      accept: "application/fhir+json",
      authorization: this.#authorization,
      content: {
        type: "application/fhir+json; charset=utf-8",
        text: JSON.stringify({ resourceType: "Parameters", parameter }),
      },
      maxBytes: defaultReadLimits.fileBytes,
      check: (body) => {
        const resource = this.#parseResource(body);
        // Without Content-Length, a truncated body is indistinguishable from invalid JSON.
        if (!resource) throw new TransferError("the response is not a JSON FHIR resource", true);
        if (resource["resourceType"] === "OperationOutcome")
          throw this.#createRejection(200, resource);
        return resource;
      },
      toError: (status, body) => {
        const outcome = this.#parseResource(body);
        const rejection = this.#createRejection(status, outcome);
        // Status 403 without an OperationOutcome comes from a gateway, and concerns the credential.
        if (status === 403 && rejection.codes.length > 0) {
          this.#recordProvidedSystems(outcome, parameter);
          const isAccessDenied = rejection.codes.some((code) => SECURITY.has(code));
          return isAccessDenied
            ? new TransferError(rejection.message, false, 0, status)
            : rejection;
        }
        const isFinal = status < 500 ? ![401, 403, 408, 429].includes(status) : status === 501;
        // HAPI returns status 500 for a code system that it lacks, and for too many codes.
        const isExplained = status === 500 && rejection.codes.some((code) => !TRANSIENT.has(code));
        return isFinal || isExplained || rejection.isTooCostly ? rejection : undefined;
      },
      onRetry: (reason) => this.#options.onRetry?.(this.#redact(reason)),
    });
  }

  /** Throws `ProvidedSystemError` if `outcome` names a code system that `parameter` contains. */
  #recordProvidedSystems(outcome: MutableJson | undefined, parameter: readonly object[]): void {
    const words = listObjects(outcome?.["issue"]).flatMap((issue) =>
      (getIssueText(issue) ?? "").split(/[.:]?(?:[\s"'`|,;()[\]<>]+|$)/),
    );
    const urls = listParameterValues({ parameter }, "tx-resource")
      .filter(isObject)
      .flatMap(({ resourceType, url }) => (resourceType === "CodeSystem" && asText(url)) || [])
      .filter((url) => words.includes(url));
    for (const url of urls) this.providedSystems.add(url);
    if (urls.length > 0) throw new ProvidedSystemError();
  }

  #parseResource(body: Buffer): MutableJson | undefined {
    try {
      const json: unknown = JSON.parse(new TextDecoder().decode(body));
      if (!isObject(json) || typeof json["resourceType"] !== "string") return undefined;
      this.#hasReturnedFhir = true;
      return json;
    } catch {
      return undefined;
    }
  }

  #createRejection(status: number, outcome: MutableJson | undefined): RejectionError {
    const issues = listObjects(outcome?.["issue"]).filter(
      ({ severity }) => severity === "error" || severity === "fatal",
    );
    const [text] = issues.flatMap((issue) => getIssueText(issue) ?? []);
    const detail = text === undefined ? "" : `: ${this.quote(text)}`;
    const codes = issues.flatMap(({ code }) => asText(code) ?? []);
    return new RejectionError(`the server returned HTTP ${status}${detail}`, status, codes);
  }
}

function getIssueText({ details, diagnostics }: MutableJson): string | undefined {
  return (isObject(details) ? asText(details["text"]) : undefined) ?? asText(diagnostics);
}
