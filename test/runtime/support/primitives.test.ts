import { expect, test } from "vitest";
import type { FhirVersion } from "../../../generator/packages/lookup/workspace.ts";
import { PRIMITIVES } from "../../../generator/runtime/support/primitives.ts";
import { describeCases, type Case } from "../cases.ts";

/** For each property of a parameter: valid values, then invalid ones. */
type Formats = Record<string, [unknown[], unknown[]]>;

const UUID = "urn:uuid:c757873d-ec9a-4326-a141-556f43239520";

const ALL_VERSIONS: Formats = {
  valueBoolean: [[false], ["true", 0]],
  valueInteger: [
    [0, -2147483648, 2147483647],
    [2147483648, -2147483649, 1.5, "1"],
  ],
  valuePositiveInt: [[1], [0, "1"]],
  valueUnsignedInt: [[0], [-1, "0"]],
  valueDecimal: [
    [0, 1e-22, -1e245],
    ["1.0", NaN, Infinity],
  ],
  valueString: [
    ["a\u00a0b\u202f\u3000", "a\nb"],
    ["", 1],
  ],
  valueCode: [
    ["a b", "a", "ä"],
    [
      "a\u00a0",
      "a\u00a0b",
      "a\u2003b",
      "a\u0085b",
      " a",
      "a ",
      "a  b",
      "a\nb",
      `${"a".repeat(60)} `,
    ],
  ],
  valueId: [
    ["a-1.B", "a".repeat(64)],
    ["a_b", "a".repeat(65), "a\n"],
  ],
  valueUri: [
    ["http://a.org/b\u00a0c", "urn:oid:1.2.840", UUID, "a/b"],
    ["http://a.org/b\u00a0", "\u00a0http://a.org", "a b", "urn:oid:1.02", "urn:uuid:1", "oid:1.2"],
  ],
  valueOid: [["urn:oid:2.16.840"], ["2.16.840", "urn:oid:3.1"]],
  valueDate: [
    ["2000", "2000-02", "2000-02-29"],
    ["1900-02-29", "2001-04-31", "2000-13", "2000-1-1", "0000", "2000-01-01T00:00:00Z"],
  ],
  valueDateTime: [
    ["2000", "2000-01-01T23:59:59.123+14:00"],
    [
      "2000-01-01T10:00:00",
      "2000-01-01T10:00Z",
      "2000-01-01T24:00:00Z",
      "2000-02-31T10:00:00Z",
      "2000-01-01T10:00:00+14:30",
    ],
  ],
  valueInstant: [["2000-01-01T10:00:00Z"], ["2000-01-01", "2000-01-01T10:00:00"]],
  valueTime: [
    ["00:00:00", "23:59:59"],
    ["24:00:00", "10:00", "10:00:00Z"],
  ],
  valueBase64Binary: [
    ["QQ==", "QUI=", "QUJD".repeat(3_000_000)],
    ["QQ", "Q===", "QQ==QUJD", `${"QUJD ".repeat(40)}!`],
  ],
};

const FROM_R4: Formats = {
  valueUuid: [[UUID], [UUID.toUpperCase(), UUID.slice(9)]],
  valueUrl: [["https://hl7.org/a?b=c"], ["https://hl7.org/a b"]],
  valueCanonical: [["http://hl7.org/fhir/ValueSet/jurisdiction|1"], ["http://hl7.org/a b"]],
};

const BY_VERSION: Record<FhirVersion, Formats[]> = {
  "3.0": [ALL_VERSIONS, { valueBase64Binary: [["QUJD\nQUJD"], []] }],
  "4.0": [ALL_VERSIONS, FROM_R4, { valueBase64Binary: [["QUJD\nQUJD"], []] }],
  "4.3": [ALL_VERSIONS, FROM_R4],
  "5.0": [
    ALL_VERSIONS,
    FROM_R4,
    {
      valueBase64Binary: [[], ["QUJD\nQUJD"]],
      valueInteger64: [
        ["9223372036854775807", "-9223372036854775808"],
        ["9223372036854775808", 1, "01", "1.0"],
      ],
    },
  ],
};

for (const [fhirVersion, formats] of Object.entries(BY_VERSION) as [FhirVersion, Formats[]][]) {
  const cases: Record<string, Case> = {};
  for (const [key, [valid, invalid]] of formats.flatMap(Object.entries)) {
    const createParameters = (values: unknown[]) => ({
      parameter: values.map((value) => ({ name: "p", [key]: value })),
    });
    const formatTitle = (values: unknown[]) =>
      `${key} ${JSON.stringify(String(values).slice(0, 40))}`;
    if (valid.length > 0) cases[`valid: ${formatTitle(valid)}`] = [createParameters(valid)];
    if (invalid.length === 0) continue;
    const errors = invalid.map(
      (_: unknown, index: number) => `primitive parameter[${index}].${key}`,
    );
    cases[`invalid: ${formatTitle(invalid)}`] = [createParameters(invalid), ...errors];
  }
  describeCases(
    `formats in FHIR ${fhirVersion}`,
    { type: "Parameters", fhirVersion },
    {
      ...cases,
      "the id of a resource is an id": [{ id: "a_b" }, "primitive id"],
      "the id of an element is a string": [
        { parameter: [{ id: "a:b[x]", name: "p", valueId: "a" }] },
      ],
    },
  );
}

test("a date is valid if the calendar has it", () => {
  for (const year of [1900, 2000, 2023, 2024]) {
    for (let month = 1; month <= 12; month++) {
      for (let day = 27; day <= 31; day++) {
        const date = `${year}-${String(month).padStart(2, "0")}-${day}`;
        const exists = new Date(Date.UTC(year, month - 1, day)).getUTCDate() === day;
        expect(PRIMITIVES.date.test(date), date).toBe(exists);
      }
    }
  }
});
