import { posix } from "node:path";
import {
  getRuntimeRef,
  getRuntimeType,
  join,
  js,
  printDocComment,
  printIdentifier,
  printLiteral,
} from "../../code/code.ts";
import type { Code, Ref } from "../../code/code.ts";
import { isPackageModule } from "../../code/entry-points.ts";
import type { CodeSet, Concept } from "../../terminology/code-set.ts";
import { getTranslations } from "../../terminology/fetched.ts";
import { toPascalCase } from "../names.ts";
import { MAX_ROW_COUNT, printPacked } from "../packed-texts.ts";
import { declareType, toStatement, type Statement } from "../statements.ts";
import { canBeUnion, getLiterals, listSystems } from "../structure/codes.ts";
import { formatValueSetComment } from "./comments.ts";
import { printHelper, printLiterals } from "./type-expressions.ts";

/** Declares `XCode` and `XCodes`. `table` is the codes table that guards check against. */
export function declareCodeList(codeSet: CodeSet, stem: string, table: Ref): Statement[] {
  const { concepts, definition, url } = codeSet;
  const union = `${stem}Code`;
  const comment = formatValueSetComment(definition?.resource.name ?? stem, url);
  const codes = getLiterals(codeSet);
  const type = canBeUnion(codes) ? printLiterals(codes) : js`string`;
  return [
    declareType({ name: union, isPublic: true, comment }, type),
    declareConstant(codeSet, `${stem}Codes`, { union, table, concepts }),
  ];
}

/** Declares `XCodes` for each fetched language, such as `RaceCodesDe`. */
export function declareTranslations(
  codeSet: CodeSet,
  stem: string,
  table: Ref,
  claim: (name: string) => string,
): Statement[] {
  return getTranslations(codeSet).map((translation) => {
    const name = claim(`${stem}Codes${toPascalCase(translation.language)}`);
    return declareConstant(codeSet, name, { ...translation, union: `${stem}Code`, table });
  });
}

interface CodeList {
  readonly union: string;
  readonly table: Ref;
  readonly concepts: readonly Concept[];
  readonly language?: string;
}

function declareConstant(codeSet: CodeSet, name: string, list: CodeList): Statement {
  const { union, table, concepts, language } = list;
  const display = concepts.every((concept) => concept.display !== undefined)
    ? js`display: string`
    : js`display?: string`;
  const system = printLiterals(listSystems(codeSet));
  const type = js`readonly { system: ${system}; code: ${printIdentifier(union)}; ${display} }[]`;
  const translated = language === undefined ? "" : `, in ${language} where available`;
  const comment = printDocComment(
    `Each {@link ${union}} with its system and display text${translated}.`,
  );
  const head = js`${comment}export const ${printIdentifier(name)}: ${type}`;
  const displays = findDisplaysRef(codeSet, table, language);
  let code: Code;
  if (displays) {
    code = js`${head} = /* @__PURE__ */ ${getRuntimeRef("unpackConcepts")}(${table}, ${displays});`;
  } else if (isPackageModule(table.module)) {
    // V8 parses JSON several times as fast as the same literal.
    code = js`${head} = /* @__PURE__ */ JSON.parse(${JSON.stringify(concepts.map(toRow))});`;
  } else {
    // `prettier-ignore` keeps each concept on one line instead of five.
    const rows = concepts.map((concept) => js`  ${printLiteral(toRow(concept))},\n`);
    code = js`// prettier-ignore\n${head} = [\n${join(rows, "")}];`;
  }
  return { name, isPublic: true, isType: false, declare: (print) => print(code) };
}

export function declareCodeGuard(
  codeSet: CodeSet,
  stem: string,
  name: string,
  table: Ref,
): Statement {
  const union = `${stem}Code`;
  // For `string`, a plain type predicate would narrow a rejected value to a non-string.
  const isUnion = canBeUnion(getLiterals(codeSet));
  return {
    name,
    isPublic: true,
    isType: false,
    declare: (print) => ({
      kind: "Function",
      name,
      isExported: true,
      typeParameters: isUnion ? [] : ["Value"],
      parameters: [{ name: "value", type: isUnion ? "unknown" : "Value" }],
      returnType: `value is ${isUnion ? union : `${print(printHelper("Narrowed"))}<Value, ${union}>`}`,
      statements: [print(js`return ${getRuntimeRef("isValueSetCode")}(${table}, value);`)],
    }),
  };
}

function toRow({ system, code, display }: Concept): Partial<Concept> {
  return display === undefined ? { system, code } : { system, code, display };
}

/** The displays of a large value set can be megabytes, so each gets its own output module. */
export function findDisplaysRef({ concepts }: CodeSet, table: Ref, language = ""): Ref | undefined {
  if (concepts.length <= MAX_ROW_COUNT) return undefined;
  const { module } = table;
  const stem = table.name.replace(/^get(.*)Codes/, "$1");
  return {
    module: isPackageModule(module) ? module : `${posix.dirname(module)}/displays/${stem}`,
    name: `get${stem}${language && toPascalCase(language)}Displays`,
  };
}

export function declareDisplays(codeSet: CodeSet, table: Ref): Statement {
  const lists = [{ language: "", concepts: codeSet.concepts }, ...getTranslations(codeSet)];
  const constants = lists.map(({ language, concepts }) => {
    // Same order as the runtime's iteration over the systems of `table`.
    const bySystem = Object.fromEntries(Map.groupBy(concepts, ({ system }) => system));
    const ordered = Object.values(bySystem).flat();
    const texts = ordered.map(({ display = "" }) => display);
    const name = printIdentifier(findDisplaysRef(codeSet, table, language)?.name ?? "");
    return js`// prettier-ignore\nexport const ${name}: ${getRuntimeType("Packed")} = ${printPacked(texts)};`;
  });
  return toStatement(join(constants, "\n\n"));
}
