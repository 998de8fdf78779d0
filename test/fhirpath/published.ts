// The invariants of the four cores, the extension pack and the corpus guides.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { InvariantSite } from "../../generator/fhirpath/compile.ts";
import { getProfile } from "../../generator/model/model.ts";
import { walkElements } from "../../generator/model/navigate.ts";
import type { Invariant } from "../../generator/model/profile.ts";
import type { StructureDefinition } from "../../generator/packages/definitions/resources.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { Definition, FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import type { JsonObject } from "../../generator/util/json.ts";
import { getCorpusPath, hasCorpus, projectRoot } from "../support/corpus.ts";
import { readArchiveTexts } from "../support/examples.ts";
import { readJson } from "../support/generated.ts";
import { createInvariant, createSite, VERSIONS, workspace } from "./support.ts";

export interface PublishedInvariant {
  readonly invariant: Invariant;
  readonly site: InvariantSite;
  /** The expression is an extension context, which selects elements. */
  readonly isSelector?: boolean;
}

type StructureSource = Definition<StructureDefinition>;

const listGuideFiles = () =>
  hasCorpus
    ? readdirSync(getCorpusPath("guides")).filter((name) => /\.tgz$|-source$/.test(name))
    : [];

async function loadSources(): Promise<StructureSource[]> {
  const cores = VERSIONS.map((version) => workspace.getCore(version)).flatMap((core) =>
    core.listStructures().map(({ url }) => core.findStructure(url)!),
  );
  const packs = ["r4", "r5"].map((release) =>
    join(projectRoot, "node_modules", `hl7.fhir.uv.extensions.${release}`),
  );
  const guides = listGuideFiles().map((name) => getCorpusPath("guides", name));
  return [...cores, ...(await loadWorkspace({ inputs: [...packs, ...guides] })).structures];
}

function declaresExpressions({ resource }: StructureSource): boolean {
  const elements = (resource.differential ?? resource.snapshot)?.element ?? [];
  return (
    resource.kind !== "logical" &&
    (elements.some(({ constraint }) => constraint?.some(({ key }) => !/^e(le|xt)-1$/.test(key))) ||
      resource.url.endsWith("/Extension") ||
      resource.contextInvariant !== undefined ||
      (resource.context ?? []).some(({ type }) => type === "fhirpath"))
  );
}

/** Returns each expression once per FHIR version and constrained element type. */
export async function loadPublishedInvariants(): Promise<PublishedInvariant[]> {
  const invariants = new Map<string, PublishedInvariant>();
  const add = (location: string, published: PublishedInvariant) => {
    const { key, expression } = published.invariant;
    const id = [
      published.site.profile.fhirVersion,
      location,
      key.startsWith("txt") && key,
      expression,
    ].join();
    if (!invariants.has(id) && key !== "ele-1") invariants.set(id, published);
  };
  for (const profile of (await loadSources()).filter(declaresExpressions).map(getProfile)) {
    for (const element of walkElements(profile.root)) {
      const types = element.types.map(({ code }) => code).join();
      const location = /^(?:Backbone)?Element$|^$/.test(types)
        ? (element.base ?? element).id
        : types;
      for (const rule of element.invariants) {
        const isOnEveryResource = /^dom-/.test(rule.key) && profile.type !== "Patient";
        add(isOnEveryResource ? "Resource" : location, {
          invariant: rule,
          site: createSite(profile, element),
        });
      }
    }
    const site = { ...createSite(profile, profile.root), isFocusUnknown: true };
    for (const text of profile.contextInvariants)
      add("context", { invariant: createInvariant(text), site });
    for (const { type, expression } of profile.contexts) {
      if (type === "fhirpath")
        add("selector", { invariant: createInvariant(expression), site, isSelector: true });
    }
  }
  return [...invariants.values()];
}

/** The examples in the corpus's guide packages. */
export function readGuideExamples(): { version: FhirVersion; resource: JsonObject }[] {
  return listGuideFiles()
    .filter((name) => name.endsWith(".tgz"))
    .flatMap((name) => {
      const files = readArchiveTexts(name, (path) =>
        /^package\/(?:package|example.*\/[^.].*)\.json$/.test(path),
      );
      const { fhirVersions } = JSON.parse(files.get("package/package.json")!);
      const version = String(fhirVersions).slice(0, 3) as FhirVersion;
      files.delete("package/package.json");
      return [...files.values()].map((text) => ({ version, resource: JSON.parse(text) }));
    });
}

/** Returns the examples in `packageName` whose resource type matches `types`. */
export function readCoreExamples(packageName: string, types: RegExp): JsonObject[] {
  const directory = join(projectRoot, "node_modules", packageName);
  return readdirSync(directory)
    .filter((name) => types.test(name.split("-")[0]!) && name.includes("-"))
    .sort()
    .map((name) => readJson(join(directory, name)));
}
