// Runs an output's `parseXml` and `stringifyXml` in plain Node and as a browser bundle.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { afterAll, beforeAll, expect, it } from "vitest";
import { buildProfile, toUrl } from "../../packages/fixtures.ts";
import { bundleModule } from "../../support/generated.ts";
import { Project } from "../../support/project.ts";

const project = new Project();
const visit = {
  ...buildProfile("Visit"),
  fhirVersion: "5.0.0",
  type: "Encounter",
  baseDefinition: "http://hl7.org/fhir/StructureDefinition/Encounter",
  differential: { element: [{ id: "Encounter.class", path: "Encounter.class", min: 1 }] },
};

beforeAll(async () => {
  project.write("r4/named.json", JSON.stringify(buildProfile("Named")));
  project.write("r5/visit.json", JSON.stringify(visit));
  const inputs = ["r4", "r5"].map((name) => join(project.root, name));
  expect(await project.generate(inputs, { importExtension: "ts", checks: "profile" })).toEqual([]);
});
afterAll(() => project.remove());

it("loads the parser on first use, and takes the FHIR version from a claim or an instance", () => {
  const app = project.write(
    "app.mjs",
    `import { createRequire } from "node:module";
    import { parseXml, stringifyXml, VisitProfile } from "./generated/index.ts";
    const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes("saxes"));
    const loaded = [isLoaded()];
    const unclaimed = { resourceType: "Encounter", status: "planned", class: [{ text: "a" }] };
    const claimed = { ...unclaimed, meta: { profile: ["${toUrl("Visit")}|1"] } };
    const parsed = parseXml(stringifyXml(VisitProfile.view(claimed)));
    loaded.push(isLoaded());
    let message;
    try { parseXml(stringifyXml(claimed), { fhirVersion: "3.0" }); } catch (error) { message = error.message; }
    console.log(JSON.stringify({ loaded, parsed, message, xml: stringifyXml(VisitProfile.parse(unclaimed)) }));`,
  );
  const { stdout, stderr } = spawnSync(process.execPath, [app], { encoding: "utf8" });
  expect(stderr || JSON.parse(stdout)).toMatchObject({
    loaded: [false, true],
    parsed: { class: [{ text: "a" }] },
    message: 'The option fhirVersion must be one of "4.0", "5.0", but is "3.0"',
    xml: expect.stringContaining('<class><text value="a"/></class>'),
  });
});

it("is bundled only if used, and then runs without any Node or DOM API", async () => {
  const xml = '<Patient xmlns="http://hl7.org/fhir"><active value="true"/></Patient>';
  const [withXml, withoutXml] = await Promise.all(
    [`stringifyXml(parseXml(${JSON.stringify(xml)}))`, "isNamed({})"].map((call) =>
      bundleModule(
        project.root,
        `import { isNamed, parseXml, stringifyXml } from "./generated/index.ts"; report(${call});`,
      ),
    ),
  );
  expect(withXml).toMatch(/saxes/i);
  expect(withoutXml).not.toMatch(/saxes|runtime\/xml/i);
  const results: unknown[] = [];
  runInNewContext(withXml!, { report: (result: unknown) => results.push(result) });
  expect(results).toEqual([xml]);
});
