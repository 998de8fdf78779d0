// Differential testing of compiled invariants against fhirpath.js.

import { printFallback } from "../../generator/fhirpath/fallback.ts";
import { getFocusTypes, isFocusWrapped } from "../../generator/fhirpath/operations/variables.ts";
import { parse } from "../../generator/fhirpath/parsing/parser.ts";
import { findRepair } from "../../generator/fhirpath/repairs.ts";
import {
  findType,
  getElementTypes,
  isResource,
  isScalar,
  type IrType,
} from "../../generator/fhirpath/values/types.ts";
import { getPropertyName } from "../../generator/model/navigate.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import { isJson, type JsonObject } from "../../generator/util/json.ts";
import { readCoreExamples, readGuideExamples, type PublishedInvariant } from "./published.ts";
import {
  ABSENT,
  compileTest,
  createEnvironment,
  deepFreeze,
  load,
  runTest,
  workspace,
} from "./support.ts";
import { Variations } from "./variations.ts";

const EXAMPLE_COUNT = 8;
const VARIATION_COUNT = 20;

interface Sample {
  readonly value: unknown;
  readonly resource: JsonObject;
}

/** A backbone element is keyed by its path, any other element by its type. */
function getSampleKey(version: FhirVersion, type: IrType): string {
  return `${version} ${type.name} ${isScalar(type) ? "" : type.getElements?.().at(-1)?.id}`;
}

/** Returns every element of the examples, grouped by `getSampleKey`. */
function collectSamples(): Map<string, Sample[]> {
  const samples = new Map<string, Sample[]>();
  const visit = (
    value: unknown,
    declared: IrType,
    parentResource: JsonObject,
    version: FhirVersion,
  ): void => {
    const ownResource = isJson(value) && isResource(declared) ? value : undefined;
    const type = ownResource
      ? findType(workspace.getCore(version), String(ownResource["resourceType"]))!
      : declared;
    const resource = ownResource ?? parentResource;
    const key = getSampleKey(version, type);
    if (!samples.get(key)?.push({ value, resource })) samples.set(key, [{ value, resource }]);
    if (!isJson(value)) return;
    const keys = Object.keys(value);
    for (const element of type.getElements?.() ?? []) {
      if (!keys.some((key) => key.startsWith(element.name))) continue;
      for (const childType of getElementTypes(element)) {
        const child = value[getPropertyName(element, { code: childType.name })] ?? [];
        for (const item of [child].flat())
          if (item !== null) visit(item, childType, resource, version);
      }
    }
  };
  const clinical =
    /^(?:Questionnaire|Condition|Appointment|MedicationRequest|Task|RiskAssessment)$/;
  const examples = [
    ...readGuideExamples(),
    ...readCoreExamples("hl7.fhir.r3.examples", clinical).map((resource) => ({
      version: "3.0" as const,
      resource,
    })),
    ...readCoreExamples("hl7.fhir.r4.core", clinical).map((resource) => ({
      version: "4.0" as const,
      resource,
    })),
  ];
  for (const { version, resource } of examples) {
    if (JSON.stringify(resource).length > 60_000) continue;
    visit(
      deepFreeze(resource),
      findType(workspace.getCore(version), "Resource")!,
      resource,
      version,
    );
  }
  return samples;
}

function* generateCases(
  { site }: PublishedInvariant,
  expression: string,
  samples: Map<string, Sample[]>,
) {
  const variations = new Variations(expression, 2026);
  const { fhirVersion, kind, type: rootName } = site.profile;
  const rootType = findType(
    workspace.getCore(fhirVersion),
    kind === "resource" ? rootName : "Patient",
  )!;
  const isWrapped = isFocusWrapped(site);
  for (let index = 0; index < EXAMPLE_COUNT + VARIATION_COUNT; index++) {
    const type = variations.pickType(getFocusTypes(site));
    const pool = samples.get(getSampleKey(fhirVersion, type)) ?? [];
    const sample =
      pool.length > 0 && (index < EXAMPLE_COUNT || index % 3 === 0)
        ? variations.pick(pool)
        : undefined;
    let value = sample ? sample.value : variations.createValue(type);
    if (index >= EXAMPLE_COUNT && sample && isJson(value)) value = variations.vary(value, type);
    const isRoot = kind === "resource" && site.element === site.profile.root;
    const sampleResource =
      sample?.resource["resourceType"] === rootName ? sample.resource : undefined;
    const resource = (
      isRoot ? value : (sampleResource ?? variations.createValue(rootType))
    ) as JsonObject;
    const isValueless = isScalar(type) && index === EXAMPLE_COUNT;
    const wrapped = isValueless ? { element: ABSENT, type: type.name } : { value, type: type.name };
    yield deepFreeze({ focus: (isWrapped ? wrapped : value) as JsonObject, resource });
  }
}

/** An invariant that is rewritten is compared in its new form; a native one has tests of its own. */
export function compareWithFhirpathJs(invariants: readonly PublishedInvariant[]) {
  const samples = collectSamples();
  const differences = new Map<string, string>();
  const totals = { comparisons: 0, compared: 0, withBothResults: 0 };
  for (const published of invariants) {
    const { invariant, site } = published;
    const repair = findRepair(invariant);
    if (!invariant.expression || site.isFocusUnknown || (repair && "native" in repair)) continue;
    const expression = (repair?.rewrite(invariant.expression) ?? invariant.expression).replace(
      '(":")',
      "(':')",
    );
    const compiled = load(compileTest(invariant, site));
    const fallback = load(printFallback(expression, parse(expression), site));
    const results = new Set<boolean>();
    for (const { focus, resource } of generateCases(published, expression, samples)) {
      const result = runTest(compiled, focus, createEnvironment(resource));
      results.add(result);
      totals.comparisons++;
      let expected: boolean | string;
      try {
        expected = fallback(focus, createEnvironment(resource));
      } catch (error) {
        expected = String(error).slice(0, 90);
      }
      if (result === (expected === true)) continue;
      const report = `${site.profile.fhirVersion} ${invariant.key}: ${result}, not ${expected}, on ${JSON.stringify(focus)}`;
      const earlier = differences.get(invariant.key);
      if (earlier === undefined || report.length < earlier.length)
        differences.set(invariant.key, report);
    }
    totals.compared++;
    if (results.size === 2) totals.withBothResults++;
  }
  return { differences, ...totals };
}
