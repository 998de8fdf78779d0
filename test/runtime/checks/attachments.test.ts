import { createHash } from "node:crypto";
import {
  createCoding,
  createProfile,
  createUcumQuantity,
  createValueSet,
  includeCodes,
  SYSTEM,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { describeCases } from "../cases.ts";

const computeHash = (text: string) => createHash("sha1").update(text).digest("base64");
const withPhoto = (properties: object) => ({
  photo: [{ contentType: "image/png", data: btoa("text"), ...properties }],
});

describeCases(
  "an attachment",
  { type: "Patient" },
  {
    "has the size and hash of its data": [withPhoto({ size: 4, hash: computeHash("text") })],
    "white space aside": [withPhoto({ size: 4, data: "dGV4\ndA==" })],
    "has the size of the base64": [withPhoto({ size: 8 }), "range photo[0].size"],
    "has another hash": [withPhoto({ hash: computeHash("other") }), "range photo[0].hash"],
    "is not fetched": [
      withPhoto({ data: undefined, url: toTestUrl("a"), size: 1, hash: computeHash("a") }),
    ],
    "is invalid base64, which is the only error": [
      withPhoto({ data: "a", size: 4, hash: computeHash("a") }),
      "primitive photo[0].data",
    ],
  },
);

describeCases(
  "an attachment in R5",
  { type: "Patient", fhirVersion: "5.0" },
  {
    "has its size as a string": [withPhoto({ size: "4" })],
    "has a wrong one": [withPhoto({ size: "5" }), "range photo[0].size"],
  },
);

const MAX_SIZE = { url: toCoreUrl("maxSize"), valueDecimal: 4 };

describeCases(
  "the limits of an attachment",
  {
    definitions: [
      createProfile("small", "Patient", {
        photo: { extension: [MAX_SIZE, { url: toCoreUrl("mimeType"), valueCode: "image/*" }] },
      }),
    ],
  },
  {
    "are met exactly": [withPhoto({})],
    "are broken by the data": [withPhoto({ data: btoa("texts") }), "range photo[0]"],
    "or by the declared size": [withPhoto({ data: undefined, size: 5 }), "range photo[0]"],
    "cannot be checked without either": [
      withPhoto({ data: undefined, url: toTestUrl("a") }),
      "unchecked photo[0]",
    ],
    "warn of another type": [
      withPhoto({ contentType: "text/plain" }),
      "warning photo[0].contentType",
    ],
  },
);

describeCases(
  "maxSize on base64",
  {
    definitions: [createProfile("small", "Binary", { data: { extension: [MAX_SIZE] } })],
    instance: { contentType: "text/plain" },
  },
  { "is met": [{ data: btoa("text") }], "is broken": [{ data: btoa("texts") }, "range data"] },
);

const allowUnits = (value: object) => ({
  extension: [{ url: toCoreUrl("elementdefinition-allowedUnits"), ...value }],
});
const STRICT = { rules: { "allowed-units": "error" } } as const;
const { system } = createUcumQuantity(1, "kg");

describeCases(
  "allowed units",
  {
    definitions: [
      createValueSet("units", includeCodes("a")),
      createProfile("weighed", "Observation", {
        "referenceRange.low": allowUnits({ valueCanonical: toTestUrl("units") }),
        "referenceRange.high": allowUnits({
          valueCodeableConcept: { coding: [createCoding("kg", system)] },
        }),
      }),
    ],
  },
  {
    "are used": [
      {
        referenceRange: [
          { low: { value: 1, system: SYSTEM, code: "a" }, high: createUcumQuantity(1, "kg") },
        ],
      },
      STRICT,
    ],
    "are not": [
      { referenceRange: [{ low: createUcumQuantity(1, "g"), high: createUcumQuantity(2, "g") }] },
      "warning referenceRange[0].low.code",
      "warning referenceRange[0].high.code",
    ],
  },
);
