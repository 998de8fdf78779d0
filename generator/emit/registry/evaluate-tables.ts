// Evaluates in memory the tables that the emitter would write, building each on first use.

import { createRequire } from "node:module";
import { extname } from "node:path";
import { loadLinearEngine } from "../../code/backtracking.ts";
import type { Code, Ref } from "../../code/code.ts";
import { FHIRPATH_RUNTIME, INTERNAL_RUNTIME, LINEAR_REGEX } from "../../code/entry-points.ts";
import { evaluateCode } from "../../code/evaluate.ts";
import * as fhirpathHelpers from "../../runtime/fhirpath/index.ts";
import * as runtime from "../../runtime/internal.ts";
import type { Codes, CodeSource } from "../../runtime/tooling.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { memoize } from "../../util/memo.ts";
import { printCodesTable } from "../guards/codes-table.ts";
import { Table } from "../guards/table.ts";

export interface TableEvaluator {
  evaluate(code: Code): unknown;
  /** Returns the function that generated code would export for `table`, memoized. */
  getSource(table: Table): () => unknown;
  /** Like `getSource`, for a value set that no table refers to. */
  getCodeSource(codeSet: CodeSet): CodeSource;
}

export function createTableEvaluator(): TableEvaluator {
  const sources = new Map<Table, () => unknown>();
  const codeSources = new Map<CodeSet, CodeSource>();
  const evaluate = (code: Code): unknown =>
    evaluateCode(code, (ref) =>
      ref instanceof Table ? getSource(ref) : resolveRuntimeExport(ref),
    );
  const getSource = (table: Table): (() => unknown) =>
    sources.getOrInsertComputed(table, () => memoize(() => evaluate(table.code)));
  const getCodeSource = (codeSet: CodeSet): CodeSource =>
    codeSources.getOrInsertComputed(
      codeSet,
      () => () => evaluate(printCodesTable(codeSet)) as Codes,
    );
  return { evaluate, getSource, getCodeSource };
}

function resolveRuntimeExport({ module, name }: Ref): unknown {
  if (module === INTERNAL_RUNTIME) return Reflect.get(runtime, name);
  if (module === FHIRPATH_RUNTIME) return Reflect.get(fhirpathHelpers, name);
  if (module === LINEAR_REGEX) return Reflect.get(loadLinearEngine(), name);
  // fhirpath.js takes longer to load than all the rest, so it is loaded on first use.
  const interpreter = `../../runtime/fhirpath/fallback${extname(import.meta.filename)}`;
  return Reflect.get(createRequire(import.meta.url)(interpreter), name);
}
