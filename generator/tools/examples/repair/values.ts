import { listNodes, type Syntax } from "../../../fhirpath/parsing/syntax.ts";
import type { Concept } from "../../../terminology/code-set.ts";
import { deduplicate } from "../../../util/collections.ts";
import type { ExampleBuilder } from "../builder/example-builder.ts";
import { ExampleNode } from "../builder/example-node.ts";
import { listCandidateValues } from "../builder/samples.ts";
import { resizeText, type PrimitiveValue } from "../values/primitives.ts";
import { compileRegex, generateMatches } from "../values/regex.ts";
import { evaluateCondition, getItemValue, type Focus } from "./evaluate.ts";
import { proposeItems, type SelectedNode } from "./paths.ts";

/** For a Coding, a Quantity or a bare code. */
export function setConcept(
  node: ExampleNode,
  concept: Concept,
  builder: ExampleBuilder,
): ExampleBuilder | undefined {
  if (node.isPrimitive) return copyValue(concept.code, node, { builder, node, context: node });
  let next: ExampleBuilder | undefined = builder;
  for (const name of ["system", "code"] as const) {
    const member = node.members.get(name);
    const selection: SelectedNode | undefined =
      member && next && [...proposeItems(member, next, true)][0];
    next =
      selection &&
      copyValue(concept[name], selection[1], { builder: selection[0], node, context: node });
  }
  return next;
}

/** Copies `source` to `node`. Undefined if `node` cannot have that value. */
export function copyValue(
  source: ExampleNode | PrimitiveValue,
  node: ExampleNode,
  focus: Focus,
): ExampleBuilder | undefined {
  const { builder } = focus;
  if (node.isPrimitive) {
    const value = getItemValue(source, focus);
    const target =
      source instanceof ExampleNode && source.parent && builder.findTarget(source.parent);
    if (target && node.parent?.type === "Reference") return builder.withTarget(node.parent, target);
    if (node.pattern !== undefined) return node.pattern === value ? builder : undefined;
    const isSameType = value !== undefined && typeof value === typeof builder.getValue(node);
    return isSameType ? builder.withValue(node, value) : undefined;
  }
  if (!(source instanceof ExampleNode) || source.type !== node.type) return undefined;
  let next: ExampleBuilder | undefined = builder;
  for (const [name, member] of node.members) {
    const originals = builder.listChildren(source, name);
    const copies = originals.flatMap(({ type }, index) => {
      const spec = member.getSpecs().find(({ definition }) => definition.type === type);
      return builder.getItems(member)[index] ?? (spec ? new ExampleNode(spec, member) : []);
    });
    next = next?.withItems(member, copies);
    for (const [index, copy] of copies.entries())
      next &&= copyValue(originals[index] as ExampleNode, copy, { ...focus, builder: next });
  }
  return next;
}

const PATH_FUNCTIONS = /^(?:where|extension|first|last|single|ofType|as|resolve)$/;

/** The paths whose values an expression reads. Undefined stands for `$this`. */
export function listSubjectPaths(syntax: Syntax | undefined): (Syntax | undefined)[] {
  const find = (part: Syntax | undefined): (Syntax | undefined)[] => {
    if (part === undefined || part.kind === "variable") return [undefined];
    if (part.kind === "member" || part.kind === "index") return [part];
    if (part.kind === "unary") return find(part.operand);
    if (part.kind === "binary")
      return part.operator === "as" ? [part] : [part.left, part.right].flatMap(find);
    if (part.kind !== "call") return [];
    if (PATH_FUNCTIONS.test(part.name)) return [part];
    const args = /^(?:select|iif)$/.test(part.name) ? part.args : [];
    return [part.input, ...args].flatMap(find);
  };
  return deduplicate(find(syntax));
}

/** Values that the literals of an expression suggest, the default candidates, and other check digits. */
export function listValuesToTry(
  syntax: Syntax,
  node: ExampleNode,
  builder: ExampleBuilder,
): PrimitiveValue[] {
  const current = builder.getValue(node);
  const text = String(current);
  const defaults = listCandidateValues(node, builder);
  if (node.parent?.type === "Reference" && node.member?.name === "reference") return defaults;
  const parts = [...listNodes(syntax)];
  const isLength = parts.some((part) => part.kind === "call" && part.name === "length");
  const suggested = parts.flatMap((part): PrimitiveValue[] => {
    if (part.kind === "literal" && /^(?:Integer|Decimal)$/.test(part.type)) {
      const nearby = [0, 1, -1].map((step) => Number(part.text) + step);
      return [...nearby, ...(isLength ? nearby.map((length) => resizeText(text, length)) : [])];
    }
    const [argument] = part.kind === "call" ? part.args : [];
    if (part.kind !== "call" || argument?.kind !== "literal") return [];
    const affix = argument.text;
    if (part.name === "startsWith") return [affix + text.slice(affix.length), affix + text];
    if (part.name === "endsWith" || part.name === "contains") return [text + affix];
    const regex = part.name.startsWith("matches") ? compileRegex(affix, "contains") : undefined;
    const texts = regex ? generateMatches(regex) : [];
    return [...texts, ...texts.map(Number).filter(Number.isFinite)];
  });
  const literals = parts.flatMap((part) => (part.kind === "literal" ? part.text : []));
  const digits = /\d$/.test(text)
    ? [..."0123456789X"].map((digit) => text.slice(0, -1) + digit)
    : [];
  const isKnown = evaluateCondition(syntax, { builder, node, context: node }) !== undefined;
  const values = isKnown
    ? [...defaults, ...suggested, ...literals, ...digits]
    : [...digits, ...defaults, ...suggested];
  return [...new Set(values)].filter(
    (value) => typeof value === typeof current && value !== current && value !== "",
  );
}
