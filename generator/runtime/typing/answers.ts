// The input types that are derived from the answers type of a Questionnaire.

/** Form libraries enumerate every path of a type, which extensions would make too many. */
type ElementInput<Element> = {
  [Key in keyof Element]?:
    | (Key extends "extension" | "assigner" | `_${string}` ? unknown : AnswersInput<Element[Key]>)
    | null
    | undefined;
};

/** `Answers`, in which an optional answer may also be null or undefined. */
export type AnswersInput<Answers> = Answers extends readonly (infer Item)[]
  ? readonly AnswersInput<Item>[]
  : Answers extends object
    ? "_id" extends keyof Answers
      ? ElementInput<Answers>
      : {
          [Key in keyof Answers]:
            | AnswersInput<Answers[Key]>
            | (undefined extends Answers[Key] ? null | undefined : never);
        }
    : Answers;

/** `Answers`, in which every answer is optional. */
export type DraftAnswers<Answers> = Answers extends readonly (infer Item)[]
  ? DraftAnswers<Item>[]
  : Answers extends object
    ? "_id" extends keyof Answers
      ? Answers
      : { [Key in keyof Answers]?: DraftAnswers<Answers[Key]> }
    : Answers;

/** The elements of a response other than its items. */
export type ResponseValues<Response> = {
  [Key in Exclude<keyof Response, "resourceType" | "item">]?: Response[Key] | null | undefined;
};
