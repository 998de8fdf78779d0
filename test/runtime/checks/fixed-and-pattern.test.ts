import {
  createCoding,
  createConcept,
  createProfile,
  SYSTEM,
  toTestUrl,
} from "../../support/definitions.ts";
import { ABSENT, describeCases } from "../cases.ts";

const note = { extension: [{ url: toTestUrl("note"), valueString: "a" }] };

describeCases(
  "fixed values",
  {
    definitions: [
      createProfile("fixed", "Patient", {
        active: { fixedBoolean: false },
        "name.text": { fixedString: "a\u200bb" },
        maritalStatus: { fixedCodeableConcept: createConcept("a", "b") },
        "multipleBirth[x]": { type: [{ code: "integer" }], fixedInteger: 0 },
      }),
    ],
  },
  {
    "do not make an element required": [{}],
    "are met": [
      {
        active: false,
        name: [{ text: "a\u200bb" }],
        maritalStatus: createConcept("a", "b"),
        multipleBirthInteger: 0,
      },
    ],
    "apply when they are falsy": [
      { active: true, multipleBirthInteger: 1 },
      "fixed active",
      "fixed multipleBirthInteger",
    ],
    "compare text untouched": [{ name: [{ text: "ab" }] }, "fixed name[0].text"],
    "bind every repetition": [
      { name: [{ text: "a\u200bb" }, { text: "c" }] },
      "fixed name[1].text",
    ],
    "allow no other property": [
      { maritalStatus: { ...createConcept("a", "b"), text: "a" } },
      "fixed maritalStatus",
    ],
    "ignore an undefined property": [
      { maritalStatus: { ...createConcept("a", "b"), text: undefined } },
    ],
    "allow no other item": [{ maritalStatus: createConcept("a", "b", "c") }, "fixed maritalStatus"],
    "keep the order of items": [{ maritalStatus: createConcept("b", "a") }, "fixed maritalStatus"],
    "allow no extension on an object": [
      { maritalStatus: { ...createConcept("a", "b"), ...note } },
      "fixed maritalStatus",
    ],
    "allow no extension on a primitive": [{ active: false, _active: note }, "fixed active"],
    "accept only a primitive extension, as in the reference validator": [
      { _active: ABSENT },
      "warning active",
    ],
  },
);

describeCases(
  "patterns",
  {
    definitions: [
      createProfile("pattern", "Patient", {
        identifier: { patternIdentifier: { type: createConcept("a"), system: SYSTEM } },
        name: { patternHumanName: { given: ["A"] } },
        gender: { patternCode: "other" },
        maritalStatus: { patternCodeableConcept: createConcept("a", "b") },
      }),
    ],
  },
  {
    "do not make an element required": [{}],
    "accept more items, in any order": [
      { maritalStatus: { ...createConcept("c", "b", "a"), text: "a", ...note } },
    ],
    "need each of their items": [
      { maritalStatus: createConcept("a", "c") },
      "pattern maritalStatus",
    ],
    "need system and code in one coding": [
      { maritalStatus: { coding: [createCoding("a"), createCoding("b", toTestUrl("other"))] } },
      "pattern maritalStatus",
    ],
    "are recursive": [
      { identifier: [{ type: createConcept("b", "a"), system: SYSTEM, value: "1" }] },
    ],
    "bind every repetition": [
      { identifier: [{ type: createConcept("a"), system: SYSTEM }, { system: SYSTEM }] },
      "pattern identifier[1]",
    ],
    "match arrays of primitives": [
      { name: [{ given: ["B", "A"] }, { given: ["B"] }] },
      "pattern name[1]",
    ],
    "allow an extension on a primitive": [{ gender: "other", _gender: note }],
    "need the very primitive": [{ gender: "male" }, "pattern gender"],
  },
);

describeCases(
  "a fixed part of a concept",
  {
    definitions: [
      createProfile("part", "Patient", { "maritalStatus.coding.system": { fixedUri: SYSTEM } }),
    ],
  },
  {
    "leaves the rest free": [{ maritalStatus: { ...createConcept("z"), text: "z" } }],
    "binds every coding": [
      { maritalStatus: { coding: [createCoding("a"), createCoding("a", toTestUrl("other"))] } },
      "fixed maritalStatus.coding[1].system",
    ],
  },
);
