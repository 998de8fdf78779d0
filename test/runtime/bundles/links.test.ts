import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import { isUriProperty } from "../../../generator/runtime/support/uri-properties.ts";
import { createPatient, listErrorPaths, listTypes, useGuides, type Loose } from "./fixtures.ts";

const { fhir, project } = useGuides("R4");
const createBinary = (overrides = {}) => ({
  resourceType: "Binary",
  contentType: "image/png",
  ...overrides,
});
const getUrl = (target: object): string => fhir.referenceTo(target).reference;
const createNarrative = (content: string) => ({
  status: "generated",
  div: `<div xmlns="http://www.w3.org/1999/xhtml">${content}</div>`,
});
const createPlan = (overrides: object) => ({
  resourceType: "CarePlan",
  status: "active",
  intent: "plan",
  subject: { display: "Amy" },
  ...overrides,
});
const withExtension = (value: object) =>
  createPatient({ extension: [{ url: "http://example.org/scan", ...value }] });

const REFERRERS: Record<string, (url: string) => object> = {
  "an attachment": (url) => createPatient({ photo: [{ url }] }),
  "an array of URIs": (url) => createPlan({ instantiatesUri: ["http://example.org", url, url] }),
  "a URI with a fragment": (url) => withExtension({ valueUri: `${url}#page-2` }),
  "meta.source": (url) => createPatient({ meta: { source: url } }),
  "a contained resource": (url) =>
    createPlan({
      contained: [createPatient({ id: "p", photo: [{ url }] })],
      subject: { reference: "#p" },
    }),
  "a narrative's images": (url) =>
    createPatient({ text: createNarrative(`<img alt="a > b" src="${url}"/><img src='${url}'/>`) }),
};

describe.each(Object.entries(REFERRERS))("a URL from referenceTo in %s", (_, createReferrer) => {
  it("adds its target to a transaction and to a collection", () => {
    const url = getUrl(createBinary());
    const referrer = createReferrer(url);
    expect(fhir.transaction([referrer]).entry).toMatchObject([
      { fullUrl: url, resource: createBinary() },
      { resource: referrer },
    ]);
    const collection = fhir.BundleR4Profile.create({ type: "collection", entry: [referrer] });
    expect(collection.resource.entry).toMatchObject([{ resource: referrer }, { fullUrl: url }]);
  });

  it("becomes Type/id for a target that is updated or is on the server", () => {
    const [updated, stub] = [createBinary({ id: "7" }), { resourceType: "Binary", id: "8" }];
    const items = [updated, ...[updated, stub].map((target) => createReferrer(getUrl(target)))];
    const batch = fhir.BundleR4Profile.create({ type: "batch", entry: items }).resource;
    for (const { entry } of [fhir.transaction(items), batch]) {
      expect(entry.map(({ resource }: Loose) => resource)).toEqual([
        updated,
        createReferrer("Binary/7"),
        createReferrer("Binary/8"),
      ]);
    }
  });

  it("is an error in a batch that creates its target", () => {
    const entry = [createReferrer(getUrl(createBinary()))];
    const { issues } = fhir.BundleR4Profile.tryCreate({ type: "batch", entry });
    expect(listErrorPaths(issues)).toEqual(["Bundle.entry[0].resource"]);
  });
});

describe("a transaction", () => {
  it("rewrites a narrative's attributes, escaped, and not its text", () => {
    const binary = createBinary();
    const createContent = (url: string) => `<a href="${url}#a">Use href="${getUrl(binary)}"</a>`;
    const { entry } = fhir.transaction([
      { fullUrl: "http://example.org/a?b=$1&c", resource: binary },
      createPatient({ text: createNarrative(createContent(getUrl(binary))) }),
    ]);
    expect(entry[1].resource.text).toEqual(
      createNarrative(createContent("http://example.org/a?b=$1&amp;c")),
    );
  });

  it("does not follow a URL in text, or in an identifier", () => {
    const url = getUrl(createBinary());
    const text = createNarrative(`${url}<!-- <img src="${url}"/> -->`);
    const patient = createPatient({ text, identifier: [{ value: url }], name: [{ text: url }] });
    expect(listTypes(fhir.transaction([patient]))).toEqual(["Patient"]);
  });

  it("keeps the URN in a uuid element, a canonical URL and a URI that names no entry", () => {
    const binary = createBinary({ id: "7" });
    const url = "urn:uuid:c757873d-ec9a-4326-a141-556f43239520";
    const resources = [
      binary,
      withExtension({ valueUuid: getUrl(binary) }),
      withExtension({ valueCoding: { system: url } }),
      withExtension({ valueUri: url.replace("c7", "d7") }),
    ];
    const codeSystem = { resourceType: "CodeSystem", id: "1", url };
    const { entry } = fhir.transaction([{ fullUrl: url, resource: codeSystem }, ...resources]);
    expect(entry.map(({ resource }: Loose) => resource)).toEqual([codeSystem, ...resources]);
  });

  it("has each target of an instance after garbage collection, and throws for a lost one", () => {
    const app = `import { PersonR4Profile, referenceTo, transaction } from "./generated/index.js";
      const createUrl = () => referenceTo(${JSON.stringify(createBinary())}).reference;
      const createInput = () => ({
        ...${JSON.stringify(createPatient())},
        meta: { source: createUrl() },
        text: { status: "generated", div: '<div xmlns="http://www.w3.org/1999/xhtml">' +
          [createUrl(), createUrl()].map((url) => '<img src="' + url + '"/>').join("") + "</div>" },
      });
      const [instance, plain] = [PersonR4Profile.create(createInput()), createInput()];
      await new Promise((resolve) => setTimeout(resolve));
      gc();
      console.log(transaction([instance]).entry.length);
      try { transaction([plain]); } catch (error) { console.log(error.message); }`;
    const file = project.write("collected.mjs", project.bundle(app));
    const output = execFileSync(process.execPath, ["--expose-gc", file], { encoding: "utf8" });
    expect(output).toMatch(/^4\n[^]*expected an entry for each urn:uuid/);
  });

  it.each([
    [{ id: "1" }, { url: "Patient/7" }],
    [{}, { url: "Patient/7" }],
    [{}, { method: "POST", url: "Observation" }],
    [{}, { url: "Observation?code=a" }],
  ])("rejects a Patient with %j and the request %j", (overrides, request) => {
    expect(() => fhir.transaction([{ resource: createPatient(overrides), request }])).toThrow(
      "Bundle.entry[0].request.url",
    );
  });
});

it("isUriProperty covers the URI elements of every FHIR version", async () => {
  const workspace = await loadWorkspace({ inputs: [] });
  const missing = (["3.0", "4.0", "4.3", "5.0"] as const)
    .flatMap((version) => workspace.readAllStructures(version))
    .filter(({ resource }) => resource.derivation !== "constraint" && resource.kind !== "logical")
    .filter(({ resource }) => resource.kind !== "primitive-type")
    .flatMap(({ resource }) => (resource.snapshot ?? resource.differential)?.element ?? [])
    .flatMap(({ path, type = [] }) =>
      type
        .filter(({ code }) => /^(?:uri|url|uuid|oid)$/.test(code))
        .map(({ code }) => path.replace("[x]", code[0]!.toUpperCase() + code.slice(1))),
    )
    .map((path) => path.split(".").at(-1)!)
    .filter((property) => !isUriProperty(property));
  const canonicalInLaterVersions =
    "baseDefinition compartment derivedFrom implementationGuide import profile targetProfile valueSet";
  // These name a page of a guide, or a resource type.
  const otherNames = "name resource resourceType";
  expect(new Set(missing)).toEqual(new Set(`${canonicalInLaterVersions} ${otherNames}`.split(" ")));
});
