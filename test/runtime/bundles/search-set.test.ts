import { describe, expect, it } from "vitest";
import {
  createSearchSet,
  referenceTo,
  toOperationOutcome,
} from "../../../generator/runtime/index.ts";
import { loadProfiles } from "../../../generator/index.ts";

const registry = await loadProfiles({ inputs: [] });
const baseUrl = "https://example.org/fhir";
const patient = { resourceType: "Patient", id: "7" };
const observation = { resourceType: "Observation", id: "a", status: "final", code: { text: "x" } };

describe("createSearchSet", () => {
  it.each(["3.0", "4.0", "4.3", "5.0"] as const)(
    "builds a valid page in FHIR %s",
    (fhirVersion) => {
      const outcome = toOperationOutcome([]);
      const match = { ...observation, subject: referenceTo(patient) };
      const links = { self: "Observation?code=x", next: "https://example.org/page/2", last: null };
      const bundle = createSearchSet({
        baseUrl,
        matches: [match],
        includes: [patient, match, outcome],
        total: 9,
        links,
      });
      expect(bundle).toEqual({
        resourceType: "Bundle",
        type: "searchset",
        total: 9,
        link: [
          { relation: "self", url: `${baseUrl}/Observation?code=x` },
          { relation: "next", url: "https://example.org/page/2" },
        ],
        entry: [
          {
            fullUrl: `${baseUrl}/Observation/a`,
            resource: { ...observation, subject: { reference: "Patient/7" } },
            search: { mode: "match" },
          },
          { fullUrl: `${baseUrl}/Patient/7`, resource: patient, search: { mode: "include" } },
          {
            fullUrl: expect.stringMatching(/^urn:uuid:/),
            resource: outcome,
            search: { mode: "outcome" },
          },
        ],
      });
      expect(match.subject.reference).toMatch(/^urn:uuid:/);
      const { issues } = registry.validate(bundle, { fhirVersion });
      expect(issues.filter(({ severity }) => severity === "error")).toEqual([]);
    },
  );

  it("counts the matches only if there is no other page", () => {
    expect(createSearchSet({ baseUrl, matches: [] })).toEqual({
      resourceType: "Bundle",
      type: "searchset",
      total: 0,
    });
    expect(
      createSearchSet({ baseUrl: `${baseUrl}/`, matches: [patient], includes: [observation] }),
    ).toMatchObject({ total: 1, entry: [{ fullUrl: `${baseUrl}/Patient/7` }, {}] });
    expect(
      createSearchSet({ baseUrl, matches: [patient], links: { next: "?page=2" } }),
    ).not.toHaveProperty("total");
  });

  it.each([
    [{ matches: [{ resourceType: "Patient" }] }, /entry\[0].resource.id: expected an id/],
    [{ matches: [{ ...patient, id: "../1" }] }, /expected an id of 1 to 64/],
    [{ matches: [patient, { ...patient, active: true }] }, /two that differ/],
    [
      { matches: [{ ...observation, subject: referenceTo({ resourceType: "Patient" }) }] },
      /id on the Patient/,
    ],
    [{ matches: [patient], total: 0 }, /at least 1/],
    [{ matches: [], baseUrl: "/fhir" }, /baseUrl/],
  ])("rejects %j", (input, message) => {
    expect(() => createSearchSet({ baseUrl, ...input })).toThrow(message);
  });
});

it("toOperationOutcome locates a choice, also from issues that were serialized", () => {
  const { issues } = registry.validate({ ...observation, valueQuantity: { unit: 1 } });
  const errors = issues.filter(({ severity }) => severity === "error");
  expect(toOperationOutcome(JSON.parse(JSON.stringify(errors))).issue).toEqual([
    expect.objectContaining({
      severity: "error",
      expression: ["Observation.value.ofType(Quantity).unit"],
    }),
  ]);
});
