import { getOrCompute } from "../caches.ts";

export const XHTML = "http://www.w3.org/1999/xhtml";

export interface ElementRules {
  attributes: string[];
  /** Empty if any parent is allowed. */
  parents: string[];
  /** Undefined if text and any element are allowed. */
  children?: string[];
  /** Forbidden at any depth. */
  excluded: string[];
}

const PHRASES =
  "a b em i strong small big sub sup code tt dfn q var abbr acronym cite bdo kbd samp";
const TEXT_ONLY = `${PHRASES} p h1 h2 h3 h4 h5 h6 pre address span caption dt`;
const ALL_ELEMENTS = `${TEXT_ONLY} dd div blockquote br hr img map area ul ol li dl table colgroup col thead tbody tfoot tr th td`;

let elements: Map<string, ElementRules> | undefined;

/** Undefined for an element that FHIR does not allow. */
export function findElementRules(name: string): ElementRules | undefined {
  return (elements ??= buildElementRules()).get(name);
}

function buildElementRules(): Map<string, ElementRules> {
  const rulesByName = new Map<string, ElementRules>();
  const createRules = (): ElementRules => ({ attributes: [], parents: [], excluded: [] });
  const add = (aspect: keyof ElementRules, table: Record<string, string>): void => {
    for (const [names, items] of Object.entries(table)) {
      for (const name of names.split(" ")) {
        const rules = getOrCompute(rulesByName, name, createRules);
        (rules[aspect] ??= []).push(...(items ? items.split(" ") : []));
      }
    }
  };
  add("attributes", {
    [ALL_ELEMENTS]:
      "style class title id idref lang xml:lang xml:space dir accesskey tabindex span width align valign char charoff abbr axis headers scope rowspan colspan",
    a: "href name charset type hreflang rel rev shape coords",
    table: "border summary frame rules cellspacing cellpadding",
    img: "src alt border longdesc height usemap ismap",
    "td th": "nowrap",
    "blockquote q": "cite",
    pre: "space",
    map: "name",
    area: "shape coords href nohref alt",
  });
  add("children", {
    table: "tbody tr caption thead tfoot col colgroup",
    "tbody thead tfoot": "tr",
    tr: "td th",
    "ul ol": "li",
    dl: "dd dt",
    map: "area",
    "br hr img area": "",
  });
  add("parents", {
    "tbody thead tfoot caption colgroup": "table",
    col: "colgroup table",
    tr: "table thead tbody tfoot",
    "td th": "tr",
    li: "ul ol",
    "dd dt": "dl",
  });
  add("excluded", { [TEXT_ONLY]: "div pre table ul ol", p: "p blockquote", a: "a" });
  return rulesByName;
}
