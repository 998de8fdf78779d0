import type { ConformanceResource } from "../../generator/packages/definitions/resources.ts";
import {
  isObject,
  listObjects,
  type MutableJson,
} from "../../generator/packages/formats/json-object.ts";

/** Maps each retained property to `true` (its whole value) or to a nested selection. */
interface Selection {
  [property: string]: true | Selection;
}

const selectProperties = (names: string, nested: Selection = {}): Selection => ({
  ...Object.fromEntries(names.split(" ").map((name) => [name, true])),
  ...nested,
});

const element = selectProperties(
  "id extension path representation sliceName sliceIsConstraining short definition min max base " +
    "contentReference type maxLength mustHaveValue valueAlternatives mustSupport isModifier isSummary",
  {
    slicing: selectProperties("discriminator ordered rules"),
    constraint: selectProperties("extension key severity human expression source"),
    binding: selectProperties("extension strength valueSet", {
      additional: selectProperties("purpose valueSet usage any"),
    }),
  },
);

const conceptSet = selectProperties("system version valueSet", {
  concept: selectProperties("code display"),
  filter: selectProperties("property op value"),
});

const concept = selectProperties("extension code display property", {
  designation: selectProperties("value"),
});
concept["concept"] = concept;

const expandedConcept = selectProperties("system code display abstract inactive");
expandedConcept["contains"] = expandedConcept;

const metadata = "resourceType id extension url version name title status description";

const selections: Record<ConformanceResource["resourceType"], Selection> = {
  StructureDefinition: selectProperties(
    `${metadata} fhirVersion kind abstract type baseDefinition derivation context contextInvariant`,
    { snapshot: { element }, differential: { element } },
  ),
  ValueSet: selectProperties(metadata, {
    compose: selectProperties("inactive", { include: conceptSet, exclude: conceptSet }),
    expansion: selectProperties("extension total offset parameter", { contains: expandedConcept }),
  }),
  CodeSystem: selectProperties(`${metadata} caseSensitive content hierarchyMeaning compositional`, {
    property: selectProperties("code uri"),
    concept,
  }),
};

const valueRule = /^_?(fixed|pattern|minValue|maxValue)[A-Z]/;

/** Extensions with prose or publishing metadata. Any other may define a rule, and is retained. */
const editorialExtension = new RegExp(
  "[/-](fmm|wg|summary|category|comments|normative-version|ballot-status|standards-status-reason|" +
    "display-hint|translatable|isCommonBinding|definition|copyright|no-binding|web-source|" +
    "bestpractice-explanation|assocConceptProp|hierarchy|json-type|rdf-type|xml-type)$",
);

/** Returns a copy of `resource` with only the properties that the generator reads. */
export function pruneDefinition(resource: ConformanceResource): ConformanceResource {
  const pruned = applySelection(resource, selections[resource.resourceType]) as MutableJson;
  if (resource.contained?.length) pruned["contained"] = resource.contained.map(pruneDefinition);
  // A base type is never computed from its differential.
  if ("snapshot" in resource && resource.derivation !== "constraint") delete pruned["differential"];
  return pruned as unknown as ConformanceResource;
}

function applySelection(value: unknown, selection: true | Selection): unknown {
  if (Array.isArray(value)) return value.map((item) => applySelection(item, selection));
  if (!isObject(value)) return value;
  const selected: MutableJson = {};
  for (const [key, child] of Object.entries(value)) {
    if (selection === element && valueRule.test(key)) {
      selected[key] = child;
      continue;
    }
    const childSelection = selection === true ? true : selection[key];
    if (childSelection === undefined) continue;
    if (key === "extension") {
      const rules = listObjects(child).filter(({ url }) => !editorialExtension.test(String(url)));
      if (rules.length > 0) selected[key] = rules;
    } else {
      selected[key] = applySelection(child, childSelection);
    }
  }
  return selected;
}
