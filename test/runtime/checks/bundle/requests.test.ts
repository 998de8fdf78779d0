import { createResource, describeCases, SERVER, toReference, type Case } from "../../cases.ts";

const withRequest = (method: string, url: string, id?: string, type = "Patient") => ({
  entry: [{ resource: createResource(type, { id }), request: { method, url } }],
});
const MISMATCH = "structure entry[0].request.url";

const CASES: Record<string, Case> = {
  "a create": [withRequest("POST", "Patient", "1")],
  "an update": [withRequest("PUT", "Patient/7", "7")],
  "an absolute URL with a parameter": [withRequest("PUT", `${SERVER}/Patient/7?_format=json`, "7")],
  "a versioned URL": [withRequest("PUT", "Patient/7/_history/2", "7")],
  "a conditional update": [withRequest("PUT", "Patient?identifier=http://a.org/Group/1|2")],
  "an operation": [withRequest("POST", "Patient/7/$everything", undefined, "Parameters")],
  "a search": [withRequest("POST", "Patient/_search", undefined, "Parameters")],
  "a patch": [withRequest("PATCH", "Patient/7", undefined, "Parameters")],
  "a Bundle for the base URL": [withRequest("POST", SERVER, undefined, "Bundle")],
  "another id": [withRequest("PUT", "Patient/7", "1"), MISMATCH],
  "another id in an absolute URL": [withRequest("PUT", `${SERVER}/Patient/17`, "7"), MISMATCH],
  "no id in the resource": [withRequest("PUT", "Patient/7"), MISMATCH],
  "no id in the URL": [withRequest("PUT", "Patient", "7"), MISMATCH],
  "a create of another type": [withRequest("POST", "Observation"), MISMATCH],
  "an update of another type": [withRequest("PUT", "Group/7", "7"), MISMATCH],
  "a conditional update of another type": [withRequest("PUT", "Group?name=a"), MISMATCH],
  "a disabled rule": [withRequest("POST", "Group"), { rules: { "request-url": "off" } }],
};

for (const type of ["transaction", "batch"])
  describeCases(`request.url in a ${type}`, { type: "Bundle", instance: { type } }, CASES);

const UUID = "53fefa32-fcbb-4ff8-8a92-55ee120877b7";

describeCases(
  "a relative reference whose id is the UUID of an entry",
  { type: "Bundle", instance: { type: "transaction" } },
  {
    "names a resource on the server, and not that entry": [
      {
        entry: [
          {
            fullUrl: `urn:uuid:${UUID}`,
            resource: createResource("Observation", { subject: toReference(`Patient/${UUID}`) }),
            request: { method: "POST", url: "Observation" },
          },
        ],
      },
    ],
  },
);
