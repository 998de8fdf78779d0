/**
 * The layers of some directories, lowest first. A layer imports only from itself and from those
 * before it, types included. `*` stands for the files directly in the directory.
 */
export const LAYERS: Readonly<Record<string, string>> = {
  generator: "runtime util code packages snapshot terminology model fhirpath emit tools api * cli",
  "generator/runtime":
    "support tables fhirpath checks link walk report api schema typing classes forms bundles operations xml *",
  "generator/packages": "formats archives remote definitions expansions discovery lookup *",
  "generator/terminology": "* server",
  "generator/emit": "* structure guards registry types forms classes output",
  "generator/tools": "relations diff combine examples render docs schemas report",
  "generator/tools/examples": "values builder repair *",
};

/** The only modules of `generator/runtime` that other code imports, and that the build writes. */
export const RUNTIME_ENTRY_POINTS = [
  "index",
  "internal",
  "tooling",
  "fhirpath/index",
  "fhirpath/fallback",
  "support/linear-regex",
];

/** A file that matches `from` must not import one that matches `to`. */
export const BOUNDARIES: readonly { from: RegExp; to: RegExp; reason: string }[] = [
  {
    from: /^generator\/(?!runtime\/)/,
    to: new RegExp(`^generator/runtime/(?!(${RUNTIME_ENTRY_POINTS.join("|")})\\.ts)`),
    reason: "is no entry point of the runtime",
  },
  { from: /^generator\//, to: /^(scripts|test)\//, reason: "is not in the package" },
  { from: /^test\//, to: /^scripts\//, reason: "is a script" },
  { from: /^scripts\//, to: /^test\/(?!support\/)/, reason: "is outside test/support/" },
];
