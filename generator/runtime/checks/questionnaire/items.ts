import { CORE_URL } from "../../support/fhir.ts";
import { MAX_DEPTH, MaxDepthError } from "../../support/interruptions.ts";
import { appendItem, getItems, getProperty, isJson, type Json } from "../../support/json.ts";

export interface FormItem {
  readonly json: Json;
  readonly linkId: string;
  readonly type: unknown;
  readonly parent: FormItem | undefined;
  readonly children: Map<unknown, FormItem>;
  readonly requiredChildren: FormItem[];
  /** The item's pre-order index in the whole Questionnaire. */
  readonly first: number;
  /** The pre-order index of its last descendant. */
  last: number;
  readonly extensions: ReadonlyMap<unknown, readonly Json[]>;
}

export interface ItemTree {
  /** Represents the Questionnaire as a group. */
  readonly root: FormItem;
  readonly byLinkId: ReadonlyMap<unknown, FormItem>;
}

export function buildItemTree(items: unknown): ItemTree {
  const byLinkId = new Map<unknown, FormItem>();
  let count = 0;
  const read = (json: Json, parent: FormItem | undefined, depth: number): FormItem => {
    if (depth > MAX_DEPTH) throw new MaxDepthError();
    const item: FormItem = {
      json,
      linkId: String(json["linkId"]),
      type: json["type"],
      parent,
      children: new Map(),
      requiredChildren: [],
      first: count++,
      last: 0,
      extensions: groupExtensions(json),
    };
    for (const childJson of getObjects(json["item"])) {
      const { linkId } = childJson;
      if (typeof linkId !== "string" || item.children.has(linkId)) continue;
      const child = read(childJson, item, depth + 1);
      item.children.set(linkId, child);
      if (childJson["required"] === true) item.requiredChildren.push(child);
      if (!byLinkId.has(linkId)) byLinkId.set(linkId, child);
    }
    item.last = count - 1;
    return item;
  };
  return { root: read({ type: "group", item: items }, undefined, 0), byLinkId };
}

export function getObjects(list: unknown): Json[] {
  return getItems(list).filter(isJson);
}

export function groupExtensions(element: unknown): Map<unknown, Json[]> {
  const byUrl = new Map<unknown, Json[]>();
  for (const extension of getObjects(getProperty(element, "extension"))) {
    const { url } = extension;
    byUrl.set(url, appendItem(byUrl.get(url), extension));
  }
  return byUrl;
}

/** The value of a choice, with the type suffix of its key, such as `Coding`. */
export interface TypedAnswer {
  readonly type: string;
  readonly value: unknown;
}

export function findChoice(json: Json, stem = "value"): TypedAnswer | undefined {
  for (const key in json) {
    const value = json[key];
    if (value !== undefined && key.startsWith(stem)) return { type: key.slice(stem.length), value };
  }
  return undefined;
}

/** `name` is an extension's URL, or the id of one in the specification. */
export function getExtensionValues({ extensions }: FormItem, name: string): unknown[] {
  const matches =
    extensions.size > 0 && extensions.get(name.includes("/") ? name : CORE_URL + name);
  return matches ? matches.map((extension) => findChoice(extension)?.value) : [];
}

/** STU3 has a Reference where later versions have a canonical URL. */
export function readCanonical(value: unknown): string | undefined {
  const url = isJson(value) ? value["reference"] : value;
  return typeof url === "string" ? url : undefined;
}

export function getAnswerValueSet({ json }: FormItem): string | undefined {
  return readCanonical(json["answerValueSet"] ?? json["options"]);
}

export function getUnitValueSet(item: FormItem): string | undefined {
  return readCanonical(getExtensionValues(item, "questionnaire-unitValueSet")[0]);
}

/** The second is the predecessor of the first; the reference validator supports both. */
const ENABLING = [
  "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-enableWhenExpression",
  "http://phr.kanta.fi/StructureDefinition/fiphr-ext-questionnaire-enablewhen",
];

/** Returns the FHIRPath that replaces `enableWhen`, or "" if it is in another language. */
export function getEnableExpression(item: FormItem): string | undefined {
  const values = ENABLING.flatMap((url) => getExtensionValues(item, url));
  if (values.length === 0) return undefined;
  const [value] = values;
  const text =
    getProperty(value, "language") === "text/fhirpath" ? getProperty(value, "expression") : value;
  return typeof text === "string" ? text : "";
}
