// A mock terminology server on loopback. By default it responds as in HL7's test cases, and `software`
// adds the behaviour of FHIRsmith (tx.fhir.org) or of Snowstorm, as their source code has it.

import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";

export const REMOTE = "http://example.org/remote";
export const SNOMED_CT = "http://snomed.info/sct";
export const UNCLOSED = {
  url: "http://hl7.org/fhir/StructureDefinition/valueset-unclosed",
  valueBoolean: true,
};

interface ConceptSet {
  system?: string;
  concept?: { code: string }[];
  filter?: { value: string }[];
  valueSet?: string[];
}

interface Resource {
  resourceType: string;
  url: string;
  version?: string;
  compose?: { include: ConceptSet[] };
  concept?: { code: string; display?: string }[];
  parameter?: Parameter[];
}

type Parameter = { name: string } & Record<string, unknown>;

export interface Entry {
  system: string;
  code: string;
  display?: string | undefined;
  abstract?: boolean;
  inactive?: boolean;
  designation?: object[];
  contains?: Entry[];
}

export interface Expansion {
  total?: number | undefined;
  offset?: number | undefined;
  extension?: object[];
  parameter: Parameter[];
  contains: Entry[];
}

export interface Request {
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  readonly parameters: Parameter[];
  readonly time: number;
  getValues<Value = string>(name: string): Value[];
}

export interface Behaviour {
  software?: "FHIRsmith" | "Snowstorm";
  /** The codes of each version of `REMOTE` and of `SNOMED_CT`. The last is the current one. */
  versions: Record<string, string[]>;
  valueSets: Resource[];
  maxPageSize?: number;
  ignoresOffset?: boolean;
  /** Changes a page before it is sent. */
  edit?: ((page: Expansion, request: Request) => void) | undefined;
  /** Returns a truthy value if it has handled `request`. */
  intercept?: ((request: Request, response: ServerResponse) => unknown) | undefined;
}

export const createCodes = (count: number, prefix = "a") =>
  Array.from({ length: count }, (_, index) => `${prefix}${index}`);

export const createOutcome = (code: string, text: string = code) => ({
  resourceType: "OperationOutcome",
  issue: [{ severity: "error", code, details: { text } }],
});

export function sendResponse(response: ServerResponse, status: number, body: object, headers = {}) {
  response.writeHead(status, { "content-type": "application/fhir+json", ...headers });
  return response.end(JSON.stringify(body));
}

class NotFoundError extends Error {}

const isProvided = (system: string) => system === REMOTE || system === SNOMED_CT;

function createRequest(base: Omit<Request, "getValues">): Request {
  return { ...base, getValues: (name) => getParameterValues(base.parameters, name) };
}

function getParameterValues<Value>(parameters: Parameter[], name: string) {
  return parameters
    .filter((parameter) => parameter.name === name)
    .map((parameter) => Object.values(parameter)[1] as Value);
}

/** A filter selects the codes that start with its value. */
function resolveValueSet(request: Request, { versions, valueSets, software }: Behaviour) {
  const resources = [...request.getValues<Resource>("tx-resource"), ...valueSets];
  const getResource = (canonical: string) => {
    const resource = resources.find(({ url }) => url === canonical.split("|")[0]);
    if (!resource) throw new NotFoundError(`${canonical} could not be found`);
    return resource;
  };
  const defaults = request
    .getValues("system-version")
    .slice(0, software === "Snowstorm" ? 1 : undefined);
  const usedSystems = new Set<string>();
  const listCodes = (system: string): Entry[] => {
    if (!isProvided(system))
      return getResource(system).concept!.map((concept) => ({ system, ...concept }));
    const requestedVersion = defaults.find((candidate) => candidate.startsWith(`${system}|`));
    const version = requestedVersion?.split("|")[1] ?? Object.keys(versions).at(-1)!;
    if (!versions[version]) throw new NotFoundError(`version ${version} could not be found`);
    usedSystems.add(`${system}|${version}`);
    const language = request.getValues("displayLanguage")[0];
    return versions[version].map((code) => ({
      system,
      code,
      // The first code has no translation.
      display: `${language && code !== "a0" ? `In ${language}` : "Display of"} ${code}`,
    }));
  };
  const expandValueSet = ({ compose }: Resource): Entry[] =>
    compose!.include.flatMap(({ system, concept, filter = [], valueSet = [] }) =>
      system === undefined
        ? valueSet.flatMap((canonical) => expandValueSet(getResource(canonical)))
        : listCodes(system)
            .filter(({ code }) => concept?.some((parameter) => parameter.code === code) ?? true)
            .filter(({ code }) => filter.every(({ value }) => code.startsWith(value))),
    );
  const valueSet =
    request.getValues<Resource>("valueSet")[0] ?? getResource(request.getValues("url")[0]!);
  return { valueSet, entries: expandValueSet(valueSet), used: usedSystems };
}

function handleExpand(request: Request, behaviour: Behaviour) {
  const { valueSet, entries, used: usedSystems } = resolveValueSet(request, behaviour);
  const offset = behaviour.ignoresOffset ? 0 : request.getValues<number>("offset")[0]!;
  const count = Math.min(request.getValues<number>("count")[0]!, behaviour.maxPageSize ?? Infinity);
  const page: Expansion = {
    total: entries.length,
    offset,
    parameter: [
      ...request.parameters.filter((parameter) => !("resource" in parameter)),
      ...[...usedSystems].map((valueUri) => ({ name: "used-codesystem", valueUri })),
    ],
    contains: entries.slice(offset, offset + count),
  };
  const { software } = behaviour;
  const hasNextPage = offset + count < entries.length;
  const hasSnomedFilter = valueSet.compose!.include.some(
    ({ system, filter }) => system === SNOMED_CT && filter,
  );
  if ((software && hasSnomedFilter) || (software === "Snowstorm" && hasNextPage))
    page.extension = [UNCLOSED];
  behaviour.edit?.(page, request);
  const metadata = {
    identifier: `urn:uuid:${crypto.randomUUID()}`,
    timestamp: new Date().toISOString(),
  };
  return { ...valueSet, expansion: { ...metadata, ...page } };
}

function validateCode(request: Request, behaviour: Behaviour) {
  const { parameters } = request;
  const { entries, used } = resolveValueSet(request, behaviour);
  const [
    { system, code } = { system: undefined, code: getParameterValues(parameters, "code")[0] },
  ] = getParameterValues<Entry>(parameters, "coding");
  const result = entries.some(
    (entry) => entry.code === code && entry.system === (system ?? entry.system),
  );
  const isUnknown = !result && system !== undefined && !isProvided(system);
  const version = [...used].find((canonical) => canonical.startsWith(`${system}|`))?.split("|")[1];
  return {
    resourceType: "Parameters",
    parameter: [
      { name: "code", valueCode: code },
      { name: "result", valueBoolean: result },
      ...(version ? [{ name: "version", valueString: version }] : []),
      ...(isUnknown ? [{ name: "x-caused-by-unknown-system", valueCanonical: system }] : []),
    ],
  };
}

function handleRequest(request: Request, behaviour: Behaviour): object {
  if (request.path.endsWith("/ValueSet/$expand")) return handleExpand(request, behaviour);
  if (request.path.endsWith("/ValueSet/$validate-code")) return validateCode(request, behaviour);
  const shared = request.parameters.filter(({ name }) => /^(url|valueSet|tx-resource)$/.test(name));
  const parameter = request.getValues<Resource>("validation").map((validation) => {
    const own = validation.parameter!.filter(
      ({ name }) => behaviour.software !== "Snowstorm" || !/version/i.test(name),
    );
    const entry = createRequest({ ...request, parameters: [...shared, ...own] });
    return { name: "validation", resource: validateCode(entry, behaviour) };
  });
  return { resourceType: "Parameters", parameter };
}

/** `behaviour` may be changed while the server runs. */
export async function startServer(overrides: Partial<Behaviour> = {}) {
  const behaviour: Behaviour = {
    versions: { 1: [...createCodes(5), "b0"] },
    valueSets: [],
    ...overrides,
  };
  const requests: Request[] = [];
  const server = createServer(async (message, response) => {
    if (!message.url!.startsWith("/r4/"))
      return void sendResponse(response, 404, createOutcome("not-found"));
    if (message.method === "GET")
      return void sendResponse(response, 200, { resourceType: "CapabilityStatement" });
    const { parameter: parameters } = (await json(message)) as Required<Resource>;
    const request = createRequest({
      path: message.url!,
      headers: message.headers,
      parameters,
      time: performance.now(),
    });
    requests.push(request);
    if (behaviour.intercept?.(request, response)) return;
    const provided = request.getValues<Resource>("tx-resource").find(({ url }) => isProvided(url));
    if (provided && behaviour.software === "FHIRsmith") {
      const text = `The code system '${provided.url}' is provided by this server.`;
      return void sendResponse(response, 403, createOutcome("business-rule", text));
    }
    try {
      sendResponse(response, 200, handleRequest(request, behaviour));
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
      sendResponse(response, 404, createOutcome("not-found", error.message));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/r4`;
  const stop = () => void server.close().closeAllConnections();
  return { url, behaviour, requests, stop };
}
