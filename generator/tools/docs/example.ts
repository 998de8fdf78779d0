import { format } from "prettier";
import { js, printIdentifier, printLiteral } from "../../code/code.ts";
import { printCode } from "../../code/evaluate.ts";
import type { Example } from "../../emit/output/examples.ts";
import type { Structure } from "../../emit/structure/structure.ts";
import type { Profile } from "../../model/profile.ts";
import { toCreateInput } from "./create-input.ts";

/** The `create` call and the JSON are displayed side by side. */
const WIDTH = 72;

export interface ExampleSubject {
  readonly profile: Profile;
  readonly structure: Structure;
  readonly className: string;
  readonly specifier: string;
}

export async function buildExampleContent(
  example: Example,
  { profile, structure, className, specifier }: ExampleSubject,
): Promise<object> {
  if (!("resource" in example))
    return { obstacle: example.obstacle, isImpossible: example.isImpossible };
  const input = toCreateInput(profile, structure, example.resource, example.sliceNames);
  const name = printIdentifier(className);
  const call = js`import { ${name} } from ${specifier};\n\nconst example = ${name}.create(${printLiteral(input)});`;
  const source = printCode(call, () => "");
  return {
    isBorrowed: example.origin === "guide",
    guessedElements: example.guessedElements.join(", "),
    json: await format(JSON.stringify(example.resource), { parser: "json", printWidth: WIDTH }),
    call: await format(source, { parser: "typescript", printWidth: WIDTH }),
  };
}
