// The mutations that `generateMutants` applies.

import { getProperty, isJson } from "../../generator/util/json.ts";

/** A property of an object, or an item of an array. */
export interface JsonNode {
  readonly container: object;
  readonly key: string;
  readonly value: unknown;
  readonly parent: JsonNode | undefined;
  /** The property's name, also for the items of its array. */
  readonly name: string;
  readonly path: string;
}

export type Picker = <Item>(items: readonly Item[]) => Item;

export interface Mutation {
  readonly kind: string;
  /** How often it is chosen, relative to the other mutations that apply to some node. */
  readonly weight: number;
  appliesTo(node: JsonNode): boolean;
  apply(node: JsonNode, pick: Picker, nodes: readonly JsonNode[]): void;
}

const CORE = "http://hl7.org/fhir/StructureDefinition/";
export const UCUM = "http://unitsofmeasure.org";
const ABSENT = { url: `${CORE}data-absent-reason`, valueCode: "unknown" };
export const OTHER_UUID = "urn:uuid:0c3151bd-1cbf-4d64-b04d-cd9187a4c6e0";
const RESOURCE_TYPES = ["Patient", "Practitioner", "Organization", "Device", "Group", "Basic"];
const CODES = ["no-such-code", "unknown", "active", "other", "final", "entered-in-error", "mg"];
const SYSTEMS = ["http://fhir.test/codes", "http://loinc.org", "http://snomed.info/sct", UCUM];

const EXTENSIONS = [
  ABSENT,
  { url: `${CORE}data-absent-reason`, valueString: "unknown" },
  { url: `${CORE}patient-birthTime`, valueDateTime: "2001-02-03T04:05:06Z" },
  { url: `${CORE}patient-mothersMaidenName`, valueString: "Muster" },
  { url: `${CORE}iso21090-ADXP-streetName`, valueString: "Main Street" },
  { url: `${CORE}request-doNotPerform`, valueBoolean: true },
  { url: "http://fhir.test/extension", valueString: "text" },
  { url: "http://fhir.test/extension" },
  { url: "relative", valueString: "text" },
];

const CHOICE_VALUES = {
  String: "text",
  Boolean: true,
  Integer: 3,
  Code: "other",
  DateTime: "2020-02-03",
  Period: { start: "2020-02-03" },
  Quantity: { value: 1, unit: "mg", system: UCUM, code: "mg" },
  Range: { low: { value: 1, unit: "mg", system: UCUM, code: "mg" } },
  Coding: { system: "http://fhir.test/codes", code: "a" },
  CodeableConcept: { text: "text" },
  Reference: { display: "text" },
};

const CHOICE =
  /^(value|effective|onset|abatement|medication|deceased|multipleBirth|occurrence|performed|dose|rate|bounds|asNeeded|item|reported|author|collected|start|due|allowed)(String|Boolean|Integer|Decimal|Code|Uri|Date|DateTime|Instant|Period|Quantity|Range|Ratio|Coding|CodeableConcept|Reference|Identifier|Address|Duration|Attachment)$/;

/** Elements that many types have, and that profiles tend to forbid or constrain. */
const COMMON_ELEMENTS = {
  id: "added",
  implicitRules: "http://fhir.test/rules",
  language: "de-CH",
  text: "text",
  display: "text",
  comparator: "<",
  use: "old",
  period: { start: "2021-01-01", end: "2020-01-01" },
  identifier: [{ system: "http://fhir.test/ids", value: "1" }],
  note: [{ text: "text" }],
  dataAbsentReason: { text: "text" },
  encounter: { reference: "Encounter/1" },
  contained: [{ resourceType: "Organization", id: "unused", name: "Unused" }],
};

const isItem = ({ container }: JsonNode): boolean => Array.isArray(container);
const isArray = ({ value }: JsonNode): boolean => Array.isArray(value);
export const isObject = ({ value }: JsonNode): boolean => isJson(value);
const isElement = ({ name }: JsonNode): boolean => name !== "resourceType";
const isPrimitive = (node: JsonNode): boolean => typeof node.value !== "object" && isElement(node);
const isText = (node: JsonNode): boolean => typeof node.value === "string" && isElement(node);
const isCoded = (node: JsonNode): boolean => matchesPattern(node, /^[a-z][a-z-]*$/) || isCode(node);
const isCode = (node: JsonNode): boolean => isText(node) && node.name === "code";
const isDate = (node: JsonNode): boolean => matchesPattern(node, /^\d{4}-\d\d-\d\d/);
const isUrl = (node: JsonNode): boolean => matchesPattern(node, /^(https?|urn):/);
const isReference = (node: JsonNode): boolean => isText(node) && node.name === "reference";
const isChoice = (node: JsonNode): boolean => !isItem(node) && CHOICE.test(node.name);
const isExtension = (node: JsonNode): boolean => isItem(node) && node.name === "extension";
export const isEntry = ({ path }: JsonNode): boolean => /^Bundle\.entry\[\d+\]$/.test(path);
export const createNameMatcher = (name: string) => (node: JsonNode) =>
  isText(node) && node.name === name;

function matchesPattern(node: JsonNode, pattern: RegExp): boolean {
  return isText(node) && pattern.test(String(node.value));
}

export function setProperty(container: unknown, key: string, value: unknown): void {
  Reflect.set(container as object, key, value);
}

export function appendToArray(container: unknown, key: string, item: unknown): void {
  const items = getProperty(container, key);
  setProperty(container, key, Array.isArray(items) ? [...(items as unknown[]), item] : [item]);
}

/** Also removes containers that become empty, which would be a second error. */
function removeNode({ container, key, parent }: JsonNode): void {
  if (Array.isArray(container)) container.splice(Number(key), 1);
  else Reflect.deleteProperty(container, key);
  if (parent && Object.keys(container).length === 0) removeNode(parent);
}

function setChoice({ container, name }: JsonNode, pick: Picker): void {
  const [type, value] = pick(Object.entries(CHOICE_VALUES));
  setProperty(container, name.replace(CHOICE, `$1${type}`), value);
}

function listValuesWithSameName({ name, value }: JsonNode, nodes: readonly JsonNode[]): unknown[] {
  return nodes
    .filter((other) => other.name === name && typeof other.value === typeof value)
    .map((other) => other.value);
}

export function defineMutation(
  kind: string,
  weight: number,
  appliesTo: Mutation["appliesTo"],
  apply: Mutation["apply"],
): Mutation {
  return { kind, weight, appliesTo, apply };
}

/** The mutation replaces the node's value with a random item from `listAlternatives`. */
export function defineReplacement(
  kind: string,
  weight: number,
  appliesTo: Mutation["appliesTo"],
  listAlternatives: (
    text: string,
    node: JsonNode,
    nodes: readonly JsonNode[],
  ) => readonly unknown[],
): Mutation {
  return defineMutation(kind, weight, appliesTo, (node, pick, nodes) =>
    setProperty(node.container, node.key, pick(listAlternatives(String(node.value), node, nodes))),
  );
}

export const MUTATIONS: readonly Mutation[] = [
  defineMutation("drop element", 14, (node) => !isItem(node) && isElement(node), removeNode),
  defineMutation("drop item", 3, isItem, removeNode),
  defineMutation("drop extension", 2, isExtension, removeNode),
  defineMutation("drop entry", 4, isEntry, removeNode),
  defineMutation("duplicate item", 5, isItem, ({ container, value }) =>
    (container as unknown[]).push(value),
  ),
  defineMutation(
    "reorder",
    2,
    ({ value }) => Array.isArray(value) && value.length > 1,
    ({ value }) => (value as unknown[]).reverse(),
  ),
  defineReplacement("change code", 6, isCoded, (text) => [
    ...CODES,
    text.toUpperCase(),
    `${text}0`,
  ]),
  defineReplacement("change system", 4, createNameMatcher("system"), (text) => [
    ...SYSTEMS,
    `${text}.1`,
  ]),
  defineReplacement("change url", 2, isUrl, (text) => [
    `${text}0`,
    "http://fhir.test/other",
    OTHER_UUID,
  ]),
  defineReplacement("malformed url", 2, isUrl, (text) => [
    `${text} x`,
    "relative",
    "urn:oid:1.02.x",
    "urn:uuid:1",
    OTHER_UUID.replace("c3151bd", "C3151BD"),
  ]),
  defineReplacement("malformed date", 2, isDate, (text) => [
    "2023-02-30",
    "03.02.2020",
    `${text.slice(0, 10)}T10:00:00`,
    `${text.slice(0, 10)}T10:00+01:00`,
    `${text.slice(0, 10)}T24:00:00Z`,
  ]),
  defineReplacement("change date", 3, isDate, (text) => [
    text.slice(0, 4),
    text.slice(0, 7),
    text.slice(0, 10),
    `${text.slice(0, 10)}T10:00:00Z`,
    `1900${text.slice(4)}`,
    `2096${text.slice(4)}`,
  ]),
  defineReplacement("change text", 3, isText, (text) => [
    `${text}1`,
    text.slice(1),
    "x".repeat(65),
    "a_b",
  ]),
  defineReplacement("white space", 2, isText, (text) => [
    ` ${text}`,
    `${text} `,
    " ",
    "a  b",
    "a\nb",
  ]),
  defineReplacement(
    "change number",
    2,
    ({ value }) => typeof value === "number",
    () => [0, -1, 1.5, 1000, 2 ** 31],
  ),
  defineReplacement(
    "flip boolean",
    1,
    ({ value }) => typeof value === "boolean",
    (_, { value }) => [!value],
  ),
  defineReplacement("value from elsewhere", 3, isPrimitive, (_, node, nodes) =>
    listValuesWithSameName(node, nodes),
  ),
  defineReplacement("wrong JSON kind", 3, isElement, (text, { value }) =>
    typeof value === "object" ? ["text", 1, true] : [text, 1, true, { value }],
  ),
  defineReplacement("wrap in array", 1, isElement, (_, { value }) => [[value]]),
  defineReplacement("unwrap array", 1, isArray, (_, { value }) => [(value as unknown[])[0]]),
  defineReplacement("null", 1, isElement, () => [null]),
  defineReplacement("empty", 2, isElement, (_, node) => [
    isArray(node) ? [] : isObject(node) ? {} : "",
  ]),
  defineMutation("swap choice type", 4, isChoice, (node, pick) => {
    Reflect.deleteProperty(node.container, node.key);
    setChoice(node, pick);
  }),
  defineMutation("second choice", 2, isChoice, setChoice),
  defineMutation("unknown property", 1, isObject, ({ value }, pick) =>
    setProperty(value, pick(["colour", "_colour", "resourceType", "value[x]"]), "Patient"),
  ),
  defineMutation(
    "add element",
    3,
    (node) => !isItem(node),
    ({ container }, pick) => setProperty(container, ...pick(Object.entries(COMMON_ELEMENTS))),
  ),
  defineReplacement(
    "change resource type",
    1,
    ({ name }) => name === "resourceType",
    () => [...RESOURCE_TYPES, "Nothing"],
  ),
  defineReplacement("change reference type", 3, isReference, () =>
    RESOURCE_TYPES.map((type) => `${type}/1`),
  ),
  defineReplacement("change reference target", 4, isReference, (text, node, nodes) => [
    `${text}0`,
    "#missing",
    OTHER_UUID,
    ...new Set(listValuesWithSameName(node, nodes)),
  ]),
  defineMutation("state reference type", 1, isReference, ({ container }, pick) =>
    setProperty(container, "type", pick(RESOURCE_TYPES)),
  ),
  defineMutation("move extension", 3, isExtension, (node, pick, nodes) => {
    const targets = nodes.filter(
      (target) => isObject(target) && !target.path.startsWith(node.path),
    );
    if (targets.length === 0) return;
    appendToArray(pick(targets).value, "extension", node.value);
    removeNode(node);
  }),
  defineMutation("extension as modifier", 1, isExtension, (node) => {
    appendToArray(node.parent?.container, "modifierExtension", node.value);
    removeNode(node);
  }),
  defineMutation("add extension", 3, isObject, ({ value }, pick) =>
    appendToArray(value, pick(["extension", "extension", "modifierExtension"]), pick(EXTENSIONS)),
  ),
  defineMutation("extend primitive", 2, isPrimitive, (node, pick) =>
    extendPrimitive(node, pick(EXTENSIONS)),
  ),
  defineMutation("primitive as extension", 4, isPrimitive, (node) => {
    extendPrimitive(node, ABSENT);
    if (isItem(node)) setProperty(node.container, node.key, null);
    else Reflect.deleteProperty(node.container, node.key);
  }),
  defineReplacement("object as extension", 3, isObject, () => [{ extension: [ABSENT] }]),
];

function extendPrimitive({ container, key, name, parent }: JsonNode, extension: object): void {
  const element = { extension: [extension] };
  if (!Array.isArray(container)) return setProperty(container, `_${name}`, element);
  const aligned = container.map((_, index) => (String(index) === key ? element : null));
  setProperty(parent?.container, `_${name}`, aligned);
}
