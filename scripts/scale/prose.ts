// Workloads for the rules on Bundles, narratives, attachments and ids.

import { loadProfiles } from "../../generator/index.ts";
import type { ScaleWorkload } from "./measure.ts";
import { createArray } from "./samples.ts";

const SERVER = "http://example.org/fhir";

const createNarrative = (content: string): object => ({
  text: { status: "generated", div: `<div xmlns="http://www.w3.org/1999/xhtml">${content}</div>` },
});

const createEntry = (resourceType: string, id: string, elements: object): object => ({
  fullUrl: `${SERVER}/${resourceType}/${id}`,
  resource: { resourceType, id, ...elements },
});

function createDocument(size: number, createElements: (index: number) => object): object {
  const composition = { status: "final", type: { text: "a" }, date: "2020", title: "a" };
  return {
    resourceType: "Bundle",
    type: "document",
    identifier: { system: SERVER, value: "a" },
    timestamp: "2020-01-01T00:00:00Z",
    entry: [
      createEntry("Composition", "c", {
        ...composition,
        author: [{ display: "a" }],
        subject: { reference: "Basic/0" },
      }),
      ...createArray(size, (index) =>
        createEntry("Basic", `${index}`, { code: { text: "a" }, ...createElements(index) }),
      ),
    ],
  };
}

export async function createProseWorkloads(): Promise<Record<string, ScaleWorkload>> {
  const registry = await loadProfiles({ inputs: [] });
  /**
   * `violatedRule` is the only rule that `source` violates. As a warning, it causes no early exit.
   */
  const createCheck = (source: object, violatedRule?: string): (() => boolean) => {
    const resource: unknown = JSON.parse(JSON.stringify(source));
    const rules = { "dom-6": "off", ...(violatedRule && { [violatedRule]: "warning" }) } as const;
    return () => {
      const { valid, issues } = registry.validate(resource, { rules });
      return (
        valid && (violatedRule === undefined || issues.some(({ key }) => key === violatedRule))
      );
    };
  };
  const createPatientCheck = (elements: object, violatedRule?: string): (() => boolean) =>
    createCheck({ resourceType: "Patient", ...elements }, violatedRule);
  const referToNext = (index: number): object => ({ subject: { reference: `Basic/${index + 1}` } });
  const row = '<tr><td><span><a href="a">a</a></span></td></tr>';
  return {
    "a document of 1,000 and 10,000 entries in a chain": (size) =>
      createCheck(createDocument(size, referToNext)),
    "the same, none of them connected": (size) =>
      createCheck(
        createDocument(size, () => ({})),
        "reachable",
      ),
    "the same, each with a link to an anchor that is not there": (size) =>
      createCheck(
        createDocument(size, (index) => ({
          ...referToNext(index),
          ...createNarrative('<a href="#a">a</a>'),
        })),
        "narrative",
      ),
    "a table of 10,000 and 100,000 rows": (size) =>
      createPatientCheck(createNarrative(`<table>${row.repeat(size * 10)}</table>`)),
    "the same, with no end tag in each row": (size) =>
      createPatientCheck(
        createNarrative(`<table>${row.replace("</td>", "").repeat(size * 10)}</table>`),
        "narrative",
      ),
    "as many elements inside each other, never closed": (size) =>
      createPatientCheck(createNarrative("<div><span>a".repeat(size * 5)), "narrative"),
    "as many links to as many anchors": (size) =>
      createPatientCheck(
        createNarrative(
          createArray(size * 10, (index) => `<a id="a${index}" href="#a${index}">a</a>`).join(""),
        ),
      ),
    "1,000 and 10,000 elements with the same id": (size) =>
      createPatientCheck(
        { name: createArray(size, () => ({ id: "a", text: "a" })) },
        "duplicate-id",
      ),
    "the wrong hash of 1 and 10 MB": (size) =>
      createPatientCheck(
        { photo: [{ contentType: "image/png", data: "AAAA".repeat(size * 333), hash: "AAAA" }] },
        "attachment",
      ),
  };
}
