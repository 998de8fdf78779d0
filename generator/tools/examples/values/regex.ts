import { RegExpParser, type AST } from "@eslint-community/regexpp";
import { translateJavaRegex, type RegexMode } from "../../../runtime/tooling.ts";

const CHARACTERS = [..."1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"].concat([
  ..."-._ :/@+#!\"$%&'()*,;<=>?[\\]^`{|}~äéαя中",
]);
const MAX_LENGTH = 2000;

export function compileRegex(javaSource: string, mode: RegexMode): RegExp | undefined {
  const translated = translateJavaRegex(javaSource, mode);
  return translated && new RegExp(translated.source, translated.flags);
}

/** Shortest first. Assertions are ignored while writing, so the result may be empty. */
export function generateMatches(regex: RegExp, targetLength = 0): string[] {
  const pattern = new RegExpParser().parsePattern(regex.source, 0, undefined, { unicode: true });
  const texts = [0, 1, 2].flatMap((branch) =>
    [0, 1, 2, targetLength].map((extra) =>
      new MatchWriter(branch, extra, regex.flags).write(pattern),
    ),
  );
  return [...new Set(texts)].filter((text) => text !== "" && regex.test(text));
}

class MatchWriter {
  readonly #branch: number;
  readonly #extra: number;
  readonly #flags: string;
  readonly #groups = new Map<AST.Node, string>();
  #written = 0;

  /** `branch` indexes each alternation, and `extra` is added to the minimum of each quantifier. */
  constructor(branch: number, extra: number, flags: string) {
    this.#branch = branch;
    this.#extra = extra;
    this.#flags = flags;
  }

  write(node: AST.Node, position = 0): string {
    if (this.#written++ > MAX_LENGTH) return "";
    switch (node.type) {
      case "Pattern":
      case "Group":
      case "CapturingGroup": {
        const alternative = node.alternatives[this.#branch] ?? node.alternatives[0];
        const text = alternative?.elements.map((element) => this.write(element)).join("") ?? "";
        this.#groups.set(node, text);
        return text;
      }
      case "Quantifier": {
        const length = Math.min(node.min + this.#extra, node.max, MAX_LENGTH);
        return Array.from({ length }, (_, index) => this.write(node.element, index)).join("");
      }
      case "Character":
        return String.fromCodePoint(node.value);
      case "CharacterClass":
      case "CharacterSet": {
        const test = new RegExp(node.raw, this.#flags);
        const members = CHARACTERS.filter((character) => test.test(character)).slice(0, 10);
        return members[position % members.length] ?? "";
      }
      case "Backreference":
        return [node.resolved].flat().map((group) => this.#groups.get(group))[0] ?? "";
      default:
        return "";
    }
  }
}
