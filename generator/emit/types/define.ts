import { js, printIdentifier } from "../../code/code.ts";
import type { Profile } from "../../model/profile.ts";
import type { Statement } from "../statements.ts";
import { printFhirType, printHelper } from "./type-expressions.ts";
import type { TypeNames } from "./type-names.ts";

export function declareDefine(profile: Profile, names: TypeNames): Statement {
  const rules = profile.kind !== "primitive" && names.deriveType(profile, "LiteralChecks");
  const { name: typeName } = names.getLocation(profile);
  const name = `define${typeName}`;
  const type = printIdentifier(typeName);
  // The type parameter must not shadow the profile's type.
  const typeParameter = typeName === "Value" ? "Given" : "Value";
  const resources = printFhirType(profile.fhirVersion, "FhirResource");
  const checked = printHelper("Checked");
  const input = printHelper("Input");
  const parameter = rules
    ? js`${checked}<${printIdentifier(typeParameter)}, ${rules}, ${resources}> & ${input}<${type}>`
    : type;
  return {
    name,
    isType: false,
    isPublic: true,
    declare: (print) => ({
      kind: "Function",
      name,
      isExported: true,
      docs: ["Checks a literal against the profile at compile time, and returns it unchanged."],
      typeParameters: rules ? [{ name: typeParameter, isConst: true }] : [],
      parameters: [{ name: "value", type: print(parameter) }],
      returnType: typeName,
      statements: [rules ? `return value as unknown as ${typeName};` : "return value;"],
    }),
  };
}
