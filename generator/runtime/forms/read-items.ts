// Converts the items of a QuestionnaireResponse, whose JSON structure is valid, to an answers object.

import { getAnswerKey } from "../checks/questionnaire/answers.ts";
import { findChoice, getObjects } from "../checks/questionnaire/items.ts";
import { deepCopy } from "../classes/copy.ts";
import type { Location } from "../classes/tree.ts";
import { linkOnce } from "../support/caches.ts";
import { boxMember, unboxDecimals } from "../support/decimals.ts";
import type { Json } from "../support/json.ts";
import { ConversionErrors, MISSING_VALUE } from "./conversion-errors.ts";
import type { AnswerField, AnswerFormat } from "./fields.ts";

type LocatedJson = readonly [json: Json, location: Location];

export class ItemReader {
  /** What the answers type cannot represent. Each location leads into the response. */
  readonly errors = new ConversionErrors();
  private readonly isDraft: boolean;

  /** With `isDraft`, required answers may be absent. */
  constructor(isDraft: boolean) {
    this.isDraft = isDraft;
  }

  readResponse(response: Json, fields: readonly AnswerField[]): Json {
    if (response["status"] === "entered-in-error") {
      const message = "expected a status under which the answers apply, found entered-in-error";
      this.errors.add(["status"], undefined, "structure", message);
    }
    this.checkModifiers([response, []]);
    return this.readItems([response, []], fields);
  }

  /** Includes the items without answers, since a modifier changes what their absence means. */
  private checkModifiers(parent: LocatedJson): void {
    const [json, location] = parent;
    for (const key of ["implicitRules", "modifierExtension"]) {
      if (json[key] === undefined) continue;
      const message = `expected no ${key}, which the answers type cannot represent, found one`;
      this.errors.add([...location, key], undefined, "structure", message);
    }
    for (const key of ["item", "answer"])
      for (const member of listMembers(parent, key)) this.checkModifiers(member);
  }

  private readItems([parent, location]: LocatedJson, fields: readonly AnswerField[]): Json {
    const items = listMembers([parent, location], "item");
    const byLinkId = new Map<unknown, LocatedJson[]>(fields.map(({ item }) => [item.linkId, []]));
    for (const [json, itemLocation] of items) {
      const matches = byLinkId.get(json["linkId"]);
      if (matches) matches.push([json, itemLocation]);
      else if (hasAnswers(json))
        this.errors.add(
          itemLocation,
          undefined,
          "structure",
          "expected a question or group of the Questionnaire, found answers in another item",
        );
    }
    const members = fields.flatMap((field) => {
      const matches = byLinkId.get(field.item.linkId) ?? [];
      const errorCount = this.errors.list.length;
      const values = matches.flatMap((item) => this.readItem(item, field));
      if (values.length > 1 && !field.repeats)
        this.errors.add(
          location,
          field,
          "cardinality",
          `expected at most 1 repetition, found ${values.length}`,
        );
      if (values.length > 0)
        return [[field.item.linkId, field.repeats ? unboxDecimals(values) : values[0]]];
      if (field.isRequired && errorCount === this.errors.list.length)
        this.reportMissing(location, field);
      return [];
    });
    return unboxDecimals(Object.fromEntries(members));
  }

  private readItem(item: LocatedJson, field: AnswerField): unknown[] {
    const { format, children } = field;
    const [json, location] = item;
    if (!hasAnswers(json)) return [];
    const misplacedKey = format ? "item" : "answer";
    if (hasAnswers({ [misplacedKey]: json[misplacedKey] }))
      this.errors.add(
        [...location, misplacedKey],
        field,
        "structure",
        `expected no ${misplacedKey}, found one`,
      );
    if (format === undefined) return [this.readItems(item, children)];
    return listMembers(item, "answer").flatMap((answer) => {
      const value = this.readValue(answer, field, format);
      const items = this.readItems(answer, children);
      const hasItems = Object.keys(items).length > 0;
      if (value === undefined && !hasItems) return [];
      if (children.length === 0) return [value];
      if (findChoice(answer[0]) === undefined && field.item.json["required"] === true)
        this.reportMissing(answer[1], field);
      return [unboxDecimals({ ...(value !== undefined && { value }), ...(hasItems && { items }) })];
    });
  }

  private readValue(
    [answer, location]: LocatedJson,
    field: AnswerField,
    format: AnswerFormat,
  ): unknown {
    const typed = findChoice(answer);
    if (typed === undefined) {
      if (answer["extension"] !== undefined || findChoice(answer, "_value"))
        this.errors.add(
          location,
          field,
          "structure",
          "expected an answer with a value, found only extensions",
        );
      return undefined;
    }
    const key = findOptionKey(answer, field);
    if (key !== undefined) return key;
    const property = `value${typed.type}`;
    if (typed.type === format.valueType) return deepCopy(boxMember(answer, property));
    if (typed.type === "String" && format.acceptsText) return { text: typed.value };
    const message = `expected an answer that the answers type can represent, found another ${property}`;
    this.errors.add([...location, property], field, "binding", message);
    return undefined;
  }

  private reportMissing(location: Location, field: AnswerField): void {
    const message = `${field.format ? MISSING_VALUE : "expected this required group, found none"}; readDraft accepts that`;
    if (!this.isDraft) this.errors.add(location, field, "cardinality", message);
  }
}

function listMembers([json, location]: LocatedJson, key: string): LocatedJson[] {
  return getObjects(json[key]).map((member, index) => [member, [...location, key, index]]);
}

export function hasAnswers(item: Json): boolean {
  return item["answer"] !== undefined || getObjects(item["item"]).some(hasAnswers);
}

/** The string or number that represents the value of `answer`, if that is a listed option. */
export function findOptionKey(answer: Json, { format }: AnswerField): unknown {
  const typed = findChoice(answer);
  if (typed === undefined || format === undefined) return undefined;
  return linkOnce(format, "", () => indexOptionKeys(format)).get(getAnswerKey(typed));
}

function indexOptionKeys({ options }: AnswerFormat): Map<string, unknown> {
  return new Map([...options].map(([key, option]) => [getAnswerKey(option), key]));
}
