import { PACKAGE_NAME } from "../../code/entry-points.ts";
import { DEFAULT_PACKAGE_NAME, type Toolchain } from "./toolchain.ts";

export const TYPES_RANGE = ">=0.0.44 <1";

export function buildPackageFile(
  name: string | undefined,
  { languages, importExtension }: Toolchain,
  hasExamples: boolean,
): { path: string; content: string } {
  const getTarget = (stem: string): unknown =>
    languages === "both" ? { types: `${stem}.ts`, default: `${stem}.js` } : `${stem}.${languages}`;
  const manifest = {
    name: name ?? DEFAULT_PACKAGE_NAME,
    private: true,
    // In an ES module package, TypeScript, Node and webpack all require import extensions.
    ...(importExtension !== "none" && { type: "module" }),
    sideEffects: false,
    exports: {
      ".": getTarget("./index"),
      "./registry": getTarget("./registry"),
      ...(hasExamples && { "./examples": getTarget("./examples") }),
      "./manifest.json": "./manifest.json",
      "./*.js": getTarget("./*"),
      "./*": getTarget("./*/index"),
    },
    // A version range would block the upgrade that must precede regenerating the output.
    peerDependencies: { "@types/fhir": TYPES_RANGE, [PACKAGE_NAME]: "*" },
    // Otherwise npm queries the registry, even if the project installs it from a tarball or git.
    peerDependenciesMeta: { [PACKAGE_NAME]: { optional: true } },
  };
  return { path: "package.json", content: JSON.stringify(manifest, null, 2) };
}
