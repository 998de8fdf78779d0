import { isUtf8 } from "node:buffer";
import { setTimeout as sleep } from "node:timers/promises";
import { EnvHttpProxyAgent, errors, fetch, type Response } from "undici";
import { getErrorMessage, InputError } from "../../util/diagnostics.ts";
import { describeBytes } from "../formats/read-limits.ts";
import type { TransferOptions } from "./options.ts";

export class TransferError extends Error {
  override readonly name = "TransferError";
  readonly isTransient: boolean;
  readonly retryAfterMs: number;
  /** Undefined if there was no response. */
  readonly status: number | undefined;

  constructor(message: string, isTransient: boolean, retryAfterMs = 0, status?: number) {
    super(message);
    this.isTransient = isTransient;
    this.retryAfterMs = retryAfterMs;
    this.status = status;
  }
}

export interface Server {
  /** Ends in a slash and contains no credentials, so it can be shown. */
  readonly url: URL;
  readonly authorization: string | undefined;
}

export interface Transfer<Result> {
  readonly url: URL;
  readonly accept: string;
  readonly authorization: string | undefined;
  readonly maxBytes: number;
  /** Throws a transient `TransferError` to have the body fetched again. */
  check(body: Buffer): Result | Promise<Result>;
  onBytes?(received: number, total: number | undefined): void;
  onRetry(reason: string): void;
}

export interface Post<Result> extends Transfer<Result> {
  readonly content: { readonly type: string; readonly text: string };
  /** Returns the error for an unsuccessful response, if `body` is more specific than `status`. */
  toError(status: number, body: Buffer): TransferError | undefined;
}

type HttpRequest = Pick<Post<unknown>, "url" | "accept" | "authorization"> &
  Partial<Pick<Post<unknown>, "content">>;

const REDIRECT_STATUSES = new Set([301, 302, 303, 307, 308]);
const MAX_REDIRECT_COUNT = 20;
const MAX_RETRY_DELAY_MS = 30_000;
/** A POST always respects `Retry-After`, and fails if that is longer than this. */
const MAX_RETRY_AFTER_MS = 300_000;

export class HttpClient {
  readonly #dispatcher: EnvHttpProxyAgent;
  readonly #retries: number;
  readonly #retryDelayMs: number;
  readonly #idleTimeoutMs: number;
  readonly #timeoutMs: number;

  constructor({ proxy, retries, retryDelayMs, idleTimeoutMs, timeoutMs }: TransferOptions) {
    this.#retries = retries ?? 2;
    this.#retryDelayMs = retryDelayMs ?? 1000;
    this.#idleTimeoutMs = idleTimeoutMs ?? 30_000;
    this.#timeoutMs = timeoutMs ?? 15 * 60_000;
    try {
      this.#dispatcher = new EnvHttpProxyAgent({
        proxyTunnel: true,
        headersTimeout: this.#idleTimeoutMs,
        bodyTimeout: this.#idleTimeoutMs,
        httpProxy: getProxyUrl(proxy, "http_proxy"),
        httpsProxy: getProxyUrl(proxy, "https_proxy"),
      });
    } catch (cause) {
      const message = "The proxy's address is not a URL such as http://proxy.example:8080.";
      throw new InputError(message, { cause });
    }
  }

  /** Returns undefined for HTTP 404 and 410. Throws `TransferError`. */
  get<Result>(transfer: Transfer<Result>): Promise<Result | undefined> {
    return this.#retry(transfer, MAX_RETRY_DELAY_MS, async () => {
      const body = await this.#send(transfer, async (response, read) => {
        if (response.status === 404 || response.status === 410) return undefined;
        if (!response.ok) throw describeStatus(response);
        return read();
      });
      return body && transfer.check(body);
    });
  }

  /** Only for idempotent requests, since it retries. Throws `TransferError`. */
  post<Result>(post: Post<Result>): Promise<Result> {
    return this.#retry(post, MAX_RETRY_AFTER_MS, async () => {
      const body = await this.#send(post, async (response, read) => {
        if (response.ok) return read();
        const error = post.toError(response.status, await read()) ?? describeStatus(response);
        if (error.retryAfterMs <= MAX_RETRY_AFTER_MS) throw error;
        const wait = `a wait of ${Math.ceil(error.retryAfterMs / 60_000)} minutes`;
        throw new TransferError(`${error.message}, with ${wait}`, false, 0, error.status);
      });
      return post.check(body);
    });
  }

  async close(): Promise<void> {
    await this.#dispatcher.destroy();
  }

  /** undici's retry interceptor ends at the headers, so it would not repeat a body that fails `check`. */
  async #retry<Result>(
    transfer: Transfer<unknown>,
    maxDelayMs: number,
    attempt: () => Promise<Result>,
  ): Promise<Result> {
    for (let failures = 0; ; failures += 1) {
      try {
        return await attempt();
      } catch (error) {
        const mayRetry = error instanceof TransferError && error.isTransient;
        if (!mayRetry || failures >= this.#retries) throw error;
        transfer.onRetry(error.message);
        const wait = Math.max(error.retryAfterMs, this.#retryDelayMs * 2 ** failures);
        await sleep(Math.min(wait, maxDelayMs));
      }
    }
  }

  /** `fetch` would repeat a POST as a GET without its body after status 301 or 302. */
  async #followRedirects(request: HttpRequest, signal: AbortSignal): Promise<Response> {
    let { url, authorization, content } = request;
    for (let redirectCount = 0; redirectCount <= MAX_REDIRECT_COUNT; redirectCount++) {
      const response = await fetch(url, {
        dispatcher: this.#dispatcher,
        signal,
        redirect: "manual",
        ...(content && { method: "POST", body: content.text }),
        headers: {
          accept: request.accept,
          "user-agent": "fhir-profilegen",
          ...(content && { "content-type": content.type }),
          ...(authorization === undefined ? {} : { authorization }),
        },
      });
      const { status, headers, body } = response;
      if (status === 401 && authorization !== request.authorization) {
        const message = `the server redirects to ${url.origin}, which returned HTTP 401, as the credential is not sent to another origin`;
        throw new TransferError(message, false, 0, status);
      }
      const location = REDIRECT_STATUSES.has(status) ? headers.get("location") : null;
      if (location === null) return response;
      await body?.cancel();
      const target = toWebUrl(URL.parse(location, url)?.href ?? "");
      if (!target || target.username || target.password)
        throw new TransferError("the server redirects to an invalid Location", false);
      if (target.origin !== url.origin) authorization = undefined;
      // Status 303 names the result of the request.
      if (status === 303) content = undefined;
      url = target;
    }
    throw new TransferError(`the server redirects more than ${MAX_REDIRECT_COUNT} times`, false);
  }

  async #send<Body>(
    transfer: HttpRequest & Transfer<unknown>,
    receive: (response: Response, read: () => Promise<Buffer>) => Promise<Body>,
  ): Promise<Body> {
    const controller = new AbortController();
    const deadline = AbortSignal.timeout(this.#timeoutMs);
    try {
      const signal = AbortSignal.any([controller.signal, deadline]);
      const response = await this.#followRedirects(transfer, signal);
      return await receive(response, () => readBody(response, transfer));
    } catch (error) {
      if (error instanceof TransferError) throw error;
      if (deadline.aborted)
        throw new TransferError(`the request took longer than ${this.#timeoutMs / 1000} s`, true);
      // The cause says "connection refused" where the error only says "fetch failed".
      const cause =
        error instanceof Error && error.cause instanceof Error ? error.cause : undefined;
      if (cause instanceof errors.HeadersTimeoutError || cause instanceof errors.BodyTimeoutError) {
        const message = `the server sent no data for ${this.#idleTimeoutMs / 1000} s`;
        throw new TransferError(message, true);
      }
      const reason = cause?.message || (cause as NodeJS.ErrnoException | undefined)?.code;
      throw new TransferError(reason ?? getErrorMessage(error), true);
    } finally {
      controller.abort();
    }
  }
}

/** For the message about an address that `parseServer` rejects, which must not quote it. */
export const PASSWORD_HINT = 'In a password, write "#", "/" and "?" as %23, %2F and %3F.';

export function parseServer(address: string): Server | undefined {
  const url = toWebUrl(address);
  // After an unescaped slash in a password, the rest of it and the real host read as the path.
  if (!url || /@[\w-]+[.:]/.test(url.pathname + url.search + url.hash)) return undefined;
  const credentials = `${decodeCredential(url.username)}:${decodeCredential(url.password)}`;
  const authorization =
    credentials === ":" ? undefined : `Basic ${Buffer.from(credentials).toString("base64")}`;
  return { url: new URL(url.pathname.replace(/\/?$/, "/"), url.origin), authorization };
}

export function toWebUrl(address: string): URL | undefined {
  return /^https?:/i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
}

/** A `%` that starts no valid escape is kept literally. */
function decodeCredential(text: string): string {
  return text.replace(/%[0-7][\da-f]|(?:%[89a-f][\da-f])+/gi, (escapes) => {
    const bytes = Buffer.from(escapes.replaceAll("%", ""), "hex");
    return isUtf8(bytes) ? bytes.toString() : escapes;
  });
}

/** Returns "" for no proxy. undici rejects credentials that are not strictly encoded. */
function getProxyUrl(configured: string | undefined, variable: string): string {
  const address = configured || (process.env[variable] ?? process.env[variable.toUpperCase()]);
  if (!address) return "";
  const url = new URL(address);
  url.username = encodeURIComponent(decodeCredential(url.username));
  url.password = encodeURIComponent(decodeCredential(url.password));
  return url.href;
}

function describeStatus({ status, headers }: Response): TransferError {
  const isTransient = status >= 500 || status === 408 || status === 429;
  const retryAfter = headers.get("retry-after") ?? "0";
  // `Retry-After` is a number of seconds or a date.
  const retryAfterMs = /^[\d.]+$/.test(retryAfter)
    ? Number(retryAfter) * 1000
    : Date.parse(retryAfter) - Date.now();
  const hint = status === 401 || status === 403 ? " (credentials are missing or rejected)" : "";
  const message = `the server returned HTTP ${status}${hint}`;
  return new TransferError(message, isTransient, retryAfterMs || 0, status);
}

/** Counts decompressed bytes, which undici's `maxResponseSize` does not. */
async function readBody({ headers, body }: Response, transfer: Transfer<unknown>): Promise<Buffer> {
  const total = Number(headers.get("content-length")) || undefined;
  const chunks: Uint8Array[] = [];
  let received = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    received += chunk.length;
    if (Math.max(received, total ?? 0) > transfer.maxBytes) {
      const message = `the response body is larger than the limit of ${describeBytes(transfer.maxBytes)}`;
      throw new TransferError(message, false);
    }
    chunks.push(chunk);
    transfer.onBytes?.(received, total);
  }
  return Buffer.concat(chunks);
}
