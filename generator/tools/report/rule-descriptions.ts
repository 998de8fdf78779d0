// Describes a rule from the definitions alone. The message of an issue may quote the instance.

import { findBaseType, tryGetProfile } from "../../model/model.ts";
import { getChildren, getPropertyName, walkElements } from "../../model/navigate.ts";
import type { ElementNode, ElementTypeRef } from "../../model/profile.ts";
import type { Workspace } from "../../packages/lookup/workspace.ts";
import type { Issue } from "../../runtime/tooling.ts";
import { DefinitionError } from "../../util/diagnostics.ts";
import type { RuleSample, RuleTally } from "./tally.ts";
import { UNCHECKED_CAUSES } from "./unchecked-causes.ts";

const KIND_DESCRIPTIONS: Readonly<Record<Issue["kind"], string>> = {
  structure: "A property is unknown, empty or misplaced, or has the wrong type.",
  primitive: "A value is missing or has the wrong format.",
  cardinality: "The element is missing, or occurs too often.",
  fixed: "The value differs from the fixed value.",
  pattern: "The value does not match the pattern.",
  range: "The value is outside its limits.",
  slicing: "A slice is missing or occurs too often, or an item does not fit the slices.",
  extension: "An extension is not allowed here, or is malformed.",
  reference: "A reference is malformed, or has no allowed target.",
  invariant: "The invariant does not hold.",
  binding: "The code is not in the value set.",
  profile: "The value does not conform to a profile that applies to it.",
  unchecked: "The rule cannot be evaluated.",
  limit: "The resource exceeds a limit of the validator.",
};

/** The rules for which the description of the kind would mislead. */
const KEY_DESCRIPTIONS: ReadonlyMap<string | undefined, string> = new Map([
  ["unknown-code", "The code system does not have the code."],
  ["code-fragment", "The available part of the code system does not have the code."],
  ["wrong-system", "The system is not the URL of a code system."],
  ["display", "The display is not one of those of the code."],
  ["extensible", "No code is in the value set of the extensible binding."],
  ["unknown-modifier", "The definition of a modifier extension is not available."],
  ["unmatched-item", "An item has the type of a slice, but fails its profile."],
  ["vital-signs", "The Observation does not conform to the vital signs profile of its code."],
  ["questionnaire", "The response does not match its Questionnaire."],
  ["unfinished-response", "The unfinished response lacks a required item."],
  ["narrative", "The narrative is malformed, or has a link that does not resolve."],
  ["attachment", "The size or hash of the attachment is not that of its data."],
  ["mime-type", "The profile does not list the content type."],
  ["allowed-units", "The profile does not list the unit."],
  ["duplicate-id", "Two elements have the same id."],
  ["duplicate-key", "An object has the same key twice."],
  ["duplicate-label", "A security label occurs twice."],
  ["full-url", "The fullUrl is missing or relative, or disagrees with the resource."],
  ["request-url", "The URL of the request disagrees with the resource."],
  ["reachable", "No references connect the entry to the first one."],
]);

export function describeRule(rule: RuleTally, workspace: Workspace): string {
  const { kind, key, cause } = rule;
  if (rule.element === "" && kind === "structure")
    return "The XML has an element, attribute or text that FHIR does not allow there.";
  const description =
    UNCHECKED_CAUSES[cause]?.description ?? KEY_DESCRIPTIONS.get(key) ?? KIND_DESCRIPTIONS[kind];
  // An issue does not name the version of its profile, so a detail must hold in every version.
  const details = new Set(listElements(rule, workspace).map((node) => findDetail(rule, node)));
  const [detail] = details.size === 1 ? details : [];
  if (detail === undefined) return description;
  return kind === "invariant" ? detail : `${description} ${detail}`;
}

function findDetail({ kind, key, cause }: RuleTally, element: ElementNode): string | undefined {
  const { min, max, binding, invariants } = element;
  if (kind === "invariant") return invariants.find((invariant) => invariant.key === key)?.human;
  // With a `key`, the count is that of a Questionnaire's item and not of `element`.
  if (kind === "cardinality" && key === undefined)
    return `Its cardinality is ${min}..${max === Infinity ? "*" : max}.`;
  const isAboutValueSet =
    (kind === "binding" && (key === undefined || key === "extensible")) ||
    (UNCHECKED_CAUSES[cause]?.description.includes("value set") && key === "unchecked");
  return isAboutValueSet && binding?.valueSet
    ? `The binding is to ${binding.valueSet.url}.`
    : undefined;
}

function listElements(
  { profile, element, samples }: RuleTally,
  workspace: Workspace,
): ElementNode[] {
  const fhirVersion = samples[0]?.fhirVersion ?? "4.0";
  const inputs = workspace.packages.filter((from) => from.fhirVersion === fhirVersion);
  const sources = (inputs.length > 0 ? inputs : [workspace.getCore(fhirVersion)]).flatMap(
    (from) => from.findStructure(profile) ?? [],
  );
  return [...new Set(sources)].flatMap((source) => {
    const model = tryGetProfile(source);
    if (model instanceof DefinitionError) return [];
    return walkElements(model.root).find(({ id }) => id === element) ?? [];
  });
}

/** The path of `sample` without indexes, up to the first key that FHIR does not define there. */
export function formatSamplePath(
  { type, fhirVersion, steps }: RuleSample,
  workspace: Workspace,
): string {
  const names = [type];
  let children = findBaseType(workspace.getCore(fhirVersion), type)?.root.children ?? [];
  for (const step of steps) {
    if (typeof step === "number") continue;
    const name = step.replace(/^_/, "");
    const hasName = (child: ElementNode, childType: ElementTypeRef): boolean =>
      getPropertyName(child, childType) === name;
    const element = children.find((child) =>
      child.isChoice
        ? `${child.name}[x]` === name || child.types.some((item) => hasName(child, item))
        : child.name === name,
    );
    if (element === undefined) break;
    names.push(name);
    children = getChildren(
      element,
      element.types.find((item) => hasName(element, item)),
    );
  }
  return names.join(".");
}
