import { formatItemMessage } from "../checks/questionnaire/issues.ts";
import type { Location } from "../classes/tree.ts";
import type { Issue } from "../tables/issues.ts";
import type { AnswerField } from "./fields.ts";

export const MISSING_VALUE = "expected an answer to this required question, found none";

/** Collects the values that cannot be converted between answers and items. */
export class ConversionErrors {
  readonly list: Pick<Issue, "location" | "kind" | "message" | "linkId">[] = [];

  add(
    location: Location,
    field: AnswerField | undefined,
    kind: Issue["kind"],
    message: string,
  ): void {
    const details = field && {
      message: formatItemMessage(field.item, message),
      linkId: field.item.linkId,
    };
    this.list.push({ location: [...location], kind, message, ...details });
  }
}
