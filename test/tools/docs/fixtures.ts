import {
  allowProfiles,
  allowTypes,
  bindTo,
  createExtension,
  createInvariant,
  createProfile,
  toTestUrl,
} from "../../support/definitions.ts";

/** Markup for HTML, Markdown and a terminal. */
export const HOSTILE = "</title><img src=x onerror=alert(1)>\"'`` [a](b) @all \x1b[2J\n# {{title}}";

const parent = createProfile("parent", "Patient", { birthDate: { min: 1 } }, { name: "Parent" });

export const createGuide = (text: string) => [
  parent,
  createExtension("flag", { "value[x]": allowTypes("boolean") }, { name: "Flag" }),
  createProfile(
    "child",
    "Patient",
    {
      "": {
        constraint: [{ ...createInvariant("kin-1", `id != '<b>'`).constraint[0], human: text }],
      },
      "extension:is-vip": allowProfiles("Extension", "flag"),
      "name.text": { short: text, patternString: text, mustSupport: true },
      maritalStatus: bindTo("lost"),
    },
    { name: "ChildProfile", baseDefinition: toTestUrl("parent"), title: text, description: text },
  ),
];

export const toFiles = (directory: string, definitions: readonly { id: string }[]) =>
  Object.fromEntries(
    definitions.map((definition) => [`${directory}/${definition.id}.json`, definition]),
  );
