import { getRuntimeRef, getRuntimeType, join, js, printIdentifier } from "../../code/code.ts";
import type { Profile } from "../../model/profile.ts";
import type { Declaration, MorphStructure } from "../declarations.ts";
import { toDocs, type AccessorPair, type CodePrinter, type Statement } from "../statements.ts";
import { printFhirType } from "../types/type-expressions.ts";
import type { TypeNames } from "../types/type-names.ts";
import { buildAccessors, printChildViews } from "./accessor-types.ts";
import { getClassTableRef } from "./class-tables.ts";
import { getInputChecks } from "./input-checks.ts";

/** Declares `XProfile` and its typed base class. The runtime implements it from the class table. */
export function declareClass(profile: Profile, names: TypeNames): Statement[] {
  const { name: typeName } = names.getLocation(profile);
  const { name } = names.deriveType(profile, "Profile");
  const base = names.deriveType(profile, "ProfileBase");
  const root = profile.kind === "primitive" ? undefined : names.structures.getRoot(profile);
  const views = root && printChildViews(root, names);
  const type = printIdentifier(typeName);
  const input = js`${names.deriveType(profile, "Input")}`;
  const checks = root ? getInputChecks(names).printRef(root) : js`unknown`;
  const typeArguments = join([
    printIdentifier(name),
    type,
    input,
    checks,
    printFhirType(profile.fhirVersion, "FhirResource"),
    ...(views ? [views] : []),
  ]);
  const baseCode = js`const ${base} = ${getRuntimeRef("ProfileBase")} as ${getRuntimeType("ProfileClass")}<${typeArguments}>;`;
  const declare = (print: CodePrinter): Declaration => ({
    head: {
      kind: "Class",
      name,
      isExported: true,
      docs: [`Builds, reads and modifies a {@link ${typeName}}.`],
      extends: base.name,
    },
    groups: [
      ...(root ? buildAccessors(root, names) : []).map((pair) => declareAccessors(pair, print)),
      [
        // A static field would be evaluated on import, which prevents tree shaking.
        {
          kind: "GetAccessor",
          name: '"~table"',
          isStatic: true,
          returnType: print(js`${getRuntimeType("ClassTable")}`),
          statements: [print(js`return ${getClassTableRef(profile, names)}();`)],
        },
      ],
    ],
  });
  return [
    { name: base.name, isType: false, isPublic: false, declare: (print) => print(baseCode) },
    { name, isType: false, isPublic: true, declare },
  ];
}

function declareAccessors(
  { name, comment, getterType, setterType }: AccessorPair,
  print: CodePrinter,
): MorphStructure[] {
  return [
    {
      kind: "GetAccessor",
      name,
      docs: toDocs(comment),
      returnType: print(getterType),
      statements: [print(js`return ${getRuntimeRef("getSlice")}(this, ${name});`)],
    },
    {
      kind: "SetAccessor",
      name,
      parameters: [{ name: "value", type: print(setterType) }],
      statements: [print(js`${getRuntimeRef("setSlice")}(this, ${name}, value);`)],
    },
  ];
}
