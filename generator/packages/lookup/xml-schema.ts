import {
  CORE_URL,
  getPropertyKind,
  type FhirVersion,
  type JsonProperty,
} from "../../runtime/tooling.ts";
import { capitalize } from "../../util/strings.ts";
import type { ElementDefinition, StructureDefinition } from "../definitions/resources.ts";
import { embeddedSets } from "../discovery/embedded-releases.ts";
import { openEmbeddedIndex } from "./embedded.ts";

type PropertiesByOwner = ReadonlyMap<string, ReadonlyMap<string, JsonProperty>>;

const indexedTypes = new WeakMap<object, PropertiesByOwner>();

export function findProperty(
  fhirVersion: FhirVersion,
  owner: string,
  name: string,
): JsonProperty | undefined {
  return getProperties(fhirVersion, owner)?.get(name);
}

export function getProperties(
  fhirVersion: FhirVersion,
  owner: string,
): ReadonlyMap<string, JsonProperty> | undefined {
  const [type = ""] = owner.split(".", 1);
  const core = openEmbeddedIndex(embeddedSets[fhirVersion].core);
  const [entry] = core.find("StructureDefinition", CORE_URL + type);
  if (!entry) return undefined;
  const properties = indexedTypes.getOrInsertComputed(entry, () =>
    indexProperties((entry.read() as StructureDefinition).snapshot?.element ?? []),
  );
  return properties.get(owner);
}

function indexProperties(elements: readonly ElementDefinition[]): PropertiesByOwner {
  const owners = new Map<string, Map<string, JsonProperty>>();
  elements.forEach((element, order) => {
    const { path, max, contentReference } = element;
    const dot = path.lastIndexOf(".");
    if (dot < 0) return;
    const properties = owners.getOrInsertComputed(path.slice(0, dot), () => new Map());

    const name = path.slice(dot + 1);
    const repeats = max !== "1" && max !== "0";
    if (contentReference ?? elements[order + 1]?.path.startsWith(`${path}.`)) {
      const owner = contentReference?.replace(/^.*#/, "") ?? path;
      properties.set(name, { kind: "object", owner, repeats, order });
      return;
    }
    for (const { code = "string" } of element.type ?? []) {
      properties.set(name.replace("[x]", capitalize(code)), {
        kind: getPropertyKind(code),
        owner: code,
        repeats,
        order,
      });
    }
  });
  return owners;
}
