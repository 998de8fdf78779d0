// Generates well-formed variations of the elements that an expression reads. Unlike the mutants of
// `support/`, they follow the definitions, since fhirpath.js is not an oracle for malformed values.

import { parse } from "../../generator/fhirpath/parsing/parser.ts";
import { listNodes } from "../../generator/fhirpath/parsing/syntax.ts";
import {
  getElementTypes,
  isResource,
  isScalar,
  type IrType,
} from "../../generator/fhirpath/values/types.ts";
import { getPropertyName } from "../../generator/model/navigate.ts";
import type { ElementNode } from "../../generator/model/profile.ts";
import { isJson, type JsonObject } from "../../generator/util/json.ts";
import { Random } from "../support/random.ts";
import { ABSENT, createUcumQuantity } from "./support.ts";

const DATES = ["2020", "2021-03", "2020-06-15", "2020-06-17"];
const INSTANTS = ["2020-06-10T12:00:00Z", "2020-06-10T12:30:00+02:00", "2022-01-05T08:00:00.5Z"];

export class Variations extends Random {
  private readonly names = new Set(["coding"]);
  private readonly texts = ["a", "Ab", "a.b", "12", "7601000000000", "#a"];

  constructor(expression: string, seed: number) {
    super(seed);
    for (const part of listNodes(parse(expression))) {
      if (part.kind === "member") this.names.add(part.name);
      if (part.kind === "call" && part.name === "extension") this.names.add("extension").add("url");
      if (part.kind === "variable" && part.name === "%ucum")
        this.texts.push("http://unitsofmeasure.org");
      if (part.kind === "literal" && part.type === "String" && part.text)
        this.texts.push(part.text, part.text);
    }
  }

  /** Returns a copy of `original` with some elements removed, added or changed. */
  vary(original: JsonObject, type: IrType, depth = 0): JsonObject {
    const result: Record<string, unknown> = { ...original };
    const isNew = Object.keys(original).length < 2;
    for (const element of depth < 5 ? (type.getElements?.() ?? []) : []) {
      const types = getElementTypes(element);
      const keys = types.map(({ name }) => getPropertyName(element, { code: name }));
      const isRead = [element.name, ...keys].some((name) => this.names.has(name));
      if (!isRead || types.length === 0 || this.nextInt(isNew ? 5 : 2) === 0) continue;
      const presentIndex = keys.findIndex((key) => key in original);
      const value = original[keys[presentIndex] ?? ""];
      if (presentIndex >= 0 && !isScalar(types[presentIndex]!) && this.nextInt(3) > 0) {
        const varyItem = (item: unknown) =>
          isJson(item) ? this.vary(item, types[presentIndex]!, depth + 1) : item;
        result[keys[presentIndex]!] = Array.isArray(value) ? value.map(varyItem) : varyItem(value);
        continue;
      }
      for (const key of keys.flatMap((name) => [name, `_${name}`]))
        Reflect.deleteProperty(result, key);
      if (this.nextInt(3) > 0) Object.assign(result, this.generateProperty(element, types, depth));
    }
    return Object.keys(result).length > 0 ? result : { id: "a" };
  }

  private generateProperty(
    element: ElementNode,
    types: readonly IrType[],
    depth: number,
  ): JsonObject {
    const type = this.pickType(types);
    const key = getPropertyName(element, { code: type.name });
    const repeatIfArray = (generate: () => unknown) =>
      element.isList ? Array.from({ length: 1 + this.nextInt(2) }, generate) : generate();
    if (!isScalar(type)) return { [key]: repeatIfArray(() => this.createValue(type, depth + 1)) };
    const value = { [key]: repeatIfArray(() => this.createValue(type, depth + 1)) };
    if (element.name === "id" || element.name === "url" || element.isList) return value;
    if (this.names.has("extension") && this.nextInt(2) === 0) {
      return { ...value, [`_${key}`]: this.vary({}, type, depth + 1) };
    }
    return this.nextInt(10) === 0 ? { [`_${key}`]: ABSENT } : value;
  }

  pickType(types: readonly IrType[]): IrType {
    const mentionedTypes = types.filter(({ name }) => this.names.has(name));
    return this.pick(mentionedTypes.length > 0 && this.nextInt(3) > 0 ? mentionedTypes : types);
  }

  createValue(type: IrType, depth = 0): unknown {
    if (type.kind === "boolean") return this.nextInt(2) === 0;
    if (type.kind === "integer") return this.pick([0, 1, 2, 3]);
    if (type.kind === "decimal") return this.pick([-1, 0, 1, 2.5, 150]);
    if (type.kind === "integer64") return "12";
    if (type.kind === "string") return this.pick(this.texts);
    if (type.name === "time") return this.pick(["08:00:00", "17:30:00"]);
    if (type.name === "date") return this.pick(DATES);
    if (type.name === "instant") return this.pick(INSTANTS);
    if (type.kind === "temporal") return this.pick([...DATES, ...INSTANTS]);
    if (type.kind === "quantity" && !this.names.has("code")) {
      return createUcumQuantity(this.pick([1, 5, 2000]), this.pick(["g", "mg"]));
    }
    if (!isResource(type)) return this.vary({}, type, depth);
    const mentionedTypes = [...this.names].filter((name) => /^[A-Z]/.test(name));
    const resourceType = type.getDefinition?.().isAbstract
      ? this.pick(["Patient", ...mentionedTypes])
      : type.name;
    return this.vary({ resourceType }, type, depth);
  }
}
