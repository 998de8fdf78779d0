// The optional elements that an example includes, and the sample values of its primitives.

import { createHash } from "node:crypto";
import { isCoded, isQuantity } from "../../../model/coded-types.ts";
import { findExtensionUrl } from "../../../model/navigate.ts";
import type { Binding } from "../../../model/profile.ts";
import type { Concept } from "../../../terminology/code-set.ts";
import { getCodeSystemIndex } from "../../../terminology/code-system-index.ts";
import { getProperty } from "../../../util/json.ts";
import { chooseCode, findConcepts, PLACEHOLDER, UCUM } from "../values/codes.ts";
import {
  BASE_URL,
  createUuid,
  isPrimitiveValue,
  listPrimitives,
  OID,
  TEXT,
  type PrimitiveValue,
} from "../values/primitives.ts";
import { createResourceId, listFullUrls, listReferenceUrls } from "./addresses.ts";
import type { ExampleBuilder } from "./example-builder.ts";
import type { ExampleNode } from "./example-node.ts";
import { listTargetTypes } from "./targets.ts";

/** The element is included, with a default value. */
const PRESENT = null;

export type Sample = Readonly<Record<string, PrimitiveValue | typeof PRESENT | undefined>>;

const BY_TYPE: Readonly<Record<string, Sample>> = {
  Address: { city: "Exampletown" },
  Attachment: { contentType: PRESENT, data: PRESENT },
  Binary: { data: PRESENT },
  CodeableReference: { concept: PRESENT },
  ContactPoint: { system: "email", value: "alex@example.org" },
  Dosage: { text: "Example" },
  Expression: { language: "text/fhirpath", expression: "true" },
  HumanName: { family: "Example", given: "Alex" },
  Money: { value: PRESENT, currency: PRESENT },
  Narrative: { status: "generated" },
  Period: { start: PRESENT },
  Range: { low: PRESENT },
  Ratio: { numerator: PRESENT, denominator: PRESENT },
};

/** Values for elements that are required, by their ids in the specification. */
const BY_ELEMENT: Readonly<Record<string, PrimitiveValue>> = {
  "Address.country": "DE",
  "Address.line": "1 Example Street",
  "Address.postalCode": "12345",
  // The hash and size of the default `data`.
  "Attachment.hash": createHash("sha1").update(TEXT).digest("base64"),
  "Attachment.size": TEXT.length,
  "Bundle.entry.response.status": "200 OK",
  "Bundle.link.relation": "self",
  "HumanName.text": "Alex Example",
  "Patient.birthDate": "1980-01-15",
};

/** The unit that the invariants of each Quantity type require. */
const UNITS: Readonly<Record<string, string>> = { Age: "a", Distance: "m", Duration: "d" };

export function buildSample(node: ExampleNode, builder: ExampleBuilder): Sample {
  if (node.isPrimitive) return {};
  if (node.isResource) return { ...BY_TYPE[node.type], ...buildResourceSample(node, builder) };
  const { type, member, parent } = node;
  if (type === "CodeableConcept") return buildConceptSample(node, builder);
  if (type === "Coding") return buildCodingSample(node, builder);
  if (isQuantity({ code: type, definition: node.spec.definition }))
    return buildQuantitySample(node, builder);
  if (type === "Reference") return buildReferenceSample(node, builder);
  if (type === "Identifier") return buildIdentifierSample(node, builder);
  if (type === "Extension") return { url: getExtensionUrl(node) };
  if (type === "Meta" && parent?.isResource)
    return { profile: builder.choices.findClaimUrl(parent) };
  if (type === "ContactPoint" && (builder.findChildValue(node, "system") ?? "email") !== "email")
    return { system: PRESENT, value: "555-0100" };
  if (parent?.type === "Bundle" && member?.name === "entry")
    return { fullUrl: PRESENT, resource: PRESENT };
  if (member?.elements[0].id === "Observation.component") return { value: PRESENT };
  if (member?.elements[0].id === "Bundle.entry.request") {
    const [resource] = builder.listChildren(parent, "resource");
    return { method: "POST", url: resource?.type ?? "Patient" };
  }
  return BY_TYPE[type] ?? {};
}

/** The candidate values of a primitive `node`, best first. */
export function listCandidateValues(node: ExampleNode, builder: ExampleBuilder): PrimitiveValue[] {
  const { pattern, parent, member, type, elements } = node;
  if (isPrimitiveValue(pattern)) return [pattern];
  if (!parent || !member) return [];
  if (member.elements[0].id === "Reference.reference") return listReferenceUrls(parent, builder);
  if (member.elements[0].id === "Bundle.entry.fullUrl") return listFullUrls(parent, builder);
  const preset = builder.getSample(parent)[member.name] ?? BY_ELEMENT[member.elements[0].id];
  const sample =
    type === "integer64" ? preset?.toString() : (preset ?? createUniqueKey(node, builder));
  const isCode = member.name === "code" && isCoding(parent);
  const concepts = isCode
    ? listConcepts(parent, builder, null)
    : findConcepts(listBindings(node), { isBare: true });
  const codes = concepts.map(({ code }) => code);
  const isListed = (value: PrimitiveValue): boolean =>
    codes.length === 0 ||
    isCode ||
    findConcepts(listBindings(node), { code: value, isBare: true }).length > 0;
  const preferred = [...(sample !== undefined && isListed(sample) ? [sample] : []), ...codes];
  const bounds = member.name === "value" ? [...elements, ...parent.elements] : elements;
  const values = listPrimitives(type, elements, preferred, bounds);
  const listed = values.filter((value) => preferred.includes(value));
  if (codes.length > 0 && listed.length > 0) return listed;
  return values.length > 0 ? values : listPrimitives(type, [], preferred);
}

/** Element ids and linkIds must be unique within a resource. */
function createUniqueKey(node: ExampleNode, builder: ExampleBuilder): string | undefined {
  const name = node.member?.name;
  if (name !== "linkId" && (name !== "id" || node.parent?.isResource)) return undefined;
  const keys = [...builder.nodes].filter(
    (item) => item.member?.name === name && item.resource === node.resource,
  );
  return `example-${keys.indexOf(node) + 1}`;
}

function listBindings(node: ExampleNode | undefined): Binding[] {
  if (!node || !isCoded({ code: node.type, definition: node.spec.definition })) return [];
  return node.elements.flatMap(({ binding }) => binding ?? []);
}

function isCoding({ type, spec: { definition } }: ExampleNode): boolean {
  return type === "Coding" || isQuantity({ code: type, definition });
}

/** The codes for a Coding or a Quantity, from the bindings of `node`, its parent and its `code`. */
function listConcepts(
  node: ExampleNode,
  builder: ExampleBuilder,
  code = builder.findChildValue(node, "code"),
): Concept[] {
  const expected = { system: builder.findChildValue(node, "system"), code };
  const bindings = [...listBindings(node), ...listBindings(builder.findChild(node, "code"))];
  const parentBindings =
    node.parent?.type === "CodeableConcept" ? listConceptBindings(node.parent) : [];
  const common = findConcepts([...parentBindings, ...bindings], expected);
  // Only one of a concept's codings needs to meet its binding.
  return common.length > 0 ? common : findConcepts(bindings, expected);
}

function listConceptBindings(concept: ExampleNode): Binding[] {
  const { parent } = concept;
  const inherited = parent?.type === "CodeableReference" ? listBindings(parent) : [];
  return [...inherited, ...listBindings(concept)];
}

function buildConceptSample(node: ExampleNode, builder: ExampleBuilder): Sample {
  const codings = node.members.get("coding");
  if (codings && codings.getRequiredItems().length > 0) return {};
  const [coding] = codings?.getDefaultItems() ?? [];
  const isKnown =
    coding && (listConcepts(coding, builder).length > 0 || builder.findChildValue(coding, "code"));
  return isKnown || node.members.get("text")?.max === 0 ? { coding: PRESENT } : { text: PRESENT };
}

function buildCodingSample(node: ExampleNode, builder: ExampleBuilder): Sample {
  const [concept] = listConcepts(node, builder);
  const system = builder.findChildValue(node, "system") ?? concept?.system ?? PLACEHOLDER.system;
  const codeSystem = node.source.package.findCodeSystem(String(system))?.resource;
  const code =
    builder.findChildValue(node, "code") ??
    concept?.code ??
    chooseCode(system, codeSystem?.concept);
  // A value set may have a different display, but validators use that of the code system.
  const defined = codeSystem && getCodeSystemIndex(codeSystem).concepts.get(String(code));
  const display = defined?.display ?? concept?.display;
  // `create` fills in a fixed code, and would have to be given its display.
  const isIncluded =
    builder.findChild(node, "code")?.pattern === undefined || node.members.get("display")?.min;
  const includeIfFixed = (name: string): typeof PRESENT | undefined =>
    builder.findChildValue(node, name) === undefined ? undefined : PRESENT;
  return {
    system: String(system),
    code: String(code),
    version: includeIfFixed("version"),
    display: (isIncluded && display?.trim()) || includeIfFixed("display"),
  };
}

function buildQuantitySample(node: ExampleNode, builder: ExampleBuilder): Sample {
  const concepts = listConcepts(node, builder);
  const concept = concepts.find(({ code }) => code === UNITS[node.type]) ?? concepts[0];
  const bound = node.elements.map(({ limits }) => limits.minValue ?? limits.maxValue).find(Boolean);
  const code =
    builder.findChildValue(node, "code") ??
    getProperty(bound?.value, "code") ??
    concept?.code ??
    UNITS[node.type];
  const system = builder.findChildValue(node, "system") ?? concept?.system ?? UCUM;
  const isRequired = (name: string): boolean => (node.members.get(name)?.min ?? 0) > 0;
  if (code === undefined && !["system", "code"].some(isRequired) && node.type !== "Count")
    return { value: PRESENT };
  const unit = String(code ?? chooseCode(system));
  const text = system === UCUM ? unit : (concept?.display ?? unit);
  return { value: PRESENT, unit: text, system: String(system), code: unit };
}

const URI_SYSTEM = "urn:ietf:rfc:3986";

function buildIdentifierSample(node: ExampleNode, builder: ExampleBuilder): Sample {
  const isUri = builder.findChildValue(node, "system") === URI_SYSTEM;
  return { system: OID, value: isUri ? createUuid(1) : "12345" };
}

function getExtensionUrl({ spec }: ExampleNode): string {
  const [slice] = spec.slices[0]?.elements ?? [];
  const url = spec.profiles[0]?.url ?? (slice && findExtensionUrl(slice));
  return url ?? `${BASE_URL}/StructureDefinition/example`;
}

function buildResourceSample(node: ExampleNode, builder: ExampleBuilder): Sample {
  const includeIf = (isIncluded: unknown): typeof PRESENT | undefined =>
    isIncluded ? PRESENT : undefined;
  const [value, ...parts] = ["value", "component", "hasMember"].map((key) => node.members.get(key));
  // An Observation gets a value even where that is optional.
  const isMeasured =
    node.type === "Observation" &&
    value?.elements.some(({ mustSupport, slices }) => mustSupport || slices.length > 0) &&
    parts.every((member) => member?.getRequiredItems().length === 0);
  return {
    id: createResourceId(node, builder),
    meta: includeIf(builder.choices.findClaimUrl(node)),
    value: includeIf(isMeasured),
  };
}

function buildReferenceSample(node: ExampleNode, builder: ExampleBuilder): Sample {
  const type = builder.choices.targets.get(node)?.type ?? listTargetTypes(node)[0] ?? "Patient";
  return { reference: PRESENT, type: node.members.get("type")?.min ? type : undefined };
}
