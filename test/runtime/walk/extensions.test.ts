import {
  allowProfiles,
  allowTypes,
  createDerivedProfile,
  createExtension,
  createProfile,
  sliceBy,
  toCoreUrl,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";
import { describeCases } from "../cases.ts";

const defineFlag = (id: string, overrides: object = {}, root: Rules = {}) =>
  createExtension(
    id,
    { ...root, extension: { max: "0" }, "value[x]": { min: 1, ...allowTypes("boolean") } },
    overrides,
  );
const createExtensionValue = (id: string, value: object = { valueBoolean: true }) => ({
  url: toTestUrl(id),
  ...value,
});
const withExtensions = (...extensions: object[]) => ({ extension: extensions });
const createPart = (url: string, value: object = { valueString: "a" }) => ({ url, ...value });

describeCases(
  "slices of extensions",
  {
    definitions: [
      defineFlag("a", { version: "1" }),
      defineFlag("b"),
      defineFlag("unnamed"),
      createProfile("host", "Patient", {
        "extension:a": { min: 1, max: "1", ...allowProfiles("Extension", "a|1") },
        "extension:missing": { max: "1", ...allowProfiles("Extension", "missing") },
        "birthDate.extension:b": { max: "1", ...allowProfiles("Extension", "b") },
      }),
    ],
    instance: withExtensions(createExtensionValue("a")),
  },
  {
    "are matched by the URL without its version": [{}],
    "a required one is missing": [withExtensions(createExtensionValue("b")), "slicing extension"],
    "one too many": [
      withExtensions(createExtensionValue("a"), createExtensionValue("a")),
      "slicing extension",
    ],
    "a wrong value": [
      withExtensions(createExtensionValue("a", { valueString: "a" })),
      "structure extension[0].valueString",
    ],
    "on a primitive": [
      {
        birthDate: "2000",
        _birthDate: withExtensions(createExtensionValue("b"), createExtensionValue("b")),
      },
      "slicing _birthDate.extension",
    ],
    "a named one is checked on any element": [
      { name: [withExtensions(createExtensionValue("b", { valueString: "a" }))] },
      "structure name[0].extension[0].valueString",
    ],
    "one without a definition is still counted": [
      withExtensions(
        createExtensionValue("a"),
        createExtensionValue("missing"),
        createExtensionValue("missing"),
      ),
      "slicing extension",
      "unchecked extension[1]",
    ],
    "a bare guard reports an unnamed one": [
      withExtensions(
        createExtensionValue("a"),
        createExtensionValue("unnamed", { valueString: "a" }),
      ),
      { guard: "bare" },
      "unchecked extension[1]",
    ],
    "the registry checks it": [
      withExtensions(
        createExtensionValue("a"),
        createExtensionValue("unnamed", { valueString: "a" }),
      ),
      { guard: "registry" },
      "structure extension[1].valueString",
    ],
    "the registry knows HL7's": [
      withExtensions(createExtensionValue("a"), {
        url: toCoreUrl("patient-birthPlace"),
        valueString: "a",
      }),
      { guard: "registry" },
      "structure extension[1].valueString",
    ],
  },
);

describeCases(
  "any extension",
  { type: "Patient" },
  {
    "an unknown one": [withExtensions(createExtensionValue("unknown")), "unchecked extension[0]"],
    "an unknown modifier": [
      { modifierExtension: [createExtensionValue("unknown")] },
      "extension modifierExtension[0]",
    ],
    "an unknown modifier whose rule is lowered": [
      { modifierExtension: [createExtensionValue("unknown")] },
      { rules: { "unknown-modifier": "warning" } },
      "warning modifierExtension[0]",
    ],
    "no URL": [withExtensions({ valueBoolean: true }), "cardinality extension[0].url"],
    "a relative URL": [withExtensions(createPart("a")), "extension extension[0].url"],
    "a value and parts": [
      withExtensions({ ...createExtensionValue("unknown"), ...withExtensions(createPart("a")) }),
      "invariant extension[0]",
    ],
    neither: [withExtensions(createExtensionValue("unknown", {})), "invariant extension[0]"],
  },
);

const complex = createExtension("complex", {
  "extension:code": { min: 1, max: "1" },
  "extension:code.url": { fixedUri: "code" },
  "extension:code.value[x]": allowTypes("string"),
  "extension:group": {},
  "extension:group.extension:inner": { min: 1 },
  "extension:group.extension:inner.url": { fixedUri: "inner" },
  "extension:group.url": { fixedUri: "group" },
  "value[x]": { max: "0" },
});
const withParts = (...items: object[]) =>
  withExtensions(createExtensionValue("complex", withExtensions(...items)));

describeCases(
  "parts",
  {
    definitions: [
      complex,
      createProfile("host", "Patient", {
        "extension:complex": allowProfiles("Extension", "complex"),
      }),
    ],
  },
  {
    "all of them": [
      withParts(createPart("group", withExtensions(createPart("inner"))), createPart("code")),
    ],
    "a missing one": [
      withParts(createPart("group", withExtensions(createPart("inner")))),
      "slicing extension[0].extension",
    ],
    "a wrong value": [
      withParts(createPart("code", { valueBoolean: true })),
      "structure extension[0].extension[0].valueBoolean",
    ],
    "an unknown one": [
      withParts(createPart("code"), createPart("other")),
      "extension extension[0].extension[1]",
    ],
    "an extension of the extension": [
      withParts(createPart("code"), createExtensionValue("unknown")),
    ],
  },
);

describeCases(
  "parts of an extension on its own",
  {
    definitions: [complex],
    instance: createExtensionValue("complex", withExtensions(createPart("code"))),
  },
  {
    "a valid one": [{}],
    "another URL": [{ url: toTestUrl("other") }, "fixed url"],
    "an unknown part": [
      withExtensions(createPart("code"), createPart("other")),
      "extension extension[1]",
    ],
  },
);

const general = createExtension("general", { "value[x]": allowTypes("boolean", "string") });

describeCases(
  "a profile of an extension",
  {
    definitions: [
      general,
      createDerivedProfile("special", general, { "value[x]": allowTypes("string") }),
      createProfile("host", "Patient", {
        "extension:special": { min: 1, ...allowProfiles("Extension", "special") },
      }),
    ],
  },
  {
    "keeps its parent's URL": [
      withExtensions(createExtensionValue("general", { valueString: "a" })),
    ],
    "adds its rules": [
      withExtensions(createExtensionValue("general")),
      "structure extension[0].valueBoolean",
    ],
  },
);

describeCases(
  "closed slices of extensions",
  {
    definitions: [
      defineFlag("a"),
      defineFlag("b"),
      createProfile("host", "Patient", {
        extension: sliceBy("value url", "closed"),
        "extension:either": { max: "1", ...allowProfiles("Extension", "a", "b") },
      }),
    ],
  },
  {
    "one of a slice's two definitions": [withExtensions(createExtensionValue("b"))],
    both: [
      withExtensions(createExtensionValue("a"), createExtensionValue("b")),
      "slicing extension",
    ],
    another: [withExtensions(createExtensionValue("unknown")), "slicing extension[0]"],
  },
);

describeCases(
  "modifiers",
  {
    definitions: [
      defineFlag("plain"),
      defineFlag("modifier", {}, { "": { isModifier: true, isModifierReason: "it negates" } }),
      createProfile("host", "Patient", {
        "extension:plain": allowProfiles("Extension", "plain"),
        "modifierExtension:modifier": allowProfiles("Extension", "modifier"),
      }),
    ],
  },
  {
    "each in its array": [
      {
        ...withExtensions(createExtensionValue("plain")),
        modifierExtension: [createExtensionValue("modifier")],
      },
    ],
    "a modifier among extensions": [
      withExtensions(createExtensionValue("modifier")),
      "extension extension[0]",
    ],
    "an extension among modifiers": [
      { modifierExtension: [createExtensionValue("plain")] },
      "extension modifierExtension[0]",
    ],
  },
);

const defineWithContext = (id: string, type: string, expression: string, overrides: object = {}) =>
  defineFlag(id, { context: [{ type, expression }], ...overrides });
const withName = (id: string, properties: object = {}) => ({
  name: [{ text: "A", ...withExtensions(createExtensionValue(id)), ...properties }],
});
const withContact = (id: string) => ({ contact: [{ name: withName(id).name[0] }] });
const withRegistry = { guard: "registry" } as const;

describeCases(
  "contexts",
  {
    type: "Patient",
    definitions: [
      defineWithContext("resource", "element", "Patient"),
      defineWithContext("domain", "element", "DomainResource"),
      defineWithContext("path", "element", "Patient.name"),
      defineWithContext("type", "element", "HumanName"),
      defineWithContext("member", "element", "HumanName.family"),
      defineWithContext("string", "element", "string"),
      defineWithContext("choice", "element", "Patient.deceased[x]"),
      defineWithContext("inner", "extension", toTestUrl("outer")),
      defineWithContext("selected", "fhirpath", "Patient.name.where(use = 'old')"),
      defineWithContext("selectedValue", "fhirpath", "Patient.name.where(use = 'old').family"),
      defineWithContext("guarded", "element", "HumanName", {
        contextInvariant: ["use.exists() and %extension.value = true"],
      }),
      defineWithContext("guardedValue", "element", "string", {
        contextInvariant: ["$this.startsWith('A')"],
      }),
    ],
  },
  {
    "a resource": [
      withExtensions(createExtensionValue("resource"), createExtensionValue("domain")),
      withRegistry,
    ],
    "not its child": [withName("resource"), withRegistry, "extension name[0].extension[0]"],
    "a path": [withName("path"), withRegistry],
    "not another path of that type": [
      withContact("path"),
      withRegistry,
      "extension contact[0].name.extension[0]",
    ],
    "a type anywhere": [withContact("type"), withRegistry],
    "not another type": [
      withExtensions(createExtensionValue("type")),
      withRegistry,
      "extension extension[0]",
    ],
    "a primitive of a type": [
      {
        name: [
          {
            family: "A",
            _family: withExtensions(createExtensionValue("member"), createExtensionValue("string")),
          },
        ],
      },
      withRegistry,
    ],
    "not its sibling": [
      { name: [{ text: "A", _text: withExtensions(createExtensionValue("member")) }] },
      withRegistry,
      "extension name[0]._text.extension[0]",
    ],
    "a choice": [
      { deceasedBoolean: true, _deceasedBoolean: withExtensions(createExtensionValue("choice")) },
      withRegistry,
    ],
    "an extension": [
      withExtensions(createExtensionValue("outer", withExtensions(createExtensionValue("inner")))),
      withRegistry,
      "unchecked extension[0]",
    ],
    "not another extension": [
      withExtensions(createExtensionValue("other", withExtensions(createExtensionValue("inner")))),
      withRegistry,
      "extension extension[0].extension[0]",
    ],
    "what an expression selects": [withName("selected", { use: "old" }), withRegistry],
    "not what it leaves out": [
      withName("selected"),
      withRegistry,
      "extension name[0].extension[0]",
    ],
    "a primitive that an expression selects": [
      {
        name: [
          {
            use: "old",
            family: "A",
            _family: withExtensions(createExtensionValue("selectedValue")),
          },
        ],
      },
      withRegistry,
    ],
    "a context invariant passes": [withName("guarded", { use: "old" }), withRegistry],
    "a context invariant fails": [
      withName("guarded"),
      withRegistry,
      "extension name[0].extension[0]",
    ],
    "a context invariant reads the value of a primitive": [
      { name: [{ family: "A", _family: withExtensions(createExtensionValue("guardedValue")) }] },
      withRegistry,
    ],
  },
);

describeCases(
  "a context that recurs",
  {
    type: "Questionnaire",
    definitions: [defineWithContext("item", "element", "Questionnaire.item")],
  },
  {
    "accepts nested items": [
      {
        item: [
          {
            linkId: "1",
            type: "group",
            item: [
              { linkId: "2", type: "display", ...withExtensions(createExtensionValue("item")) },
            ],
          },
        ],
      },
      withRegistry,
    ],
  },
);

describeCases(
  "contexts in STU3",
  {
    type: "Patient",
    fhirVersion: "3.0",
    definitions: [defineFlag("old", { contextType: "datatype", context: ["HumanName"] })],
  },
  {
    "an allowed element": [withName("old"), withRegistry],
    "a wrong one": [
      withExtensions(createExtensionValue("old")),
      withRegistry,
      "extension extension[0]",
    ],
  },
);

describeCases(
  "an extension inside itself",
  {
    definitions: [
      createExtension("tree", { extension: { max: "1" }, "value[x]": allowTypes("boolean") }),
      createProfile("host", "Patient", { "extension:tree": allowProfiles("Extension", "tree") }),
    ],
  },
  {
    "is checked too": [
      withExtensions(
        createExtensionValue(
          "tree",
          withExtensions(createExtensionValue("tree", { valueString: "a" })),
        ),
      ),
      "structure extension[0].extension[0].valueString",
    ],
  },
);

const conformingParts = {
  key: "parts-1",
  severity: "error",
  human: "Its outer extensions conform",
  expression: `extension.all(conformsTo('${toTestUrl("outer")}'))`,
};

describeCases(
  "an extension that an invariant tries from its owner",
  {
    definitions: [
      defineFlag("inner", { context: [{ type: "extension", expression: toTestUrl("outer") }] }),
      createExtension("outer", { "extension:inner": allowProfiles("Extension", "inner") }),
      createProfile("trying", "Patient", { "": { constraint: [conformingParts] } }),
    ],
  },
  {
    "keeps the context of what is nested in it": [
      withExtensions(createExtensionValue("outer", withExtensions(createExtensionValue("inner")))),
      { guard: "registry" },
    ],
  },
);
