import { GuardTables } from "../../emit/guards/guard-tables.ts";
import { assignOperationNames } from "../../emit/operation-names.ts";
import { listUncheckedRules } from "../../emit/output/operations.ts";
import type { GeneratedFile } from "../../emit/output/output.ts";
import type { OperationMessage, OperationModel, Parameter } from "../../model/operations.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirPackage } from "../../packages/lookup/workspace.ts";
import type { GeneratedNames } from "../diff/generated-names.ts";
import { getElement } from "../relations/element.ts";
import { createView } from "../relations/view.ts";
import { compilePage } from "../render/html.ts";
import { joinPhrases } from "../render/phrase.ts";
import { buildCells, type LinkResolver, type TableRow } from "../render/table.ts";
import { renderMarkdown } from "./markdown.ts";

export interface OperationPage extends GeneratedFile {
  readonly name: string;
  readonly guide: FhirPackage;
  readonly title: string;
  readonly keywords: string;
}

interface OperationPageOptions {
  readonly operations?: readonly OperationModel[];
  readonly names?: Readonly<Record<string, string>> | undefined;
  readonly getSpecifier: (module: string) => string;
}

/** The pages are in the site's root directory. `paths` has the page of each profile. */
export function buildOperationPages(
  { operations = [], names = {}, getSpecifier }: OperationPageOptions,
  generated: GeneratedNames,
  paths: ReadonlyMap<Profile, string>,
): OperationPage[] {
  if (operations.length === 0) return [];
  const taken = generated.profiles.flatMap((profile) => {
    const { type = "", slices = [] } = generated.findNames(profile) ?? {};
    return [type, ...[...slices].map(([, slice]) => slice.type ?? "")];
  });
  const assigned = assignOperationNames(
    operations.map(({ source }) => source),
    names,
    taken,
  );
  const resolveLink: LinkResolver = ({ profile }) =>
    profile && paths.get(profile)?.split("/").map(encodeURIComponent).join("/");
  const renderPage = compilePage("operation");
  const tables = new GuardTables();
  return operations.map((operation) => {
    const name = assigned.get(operation.source) as string;
    const { url, code, title, description = "", parameters } = operation.source.resource;
    const path = `${name}.html`;
    const content = renderPage({
      ...buildOperationContent(operation, name, getSpecifier, resolveLink),
      unchecked: listUncheckedRules(operation, tables),
      index: "index.html",
    });
    const keywords = [`$${code}`, url, description, ...parameters.map((item) => item.name)].join(
      " ",
    );
    return { path, content, name, guide: operation.source.package, title: title ?? "", keywords };
  });
}

function buildOperationContent(
  { source, request, response }: OperationModel,
  name: string,
  getSpecifier: (module: string) => string,
  resolveLink: LinkResolver,
): { title: string } & Record<string, unknown> {
  const { url, version, title, description = "", code, levels, resourceTypes } = source.resource;
  const endpoints = levels.flatMap((level) =>
    level === "system"
      ? `/$${code}`
      : resourceTypes.map((type) => `/${type}${level === "instance" ? "/[id]" : ""}/$${code}`),
  );
  const buildSection = (label: string, { profile, parameters, body }: OperationMessage): object => {
    const buildRows = (parameter: Parameter, depth: number): TableRow[] => {
      const { min, max, value, resource, parts } = parameter;
      const cells = [value, resource].flatMap((node) =>
        node ? buildCells(createView(getElement(profile, node)), resolveLink) : [],
      );
      const side = {
        flags: [],
        cardinality: `${min}..${max === Infinity ? "*" : max}`,
        isRequired: min > 0,
        isForbidden: max === 0,
        type: joinPhrases(cells.map(({ type }) => type)),
        short: parameter.documentation ?? "",
        rules: cells.flatMap(({ rules }) => rules),
      };
      const row = { id: parameter.name, name: parameter.name, depth, sides: [side], changes: [] };
      return [row, ...parts.flatMap((part) => buildRows(part, depth + 1))];
    };
    const rows = parameters.flatMap((parameter) => buildRows(parameter, 0));
    return { label, rows, bodyName: body?.name };
  };
  const imported = [name, `type ${name}Input`, `type ${name}Output`].map((item) => `  ${item},\n`);
  return {
    title: title ?? name,
    descriptionHtml: renderMarkdown(description),
    url,
    version,
    fhirVersion: source.package.fhirVersion,
    endpoints: joinPhrases(endpoints),
    importLine: `import {\n${imported.join("")}} from ${JSON.stringify(getSpecifier("index"))};`,
    messages: [buildSection("Input", request), buildSection("Output", response)],
  };
}
