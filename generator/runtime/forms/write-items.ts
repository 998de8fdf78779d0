// Converts an answers object to the items of a QuestionnaireResponse.

import { dropAbsent, isBlank } from "../classes/absent-values.ts";
import { copyInput, deepCopy, isPlainObject } from "../classes/copy.ts";
import type { InputType } from "../classes/qualifiers.ts";
import type { Location, Mutable } from "../classes/tree.ts";
import { boxItems, boxMember } from "../support/decimals.ts";
import { getItems, getProperty, type Json } from "../support/json.ts";
import { describeType, describeValue, formatOneOf } from "../support/phrases.ts";
import { ConversionErrors, MISSING_VALUE } from "./conversion-errors.ts";
import type { AnswerField, AnswerFormat } from "./fields.ts";
import { readMembers } from "./form-keys.ts";

/** The part of the answers from which an object of the response was built. */
export interface AnswerOrigin {
  readonly path: Location;
  /** For an item: the path of all its repetitions. */
  readonly fieldPath?: Location;
  /** For an answer: the path of its value, and whether that is the FHIR value itself. */
  readonly value?: { readonly path: Location; readonly isVerbatim: boolean };
  /** The fields of the object's `item` array, and the path of the object with their answers. */
  readonly children?: { readonly path: Location; readonly fields: readonly AnswerField[] };
}

export interface WriterSettings {
  /** The type of `QuestionnaireResponse.item.answer`. */
  readonly answerType: InputType | undefined;
  readonly usesFormKeys: boolean;
  readonly isFinished: boolean;
  /** The JSON of the paths of the groups that get an item even if they have no answers. */
  readonly keptGroups: ReadonlySet<string>;
}

export class ItemWriter {
  readonly errors = new ConversionErrors();
  readonly origins = new Map<unknown, AnswerOrigin>();
  private readonly settings: WriterSettings;

  constructor(settings: WriterSettings) {
    this.settings = settings;
  }

  getKey({ item, formKey }: AnswerField): string {
    return this.settings.usesFormKeys ? formKey : item.linkId;
  }

  /** Returns `{ item }` in the order of `fields`, or `{}` if `input` has no answers. */
  writeItems(input: unknown, fields: readonly AnswerField[], path: Location): { item?: Json[] } {
    const container = isBlank(input) ? {} : input;
    // React Hook Form creates an array for a group whose first registered linkId is a number.
    const isIndexed =
      Array.isArray(container) && fields.some((field) => /^\d/.test(this.getKey(field)));
    if (!isPlainObject(container) && !isIndexed) {
      this.errors.add(
        path,
        undefined,
        "structure",
        `expected an object, found ${describeType(input)}`,
      );
      return {};
    }
    const { usesFormKeys } = this.settings;
    const { values, unknownValues, conflicts } = readMembers(container, fields, usesFormKeys);
    for (const field of conflicts) {
      const message =
        "expected one value, found one at the linkId and one at its split path; use createFormSchema";
      this.errors.add([...path, this.getKey(field)], field, "structure", message);
    }
    this.reportUnknownKeys(
      unknownValues,
      fields.map((field) => this.getKey(field)),
      path,
    );
    const item = fields.flatMap((field) =>
      this.writeField(values.get(field), field, [...path, this.getKey(field)]),
    );
    return item.length > 0 ? { item } : {};
  }

  private writeField(input: unknown, field: AnswerField, fieldPath: Location): Json[] {
    const { item, format, children } = field;
    const { text } = item.json;
    const createItem = (content: Json, origin: AnswerOrigin): Json => {
      const json = { linkId: item.linkId, ...(typeof text === "string" && { text }), ...content };
      this.origins.set(json, { ...origin, fieldPath });
      return json;
    };
    const repetitions = this.listRepetitions(input, field, fieldPath);
    if (format) {
      const answer = repetitions.flatMap(([value, path]) =>
        this.writeAnswer(value, field, format, path),
      );
      return answer.length > 0 ? [createItem({ answer }, { path: fieldPath })] : [];
    }
    const isKept = this.settings.keptGroups.has(JSON.stringify(fieldPath));
    return repetitions.flatMap(([value, path], index) => {
      const content = this.writeItems(value, children, path);
      const origin = { path, children: { path, fields: children } };
      return content.item || (isKept && index === 0) ? [createItem(content, origin)] : [];
    });
  }

  private listRepetitions(
    input: unknown,
    field: AnswerField,
    path: Location,
  ): [unknown, Location][] {
    if (!field.repeats) return [[input, path]];
    // React Hook Form has `false` for a group of checkboxes of which none was ever checked.
    const isUnchecked = input === false && field.format?.valueType !== "Boolean";
    if (!Array.isArray(input) && !isBlank(input) && !isUnchecked)
      this.errors.add(path, field, "structure", `expected an array, found ${describeType(input)}`);
    return boxItems(getItems(input)).map((value, index) => [value, [...path, index]]);
  }

  private writeAnswer(
    input: unknown,
    field: AnswerField,
    format: AnswerFormat,
    path: Location,
  ): Json[] {
    if (isBlank(input)) return [];
    const hasChildren = field.children.length > 0;
    if (hasChildren && !isPlainObject(input)) {
      const message = `expected an object with value and items, found ${describeType(input)}`;
      this.errors.add(path, field, "structure", message);
      return [];
    }
    const value = hasChildren ? boxMember(input, "value") : input;
    const valuePath = hasChildren ? [...path, "value"] : path;
    const errorCount = this.errors.list.length;
    const answer = this.writeValue(value, field, format, valuePath);
    const isValueAbsent =
      Object.keys(answer).length === 0 && errorCount === this.errors.list.length;
    const children = { path: [...path, "items"], fields: field.children };
    if (hasChildren) {
      const keys = ["value", "items"];
      const others = Object.entries(input as Json).filter(([key]) => !keys.includes(key));
      this.reportUnknownKeys(others, keys, path);
      const items = getProperty(input, "items");
      Object.assign(answer, this.writeItems(items, children.fields, children.path));
    }
    if (Object.keys(answer).length === 0) return [];
    // The guard counts an answer that has only items.
    if (isValueAbsent && this.settings.isFinished && field.item.json["required"] === true)
      this.errors.add(valuePath, field, "cardinality", MISSING_VALUE);
    const isVerbatim = isPlainObject(value) && answer["valueString"] === undefined;
    this.origins.set(answer, { path, value: { path: valuePath, isVerbatim }, children });
    return [answer];
  }

  /** Returns an object with the `value[x]` for `value`, or `{}` if that is absent or invalid. */
  private writeValue(
    value: unknown,
    field: AnswerField,
    format: AnswerFormat,
    path: Location,
  ): Mutable {
    const { options, valueType, acceptsText } = format;
    const option = options.get(value instanceof Number ? value.valueOf() : value);
    if (option) return deepCopy({ [`value${option.type}`]: option.value }) as Mutable;
    if (isBlank(value)) return {};
    const isText = acceptsText && isPlainObject(value) && Object.keys(value).join() === "text";
    const isVerbatim = valueType !== undefined && (options.size === 0 || isPlainObject(value));
    if (isText || isVerbatim) {
      const answer = copyInput(
        isText ? { valueString: value["text"] } : { [`value${valueType}`]: value },
      );
      return dropAbsent(answer, {}, this.settings.answerType) ? (answer as Mutable) : {};
    }
    const keys = [...options.keys()];
    const expected = formatOneOf(keys, "option") + (acceptsText ? ", or an object with text" : "");
    this.errors.add(
      path,
      field,
      "binding",
      `expected ${expected}, found ${describeValue(value, keys)}`,
    );
    return {};
  }

  private reportUnknownKeys(
    members: readonly (readonly [string, unknown])[],
    expectedKeys: readonly string[],
    path: Location,
  ): void {
    for (const [key, value] of members) {
      if (!dropAbsent(copyInput(value))) continue;
      const message = `expected ${formatOneOf(expectedKeys, "key") || "no key"}, found ${describeValue(key, expectedKeys)}`;
      // A key that is not an identifier may be personal data.
      this.errors.add(
        /^[A-Za-z_$][\w$]*$/.test(key) ? [...path, key] : path,
        undefined,
        "structure",
        message,
      );
    }
  }
}
