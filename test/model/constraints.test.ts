import { expect, it } from "vitest";
import {
  groupChildLayers,
  intersectCardinalities,
  intersectTypeCodes,
} from "../../generator/model/constraints.ts";
import { createProfileRef } from "../../generator/model/model.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";

const CORE_URL = "http://hl7.org/fhir/StructureDefinition/";
const source = (await loadWorkspace({ inputs: [] })).getCore("4.0").findStructure(`${CORE_URL}bp`)!;
const children = groupChildLayers(
  ["Observation", "bp"].map((name) => createProfileRef(CORE_URL + name, source).profile!.root),
);

it("intersects the cardinalities of Observation and its blood pressure profile", () => {
  expect(children.get("component")).toHaveLength(2);
  expect(intersectCardinalities(children.get("component")!)).toEqual({ min: 2, max: Infinity });
  expect(intersectCardinalities(children.get("subject")!)).toEqual({ min: 1, max: 1 });
});

it("intersects the types of a choice, and ignores a layer without types", () => {
  const layers = children.get("effective[x]")!.map(({ types }) => types.map(({ code }) => code));
  expect(intersectTypeCodes([[], ...layers])).toEqual(["dateTime", "Period"]);
  expect(intersectTypeCodes([[]])).toBeUndefined();
});
