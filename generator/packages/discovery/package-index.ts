import type { SourceFile } from "../archives/directory.ts";
import { asText, listObjects } from "../formats/json-object.ts";
import { parseObject } from "../formats/parse-json.ts";

export interface IndexedFile {
  readonly resourceType: string;
  readonly url: string | undefined;
  /** `StructureDefinition.type`. */
  readonly type: string | undefined;
}

/** Parses `.index.json` into a map by file name. A malformed index counts as empty. */
export function readPackageIndex(file: SourceFile): Map<string, IndexedFile> {
  const files = new Map<string, IndexedFile>();
  for (const row of listObjects(parseObject(file.read())?.["files"])) {
    const [name, resourceType] = [asText(row["filename"]), asText(row["resourceType"])];
    if (name && resourceType)
      files.set(name, { resourceType, url: asText(row["url"]), type: asText(row["type"]) });
  }
  return files;
}
