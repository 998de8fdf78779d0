// Syntax trees as fully parenthesised text, to compare two parsers.

import fhirpath from "fhirpath";
import type { Syntax } from "../../generator/fhirpath/parsing/syntax.ts";

export function formatSyntax(syntax: Syntax | undefined): string {
  const formatInput = (input: Syntax | undefined) => (input ? `${formatSyntax(input)}.` : "");
  switch (syntax?.kind) {
    case "literal":
      return syntax.type === "String" ? JSON.stringify(syntax.text) : syntax.text;
    case "quantity":
      return `${syntax.text} ${syntax.unit}`;
    case "variable":
      return syntax.name;
    case "member":
      return formatInput(syntax.input) + syntax.name;
    case "call":
      return `${formatInput(syntax.input)}${syntax.name}(${syntax.args.map(formatSyntax)})`;
    case "index":
      return `${formatSyntax(syntax.input)}[${formatSyntax(syntax.index)}]`;
    case "unary":
      return `(${syntax.operator}${formatSyntax(syntax.operand)})`;
    case "binary":
      return `(${formatSyntax(syntax.left)} ${syntax.operator} ${formatSyntax(syntax.right)})`;
    default:
      return "{}";
  }
}

interface FhirpathJsNode {
  type: string;
  text: string;
  children?: FhirpathJsNode[];
}

export function formatFhirpathJsNode({ type, text, children = [] }: FhirpathJsNode): string {
  const parts = children.map(formatFhirpathJsNode);
  if (type === "StringLiteral") return JSON.stringify(String(fhirpath.evaluate({}, text)));
  if (type === "NullLiteral") return "{}";
  if (type === "ThisInvocation") return "$this";
  if (type === "Identifier" || type.endsWith("Literal")) return text.replaceAll("`", "");
  if (type === "ExternalConstant") return `%${parts[0] ?? text}`;
  if (type === "Functn") return `${parts[0]}(${parts[1] ?? ""})`;
  if (type === "ParamList") return parts.join();
  if (type === "InvocationExpression" || type === "QualifiedIdentifier") return parts.join(".");
  if (type === "IndexerExpression") return `${parts[0]}[${parts[1]}]`;
  if (type === "PolarityExpression") return `(${text}${parts[0]})`;
  return parts.length === 2 ? `(${parts[0]} ${text} ${parts[1]})` : parts[0]!;
}
