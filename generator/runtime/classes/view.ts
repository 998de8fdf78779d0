import { toSerializable } from "../support/decimals.ts";
import { createAccessors } from "./accessors.ts";
import type { ClassTable } from "./class-table.ts";
import type { Editor } from "./editor.ts";
import { locateRoot, validateEdited, writeRootSlice } from "./instance.ts";

/** Implements `view`, or with `isMutable`, `edit`, whose setters change `editor.root`. */
export function createView(table: ClassTable, editor: Editor, isMutable: boolean): object {
  const state = { table, editor, locate: locateRoot };
  const view = createAccessors(
    state,
    isMutable ? (_, name, value) => writeRootSlice(state, name, value) : undefined,
  );
  // A view reads the JSON of the caller, and not a copy.
  if (!isMutable) editor.exposeRoot();
  table.bundle?.registerEntries(editor.root);
  const validate = (): unknown =>
    isMutable ? validateEdited(state, editor.options) : table.validate(editor.root, editor.options);
  const readResource = (): unknown => {
    editor.exposeRoot();
    return editor.checker?.readRoot() ?? {};
  };
  return Object.defineProperties(view, {
    resource: { get: readResource },
    validate: { value: validate },
    toJSON: { value: () => toSerializable(editor.exposeRoot()) },
  });
}
