import { expect, it, onTestFinished } from "vitest";
import { compile, Project } from "../../support/project.ts";

it("compiles a registry's entries for 1,500 profiles", () => {
  const project = new Project();
  onTestFinished(() => project.remove());
  const names = Array.from({ length: 1500 }, (_, index) => `Marker${index}`);
  const declarations = names.map((name) => `declare function get${name}Rules(): ProfileRules;`);
  // The compiler reduces entries with the same keys cheaply, so only the last have a version.
  const entries = names.map(
    (name, index) =>
      `{ url: "urn:${name}", name: "${name}", ${index > 1200 ? 'version: "1",' : ""} type: "Extension", fhirVersion: "4.0", definition: get${name}Rules }`,
  );
  const file = project.write(
    "definitions.ts",
    `import type { Definitions, ProfileRules } from "fhir-profilegen/runtime/internal";
    ${declarations.join("\n")}
    export const entries: Definitions["entries"] = [${entries.join(",\n")}];
    // @ts-expect-error The compiler rejects the same entries as a plain array (TS2590).
    export const array: readonly Definitions["entries"][number][] = [${entries.join(", ")}];`,
  );
  expect(compile([file], {}, [file])).toEqual([]);
});
