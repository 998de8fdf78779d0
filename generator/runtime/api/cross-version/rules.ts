// Builds the rules table of a cross-version extension that no generated profile names.

import { linkOnce } from "../../support/caches.ts";
import { getItems, getProperty, type Json } from "../../support/json.ts";
import {
  DATATYPE_URL,
  getDatatypeInvariant,
  type CarriedType,
  type ExtensionContent,
  type ExtensionNode,
} from "../../tables/cross-version.ts";
import { CORE_URL } from "../../support/fhir.ts";
import type { DefinitionSource, Rules } from "../../tables/tables.ts";
import type { BoundElement } from "./tokens.ts";

export type FindDefinition = (url: string) => DefinitionSource | undefined;

function hasDatatype(extension: unknown): boolean {
  const parts = (extension as Json)["extension"];
  return (
    parts === undefined || getItems(parts).some((part) => getProperty(part, "url") === DATATYPE_URL)
  );
}

function getValueKey({ code }: CarriedType): string {
  return `value${code.charAt(0).toUpperCase()}${code.slice(1)}`;
}

function buildTypeRules(
  { profiles, targets, ignoresBinding }: CarriedType,
  { binding, name }: BoundElement,
  findDefinition: FindDefinition,
): Rules {
  // An abstract type has no definition, and allows any resource.
  const findCandidate = (type: string): DefinitionSource | string =>
    findDefinition(CORE_URL + type) ?? "Resource";
  const bindingRules =
    typeof binding === "object"
      ? { binding: linkOnce(binding, "", () => () => binding) }
      : {
          extensible: name,
          unchecked: { "the extensible binding": "its codes were not generated" },
        };
  return {
    ...(binding && !ignoresBinding && bindingRules),
    ...(profiles.length > 0 && { profiles: profiles.map(findCandidate) }),
    ...(targets.length > 0 && { targets: targets.map(findCandidate) }),
  };
}

function buildSliceRules(part: ExtensionNode<BoundElement>, findDefinition: FindDefinition): Rules {
  const { url, min, max, element, content, datatype } = part;
  const head = { url, ...(min > 0 && { min }), ...(max < Infinity && { max }) };
  if (max === 0) return head;
  if (content && element) return { ...head, ...buildRules(url, content, element, findDefinition) };
  if (datatype === undefined) {
    const definition = findDefinition(url);
    return { ...head, ...(definition && { profiles: [definition] }) };
  }
  const value = { min: 1, only: ["valueString"], fixed: datatype };
  return { ...head, elements: { url: { fixed: url }, "value[x]": value } };
}

export function buildRules(
  url: string,
  { values, parts, requiresDatatype }: ExtensionContent<BoundElement>,
  element: BoundElement,
  findDefinition: FindDefinition,
): Rules {
  const min = parts.reduce((sum, part) => sum + part.min, 0);
  const slices = Object.fromEntries(
    parts.map((part) => [part.name, buildSliceRules(part, findDefinition)]),
  );
  const variants = Object.fromEntries(
    values.map((type) => [getValueKey(type), buildTypeRules(type, element, findDefinition)]),
  );
  const value = { min: parts.length > 0 ? 0 : 1, only: Object.keys(variants), variants };
  const { key, ...texts } = getDatatypeInvariant();
  return {
    ...(requiresDatatype && { invariants: { [key]: { ...texts, test: hasDatatype } } }),
    elements: {
      extension: parts.length > 0 ? { min, slices } : { max: 0 },
      url: { fixed: url },
      "value[x]": values.length > 0 ? value : { max: 0 },
    },
  };
}
