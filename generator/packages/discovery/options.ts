import type { FhirVersion } from "../../runtime/tooling.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import type { DownloadOptions } from "../remote/options.ts";

export interface WorkspaceOptions {
  /** Files, directories, archives and `name@version`. */
  readonly inputs: readonly string[];
  /** Directories that contain dependencies. */
  readonly packages?: readonly string[] | undefined;
  /** The FHIR version of files that belong to no package. */
  readonly fhirVersion?: FhirVersion | undefined;
  /** Whether and how to fetch missing packages. If omitted, no network request is made. */
  readonly download?: boolean | DownloadOptions | undefined;
  /** The FHIR package cache. The default is `~/.fhir/packages`. */
  readonly cache?: string | undefined;
  /** Where the search for `node_modules` starts. The default is the working directory. */
  readonly project?: string | undefined;
  /** The output directory of the `terminology` command. The default is `fhir-terminology`. */
  readonly terminology?: string | undefined;
  readonly limits?: Partial<ReadLimits> | undefined;
}
