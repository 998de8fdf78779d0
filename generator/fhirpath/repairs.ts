import type { Invariant } from "../model/profile.ts";
import type { Helper } from "./values/js-expr.ts";

export type Repair = {
  /** The expressions to match, with whitespace collapsed. Invariant keys are not unique. */
  readonly published: readonly string[];
  /** Set only if two invariants have the same expression. */
  readonly key?: string;
  readonly reason: string;
} & ({ readonly native: Helper } | { readonly rewrite: (published: string) => string });

const addGuard = (guard: string) => (published: string) => `${guard} implies (${published})`;
const replacePart = (part: string | RegExp, replacement: string) => (published: string) =>
  published.replace(part, () => replacement);
const anchorPattern = (published: string): string =>
  published.replace(/\('(.*)'\)$/, (_, pattern) => `('^${pattern}$')`);

const formatLocalReference = (root: string): string =>
  `reference.startsWith('#').not() or (reference.substring(1).trace('url') in %${root}.contained.id.trace('ids'))`;
const CONTAINER_REFERENCE = `${formatLocalReference("rootResource")} or (reference='#' and %rootResource!=%resource)`;

const formatIsReferenced = (filter: string): string =>
  `('#'+id in (%resource.descendants().reference | %resource.descendants().${filter}(canonical) | %resource.descendants().${filter}(uri) | %resource.descendants().${filter}(url)))`;
const formatDom3 = (isReferenced: string, filter: string, last: string): string =>
  `contained.where((${isReferenced} or descendants().where(reference = '#').exists() or descendants().where(${filter}(canonical) = '#').exists() or descendants().where(${filter}(${last}) = '#').exists()).not()).trace('unmatched', id).empty()`;

const formatCnt3 = (hasCode: string, valueGuard: string): string =>
  `(${hasCode} or value.empty()) and (system.empty() or system = %ucum) and (code.empty() or code = '1') and (value.empty() or ${valueGuard}value.toString().contains('.').not())`;

export const REPAIRS: readonly Repair[] = [
  {
    published: [
      "contained.where(('#'+id in %resource.descendants().reference).not()).empty()",
      formatDom3(formatIsReferenced("as"), "as", "canonical"),
      formatDom3(`(id.exists() and ${formatIsReferenced("as")})`, "as", "uri"),
      formatDom3(formatIsReferenced("ofType"), "ofType", "canonical"),
    ],
    native: "areContainedReferenced",
    reason:
      "dom-3 walks the resource four times for each contained one, and ignores links in the narrative",
  },
  {
    published: ["text.`div`.exists()", "text.div.exists()"],
    key: "dom-6",
    native: "hasNarrative",
    reason: "dom-6 is not meant for contained resources",
  },
  {
    published: [formatLocalReference("resource"), formatLocalReference("rootResource")],
    native: "hasLocalTarget",
    reason:
      "ref-1 is empty without a reference and for a bare #, and in STU3 ignores contained siblings",
  },
  {
    published: [CONTAINER_REFERENCE, `reference.exists() implies (${CONTAINER_REFERENCE})`],
    native: "hasLocalTargetOrContainer",
    reason: "ref-1 is empty without a reference in R4B, and compares whole resources",
  },
  {
    published: ["htmlChecks()", "htmlchecks()"],
    key: "txt-1",
    native: "hasBasicMarkup",
    reason: "txt-1 shares its expression with txt-2, and is about the markup",
  },
  {
    published: ["htmlChecks()", "htmlchecks()"],
    key: "txt-2",
    native: "hasVisibleContent",
    reason: "txt-2 shares its expression with txt-1, and is about the content",
  },
  {
    published: [formatCnt3("code", ""), formatCnt3("code.exists()", "value.hasValue().not() or ")],
    native: "isCountIntegral",
    reason: "cnt-3 is in every guard that allows extensions, and would let 0.5 pass as 5e-1",
  },
  {
    published: ["low.empty() or high.empty() or (low <= high)"],
    key: "rng-2",
    native: "isRangeAscending",
    reason:
      "rng-2 is in every guard that allows extensions, and should not import the general comparison",
  },
  {
    published: ["fullUrl.contains('/_history/').not()"],
    rewrite: addGuard("fullUrl.exists()"),
    reason: "bdl-8 is empty without a fullUrl",
  },
  {
    published: ["name.matches('[A-Z]([A-Za-z0-9_]){0,254}')"],
    rewrite: (published) => addGuard("name.exists()")(anchorPattern(published)),
    reason: "the rules on names in R4 are empty without a name, and accept any text with a capital",
  },
  {
    published: [
      String.raw`path.matches('[^\\s\\.,:;\\\'"\\/|?!@#$%&*()\\[\\]{}]{1,64}(\\.[^\\s\\.,:;\\\'"\\/|?!@#$%&*()\\[\\]{}]{1,64}(\\[x\\])?(\\:[^\\s\\.]+)?)*')`,
      String.raw`path.matches('[A-Za-z][A-Za-z0-9]*(\\.[a-z][A-Za-z0-9]*(\\[x])?)*')`,
    ],
    rewrite: anchorPattern,
    reason: "eld-19 and eld-20 in R4 are meant to match the whole path",
  },
  {
    published: [
      "probability is decimal implies probability.as(decimal) <= 100",
      "probability is decimal implies (probability as decimal) <= 100",
    ],
    rewrite: addGuard("probability.exists()"),
    reason: "ras-2 is empty without a probability",
  },
  {
    published: ["operator = 'exists' implies (answer is Boolean)"],
    rewrite: replacePart("Boolean", "boolean"),
    reason: "que-7 in R4 names FHIRPath's type, which no element has",
  },
  {
    published: ["enableWhen.count() > 2 implies enableBehavior.exists()"],
    rewrite: replacePart("> 2", "> 1"),
    reason: "que-12 in R4 starts at three conditions instead of two",
  },
  {
    published: [
      "clinicalStatus.exists() or verificationStatus.coding.where(system='http://terminology.hl7.org/CodeSystem/condition-ver-status' and code = 'entered-in-error').exists() or category.select($this='problem-list-item').empty()",
    ],
    rewrite: replacePart(
      "category.select($this='problem-list-item')",
      "category.coding.where(system='http://terminology.hl7.org/CodeSystem/condition-category' and code='problem-list-item')",
    ),
    reason: "con-3 in R4 compares a concept with a string",
  },
  {
    published: [
      "abatement.empty() or (abatement as boolean).not() or clinicalStatus='resolved' or clinicalStatus='remission' or clinicalStatus='inactive'",
    ],
    rewrite: addGuard("abatement.ofType(boolean).exists()"),
    reason: "con-4 in STU3 is empty for an abatement that is not a boolean",
  },
  {
    published: ["searchType implies type = 'string'"],
    rewrite: addGuard("searchType.exists()"),
    reason: "opd-2 in STU3 is empty without a searchType",
  },
  {
    published: [
      "valueSet.is(uri).not() or valueSet.as(uri).startsWith('http:') or valueSet.as(uri).startsWith('https') or valueSet.as(uri).startsWith('urn:')",
    ],
    rewrite: addGuard("valueSet.exists()"),
    reason: "eld-12 in STU3 is empty without a valueSet",
  },
  {
    published: ["mustHaveValue.value implies valueAlternatives.empty()"],
    rewrite: () => "mustHaveValue.hasValue() and mustHaveValue implies valueAlternatives.empty()",
    reason: "eld-28 is empty without mustHaveValue, and would forbid all valueAlternatives",
  },
  {
    published: [
      "(component.empty() and related.empty()) implies (dataAbsentReason or value)",
      "(component.empty() and hasMember.empty()) implies (dataAbsentReason or value)",
    ],
    rewrite: replacePart(
      "dataAbsentReason or value",
      "dataAbsentReason.exists() or value.exists()",
    ),
    reason: "vs-2 treats a value of false as missing",
  },
  {
    published: ["substanceExposureRisk.exists() and code.empty()"],
    rewrite: () => "%resource.code.empty()",
    reason:
      "inv-1 of substanceExposureRisk is declared on the extension, but is written for the resource",
  },
  {
    published: ["telecom or endpoint"],
    rewrite: () => "telecom.exists() or endpoint.exists()",
    reason: "pd-1 fails on a second telecom or endpoint",
  },
  {
    published: ["value.empty() or code!=component.code"],
    rewrite: replacePart("code!=component.code", "(code in component.code).not()"),
    reason: "the first text of obs-7, which STU3 guides still carry, is empty without components",
  },
  {
    published: ["($this as dateTime).toString().length() >= 8"],
    rewrite: addGuard("($this as dateTime).hasValue()"),
    reason: "vs-1 is empty for a Period, and for a dateTime that has only extensions",
  },
  {
    published: [
      "offset.empty() or (when.exists() and ((when in ('C' | 'CM' | 'CD' | 'CV')).not()))",
    ],
    rewrite: () =>
      "offset.empty() or (when.exists() and when.all(($this in ('C' | 'CM' | 'CD' | 'CV')).not()))",
    reason: "tim-9 fails on a second code in when",
  },
  {
    published: [
      "element.where(type.code='Reference' and id.endsWith('.reference') and type.targetProfile.exists() and id.substring(0,$this.length()-10) in %context.element.where(type.code='CodeableReference').id).exists().not()",
      "element.where(type.code='CodeableConcept' and id.endsWith('.concept') and binding.exists() and id.substring(0,$this.length()-8) in %context.element.where(type.code='CodeableReference').id).exists().not()",
    ],
    rewrite: replacePart("$this.length()", "id.length()"),
    reason: "sdf-24 and sdf-25 in R4B take the length of the element instead of its id",
  },
  {
    published: [
      "composition.exists() implies (composition.resolve().section.entry.reference.where(resolve() is Observation) in (result.reference|result.reference.resolve().hasMember.reference))",
    ],
    rewrite: () =>
      "composition.resolve().section.entry.reference.where(resolve() is Observation).subsetOf(result.reference | result.reference.resolve().hasMember.reference)",
    reason: "dgr-1 fails unless the composition has exactly one observation",
  },
  {
    published: ["targetProfile.exists() implies (type = 'Reference' or type = 'canonical')"],
    rewrite: replacePart(
      /\)$/,
      " or type.memberOf('http://hl7.org/fhir/ValueSet/resource-types'))",
    ),
    reason: "opd-3 before R5 rejects a target profile on a parameter that is a resource",
  },
  {
    published: [
      "targetProfile.exists() implies (type = 'Reference' or type = 'canonical' or type.memberOf('http://hl7.org/fhir/ValueSet/resource-types'))",
    ],
    rewrite: replacePart("/resource-types", "/all-resource-types"),
    reason: "opd-3 in R5 omits the abstract resource types",
  },
];

export function findRepair(invariant: Pick<Invariant, "key" | "expression">): Repair | undefined {
  const { key, expression = "" } = invariant;
  const text = expression.trim().replace(/\s+/g, " ");
  return REPAIRS.find((repair) => repair.published.includes(text) && (repair.key ?? key) === key);
}
