// Mutations that exercise the prose rules of the specification. Some keep a resource valid.

import { createHash } from "node:crypto";
import { getItems, getProperty } from "../../generator/util/json.ts";
import {
  appendToArray,
  createNameMatcher,
  defineMutation,
  defineReplacement,
  isEntry,
  isObject,
  OTHER_UUID,
  setProperty,
  UCUM,
  type JsonNode,
  type Mutation,
} from "./mutations.ts";

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const SERVER = "http://fhir.test/base";
const HL7 = "http://terminology.hl7.org/CodeSystem";

const MARKUP = [
  "<br>",
  "<br/>",
  "<b><i>a</b></i>",
  "<p>a",
  "<p><p>a</p></p>",
  "<li>a</li>",
  "<ul>a</ul>",
  "<ul><li>a</li></ul>",
  "<table><td>a</td></table>",
  "<table><tr><td>a</td></tr></table>",
  "<p class=a>a</p>",
  '<p onclick="a()">a</p>',
  '<p style="color: red">a</p>',
  "<blink>a</blink>",
  "<script>a()</script>",
  "a &nbsp; b",
  "a &#160; &amp; b",
  "a & b",
  "<!-- a -->",
  '<p xmlns="http://fhir.test/other">a</p>',
  '<a href="javascript:a()">a</a>',
  '<a href="#missing">a</a>',
  '<a href="http://fhir.test/a b">a</a>',
  '<a href="http://fhir.test/page">a</a>',
  '<img src="#missing" alt="a"/>',
];

const CODINGS = [
  { system: `${HL7}/observation-category`, code: "laboratory" },
  { system: `${HL7}/observation-category`, code: "labratory" },
  { system: `${HL7}/observation-category`, code: "laboratory", display: "Kitchen" },
  { system: `${HL7}/v3-NullFlavor`, code: "UNK" },
  { system: `${HL7}/v3-NullFlavor`, code: "unk" },
  { system: UCUM, code: "tbl" },
  { system: "urn:iso:std:iso:3166", code: "XQ" },
];

const UNITS = ["mg", "mcg", "{tablet}", "tbl", "mmHg", "mm[Hg]", "10*3/uL", "mg/", "Cel", "kg m"];
const VITAL_SIGNS = ["8867-4", "8310-5", "29463-7", "85354-9", "8480-6", "59408-5"];

const computeHash = (text: string): string => createHash("sha1").update(text).digest("base64");
const DATA = { contentType: "text/plain", data: Buffer.from("text").toString("base64") };
const ATTACHMENT_METADATA = [
  { size: 4 },
  { size: 8 },
  { hash: computeHash("text") },
  { hash: computeHash("other") },
];

const isEntryArray = ({ path }: JsonNode): boolean => path === "Bundle.entry";
const isResourceType = ({ name }: JsonNode): boolean => name === "resourceType";
const isCodingArray = ({ name, value }: JsonNode): boolean =>
  name === "coding" && Array.isArray(value);
const isElementObject = (node: JsonNode): boolean =>
  isObject(node) && getProperty(node.value, "resourceType") === undefined;

export const PROSE_MUTATIONS: readonly Mutation[] = [
  defineMutation("change fullUrl", 5, isEntry, ({ value }, pick) => {
    const [type, id] = ["resourceType", "id"].map((key) =>
      getProperty(getProperty(value, "resource"), key),
    );
    const urls = [`${SERVER}/${type}/${id}`, `${SERVER}/${type}/other`, `${SERVER}/Basic/${id}`];
    setProperty(value, "fullUrl", pick([...urls, `${type}/${id}`, undefined]));
  }),
  defineMutation("add unreachable entry", 4, isEntryArray, ({ container }, pick) => {
    const target = getProperty(pick(getItems(getProperty(container, "entry"))), "fullUrl");
    const basic = { resourceType: "Basic", code: { text: "text" } };
    const resource = pick([basic, { ...basic, subject: { reference: target } }]);
    appendToArray(container, "entry", { fullUrl: OTHER_UUID, resource });
  }),
  defineMutation("add Bundle link", 2, isEntryArray, ({ container }, pick) => {
    for (const relation of pick([["self"], ["self", "self"], ["next"], ["alternate"]]))
      appendToArray(container, "link", { relation, url: `${SERVER}/Bundle/1` });
  }),
  defineMutation("add markup", 6, isResourceType, ({ container }, pick) => {
    const div = getProperty(getProperty(container, "text"), "div") ?? `<div ${XHTML}>text</div>`;
    const marked = String(div).replace(/<\/div>\s*$/, (end) => pick(MARKUP) + end);
    setProperty(container, "text", {
      status: "generated",
      ...(getProperty(container, "text") ?? {}),
      div: marked,
    });
  }),
  defineMutation("replace narrative", 1, isResourceType, ({ container }, pick) => {
    const roots = ["<div>a</div>", `<p ${XHTML}>a</p>`, `<div ${XHTML}> </div>`, "a"];
    setProperty(container, "text", {
      status: "generated",
      div: pick([...roots, `<div ${XHTML}>a</div>`]),
    });
  }),
  defineMutation(
    "describe attachment",
    10,
    ({ value }) => getProperty(value, "contentType") !== undefined,
    ({ value }, pick) => Object.assign(value as object, DATA, pick(ATTACHMENT_METADATA)),
  ),
  defineMutation("add attachment", 1, isResourceType, ({ container }, pick) => {
    const valueAttachment = { ...DATA, ...pick(ATTACHMENT_METADATA) };
    appendToArray(container, "extension", { url: "http://fhir.test/extension", valueAttachment });
  }),
  defineMutation("repeat element id", 3, isElementObject, ({ value }, pick, nodes) => {
    for (const element of [value, pick(nodes.filter(isElementObject)).value])
      setProperty(element, "id", "twice");
  }),
  defineMutation("repeat security label", 1, isResourceType, ({ container }, pick) => {
    const security = ["R", pick(["R", "N"])].map((code) => ({
      system: `${HL7}/v3-Confidentiality`,
      code,
    }));
    setProperty(container, "meta", { ...(getProperty(container, "meta") ?? {}), security });
  }),
  defineMutation("add coding", 4, isCodingArray, ({ container }, pick) =>
    appendToArray(container, "coding", pick(CODINGS)),
  ),
  defineReplacement("misspell code", 3, createNameMatcher("code"), (text) => [
    text.slice(0, -1) || "x",
    `${text}x`,
    text.toLowerCase(),
  ]),
  defineReplacement(
    "change unit",
    4,
    (node) => createNameMatcher("code")(node) && getProperty(node.container, "system") === UCUM,
    () => UNITS,
  ),
  defineReplacement(
    "near-miss system",
    2,
    (node) =>
      createNameMatcher("system")(node) && getProperty(node.container, "code") !== undefined,
    (text) => [
      `${text}/`,
      text.replace("http:", "https:"),
      text.replace("/CodeSystem/", "/ValueSet/"),
      text.replace(/^\w+:(\/\/)?/, ""),
    ],
  ),
  defineMutation(
    "add vital sign code",
    4,
    ({ name, container }) =>
      name === "code" && getProperty(container, "resourceType") === "Observation",
    ({ value }, pick) =>
      appendToArray(value, "coding", { system: "http://loinc.org", code: pick(VITAL_SIGNS) }),
  ),
];
