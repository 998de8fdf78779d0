// The descriptions of a profile's elements, for its JSON Schemas. They are one template literal, which
// Prettier keeps on one line, and which starts with the descriptions of the parent.

import { js, printTemplate, type Code, type Ref } from "../../code/code.ts";
import { getCoreModules } from "../../code/entry-points.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import type { FhirVersion } from "../../runtime/tooling.ts";
import type { Table } from "../guards/table.ts";
import { declareTable, type Statement } from "../statements.ts";
import type { TypeNames } from "../types/type-names.ts";

const MAX_TEXT_LENGTH = 200;

function getTypeDescriptionsRef(version: FhirVersion): Ref {
  return { module: getCoreModules(version).core, name: "getTypeDescriptions" };
}

/** A data type or an abstract resource, whose elements all resources may have. */
function isSharedType({ isBase, isAbstract, kind }: Profile): boolean {
  return isBase && (kind !== "resource" || isAbstract);
}

/** Declares the descriptions of the shared types among `tables`. */
export function declareTypeDescriptions(version: FhirVersion, tables: readonly Table[]): Statement {
  const profiles = new Set(
    tables.flatMap(({ subject }) => ("profile" in subject ? subject.profile : [])),
  );
  const types = [...profiles].filter(
    (profile) => isSharedType(profile) && profile.kind !== "primitive",
  );
  const lines = types.flatMap(listBaseLines).sort();
  return declareTable(getTypeDescriptionsRef(version).name, js`string`, js`${lines.join("")}`);
}

export function printDescriptions(profile: Profile, names: TypeNames): Code {
  const { parent } = profile;
  const isInherited = parent && !isSharedType(parent) && names.symbols.findProfile(parent);
  const inherited = isInherited
    ? js`${names.deriveTable(parent, "ClassTable")}().descriptions`
    : js`${getTypeDescriptionsRef(profile.fhirVersion)}()`;
  const lines = profile.isBase
    ? [formatLine("", getText(profile.root)), ...listBaseLines(profile)]
    : listProfileLines(profile, isInherited ? parent : undefined);
  return lines.length > 0 ? printTemplate(inherited, lines.join("")) : inherited;
}

function listBaseLines({ root, parent }: Profile): string[] {
  const inheritedNames = new Set(parent?.root.children.map(({ name }) => name));
  return root.children
    .filter(({ name }) => !inheritedNames.has(name))
    .flatMap(listElements)
    .filter(({ id }) => !/\..*\.(?:id|extension|modifierExtension)$/.test(id))
    .map((element) => formatLine(element.id, getText(element)));
}

/** Omits each text that `parent` or the base type already has. */
function listProfileLines(profile: Profile, parent: Profile | undefined): string[] {
  const getId = ({ id }: ElementNode): string => id.replace(/^[^.]*/, "");
  const parentElements = parent && !parent.isBase ? listElements(parent.root) : [];
  const inherited = new Map(parentElements.map((element) => [getId(element), element]));
  return listElements(profile.root).flatMap((element) => {
    const [id, text] = [getId(element), getText(element)];
    const original = inherited.get(id) ?? element.base ?? profile.parent?.root;
    // An element of a slice falls back to the sliced element, not to the base type.
    const isNamed =
      element.sliceName !== undefined && !inherited.has(id) && element.name !== "extension";
    return text === "" || /\s/.test(id) || (!isNamed && original && text === getText(original))
      ? []
      : [formatLine(id, text)];
  });
}

function listElements(element: ElementNode): ElementNode[] {
  if (element.max === 0) return [];
  return [element, ...[...element.children, ...element.slices].flatMap(listElements)];
}

/** A `short` that lists the codes adds nothing to an enum, so the definition replaces it. */
function getText({ short, definition }: ElementNode): string {
  const source = (short?.includes(" | ") ? (definition ?? short) : (short ?? definition)) ?? "";
  const characters = [...source.replace(/\s+/g, " ").trim()];
  const text = characters.slice(0, MAX_TEXT_LENGTH).join("");
  return characters.length > MAX_TEXT_LENGTH ? `${text.replace(/ \S*$/, "")} …` : text;
}

function formatLine(id: string, text: string): string {
  return `${id} ${text}\n`;
}
