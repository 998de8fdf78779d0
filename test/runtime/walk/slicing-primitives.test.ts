import {
  allowProfiles,
  allowTypes,
  bindTo,
  createExtension,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";
import { ABSENT, describeCases } from "../cases.ts";

describeCases(
  "slices of primitives",
  {
    definitions: [
      createProfile("primitives", "Patient", {
        "name.given": sliceBy("value $this", "closed", true),
        "name.given:a": { min: 1, max: "1", fixedString: "A" },
        "name.given:b": { patternString: "B" },
      }),
    ],
  },
  {
    "in each array": [{ name: [{ given: ["A", "B"] }, { given: ["A"] }] }],
    "another value": [{ name: [{ given: ["A", "C"] }] }, "slicing name[0].given[1]"],
    "counted for each parent": [
      { name: [{ given: ["A"] }, { given: ["B"] }, { text: "A" }] },
      "slicing name[1].given",
      "slicing name[2].given",
    ],
  },
);

describeCases(
  "primitives by binding",
  {
    definitions: [
      createValueSet("a", includeCodes("a")),
      createProfile("bound", "Patient", {
        "name.given": sliceBy("value $this"),
        "name.given:a": { min: 1, ...bindTo("a") },
      }),
    ],
  },
  {
    "one is in the value set": [{ name: [{ given: ["b", "a"] }] }],
    "none is": [
      { name: [{ given: ["b", null], _given: [null, ABSENT] }] },
      "slicing name[0].given",
    ],
  },
);

const kind = createExtension("kind", { "value[x]": allowTypes("code") });
const createKind = (valueCode: string) => ({ extension: [{ url: toTestUrl("kind"), valueCode }] });
const createKindRules = (prefix: string, code: string): Rules => ({
  [`${prefix}extension:kind`]: { min: 1, ...allowProfiles("Extension", "kind") },
  [`${prefix}extension:kind.value[x]`]: { ...allowTypes("code"), fixedCode: code },
});
const initial = createProfile("initial", "string", createKindRules("", "initial"));
const withGivenName = (value: string, primitiveExtension?: object) => ({
  name: [{ given: ["Bo", value], _given: primitiveExtension && [null, primitiveExtension] }],
});

for (const discriminator of [
  `value extension('${kind.url}').value`,
  `exists extension('${kind.url}')`,
  "value extension.url",
  "profile $this",
]) {
  describeCases(
    `primitives by their primitive extensions: ${discriminator}`,
    {
      definitions: [
        kind,
        initial,
        createProfile("names", "Patient", {
          "name.given": sliceBy(discriminator),
          "name.given:initial": { min: 1, maxLength: 1, ...allowProfiles("string", "initial") },
        }),
      ],
    },
    {
      "in the slice": [withGivenName("A", createKind("initial"))],
      "in the slice, and breaking it": [
        withGivenName("Al", createKind("initial")),
        "range name[0].given[1]",
      ],
      "not in it": [
        withGivenName("A"),
        "slicing name[0].given",
        ...(discriminator.startsWith("profile") ? ["cardinality name[0]._given[0].extension"] : []),
      ],
    },
  );
}

describeCases(
  "a path that leads into a primitive extension",
  {
    definitions: [
      kind,
      createProfile("names", "Patient", {
        name: sliceBy(`value family.extension('${kind.url}').value`),
        "name:birth": { min: 1 },
        ...createKindRules("name:birth.family.", "birth"),
      }),
    ],
  },
  {
    "finds the extension": [{ name: [{ family: "A", _family: createKind("birth") }] }],
    "reads its value": [{ name: [{ family: "A", _family: createKind("other") }] }, "slicing name"],
  },
);

describeCases(
  "several profiles of a primitive",
  {
    definitions: [
      kind,
      initial,
      createProfile("birth", "string", createKindRules("", "birth")),
      createProfile("names", "Patient", {
        "name.family": allowProfiles("string", "initial", "birth"),
      }),
    ],
  },
  {
    "read its primitive extension": [{ name: [{ family: "A", _family: createKind("birth") }] }],
    "are not met without it": [
      { name: [{ family: "A" }] },
      "cardinality name[0]._family.extension",
      "profile name[0].family",
    ],
  },
);
