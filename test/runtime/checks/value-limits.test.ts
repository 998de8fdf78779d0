import {
  allowProfiles,
  allowTypes,
  createProfile,
  createUcumQuantity,
  toCoreUrl,
} from "../../support/definitions.ts";
import { ABSENT, describeCases } from "../cases.ts";

const createRegexRule = (valueString: string, name = "regex") => ({
  extension: [{ url: toCoreUrl(name), valueString }],
});
const decimalLimit = { extension: [{ url: toCoreUrl("maxDecimalPlaces"), valueInteger: 1 }] };

describeCases(
  "limits of primitives",
  {
    definitions: [
      createProfile("limits", "Patient", {
        "name.family": {
          maxLength: 3,
          extension: [{ url: toCoreUrl("minLength"), valueInteger: 2 }],
        },
        "name.given": { maxLength: 1 },
        birthDate: { minValueDate: "1900-01-01", maxValueDate: "2000-12-31" },
        "multipleBirth[x]": { ...allowTypes("integer"), minValueInteger: 0, maxValueInteger: 9 },
      }),
    ],
  },
  {
    "at the lower bounds": [
      { name: [{ family: "ab" }], birthDate: "1900-01-01", multipleBirthInteger: 0 },
    ],
    "at the upper bounds": [
      { name: [{ family: "abc" }], birthDate: "2000-12-31", multipleBirthInteger: 9 },
    ],
    below: [
      { name: [{ family: "a" }], birthDate: "1899-12-31", multipleBirthInteger: -1 },
      "range name[0].family",
      "range birthDate",
      "range multipleBirthInteger",
    ],
    above: [
      { name: [{ family: "abcd" }], birthDate: "2001", multipleBirthInteger: 10 },
      "range name[0].family",
      "range birthDate",
      "range multipleBirthInteger",
    ],
    "each item of an array": [{ name: [{ given: ["a", "bc"] }] }, "range name[0].given[1]"],
    "characters, not code units": [{ name: [{ family: "𠮷𠮷𠮷" }] }],
    "no value": [{ name: [{ _family: ABSENT }], _birthDate: ABSENT }],
  },
);

describeCases(
  "limits of instants and quantities",
  {
    definitions: [
      createProfile("amounts", "Observation", {
        issued: { minValueInstant: "2020-01-01T00:00:00Z" },
        "value[x]": {
          ...allowTypes("Quantity"),
          minValueQuantity: createUcumQuantity(1, "kg"),
          maxValueQuantity: createUcumQuantity(2, "kg"),
        },
        "referenceRange.low.value": decimalLimit,
        "referenceRange.high": decimalLimit,
      }),
    ],
  },
  {
    "an instant in a zone behind": [{ issued: "2019-12-31T23:30:00-01:00" }],
    "an instant in a zone ahead": [{ issued: "2020-01-01T00:30:00+01:00" }, "range issued"],
    "the same unit": [{ valueQuantity: createUcumQuantity(2.5, "kg") }, "range valueQuantity"],
    "within, in another unit": [{ valueQuantity: createUcumQuantity(1500, "g") }],
    "below, in another unit": [
      { valueQuantity: createUcumQuantity(1.5, "g") },
      "range valueQuantity",
    ],
    "a unit of another kind": [
      { valueQuantity: createUcumQuantity(1.5, "m") },
      "unchecked valueQuantity",
    ],
    "few decimal places": [{ referenceRange: [{ low: { value: 1.5 }, high: { value: 1e21 } }] }],
    "decimal places of a decimal": [
      { referenceRange: [{ low: { value: 1e-7 } }] },
      "range referenceRange[0].low.value",
    ],
    "decimal places of a quantity": [
      { referenceRange: [{ high: { value: 1.25 } }] },
      "range referenceRange[0].high",
    ],
  },
);

describeCases(
  "regular expressions",
  {
    definitions: [
      createProfile("digits", "string", { "": createRegexRule("\\d+") }),
      createProfile("regexes", "Patient", {
        "name.text": createRegexRule("a|b"),
        "name.family": createRegexRule("\\S+"),
        "name.given": createRegexRule("\\p{L}+\\_\\@]"),
        "name.prefix": {
          ...createRegexRule("a.*"),
          type: [{ code: "string", ...createRegexRule(".*z") }],
        },
        "name.suffix": allowProfiles("string", "digits"),
        "deceased[x]": {
          type: [{ code: "boolean" }, { code: "dateTime", ...createRegexRule("\\d{4}") }],
        },
      }),
    ],
  },
  {
    "match the whole value": [
      { name: [{ text: "a" }, { text: "ab" }, { text: "a\n" }] },
      "primitive name[1].text",
      "primitive name[2].text",
    ],
    "know only ASCII white space": [
      { name: [{ family: "a\u00a0b" }, { family: "a b" }] },
      "primitive name[1].family",
    ],
    "are in Java's dialect": [
      { name: [{ given: ["é_@]", "1_@]"] }] },
      "primitive name[0].given[1]",
    ],
    "apply on an element and on its type": [
      { name: [{ prefix: ["az", "a", "z"] }] },
      "primitive name[0].prefix[1]",
      "primitive name[0].prefix[2]",
    ],
    "apply through the profile of a primitive": [
      { name: [{ suffix: ["1", "a"] }] },
      "primitive name[0].suffix[1]",
    ],
    "bind the type that has one": [{ deceasedDateTime: "2020-01" }, "primitive deceasedDateTime"],
    "leave the other types of a choice free": [{ deceasedBoolean: true }],
  },
);

describeCases(
  "regular expressions in STU3",
  {
    fhirVersion: "3.0",
    definitions: [
      createProfile("old", "Patient", {
        "name.text": createRegexRule("a+", "structuredefinition-regex"),
      }),
    ],
  },
  {
    "have another URL": [{ name: [{ text: "aa" }, { text: "b" }] }, "primitive name[1].text"],
  },
);
