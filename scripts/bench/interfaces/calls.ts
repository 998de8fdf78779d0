// The calls that are timed, each beside the JSON whose parsing is its baseline.

import type { Example } from "../../differential/guides.ts";
import { createArray } from "../../scale/samples.ts";
import type { Accessors, Output, ProfileClass, Schema } from "./output.ts";

export interface Call {
  readonly json: unknown;
  run(): unknown;
}

const MRN = { system: "http://hospital.example.org", value: "1032702" };
const PATIENT = {
  identifier: [MRN],
  name: [{ family: "Shaw", given: ["Amy"] }],
  gender: "female",
  birthDate: "1987-02-20",
};
const RACE = {
  text: "Asian",
  ombCategory: [{ system: "urn:oid:2.16.840.1.113883.6.238", code: "2028-9" }],
};

/** Throws for invalid input, since a rejection may exit early. */
function applySchema(schema: Schema, input: unknown): void {
  const { issues } = schema["~standard"].validate(input);
  if (issues) throw new Error(`The input of a schema is invalid: ${issues[0]?.message}`);
}

export function listSmallCalls({ getClass }: Output): Record<string, Call> {
  const Patient = getClass("USCorePatient");
  const withRace = { ...PATIENT, race: RACE };
  const patient = Patient.create(withRace);
  const json = patient.resource;
  const plainJson = Patient.create(PATIENT).resource;
  const fields = ["identifier.system", "identifier.value", "name.family", "name.given"];
  const narrowSchema = Patient.createInputSchema({ fields: [...fields, "gender", "birthDate"] });
  const target = { target: "draft-2020-12" };
  const jsonSchemaCall = (schema: Schema): Call => {
    const run = (): unknown => schema["~standard"].jsonSchema.input(target);
    return { json: run(), run };
  };
  let count = 0;
  return {
    "`create`": { json: plainJson, run: () => Patient.create(PATIENT) },
    "`create` with `race`": { json, run: () => Patient.create(withRace) },
    "`parse`": { json, run: () => Patient.parse(json) },
    "`view(json).resource`": { json, run: () => Patient.view(json).resource },
    "`view(json).race`": { json, run: () => Patient.view(json)["race"] },
    "`edit`": { json, run: () => Patient.edit(json) },
    "The getter `race`, repeated": { json, run: () => patient["race"] },
    "The setter `race`": { json, run: () => (patient["race"] = { ...RACE, text: `${count++}` }) },
    "`createInputSchema`": { json: plainJson, run: () => applySchema(narrowSchema, PATIENT) },
    "`jsonSchema` of a new `createSchema`, to parsing its result": {
      ...jsonSchemaCall(Patient.schema),
      run: () => Patient.createSchema({})["~standard"].jsonSchema.input(target),
    },
    "`jsonSchema` of `schema`, repeated": jsonSchemaCall(Patient.schema),
    "`jsonSchema` of `inputSchema`, repeated": jsonSchemaCall(Patient.inputSchema),
    "`jsonSchema` of `createInputSchema`, repeated": jsonSchemaCall(narrowSchema),
  };
}

/** Each call processes all of `examples`. */
export function listExampleCalls(
  { getClass, runtime, xml }: Output,
  examples: readonly Example[],
): Record<string, Call> {
  const json = examples.map(({ resource }) => resource);
  const classes = examples.map(({ profile }) => getClass(profile));
  const forEach = (run: (Class: ProfileClass, resource: unknown) => unknown): Call => ({
    json,
    run: () => classes.map((Class, index) => run(Class, json[index])),
  });
  const resources = json.map((resource, index) => ({
    ...(resource as { resourceType: string }),
    id: `r${index}`,
  }));
  const baseUrl = "https://example.org/fhir";
  const searchSet = runtime.createSearchSet({ baseUrl, matches: resources });
  const classByType = new Map(resources.map((json, index) => [json.resourceType, classes[index]]));
  const section = resources.map(({ resourceType, id }) => ({
    title: resourceType,
    entry: [{ reference: `${resourceType}/${id}` }],
  }));
  const composition = { resource: { resourceType: "Composition", section } };
  const document = { ...searchSet, entry: [composition, ...(searchSet.entry ?? [])] };
  const texts = json.map((resource) => JSON.stringify(resource));
  const parsed = texts.map((text) => runtime.parseJson(text));
  const xmlTexts = json.map((resource) => xml.stringifyXml(resource));
  const issues = classes.flatMap((Class, index) =>
    (Class.schema["~standard"].validate({ ...json[index], id: 1 }).issues ?? []).map(
      ({ issue }) => issue,
    ),
  );
  return {
    "`schema`": forEach((Class, resource) => applySchema(Class.schema, resource)),
    "`parse`": forEach((Class, resource) => Class.parse(resource)),
    "`create`": forEach((Class, resource) => Class.create(resource)),
    "`inputSchema`": forEach((Class, resource) => applySchema(Class.inputSchema, resource)),
    "`view(json).resource`": forEach((Class, resource) => Class.view(resource).resource),
    "`edit`": forEach((Class, resource) => Class.edit(resource)),
    "`transaction`": { json, run: () => runtime.transaction(resources) },
    "`createSearchSet`": {
      json,
      run: () => runtime.createSearchSet({ baseUrl, matches: resources }),
    },
    "`readBundle`, `all` for each type": {
      json: searchSet,
      run() {
        const reader = runtime.readBundle(searchSet);
        return [...classByType.values()].map((Class) => Class && reader.all(Class));
      },
    },
    "`readDocument`": { json: document, run: () => runtime.readDocument(document) },
    "`toOperationOutcome`, to parsing its result": {
      json: runtime.toOperationOutcome(issues),
      run: () => runtime.toOperationOutcome(issues),
    },
    "`parseJson`": { json, run: () => texts.map((text) => runtime.parseJson(text)) },
    "`stringifyJson`": { json, run: () => parsed.map((value) => runtime.stringifyJson(value)) },
    "`parseXml`": { json, run: () => xmlTexts.map((text) => xml.parseXml(text)) },
    "`stringifyXml`": { json, run: () => json.map((resource) => xml.stringifyXml(resource)) },
  };
}

/** `check:scale` and the XML section measure the growth of the other interfaces. */
export function listGrowingCalls(output: Output, size: number): Record<string, Call> {
  const { getClass, runtime, operation } = output;
  const Patient = getClass("USCorePatient");
  const createTribes = (prefix: string): object[] =>
    createArray(size, (index) => ({ tribalAffiliation: { text: `${prefix}${index}` } }));
  const inputs = ["a", "b"].map(createTribes);
  const input = { ...PATIENT, tribalAffiliation: inputs[0] };
  const json = Patient.create(input).resource;
  const patient = Patient.parse(json);
  const edit = Patient.edit(json);
  const loopOver = (getItems: () => unknown): void => {
    for (let index = 0; index < (getItems() as unknown[]).length; index++)
      void (getItems() as unknown[])[index];
  };
  const loopOverGetter = (accessors: Accessors): void =>
    loopOver(() => accessors["tribalAffiliation"]);

  const form = output.getQuestionnaire(size);
  const answers = Object.fromEntries(createArray(size, (index) => [`q${index}`, `text ${index}`]));
  const response = form.createResponse(answers);
  const code = createArray(size, (index) => ({ system: MRN.system, code: `c${index}` }));
  const request = operation.createRequest({ code });
  const matches = createArray(size, (index) => ({
    resourceType: "Patient",
    id: `p${index}`,
    ...PATIENT,
  }));
  const createPage = (): object => runtime.createSearchSet({ baseUrl: MRN.system, matches });
  let count = 0;
  return {
    "`create` with the items of a slice": { json, run: () => Patient.create(input) },
    "`inputSchema`, likewise": { json, run: () => applySchema(Patient.inputSchema, input) },
    "A setter that changes each item": {
      json,
      run: () => (patient["tribalAffiliation"] = inputs[++count % 2]),
    },
    "The same on an `edit`": {
      json,
      run: () => (edit["tribalAffiliation"] = inputs[++count % 2]),
    },
    "`parse` and a `for…of` loop over a getter": {
      json,
      run: () => [...(Patient.parse(json)["tribalAffiliation"] as unknown[])],
    },
    "`parse` and an index loop over a getter": {
      json,
      run: () => loopOverGetter(Patient.parse(json)),
    },
    "The same, after reading `resource`": {
      json,
      run() {
        const instance = Patient.parse(json);
        if (instance.resource) loopOverGetter(instance);
      },
    },
    "`view` and an index loop over a getter": {
      json,
      run: () => loopOverGetter(Patient.view(json)),
    },
    "`view` and an index loop over `resource`": {
      json,
      run() {
        const view = Patient.view(json);
        loopOver(() => view.resource["extension"]);
      },
    },
    "`createSearchSet`": { json: createPage(), run: createPage },
    "`createResponse`": { json: response, run: () => form.createResponse(answers) },
    "`inputSchema` of a Questionnaire": {
      json: response,
      run: () => applySchema(form.inputSchema, answers),
    },
    "`readAnswers`": { json: response, run: () => form.readAnswers(response) },
    "`toFormValues`": { json: response, run: () => form.toFormValues(answers) },
    "`createRequest`": { json: request, run: () => operation.createRequest({ code }) },
    "`parseRequest`": { json: request, run: () => operation.parseRequest(request) },
  };
}
