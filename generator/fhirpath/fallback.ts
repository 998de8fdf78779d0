import { join, js, printLiteral, printPropertyKey, type Code } from "../code/code.ts";
import { FHIRPATH_INTERPRETER, LINEAR_REGEX } from "../code/entry-points.ts";
import { isCompiledFunction } from "./expression.ts";
import { findConstant, getFocusTypes, isFocusWrapped } from "./operations/variables.ts";
import { InvalidExpression, listNodes, type Syntax } from "./parsing/syntax.ts";
import type { InvariantSite } from "./values/scope.ts";

const INTERPRETED_ONLY = new Set(
  `avg coalesce convertsToLong dateOf dayOf hourOf max millisecondOf min minuteOf monthOf pathname
  secondOf sum timeOf timezoneOffsetOf toLong yearOf`.split(/\s+/),
);

const COMPILED_ONLY = new Set(["precision", "slice"]);

const REGEX_FUNCTIONS = new Set(["matches", "matchesFull", "replaceMatches"]);

// fhirpath.js has no model of R4B.
const INTERPRETERS = {
  "3.0": "interpretStu3",
  "4.0": "interpretR4",
  "4.3": "interpretR4",
  "5.0": "interpretR5",
};

/** Prints a call to fhirpath.js. Throws `InvalidExpression` if it cannot run `expression`. */
export function printFallback(expression: string, syntax: Syntax, site: InvariantSite): Code {
  const constants = new Map<string, Code>();
  const profiles = new Map<string, Code>();
  const valueSets = new Map<string, Code>();
  let hasRegex = false;
  for (const node of listNodes(syntax)) {
    if (node.kind === "variable") {
      const text = node.name === "%profile" ? site.profile.url : findConstant(node.name);
      if (text !== undefined) constants.set(node.name.slice(1), printLiteral(text));
    }
    if (node.kind !== "call") continue;
    const { name, args } = node;
    if (COMPILED_ONLY.has(name) || !(isCompiledFunction(name) || INTERPRETED_ONLY.has(name))) {
      throw new InvalidExpression(`${name}() is not available`);
    }
    hasRegex ||= REGEX_FUNCTIONS.has(name);
    if (name !== "conformsTo" && name !== "memberOf") continue;
    const url = findUrl(args[0]);
    if (url === undefined) throw new InvalidExpression(`the argument of ${name}() is computed`);
    const source = name === "memberOf" ? site.printValueSet(url) : site.printDefinition(url);
    if (source === undefined) throw new InvalidExpression(`the profile ${url} is not available`);
    (name === "memberOf" ? valueSets : profiles).set(url, source);
  }
  const tables = Object.entries({ constants, profiles, valueSets }).filter(
    ([, table]) => table.size > 0,
  );
  const members = new Map([
    ["expression", printLiteral(expression)],
    ...listFocusMembers(site),
    ...tables.map(([name, table]): [string, Code] => [name, printObject(table)]),
  ]);
  if (hasRegex && !site.profile.source.package.isEmbedded)
    members.set("compileRegex", js`${{ module: LINEAR_REGEX, name: "compileJavaRegex" }}`);
  const interpret = { module: FHIRPATH_INTERPRETER, name: INTERPRETERS[site.profile.fhirVersion] };
  return js`(focus, env) => ${interpret}(${printObject(members)}, focus, env)`;
}

function findUrl(syntax: Syntax | undefined): string | undefined {
  if (syntax?.kind === "variable") return findConstant(syntax.name);
  return syntax?.kind === "literal" ? syntax.text : undefined;
}

/** The members that give fhirpath.js the type of the focus. A resource needs none. */
function listFocusMembers(site: InvariantSite): [string, Code][] {
  if (site.isFocusUnknown) return [];
  if (isFocusWrapped(site)) return [["isWrapped", printLiteral(true)]];
  const [type] = getFocusTypes(site);
  if (type === undefined || type.getDefinition?.().kind === "resource") return [];
  // fhirpath.js identifies a backbone element by its path in the defining type.
  const lastChild = type.getElements?.().at(-1);
  const path = lastChild?.id.replace(/\.[^.]*$/, "");
  return [["base", printLiteral(path ?? type.name)]];
}

function printObject(members: ReadonlyMap<string, Code>): Code {
  return js`{ ${join([...members].map(([key, value]) => js`${printPropertyKey(key)}: ${value}`))} }`;
}
