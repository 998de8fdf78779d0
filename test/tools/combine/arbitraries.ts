// Observation profiles and instances, from a domain small enough that instances often conform.

import * as fc from "fast-check";
import {
  allowProfiles,
  allowTargets,
  allowTypes,
  bindTo,
  createCoding,
  createConcept,
  createExtension,
  createInvariant,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  SYSTEM,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";

export const DEFINITIONS = [
  createValueSet("ab", includeCodes("a", "b")),
  createValueSet("bc", includeCodes("b", "c")),
  createValueSet("c", includeCodes("c")),
  createProfile("named", "Patient", { name: { min: 1 } }),
  createProfile("active", "Patient", { active: { min: 1 } }),
  createProfile("valued", "Identifier", { value: { min: 1 } }),
  createProfile("official", "Identifier", { use: { fixedCode: "official" } }),
  createProfile("usual", "Identifier", { use: { min: 1, fixedCode: "usual" } }),
  createProfile("positive", "Quantity", { value: { minValueDecimal: 1 } }),
  createProfile("coded", "Quantity", { code: { min: 1 } }),
  createExtension("flag", { "value[x]": allowTypes("boolean") }),
  createExtension("text", { "value[x]": allowTypes("string") }),
];

const oneOf = fc.constantFrom;
const merge = (...parts: fc.Arbitrary<object>[]) =>
  fc.tuple(...parts).map((objects) => Object.assign({}, ...objects) as Rules);
const makeOptional = (part: fc.Arbitrary<object>) => fc.oneof(fc.constant({}), part);
const constrain = (id: string, ...parts: fc.Arbitrary<object>[]) =>
  merge(...parts).map((rule): Rules => ({ [id]: rule }));

const code = oneOf("a", "b", "c");
const singleCardinality = oneOf({}, {}, {}, { min: 1 }, { max: "0" });
const arrayCardinality = oneOf(
  {},
  {},
  {},
  { min: 1 },
  { max: "1" },
  { min: 1, max: "2" },
  { min: 2 },
);
const sliceCount = oneOf({}, { min: 1 }, { max: "1" }, { min: 1, max: "1" }, { max: "0" });
const binding = oneOf("ab", "bc", "c").chain((id) =>
  oneOf(
    bindTo(id),
    bindTo(id),
    bindTo(id, "extensible"),
    ...["preferred", "extensible"].map((strength) => ({
      binding: {
        strength,
        valueSet: toTestUrl("c"),
        additional: [{ purpose: "maximum", valueSet: toTestUrl(id) }],
      },
    })),
  ),
);
const conceptRule = fc.oneof(
  binding,
  code.map((value) => ({ patternCodeableConcept: createConcept(value) })),
  code.map((value) => ({ fixedCodeableConcept: createConcept(value) })),
);
const textRule = oneOf<object>(
  { maxLength: 1 },
  { maxLength: 2 },
  { fixedString: "a" },
  { patternString: "ab" },
  ...["a.*", ".*b"].map((valueString) => ({
    extension: [{ url: "http://hl7.org/fhir/StructureDefinition/regex", valueString }],
  })),
);

/** Generates slices of the array `name`. Slice names are unrelated to the items they match. */
function generateSlices(
  name: string,
  discriminator: string,
  slice: (id: string, key: string) => fc.Arbitrary<Rules>,
) {
  const slicing = fc
    .tuple(oneOf("open", "open", "open", "closed", "openAtEnd"), oneOf(false, false, false, true))
    .map(([rules, ordered]) => sliceBy(discriminator, rules, ordered));
  return fc
    .shuffledSubarray(["a", "b", "c"], { minLength: 1, maxLength: 2 })
    .chain((keys) =>
      merge(
        constrain(name, slicing, oneOf({}, {}, { min: 1 }, { max: String(keys.length) })),
        ...keys.map((key, index) => slice(`${name}:s${index}`, key)),
      ),
    );
}

const identifiers = fc.oneof(
  constrain(
    "identifier",
    arrayCardinality,
    oneOf(
      allowProfiles("Identifier", "valued"),
      allowProfiles("Identifier", "official"),
      allowProfiles("Identifier", "usual"),
      allowProfiles("Identifier", "valued", "usual"),
    ),
  ),
  merge(
    makeOptional(
      constrain("identifier.use", singleCardinality, makeOptional(oneOf({ fixedCode: "usual" }))),
    ),
    constrain("identifier.value", singleCardinality, makeOptional(textRule)),
  ),
  generateSlices("identifier", "value system", (id, key) =>
    merge(
      constrain(id, sliceCount),
      constrain(`${id}.system`, oneOf({ min: 1, fixedUri: toTestUrl(key) })),
      makeOptional(constrain(`${id}.value`, singleCardinality, makeOptional(textRule))),
    ),
  ),
  generateSlices("identifier", "value value", (id, key) =>
    merge(constrain(id, sliceCount), constrain(`${id}.value`, oneOf({ min: 1, fixedString: key }))),
  ),
);

const components = generateSlices("component", "pattern code", (id, key) =>
  merge(
    constrain(id, sliceCount),
    constrain(`${id}.code`, oneOf({ patternCodeableConcept: createConcept(key) })),
    makeOptional(
      constrain(
        `${id}.value[x]`,
        singleCardinality,
        makeOptional(oneOf(allowTypes("string"), allowTypes("boolean", "string"))),
      ),
    ),
  ),
);

const extensions = fc
  .subarray(["flag", "text"], { minLength: 1 })
  .chain((ids) =>
    merge(
      constrain("extension", oneOf(sliceBy("value url"), sliceBy("value url", "closed"))),
      ...ids.map((id) =>
        constrain(`extension:${id}`, sliceCount, oneOf(allowProfiles("Extension", id))),
      ),
    ),
  );

const quantityType = oneOf<object>(
  allowTypes("Quantity"),
  allowProfiles("Quantity", "positive"),
  allowProfiles("Quantity", "coded"),
);
const values = fc.oneof(
  constrain(
    "value[x]",
    singleCardinality,
    oneOf(allowTypes("string", "integer"), allowTypes("Quantity", "string"), allowTypes("integer")),
  ),
  constrain(
    "value[x]",
    singleCardinality,
    oneOf("positive", "coded").map((id) => ({
      type: [...allowProfiles("Quantity", id).type, { code: "string" }],
    })),
  ),
  constrain("value[x]", singleCardinality, oneOf(allowTypes("string")), textRule),
  constrain(
    "value[x]",
    singleCardinality,
    oneOf(allowTypes("integer")),
    oneOf<object>({ minValueInteger: 1 }, { minValueInteger: 2 }, { maxValueInteger: 1 }),
  ),
  constrain(
    "value[x]",
    singleCardinality,
    oneOf(allowTypes("CodeableConcept"), allowTypes("CodeableConcept", "Quantity")),
    binding,
  ),
  merge(
    constrain("value[x]", singleCardinality, quantityType),
    makeOptional(constrain("value[x].code", oneOf({}, { min: 1 }), makeOptional(binding))),
  ),
  merge(
    constrain("value[x]", oneOf(sliceBy("type $this"), sliceBy("type $this", "closed"))),
    makeOptional(constrain("value[x]:valueQuantity", quantityType)),
    constrain("value[x]:valueString", oneOf(allowTypes("string")), textRule),
  ),
  merge(
    constrain("value[x]", oneOf(sliceBy("type $this"))),
    constrain("value[x]:valueQuantity", oneOf({ min: 1 }), quantityType),
  ),
);

const subjects = constrain(
  "subject",
  singleCardinality,
  oneOf(
    allowTargets("named"),
    allowTargets("active", "Group"),
    allowTargets("Patient"),
    allowTargets("Group"),
    allowTargets("named", "active"),
  ),
);

const contained = constrain(
  "contained",
  oneOf(
    allowTypes("Patient"),
    allowTypes("Patient", "Group"),
    allowProfiles("Resource", "named"),
    allowProfiles("Patient", "active"),
    allowTypes("Group"),
  ),
);

const invariants = constrain(
  "",
  oneOf(
    createInvariant("r-1", "method.exists()"),
    createInvariant("r-1", "method.empty() or method.coding.count() > 1"),
    createInvariant("r-2", `method.all(memberOf('${toTestUrl("ab")}'))`),
    createInvariant("r-1", "method.exists()", "warning"),
  ),
);

const method = merge(
  constrain("method", singleCardinality, makeOptional(conceptRule)),
  makeOptional(
    constrain("method.coding", oneOf({}, { max: "1" }, { min: 1 }), makeOptional(binding)),
  ),
);

const generateArray = <Item>(item: fc.Arbitrary<Item>) =>
  fc.array(item, { minLength: 1, maxLength: 3 });
const generateRecord = (fields: Record<string, fc.Arbitrary<unknown>>) =>
  fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const text = oneOf("a", "b", "c", "ab", "abb");
const anyConcept = fc.oneof(
  fc.shuffledSubarray(["a", "b", "c"], { minLength: 1 }).map((codes) => createConcept(...codes)),
  code.map((value) => createConcept(value)),
  oneOf({ text: "a" }),
);
const patient = merge(
  oneOf({ resourceType: "Patient", id: "p" }),
  generateRecord({ name: oneOf([{ text: "a" }]), active: oneOf(true) }),
);
const group = oneOf({ resourceType: "Group", id: "p", type: "person", actual: true });
const withSubject = fc.oneof(
  fc
    .oneof(patient, patient, group)
    .map((target) => ({ contained: [target], subject: { reference: "#p" } })),
  oneOf("Patient/1", "Group/1").map((reference) => ({ subject: { reference } })),
);

/** Constraints on one part of an Observation, and instance content for that part. */
export const TOPICS: Record<string, { rules: fc.Arbitrary<Rules>; content: fc.Arbitrary<object> }> =
  {
    concepts: {
      rules: merge(makeOptional(invariants), method),
      content: generateRecord({ method: anyConcept }),
    },
    identifiers: {
      rules: identifiers,
      content: generateRecord({
        identifier: generateArray(
          generateRecord({
            use: oneOf("usual", "official"),
            system: code.map(toTestUrl),
            value: text,
          }),
        ),
      }),
    },
    components: {
      rules: components,
      content: generateRecord({
        component: generateArray(
          merge(
            anyConcept.map((value) => ({ code: value })),
            oneOf({}, { valueString: "a" }, { valueBoolean: true }),
          ),
        ),
      }),
    },
    extensions: {
      rules: extensions,
      content: generateRecord({
        extension: generateArray(
          oneOf<object>(
            { url: toTestUrl("flag"), valueBoolean: true },
            { url: toTestUrl("text"), valueString: "a" },
            { url: toTestUrl("other"), valueString: "a" },
          ),
        ),
      }),
    },
    choices: {
      rules: values,
      content: fc.oneof(
        generateRecord({ valueString: text }),
        generateRecord({ valueInteger: oneOf(0, 1, 2) }),
        generateRecord({ valueCodeableConcept: anyConcept }),
        generateRecord({
          valueQuantity: merge(
            oneOf({ value: 0 }, { value: 2 }),
            makeOptional(code.map((value) => createCoding(value, SYSTEM))),
          ),
        }),
      ),
    },
    references: {
      rules: merge(makeOptional(contained), makeOptional(subjects)),
      content: makeOptional(withSubject),
    },
  };

export const createObservation = (content: object) => ({
  resourceType: "Observation",
  status: "final",
  code: { text: "a" },
  ...content,
});
