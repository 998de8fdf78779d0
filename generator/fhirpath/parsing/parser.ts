// Importing fhirpath.js and warming up its parser would take a third of the time budget of
// `loadProfiles` for a first validation.

import { isCalendarUnit } from "../../runtime/tooling.ts";
import { createSyntaxError, tokenize, type Token } from "./lexer.ts";
import { getOperands, InvalidExpression, type Syntax } from "./syntax.ts";

/** In ascending order of precedence. All are left-associative. */
const OPERATORS = [
  ["implies"],
  ["or", "xor"],
  ["and"],
  ["in", "contains"],
  ["=", "~", "!=", "!~"],
  ["<", "<=", ">", ">="],
  ["|"],
  ["is", "as"],
  ["+", "-", "&"],
  ["*", "/", "div", "mod"],
];

const PRECEDENCE = new Map(
  OPERATORS.flatMap((row, precedence) => row.map((name) => [name, precedence])),
);

// These limits prevent a stack overflow in later passes.
const MAX_NESTING = 100;
const MAX_TOKENS = 5000;
const MAX_DEPTH = 1000;
/** A path step uses about this many times as much stack as an operator. */
const STEP_DEPTH = 5;

export function parse(source: string): Syntax {
  const syntax = new Parser(source).parse();
  const depths = new Map([[syntax, 0]]);
  for (const [node, depth] of depths) {
    if (depth > MAX_DEPTH) throw new InvalidExpression("it is too long");
    const childDepth = depth + ("input" in node ? STEP_DEPTH : 1);
    for (const operand of getOperands(node)) depths.set(operand, childDepth);
  }
  return syntax;
}

class Parser {
  private readonly tokens: readonly Token[];
  private readonly end: Token;
  private position = 0;
  private nesting = 0;

  constructor(source: string) {
    this.tokens = tokenize(source);
    this.end = { kind: "end", text: "", offset: source.length };
  }

  parse(): Syntax {
    if (this.tokens.length > MAX_TOKENS) throw new InvalidExpression("it is too long");
    const syntax = this.parseExpression();
    if (this.peek().kind !== "end") this.reject(this.peek());
    return syntax;
  }

  private parseExpression(minPrecedence = 0): Syntax {
    if (++this.nesting > MAX_NESTING) throw new InvalidExpression("it is nested too deeply");
    let left = this.parseOperand();
    for (;;) {
      const { kind, text: operator } = this.peek();
      const precedence =
        kind === "name" || kind === "symbol" ? PRECEDENCE.get(operator) : undefined;
      if (precedence === undefined || precedence < minPrecedence) break;
      this.consume();
      const isTypeTest = operator === "is" || operator === "as";
      const right = isTypeTest ? this.parseTypeName() : this.parseExpression(precedence + 1);
      left = { kind: "binary", operator, left, right };
    }
    this.nesting--;
    return left;
  }

  private parseOperand(): Syntax {
    for (const operator of ["+", "-"] as const) {
      if (!this.accept(operator)) continue;
      return { kind: "unary", operator, operand: this.parseExpression(OPERATORS.length) };
    }
    let input = this.parseTerm();
    for (;;) {
      if (this.accept(".")) input = this.parseInvocation(input, this.consume());
      else if (this.accept("[")) input = { kind: "index", input, index: this.parseEnclosed("]") };
      else return input;
    }
  }

  private parseTerm(): Syntax {
    if (this.accept("(")) return this.parseEnclosed(")");
    if (this.accept("%")) return { kind: "variable", name: `%${this.parseName(this.consume())}` };
    if (this.accept("{")) {
      this.expect("}");
      return { kind: "empty" };
    }
    const token = this.consume();
    const { kind, text } = token;
    if (kind === "string") return { kind: "literal", type: "String", text };
    if (kind === "number") return this.parseNumber(text);
    if (kind === "temporal") return parseTemporal(text.slice(1));
    if (kind === "name" && (text === "true" || text === "false")) {
      return { kind: "literal", type: "Boolean", text };
    }
    if (kind === "name" && text.startsWith("$")) return { kind: "variable", name: text };
    return this.parseInvocation(undefined, token);
  }

  private parseNumber(text: string): Syntax {
    const unit = this.peek();
    if (unit.kind === "string" || (unit.kind === "name" && isCalendarUnit(unit.text))) {
      return { kind: "quantity", text, unit: this.consume().text };
    }
    const type = text.includes(".") ? "Decimal" : "Integer";
    return { kind: "literal", type, text: text.replace("L", "") };
  }

  /** Accepts a keyword as a name, since published guides write `text.div`. */
  private parseInvocation(input: Syntax | undefined, token: Token): Syntax {
    if (input && token.kind === "name" && token.text === "$this") return input;
    const name = this.parseName(token);
    if (!this.accept("(")) return { kind: "member", input, name };
    const args: Syntax[] = [];
    while (!this.accept(")")) {
      if (args.length > 0) this.expect(",");
      args.push(this.parseExpression());
    }
    return { kind: "call", input, name, args };
  }

  private parseTypeName(): Syntax {
    const name = this.parseName(this.consume());
    const first: Syntax = { kind: "member", input: undefined, name };
    if (!this.accept(".")) return first;
    return { kind: "member", input: first, name: this.parseName(this.consume()) };
  }

  /** STU3 puts names in double quotes, which the lexer reads as strings. */
  private parseName(token: Token): string {
    return ["name", "delimited", "string"].includes(token.kind) ? token.text : this.reject(token);
  }

  private parseEnclosed(closingSymbol: string): Syntax {
    const syntax = this.parseExpression();
    this.expect(closingSymbol);
    return syntax;
  }

  private peek(): Token {
    return this.tokens[this.position] ?? this.end;
  }

  private consume(): Token {
    return this.tokens[this.position++] ?? this.end;
  }

  private accept(symbol: string): boolean {
    const { kind, text } = this.peek();
    const isMatch = kind === "symbol" && text === symbol;
    if (isMatch) this.position++;
    return isMatch;
  }

  private expect(symbol: string): void {
    if (!this.accept(symbol)) this.reject(this.peek());
  }

  private reject({ text, offset }: Token): never {
    throw createSyntaxError(text, offset);
  }
}

function parseTemporal(text: string): Syntax {
  if (text.startsWith("T")) return { kind: "literal", type: "Time", text: text.slice(1) };
  const type = text.includes("T") ? "DateTime" : "Date";
  return { kind: "literal", type, text: text.replace(/T$/, "") };
}
