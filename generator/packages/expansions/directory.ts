import { InputError, type Diagnostic } from "../../util/diagnostics.ts";
import { statPath } from "../../util/files.ts";
import { openDirectory, type SourceFile } from "../archives/directory.ts";
import { decodeText } from "../formats/decode.ts";
import { isObject } from "../formats/json-object.ts";
import { parseJson } from "../formats/parse-json.ts";
import { describeBytes, type ReadLimits } from "../formats/read-limits.ts";
import { TextError } from "../../runtime/tooling.ts";
import {
  findFormatVersion,
  FORMAT_VERSION,
  FormatError,
  parseFetched,
  parseUnlisted,
  type FetchedValueSet,
  type UnlistedValueSet,
} from "./file-format.ts";

export const TERMINOLOGY_DIRECTORY = "fhir-terminology";

export interface FetchedFile extends FetchedValueSet {
  readonly file: string;
}

export interface TerminologyDirectory {
  readonly path: string;
  readonly fetched: readonly FetchedFile[];
  readonly unlisted: readonly UnlistedValueSet[];
  readonly diagnostics: readonly Diagnostic[];
}

/** A missing directory counts as empty. Throws `InputError` for a file in a later format. */
export function readTerminologyDirectory(path: string, limits: ReadLimits): TerminologyDirectory {
  const fetched: FetchedFile[] = [];
  const unlisted: UnlistedValueSet[] = [];
  const diagnostics: Diagnostic[] = [];

  function read(source: SourceFile): void {
    const file = source.label;
    if (source.size > limits.fileBytes) {
      const limit = describeBytes(limits.fileBytes);
      throw new FormatError(`its size of ${source.size} bytes exceeds the limit of ${limit}`);
    }
    const json = parseJson(decodeText(source.read()), limits.depth);
    const format = isObject(json) ? findFormatVersion(json) : undefined;
    if (!isObject(json) || format === undefined) {
      const message =
        "The terminology command did not write this file. To use it, pass it as an input.";
      diagnostics.push({ severity: "warning", file, message });
    } else if (format > FORMAT_VERSION) {
      throw new InputError(`${file} has format ${format}, which needs a later fhir-profilegen.`);
    } else if ("formatVersion" in json) unlisted.push(...parseUnlisted(json));
    else fetched.push({ ...parseFetched(json), file });
  }

  const files = statPath(path)?.isDirectory() ? openDirectory(path).listFiles() : [];
  for (const source of files.filter(({ name }) => /^[^.].*\.json$/i.test(name))) {
    try {
      read(source);
    } catch (error) {
      if (!(error instanceof TextError || error instanceof FormatError)) throw error;
      const message = `The file is damaged: ${error.message}. Restore it, or delete it and run "fhir-profilegen terminology".`;
      diagnostics.push({ severity: "error", file: source.label, message });
    }
  }
  return { path, fetched, unlisted, diagnostics };
}
