// The expected values are those of HL7's package hl7.fhir.uv.xver-r5.r4 0.1.0.

import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { loadProfiles } from "../../../generator/index.ts";
import type { ElementDefinition } from "../../../generator/packages/definitions/resources.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import type { StructureSource } from "../../../generator/packages/lookup/workspace.ts";
import { getCodeSet } from "../../../generator/terminology/expand.ts";
import { getCorpusPath, hasCorpus } from "../../support/corpus.ts";
import { createProfile, toCoreUrl } from "../../support/definitions.ts";
import { compile, Project } from "../../support/project.ts";

const PREFIX = "http://hl7.org/fhir/5.0/StructureDefinition/extension-";
const packageDirectory = getCorpusPath("cross-version");

const stripVersion = (canonical: string) => canonical.replace(/\|.*/, "");

function describeValue({ max, type = [], binding }: ElementDefinition): string[] {
  if (max === "0") return [];
  const types = type.flatMap(({ code, profile = [], targetProfile = [] }) => {
    // HL7 lists each target type twice: as its own profile, and as the base resource.
    const names = [...profile, ...targetProfile]
      .map(stripVersion)
      .filter((url) => url.startsWith(toCoreUrl("")) && url !== toCoreUrl("Resource"))
      .map((url) => `${code}(${url.slice(toCoreUrl("").length)})`);
    return [`${code}`, ...names];
  });
  return [...types, ...(binding?.strength === "required" ? ["required binding"] : [])];
}

/** Lists each rule of the extension as `id rule`. */
function listRules({ resource }: StructureSource): Set<string> {
  const elements = resource.differential?.element ?? [];
  // A sub-extension with an absolute URL has the value of that URL's definition.
  const hasDefinition = (valueId: string) =>
    valueId !== "Extension.value[x]" &&
    !valueId.includes(":_datatype") &&
    elements.some(
      ({ id, fixedUri }) =>
        id === valueId.replace(/value\[x]$/, "url") && String(fixedUri).startsWith("http:"),
    );
  const rules = elements.flatMap((element) => {
    const { id = "", sliceName, min, max, isModifier, fixedUri, fixedString, type } = element;
    const qualify = (...items: unknown[]) => items.map((item) => `${id} ${String(item)}`);
    if (id === "Extension") return qualify(`max ${max}`, `modifier ${isModifier === true}`);
    const url = sliceName && type?.[0]?.profile?.[0];
    if (sliceName)
      return [...qualify(`min ${min}`, `max ${max}`), ...(url ? [`${id}.url ${url}`] : [])];
    if (id.endsWith(".url")) return qualify(fixedUri);
    if (!id.endsWith(".value[x]") || hasDefinition(id)) return [];
    return qualify(...describeValue(element), ...(fixedString ? [fixedString] : []));
  });
  return new Set(rules);
}

function mapRequiredCodes(source: StructureSource): Map<string | undefined, Set<string>> {
  const entries = (source.resource.differential?.element ?? []).flatMap(({ id, binding }) => {
    if (binding?.strength !== "required" || !binding.valueSet) return [];
    const { concepts, open } = getCodeSet(binding.valueSet, source);
    return open.length > 0 ? [] : [[id, new Set(concepts.map(({ code }) => code))] as const];
  });
  return new Map(entries);
}

/** Where the package contradicts R5, the derived definitions follow R5. */
const DEVIATIONS: Record<string, RegExp> = {
  "a choice has one value": /^\S+ \S+:value[A-Z]\w+ max [1*]$/,
  "a choice's value excludes sub-extensions":
    /:(address|presentation|concentration|strength)\.extension:_datatype min [01]$|^VirtualServiceDetail.address \S+_datatype min/,
  "a target keeps the type that R4 has too":
    /Reference\((DocumentReference|Substance(NucleicAcid|Polymer|Protein|ReferenceInformation))\)$/,
  "a binding has R5's codes, not R4's":
    /^(ActivityDefinition.kind|ActorDefinition.type|ConceptMap.group.unmapped.relationship|GraphDefinition.link.compartment|SearchParameter.processingMode) \S+ lacks the code/,
  "an element repeats within itself": /\.(packaging|case) Extension max [1*]$/,
  "XHTML is not a URI": /:div\.value\[x] (uri|string)$/,
  "an R4 Bundle has no extensions": /^Bundle\.issues is not derived$/,
};

describe.skipIf(!hasCorpus)("hl7.fhir.uv.xver-r5.r4", () => {
  it("has the rules of the derived extensions", async () => {
    const inputs = [join(packageDirectory, "hl7.fhir.uv.xver-r5.r4-0.1.0.tgz")];
    const workspace = await loadWorkspace({ inputs });
    const extensions = workspace.structures.filter(({ resource }) =>
      resource.url.startsWith(PREFIX),
    );
    const differences = extensions.flatMap((published) => {
      const { url } = published.resource;
      const path = url.slice(PREFIX.length);
      const derived = workspace.getCore("4.0").findStructure(url);
      if (!derived) return `${path} is not derived`;
      const derivedCodes = mapRequiredCodes(derived);
      const missingCodes = [...mapRequiredCodes(published)].flatMap(([id, codes]) => {
        const actual = derivedCodes.get(id) ?? codes;
        return [...codes.difference(actual)].map((code) => `${id} lacks the code ${code}`);
      });
      const rules = listRules(published).symmetricDifference(listRules(derived));
      return [...rules, ...missingCodes].map((rule) => `${path} ${rule}`);
    });
    expect(extensions).toHaveLength(1265);
    const patterns = Object.values(DEVIATIONS);
    expect(differences.filter((item) => !patterns.some((pattern) => pattern.test(item)))).toEqual(
      [],
    );
    expect(patterns.filter((pattern) => !differences.some((item) => pattern.test(item)))).toEqual(
      [],
    );
  });

  it("adds types only for the extensions that a guide names, and checks their targets", async () => {
    const project = new Project();
    onTestFinished(() => project.remove());
    const type = [{ code: "Extension", profile: [`${PREFIX}Procedure.reason`] }];
    const profile = createProfile("reasoned", "Procedure", {
      "extension:reason": { max: "1", type },
    });
    const options = { packages: [packageDirectory], only: [profile.url] };
    expect(await project.generateFrom([profile], options)).toEqual([]);
    const urls = project.profiles.map(({ url }) => url).filter((url) => url.includes("/5.0/"));
    expect(urls).toEqual([`${PREFIX}Procedure.reason`]);
    const app = project.write(
      "app.ts",
      `import { ReasonedProfile, isReasoned } from "./generated/index.js";
      const { resource } = ReasonedProfile.create({
        status: "completed",
        subject: { reference: "Patient/1" },
        reason: { reference: { reference: "Condition/1" } },
      });
      export const procedure = resource;
      export const acceptsDevice = isReasoned(JSON.parse(JSON.stringify(resource).replace("Condition/", "Device/")));`,
    );
    expect(compile([app], {}, [app])).toEqual([]);
    const { procedure, acceptsDevice } = await project.load<{
      procedure: object;
      acceptsDevice: boolean;
    }>('export * from "./app.ts"');
    expect(acceptsDevice).toBe(false);
    const derived = await loadProfiles({ inputs: [join(project.root, "guide")] });
    expect(derived.validate(procedure).valid).toBe(true);
  });
});
