// Runs HL7's reference validator on the documents that `readDocumentSources` builds.
// Requires Java and Maven.
//   npm run check:documents

import { generateForExamples, readDocumentSources } from "../test/support/manual-guides.ts";
import { Project } from "../test/support/project.ts";
import { listPackageDirectories } from "./differential/guides.ts";
import { queryReference, type ReferenceRequest } from "./differential/reference.ts";

interface Example {
  readonly document: { readonly resource: { readonly meta: { readonly profile: string[] } } };
}

const project = new Project();
try {
  const errors = await generateForExamples(project);
  if (errors.length > 0) throw new Error(errors.join("\n"));
  const requests: ReferenceRequest[] = [];
  for (const [index, source] of readDocumentSources().entries()) {
    const { document } = await project.load<Example>(source, `document-${index}`);
    requests.push({ json: JSON.stringify(document), profile: document.resource.meta.profile[0] });
  }
  let index = 0;
  const directories = listPackageDirectories("hl7.fhir.uv.ips-1.1.0");
  for await (const { errors, crash } of queryReference("errors", directories, requests)) {
    const messages = crash ? [crash] : errors.map(({ path, message }) => `${path}: ${message}`);
    console.log(`${messages.length > 0 ? "FAILED" : "ok    "}  ${requests[index++]?.profile}`);
    for (const message of messages) console.log(`        ${message}`);
    if (messages.length > 0) process.exitCode = 1;
  }
} finally {
  project.remove();
}
