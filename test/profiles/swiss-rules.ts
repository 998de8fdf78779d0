import { createQuantity, entry, identifier, oral, swallowing } from "./instances/swiss.ts";
import {
  expectError,
  expectForbidden,
  expectRejectedTargets,
  expectRequired,
  expectValid,
  expectViolation,
  repeatTwice,
} from "./rules.ts";

/** The rules that all medication entries share. */
export const entryRules = [
  ...expectRequired("contained", "identifier", "identifier[0].system", "identifier[0].value"),
  ...expectRequired("subject.reference"),
  ...expectForbidden({ identifier: repeatTwice(identifier) }),
  expectError("fixed", { "identifier[0].system": "http://example.org" }),
  ...expectRejectedTargets({ subject: "Group" }),
  expectError(
    "reference",
    { "contained[0]": { resourceType: "Patient", id: "drug" } },
    "medicationReference",
  ),
];

export const medicationIsContained = expectError("reference", {
  medicationReference: { reference: "Medication/1" },
});

export const codedMedication = {
  medicationCodeableConcept: { text: "Ibuprofen" },
  medicationReference: undefined,
  // A contained resource must be referenced, or refer to its container.
  contained: [
    {
      ...entry.contained[0],
      extension: [{ url: "http://example.org/for", valueReference: { reference: "#" } }],
    },
  ],
};

export const expectAtMostOnce = (...extensions: object[]) => [
  expectValid({ extension: extensions }),
  ...extensions.map((item) => expectError("slicing", { extension: [...extensions, item] })),
];

export const createDosage = (
  sequence: number,
  when: string,
  doseQuantity: object = createQuantity(400, "mg"),
) => ({
  sequence,
  timing: { repeat: { when: [when] } },
  doseAndRate: [{ doseQuantity }],
});

/** From CH EMED 5.0.0: one base entry, then additional entries, and nothing else. */
export function buildDosageEntryRules(list: string, key: string) {
  const [first, second] = [createDosage(1, "MORN"), createDosage(2, "EVE")];
  const unnumbered = { patientInstruction: "With food" };
  return [
    ...expectRequired(list),
    expectValid({ [list]: [first, second, createDosage(3, "NIGHT")] }),
    expectError("slicing", { [list]: [second] }),
    expectError("slicing", { [list]: repeatTwice(first) }),
    // An additional entry has a time of day and one dose, and little else.
    ...[
      { timing: undefined },
      { doseAndRate: undefined },
      { doseAndRate: repeatTwice(second.doseAndRate[0]) },
      { doseAndRate: [{ doseQuantity: { value: 1 } }] },
      { timing: { repeat: { frequency: 1 } } },
      { timing: { repeat: { when: ["EVE"], boundsPeriod: { start: "2024" } } } },
      { text: "Evening" },
      { additionalInstruction: [{ text: "With food" }] },
      { patientInstruction: "With food" },
      { asNeededBoolean: true },
      { site: { text: "Mouth" } },
      { route: oral },
      { method: swallowing },
      {
        maxDosePerPeriod: {
          numerator: createQuantity(1, "g"),
          denominator: createQuantity(1, "d"),
        },
      },
      { maxDosePerAdministration: createQuantity(1, "g") },
      { maxDosePerLifetime: createQuantity(1, "kg") },
    ].map((change) =>
      expectError("slicing", { [list]: [first, { ...second, ...change }] }, `${list}[1]`),
    ),
    expectViolation(key, { [list]: [first] }, ""),
    expectViolation(key, { [list]: [unnumbered, second] }, ""),
  ];
}

/** A CodeableConcept with a required binding, whose codings need a system and a code. */
export const buildCodedRules = (path: string) => [
  ...expectRequired(`${path}.coding`, `${path}.coding[0].system`, `${path}.coding[0].code`),
  expectError("binding", { [`${path}.coding[0].code`]: "99999999" }, path),
];

/** A Quantity that must be complete. */
export const buildQuantityRules = (path: string) => [
  ...expectRequired(...["value", "unit", "system", "code"].map((name) => `${path}.${name}`)),
  ...expectForbidden({ [`${path}.comparator`]: "<" }),
];
