import { posix } from "node:path";
import type { FindExample } from "../../emit/output/examples.ts";
import { getDirectory } from "../../emit/output/layout.ts";
import type { GeneratedFile } from "../../emit/output/output.ts";
import { getInheritanceChain, walkElements } from "../../model/navigate.ts";
import type { OperationModel } from "../../model/operations.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirPackage, QuestionnaireSource } from "../../packages/lookup/workspace.ts";
import { deduplicate } from "../../util/collections.ts";
import { compareText, formatCount } from "../../util/strings.ts";
import { GeneratedNames, type ProfileNames } from "../diff/generated-names.ts";
import { getVersion } from "../diff/metadata.ts";
import { getElement, toProfileRef } from "../relations/element.ts";
import { compilePage } from "../render/html.ts";
import { joinPhrases } from "../render/phrase.ts";
import { createLink, type LinkResolver } from "../render/table.ts";
import { buildExampleContent, type ExampleSubject } from "./example.ts";
import { renderMarkdown } from "./markdown.ts";
import { buildOperationPages } from "./operation-page.ts";
import { buildProfileTables } from "./profile-tables.ts";
import { buildQuestionnaireContent } from "./questionnaire-page.ts";

const INDEX = "index.html";

export interface SiteOptions {
  /** Names for profiles, by URL, as given to `generate`. */
  readonly names?: Readonly<Record<string, string>> | undefined;
  /** Returns the specifier by which an app imports a generated `module`, such as `guide/index`. */
  readonly getSpecifier: (module: string) => string;
  readonly findExample: FindExample;
  readonly operations?: readonly OperationModel[];
  readonly questionnaires?: readonly QuestionnaireSource[];
}

/** A page that the index lists under a heading of its own, after the profiles. */
interface OtherPage extends GeneratedFile {
  readonly heading: string;
  readonly name: string;
  readonly guide: string;
  readonly title: string;
  readonly keywords: string;
}

interface PageSubject {
  readonly profile: Profile;
  readonly names: ProfileNames;
  readonly path: string;
}

export async function buildSite(
  profiles: readonly Profile[],
  options: SiteOptions,
): Promise<GeneratedFile[]> {
  const generated = new GeneratedNames(profiles, options.names);
  const subjects = generated.profiles
    .flatMap((profile): PageSubject[] => {
      const names = profile.isBase ? undefined : generated.findNames(profile);
      return names ? [{ profile, names, path: `${names.module}.html` }] : [];
    })
    .sort((first, other) => compareText(first.path, other.path));
  const paths = new Map(subjects.map(({ profile, path }) => [profile, path]));
  const renderProfilePage = compilePage("profile");
  const exampleNamesByProfile = generated.getExampleNames();
  const buildExample = async ({ profile, names }: PageSubject): Promise<object> => {
    const { className, module } = names;
    const structure = generated.getStructure(profile);
    const specifier = options.getSpecifier(`${getDirectory(module)}/index`);
    const subject: ExampleSubject = { profile, structure, className, specifier };
    const content = await buildExampleContent(options.findExample(profile), subject);
    return { ...content, name: exampleNamesByProfile.get(profile) };
  };
  const pages = subjects.map(async (subject) => {
    const getHref = (path: string): string =>
      encodePath(posix.relative(`/${posix.dirname(subject.path)}`, `/${path}`));
    const resolveLink: LinkResolver = (ref) => {
      const path = ref.isBase || !ref.profile ? undefined : paths.get(ref.profile);
      return path && getHref(path);
    };
    const content = renderProfilePage({
      ...buildProfileContent(subject, resolveLink),
      ...buildCodeContent(subject, generated, options),
      example: exampleNamesByProfile.has(subject.profile) && (await buildExample(subject)),
      index: getHref(INDEX),
    });
    return { path: subject.path, content };
  });
  const otherPages = [
    ...buildQuestionnairePages(generated, options),
    ...buildOperationPages(options, generated, paths).map((page) => ({
      ...page,
      heading: "Operations",
      guide: formatPackage(page.guide),
    })),
  ];
  return [
    { path: INDEX, content: renderIndexPage(subjects, otherPages) },
    ...(await Promise.all(pages)),
    ...otherPages.map(({ path, content }) => ({ path, content })),
  ];
}

function buildQuestionnairePages(generated: GeneratedNames, options: SiteOptions): OtherPage[] {
  const renderPage = compilePage("questionnaire");
  return generated.nameQuestionnaires(options.questionnaires ?? [], options.names).map((named) => {
    const content = buildQuestionnaireContent(named, options.getSpecifier);
    const guide = formatPackage(named.source.package);
    return {
      path: `${named.module}.html`,
      content: renderPage({ ...content, guide, index: `../${INDEX}` }),
      heading: "Questionnaires",
      name: named.names.converter,
      guide,
      title: content.title,
      keywords: [named.source.url, ...content.rows.map(({ linkId }) => linkId)].join(" "),
    };
  });
}

function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

function formatGuide({ source }: Profile): string {
  return formatPackage(source.package);
}

function formatPackage(guide: FhirPackage): string {
  return [guide.name, guide.version].filter((part) => part !== undefined).join(" ");
}

function renderIndexPage(
  subjects: readonly PageSubject[],
  otherPages: readonly OtherPage[],
): string {
  const isInput = ({ profile }: PageSubject): boolean => profile.source.package.role === "input";
  const ordered = [...subjects.filter(isInput), ...subjects.filter((subject) => !isInput(subject))];
  const guides = [...Map.groupBy(ordered, ({ profile }) => profile.source.package).values()].map(
    (group) => ({
      name: formatGuide(group[0].profile),
      fhirVersion: group[0].profile.fhirVersion,
      isDependency: !isInput(group[0]),
      profiles: group.map(({ profile, names, path }) => ({
        name: names.type,
        href: encodePath(path),
        type: profile.type,
        title: profile.title ?? "",
        keywords: deduplicate([
          ...[formatGuide(profile), profile.name, profile.url, profile.description ?? ""],
          ...[...names.slices.values()].map(({ accessor }) => accessor),
          ...[...walkElements(profile.root)].flatMap((node) => node.sliceName ?? []),
          ...listInvariants(profile).map(({ key }) => key),
        ]).join(" "),
      })),
    }),
  );
  const sections = [...Map.groupBy(otherPages, ({ heading }) => heading)].map(
    ([heading, group]) => ({
      heading,
      pages: group.map((page) => ({ ...page, href: encodePath(page.path) })),
    }),
  );
  const total = formatCount(
    subjects.length + otherPages.length,
    otherPages.length > 0 ? "definition" : "profile",
  );
  return compilePage("index")({ title: "Profiles", guides, sections, total });
}

function listInvariants(owner: Profile): { element: string; key: string }[] {
  const invariants = [...walkElements(owner.root)].flatMap((node) =>
    getElement(owner, node).invariants.map((invariant) => ({ ...invariant, element: node.id })),
  );
  return deduplicate(invariants, ({ key, expression }) => `${key} ${expression}`);
}

function buildProfileContent(
  { profile, names }: PageSubject,
  resolveLink: LinkResolver,
): { title: string } & Record<string, unknown> {
  const tables = buildProfileTables(profile, resolveLink);
  const chain = getInheritanceChain(profile);
  const parents = chain.slice(1, chain.findIndex(({ isBase }) => isBase) + 1);
  const parentLinks = parents.map((parent) => createLink(toProfileRef(parent), resolveLink));
  return {
    title: profile.title ?? names.type,
    descriptionHtml: renderMarkdown(profile.description ?? ""),
    url: profile.url,
    version: getVersion(profile),
    guide: formatGuide(profile),
    fhirVersion: profile.fhirVersion,
    parents: joinPhrases(parentLinks, " › "),
    contexts: joinPhrases(profile.contexts.map(({ expression }) => expression)),
    views: [
      { id: "differential", label: "Differential", rows: tables.differential },
      { id: "key", label: "Key elements", rows: tables.key, isFirst: true },
      { id: "snapshot", label: "Snapshot", rows: tables.snapshot },
    ],
    invariants: listInvariants(profile),
  };
}

function buildCodeContent(
  { profile, names }: PageSubject,
  generated: GeneratedNames,
  { getSpecifier }: SiteOptions,
): object {
  const { type, className, module, slices } = names;
  const functions = ["is", "assert", "validate", "define"].map((verb) => verb + type);
  const imported = [`type ${type}`, ...functions, className].map((name) => `  ${name},\n`).join("");
  const codeTypes = [...walkElements(profile.root)].flatMap(({ binding, max }) =>
    max > 0 && binding?.strength === "required" && binding.valueSet
      ? (generated.findCodeType(binding.valueSet.codes) ?? [])
      : [],
  );
  return {
    importLine: `import {\n${imported}} from ${JSON.stringify(getSpecifier(`${getDirectory(module)}/index`))};`,
    slices: [...slices].map(([id, slice]) => ({ id, ...slice })),
    codeTypes: joinPhrases(deduplicate(codeTypes)),
    unchecked: generated.listUnchecked(profile),
  };
}
