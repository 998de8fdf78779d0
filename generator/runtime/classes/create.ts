import { linkProfile } from "../link/profiles.ts";
import { boxMembers } from "../support/decimals.ts";
import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { SOURCE_TEXTS, type Annotated } from "../support/source-text.ts";
import type { Options } from "../tables/issues.ts";
import { dropAbsent } from "./absent-values.ts";
import { resolveTable, type ClassTable } from "./class-table.ts";
import { copyInput } from "./copy.ts";
import { Editor } from "./editor.ts";
import type { InputPaths } from "./input-paths.ts";
import { ensureObject, getValue, isMutable } from "./tree.ts";
import type { SharedMembers } from "./changes.ts";

/** The editor's root is the resource, which is not validated yet. */
export function buildResource(
  table: ClassTable,
  input: unknown,
  options: Options | undefined,
  paths?: InputPaths,
): Editor {
  const resourceType = getProperty(resolveTable(table).defaults, "resourceType");
  const gathering = isJson(input) ? table.bundle?.gather(table, input) : undefined;
  const members = gathering?.input ?? (input as Json);
  const hasSourceTexts = (input as Annotated | undefined)?.[SOURCE_TEXTS] !== undefined;
  // `resourceType` comes first, for readability.
  const root = copyInput(
    isJson(input) && resourceType
      ? { resourceType, ...(hasSourceTexts ? boxMembers(members) : members) }
      : input,
  );
  const editor = new Editor(root, table.definition, options);
  editor.paths = paths;
  editor.contained.linkReferences(root, editor.contained.addCopies(root, input, table));
  paths?.recordInput(root);
  const { type } = linkProfile(table.definition);
  const shared: SharedMembers = new Map();
  dropAbsent(root, { keepsEmptyObjects: true, shared }, { type, table });
  const urlCount = getItems(getValue(root, ["meta", "profile"])).length;
  // Required URLs come first, in case `maxUrls` excludes some.
  const urls = [...(table.ancestorUrls ?? []), ...(table.url === undefined ? [] : [table.url])];
  if (urls.length > 0 && isMutable(root)) root["meta"] ??= {};
  const unnamedEntries = gathering && [...getItems(getProperty(root, "entry"))];
  editor.complete([], table);
  for (const url of urls) claimProfile(root, table, url, urlCount);
  dropAbsent(root, { shared });
  gathering?.finish(editor, unnamedEntries);
  return editor;
}

/** Inserts `url` at index `urlCount`, unless it is present or `maxUrls` is reached. */
function claimProfile(root: unknown, table: ClassTable, url: string, urlCount: number): void {
  const { maxUrls = Infinity } = table;
  if (!isJson(getProperty(root, "meta"))) return;
  const urls = (ensureObject(root, ["meta"])["profile"] ??= []);
  const stripVersion = (canonical: unknown): unknown => String(canonical).split("|")[0];
  if (!Array.isArray(urls) || urls.length >= maxUrls) return;
  if (urls.some((other) => typeof other === "string" && stripVersion(other) === stripVersion(url)))
    return;
  const list = resolveTable(resolveTable(table).elements?.["meta"] ?? {}).elements?.["profile"];
  const mustBeLast =
    list?.order !== undefined || getValue(root, ["meta", "_profile"]) !== undefined;
  urls.splice(mustBeLast ? urls.length : urlCount, 0, url);
}
