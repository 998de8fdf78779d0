export interface TransferOptions {
  /** Replaces `HTTP_PROXY` and `HTTPS_PROXY`. `NO_PROXY` applies either way. */
  readonly proxy?: string | undefined;
  /** The number of retries after a transient failure. The default is 2. */
  readonly retries?: number | undefined;
  /** The wait before the first retry, doubled for each further one. The default is 1 s. */
  readonly retryDelayMs?: number | undefined;
  /** The timeout of an attempt that receives no data. The default is 30 s. */
  readonly idleTimeoutMs?: number | undefined;
  /** The total timeout of an attempt. The default is 15 minutes. */
  readonly timeoutMs?: number | undefined;
}

export interface DownloadOptions extends TransferOptions {
  /** Tried in order. The default is `FPL_REGISTRY`, else the two public FHIR registries. */
  readonly registries?: readonly string[] | undefined;
  readonly onProgress?: ((event: DownloadEvent) => void) | undefined;
}

export type DownloadEvent = { readonly name: string; readonly version: string } & (
  | { readonly kind: "progress"; readonly received: number; readonly total: number | undefined }
  | { readonly kind: "retry"; readonly reason: string }
  | { readonly kind: "done" }
);
