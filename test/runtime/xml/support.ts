import { readFileSync } from "node:fs";
import { join } from "node:path";
import { validateXML } from "xmllint-wasm";
import { projectRoot } from "../../support/corpus.ts";

/** Returns JSON text with sorted keys, in which numbers have their source text. */
export function toCanonicalJson(value: unknown): string {
  return JSON.stringify(value, (_, member: object) =>
    member?.constructor === Object
      ? Object.fromEntries(
          Object.entries(member).sort(([left], [right]) => (left < right ? -1 : 1)),
        )
      : member,
  );
}

/** Returns libxml2's errors for `documents` against HL7's XSD for R5. */
export async function validateAgainstXsd(documents: readonly string[]): Promise<string[]> {
  const readSchema = (fileName: string) => ({
    fileName,
    contents: readFileSync(
      join(projectRoot, "node_modules/hl7.fhir.r5.core/xml", fileName),
      "utf8",
    ),
  });
  // One document, since the size of the argument list is limited.
  const entries = documents.map((xml) => `<entry><resource>${xml}</resource></entry>\n`);
  const contents = `<Bundle xmlns="http://hl7.org/fhir"><type value="collection"/>${entries.join("")}</Bundle>`;
  const { errors } = await validateXML({
    xml: { fileName: "bundle.xml", contents },
    schema: readSchema("fhir-single.xsd"),
    preload: ["fhir-xhtml.xsd", "xml.xsd"].map(readSchema),
    maxMemoryPages: 32_768,
  });
  return errors.map(({ message }) => message);
}
