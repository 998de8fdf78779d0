// Queries TypeScript's language service, as an editor does.

import ts from "typescript";
import { STRICTEST } from "./project.ts";

/** Each `marker` is a comment in the file, and identifies the position that follows it. */
export interface EditorSession {
  listCompletions(marker: string): string[];
  getCompletionDocumentation(marker: string, name: string): string;
  getHoverDocumentation(marker: string): string;
  /** The first line of each error message on the line of `marker`. */
  listErrors(marker: string): string[];
}

export function openEditorSession(file: string): EditorSession {
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getCompilationSettings: () => STRICTEST,
    getScriptFileNames: () => [file],
    getScriptVersion: () => "1",
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(ts.sys.readFile(name) ?? ""),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });
  const source = ts.sys.readFile(file) ?? "";
  const getPosition = (marker: string): number => {
    const comment = `/*${marker}*/`;
    if (!source.includes(comment)) throw new Error(`${file} has no marker ${comment}`);
    return source.indexOf(comment) + comment.length;
  };
  const getLine = (position: number): number => source.slice(0, position).split("\n").length;
  return {
    listCompletions: (marker) =>
      service
        .getCompletionsAtPosition(file, getPosition(marker), {})
        ?.entries.map(({ name }) => name) ?? [],
    getCompletionDocumentation: (marker, name) =>
      ts.displayPartsToString(
        service.getCompletionEntryDetails(
          file,
          getPosition(marker),
          name,
          {},
          undefined,
          {},
          undefined,
        )?.documentation,
      ),
    getHoverDocumentation: (marker) =>
      ts.displayPartsToString(
        service.getQuickInfoAtPosition(file, getPosition(marker))?.documentation,
      ),
    listErrors: (marker) =>
      service
        .getSemanticDiagnostics(file)
        .filter(({ start = 0 }) => getLine(start) === getLine(getPosition(marker)))
        .flatMap(({ messageText }) =>
          ts.flattenDiagnosticMessageText(messageText, "\n").split("\n", 1),
        ),
  };
}
