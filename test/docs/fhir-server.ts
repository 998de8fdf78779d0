// Medplum's FHIR implementation, in memory and on loopback.

import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import {
  getStatus,
  indexSearchParameterBundle,
  indexStructureDefinitionBundle,
} from "@medplum/core";
import { readJson } from "@medplum/definitions";
import { FhirRouter, makeSimpleRequest, MemoryRepository } from "@medplum/fhir-router";
import type { Bundle } from "@medplum/fhirtypes";

/** Medplum's server adds this link, and its in-memory repository does not. */
function addNextLink(bundle: Bundle, url: URL): void {
  const count = Number(url.searchParams.get("_count") ?? Infinity);
  const offset = Number(url.searchParams.get("_offset")) + count;
  if (offset >= (bundle.total ?? 0)) return;
  url.searchParams.set("_offset", String(offset));
  bundle.link = [{ relation: "next", url: url.href }];
}

export async function startServer() {
  for (const name of ["profiles-types", "profiles-resources"])
    indexStructureDefinitionBundle(readJson(`fhir/r4/${name}.json`));
  indexSearchParameterBundle(readJson("fhir/r4/search-parameters.json"));
  const [router, repository] = [new FhirRouter(), new MemoryRepository()];
  const requestBodies: string[] = [];
  const server = createServer(async (request, response) => {
    const method = request.method === "POST" ? "POST" : "GET";
    requestBodies.push(await text(request));
    const body = method === "POST" ? JSON.parse(requestBodies.at(-1)!) : undefined;
    const path = request.url!.replace(/^\/fhir\/R4\/?/, "");
    const simple = { ...makeSimpleRequest(method, path, body), config: { transactions: true } };
    const [outcome, resource] = await router.handleRequest(simple, repository);
    if (resource?.resourceType === "Bundle" && resource.type === "searchset")
      addNextLink(resource, new URL(request.url!, origin));
    response.writeHead(getStatus(outcome), { "Content-Type": "application/fhir+json" });
    response.end(JSON.stringify(resource ?? outcome));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    origin,
    baseUrl: `${origin}/fhir/R4`,
    repository,
    requestBodies,
    close: () => server.close().closeAllConnections(),
  };
}
