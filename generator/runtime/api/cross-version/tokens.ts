// The elements of all FHIR versions as a list of tokens:
//
//   element = name, SPEC, [codes], [element..., END]
//   codes   = header as JSON, (system, code..., END)..., END
//
// SPEC has words separated by spaces. The first has min, max and flags, and each other is a type
// with its targets: "0*! Reference,Patient,Group". A top-level element is a version, such as "5.0.0".

import { findGrammar } from "../../checks/code-systems.ts";
import { getOrCompute } from "../../support/caches.ts";
import { CORE_URL } from "../../support/fhir.ts";
import { list } from "../../tables/cardinalities.ts";
import type { CarriedType, SourceElement } from "../../tables/cross-version.ts";
import type { ByName, Codes, Shape, ShapeElement, ShapeSource } from "../../tables/tables.ts";
import { getShippedUrl } from "../shipped-profiles.ts";

/** A required binding has `Codes`. */
export type BoundElement = SourceElement<Codes | "extensible">;

export interface TreeElement extends BoundElement {
  readonly children: readonly TreeElement[];
}

export interface TokenNode {
  readonly name: string;
  readonly spec: string;
  readonly codes: readonly [header: string, systems: readonly [string, string[]][]] | undefined;
  readonly children: readonly TokenNode[] | undefined;
}

const END = "";

function printCodes({ systems = {}, grammars, ...header }: Codes): string[] {
  return [
    JSON.stringify({ ...header, grammars: grammars && Object.keys(grammars) }),
    ...Object.entries(systems).flatMap(([system, codes]) => [system, ...codes, END]),
    END,
  ];
}

function printType({ code, isValue, ignoresBinding, profiles, targets }: CarriedType): string {
  const prefix = (isValue ? "" : "+") + (ignoresBinding ? "-" : "");
  return [prefix + [code, ...profiles].join(":"), ...targets].join();
}

/** Appends the tokens of `element` and its descendants to `tokens`. */
export function printElement(element: TreeElement, tokens: string[]): void {
  const { name, min, max, isModifier, isResource, types, binding, contentPath, url, children } =
    element;
  let spec = `${min}${max > 1 ? "*" : max}`;
  if (isModifier) spec += "!";
  if (isResource) spec += "R";
  if (binding) spec += binding === "extensible" ? "~" : "=";
  if (children.length > 0) spec += "{";
  for (const type of types) spec += ` ${printType(type)}`;
  if (contentPath) spec += ` #${contentPath}`;
  if (url) spec += ` @${url}`;
  tokens.push(name, spec);
  if (typeof binding === "object") tokens.push(...printCodes(binding));
  for (const child of children) printElement(child, tokens);
  if (children.length > 0) tokens.push(END);
}

function parseType(word: string): CarriedType {
  const [name = "", ...targets] = word.replace(/^\W+/, "").split(",");
  const [code = "", ...profiles] = name.split(":");
  const ignoresBinding = /^\+?-/.test(word);
  return { code, isValue: word[0] !== "+", profiles, targets, ignoresBinding };
}

/** Returns the tree of the elements in `tokens`. `parseElement` does the rest of the work. */
export function parseTree(tokens: readonly string[]): TokenNode[] {
  let index = 0;
  const readToken = (): string => tokens[index++] ?? END;
  function readList<Item>(readItem: (first: string) => Item): Item[] {
    const items: Item[] = [];
    for (let token; (token = readToken()) !== END;) items.push(readItem(token));
    return items;
  }
  const readSystem = (system: string): [string, string[]] => [system, readList(String)];
  function readNode(name: string): TokenNode {
    const spec = readToken();
    const codes = spec.includes("=") ? ([readToken(), readList(readSystem)] as const) : undefined;
    return { name, spec, codes, children: spec.includes("{") ? readList(readNode) : undefined };
  }
  return readList(readNode);
}

function parseCodes([text, systems]: NonNullable<TokenNode["codes"]>): Codes {
  const { grammars, ...header } = JSON.parse(text) as { url: string; grammars?: string[] };
  const tests = grammars?.map((system) => [system, findGrammar(system)]);
  return {
    ...header,
    systems: Object.fromEntries(systems),
    ...(tests && { grammars: Object.fromEntries(tests) as NonNullable<Codes["grammars"]> }),
  };
}

/** Inverts `printElement`, except for the children. */
export function parseElement({ name, spec, codes }: TokenNode): BoundElement {
  const [head = "", ...words] = spec.split(" ");
  const findWord = (sign: string): string | undefined =>
    words.find((word) => word[0] === sign)?.slice(1);
  return {
    name,
    min: Number(head[0]),
    max: head[1] === "*" ? Infinity : Number(head[1]),
    isModifier: head.includes("!"),
    isResource: head.includes("R"),
    types: words.filter((word) => !/^[#@]/.test(word)).map(parseType),
    contentPath: findWord("#"),
    url: findWord("@"),
    binding: codes ? parseCodes(codes) : head.includes("~") ? "extensible" : undefined,
  };
}

/**
 * Returns the tokens of the types that `resources` reach. They are only the dictionary of a `Delta`,
 * so where they differ from the definitions, that costs space and changes no result.
 */
export function printDictionary(resources: ByName<ShapeSource>): string[] {
  const reached = new Set(Object.values(resources));
  const tables = new Map<unknown, unknown>();
  const evaluate = <Table>(source: () => Table): Table =>
    getOrCompute(tables, source, source) as Table;
  const listMembers = ({ base, elements = {} }: Shape): [string, ShapeElement][] => [
    ...(base ? listMembers(evaluate(base)) : []),
    ...Object.entries(elements),
  ];
  function toElement([key, member]: [string, ShapeElement], parentPath: string): TreeElement {
    const { type, isRequired, isList, rules = {} } = member;
    const name = key.replace("[x]", "");
    const path = parentPath ? `${parentPath}.${name}` : name;
    const shape = typeof type === "function" ? evaluate(type) : undefined;
    const children = shape?.name === path ? listMembers(shape) : undefined;
    const contentPath = !children && shape?.name.includes(".") ? shape.name : undefined;
    const variants = typeof type === "object" ? Object.entries(type) : [["", type] as const];
    const types = (children || contentPath ? [] : variants).map(([variant, source]) => {
      if (typeof source !== "string") reached.add(source);
      const code = typeof source === "string" ? source : evaluate(source).name;
      const { profiles = [], targets = [] } = rules.variants?.[variant] ?? rules;
      return {
        code,
        isValue: !/^(?:Extension|Narrative|Resource)$/.test(code),
        profiles: profiles.map((item) =>
          typeof item === "string" ? item : getShippedUrl(item).replace(CORE_URL, ""),
        ),
        targets: targets.filter((target) => typeof target === "string"),
      };
    });
    return {
      name,
      min: Number(isRequired),
      max: isList ? Infinity : 1,
      isModifier: false,
      isResource: types[0]?.code === "Resource",
      types,
      binding: rules.binding
        ? evaluate(rules.binding)
        : rules.extensible
          ? "extensible"
          : undefined,
      contentPath,
      children: (children ?? []).map((child) => toElement(child, path)),
    };
  }
  const tokens: string[] = [];
  for (const source of reached)
    printElement(toElement([evaluate(source).name, list(source)], ""), tokens);
  return tokens;
}
