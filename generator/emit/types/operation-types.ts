// The types of an operation's parameters.

import { join, js, printDocComment, printPropertyKey, type Code } from "../../code/code.ts";
import { isAbstractResource, listConcreteTypes } from "../../model/model.ts";
import { getInheritanceChain, getPropertyName, isPrimitive } from "../../model/navigate.ts";
import type { Parameter } from "../../model/operations.ts";
import type { ElementNode, ElementTypeRef, ProfileRef } from "../../model/profile.ts";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import { canBeUnion, findClosedCodes, getLiterals, listSystems } from "../structure/codes.ts";
import type { SymbolTable } from "../symbol-table.ts";
import { printFhirType, printHelper, printLiterals } from "./type-expressions.ts";

/** Lists the JSON properties that can have the value of `parameter`. */
export function listValueProperties({ value, resource, parts }: Parameter): string[] {
  return [
    ...(value?.types.map((type) => getPropertyName(value, type)) ?? []),
    ...(resource ? ["resource"] : []),
    ...(parts.length > 0 ? ["part"] : []),
  ];
}

export class ParameterTypes {
  readonly #version: FhirVersion;
  readonly #symbols: SymbolTable;

  constructor(version: FhirVersion, symbols: SymbolTable) {
    this.#version = version;
    this.#symbols = symbols;
  }

  /** The base type of the input and the output. */
  printMessageExtras(): Code {
    const parameters = printFhirType(this.#version, "Parameters");
    return js`${printHelper("MessageExtras")}<${this.#printRawParameter()}, ${parameters}>`;
  }

  #printRawParameter(): Code {
    const [parameter, resource] = ["ParametersParameter", "FhirResource"].map((name) =>
      printFhirType(this.#version, name),
    ) as [Code, Code];
    return js`${printHelper("WithResources")}<${parameter}, ${resource}>`;
  }

  printMembers(parameters: readonly Parameter[]): Code {
    const members = parameters.map((parameter) => {
      const { name, min, documentation } = parameter;
      const comment = documentation ? printDocComment(documentation) : js``;
      const type = this.#printParameter(parameter);
      return js`${comment}${printPropertyKey(name)}${min > 0 ? js`: ${type}` : js`?: ${type} | undefined`};\n`;
    });
    return js`{\n${join(members, "")}}`;
  }

  printResource({ types }: ElementNode): Code {
    const alternatives = types.flatMap(({ code, definition, profiles }) => {
      const printPlain = (ref: Pick<ProfileRef, "type" | "profile">): Code =>
        this.printResourceTypes(listConcreteTypes(ref));
      if (profiles.length === 0) return printPlain({ type: code, profile: definition });
      return profiles.map((ref) =>
        isAbstractResource(ref.type ?? "Resource")
          ? printPlain({ type: code, profile: definition })
          : (this.#findProfileType(ref) ?? printPlain(ref)),
      );
    });
    return js`(${join(alternatives, " | ")})`;
  }

  printResourceTypes(types: readonly string[]): Code {
    const filter = types.includes("Resource") ? js`` : js`, ${printLiterals(types)}`;
    return js`${printHelper("AnyResource")}<${printFhirType(this.#version, "FhirResource")}${filter}>`;
  }

  #printParameter(parameter: Parameter): Code {
    const { min, max } = parameter;
    if (max === 0) return js`never`;
    const item = this.#printItem(parameter);
    if (max === 1) return item;
    return min > 0 ? js`${printHelper("NonEmpty")}<${item}>` : js`(${item})[]`;
  }

  #printItem(parameter: Parameter): Code {
    const { value, resource, parts } = parameter;
    const types = [
      ...(value?.types.map((type) => this.#printValue(value, type)) ?? []),
      ...(resource ? [this.printResource(resource)] : []),
      ...(parts.length > 0
        ? [
            js`${this.printMembers(parts)} & ${printHelper("ParameterExtras")}<${this.#printRawParameter()}>`,
          ]
        : []),
    ];
    if (types.length === 1) return join(types);
    const variants = listValueProperties(parameter).map(
      (property, index) => js`${printPropertyKey(property)}: ${types[index] as Code}`,
    );
    return js`${printHelper("ParameterChoice")}<{ ${join(variants, "; ")} }>`;
  }

  #printValue(element: ElementNode, type: ElementTypeRef): Code {
    const { code, profiles } = type;
    const codeSet = findClosedCodes(element, code);
    const literals = codeSet && getLiterals(codeSet);
    const location = codeSet && this.#symbols.findCodeSet(codeSet);
    const codes = location
      ? js`${{ module: location.module, name: `${location.name}Code`, isType: true }}`
      : literals && canBeUnion(literals) && printLiterals(literals);
    if (isPrimitive(type)) {
      if (code === "boolean") return js`boolean`;
      if (/^(integer|decimal|positiveInt|unsignedInt)$/.test(code)) return js`number`;
      return codes || js`string`;
    }
    const plain = printFhirType(this.#version, code);
    const alternatives = profiles.map((ref) => this.#findProfileType(ref) ?? plain);
    const base = profiles.length > 0 ? js`(${join(alternatives, " | ")})` : plain;
    if (code !== "Coding" || !codeSet || !codes) return base;
    const systems = printLiterals(listSystems(codeSet));
    return js`${base} & { system?: ${systems} | undefined; code?: ${codes} | undefined }`;
  }

  /** The type of the profile, or of its nearest ancestor that has one. */
  #findProfileType({ profile }: ProfileRef): Code | undefined {
    const [location] = (profile ? getInheritanceChain(profile) : []).flatMap(
      (ancestor) => (!ancestor.isBase && this.#symbols.findProfile(ancestor)) || [],
    );
    return location && js`${{ ...location, isType: true }}`;
  }
}
