// Profiles that apply to a resource without being listed in its `meta.profile`.

import { CORE_URL, type FhirVersion } from "../support/fhir.ts";
import { getItems, getProperty, type Json } from "../support/json.ts";
import type { Step } from "../support/scope.ts";
import type { Context, RuleLocation } from "../tables/context.ts";
import type { KeyedRule } from "../tables/rules.ts";
import { UNKNOWN_PROFILE } from "./claimed-profiles.ts";

const VITAL_SIGNS: KeyedRule = { key: "vital-signs", kind: "profile", severity: "error" };
const GLOBAL: KeyedRule = { key: "global-profile", kind: "profile", severity: "error" };

/** An item of `ImplementationGuide.global`. */
export interface GlobalProfile {
  /** The name of the guide. */
  readonly guide: string;
  readonly fhirVersion: FhirVersion;
  readonly type: string;
  readonly profile: string;
}

/** The specification's profiles by id, with the codes that the reference validator maps to each. */
const VITAL_SIGN_CODES: readonly (readonly [id: string, loinc: string, snomed: string])[] = [
  ["vitalspanel", "85353-1", "46680005"],
  [
    "resprate",
    "9279-1 76170-0 76172-6 76171-8 19840-8 33438-3 76270-8 11291-2",
    "86290005 271625008 271306003",
  ],
  [
    "heartrate",
    "8867-4 60978-4 73795-7 73799-9 76476-1 76477-9 8889-8 8890-6 8891-4 8892-2 8893-0 40443-4 55425-3 68999-2 11328-2 69000-8 8886-4",
    "249043002 444981005 399017001 251670001 429525003 429614003",
  ],
  [
    "oxygensat",
    "2708-6 19224-5 20564-1 2709-4 2710-2 2713-6 51733-4 59408-5 59417-6 89276-0 97549-0",
    "442476006 431314004",
  ],
  [
    "bodytemp",
    "8310-5 60834-9 60835-6 60836-4 60838-0 60955-2 61009-7 75539-7 75987-8 76010-8 76011-6 76278-1 8309-7 8328-7 8329-5 8330-3 8331-1 8332-9 8333-7 8334-5 91371-5 98657-0 98663-8",
    "386725007 276885007 300076005 1222808002 364246006 307047009 708499008 431598003 698831002 698832009 415882003 415974002 415929009 415945006",
  ],
  [
    "bodyheight",
    "8302-2 3137-7 3138-5 8306-3 8308-9",
    "1153637007 1162419008 50373000 1162418000 1230278008 1162392001 1162417005",
  ],
  ["headcircum", "9843-4 8287-5", "363812007 169876006 1269262007 363811000"],
  [
    "bodyweight",
    "29463-7 3141-9 3142-7 75292-3 79348-9 8350-1 8351-9",
    "735395000 425024002 424927000 784399000 1162416001 1162415002",
  ],
  ["bmi", "39156-5 89270-3", "60621009"],
  [
    "bp",
    "85354-9 35094-2 8459-0 76534-7 55284-4 8480-6",
    "251076008 163033001 163035008 386534000 386536003 271649006 271650006 407556006 407554009 716579001 399304008",
  ],
];

const SYSTEMS = [
  ["http://loinc.org", "LOINC", 1],
  ["http://snomed.info/sct", "SNOMED CT", 2],
] as const;

interface VitalSign {
  readonly system: string;
  readonly url: string;
  readonly reason: string;
  /** The lowest takes precedence: LOINC over SNOMED CT, and an earlier row over a later one. */
  readonly rank: number;
}

let vitalSigns: Map<unknown, VitalSign> | undefined;

/** By code, since the two systems share none. */
function indexVitalSigns(): Map<unknown, VitalSign> {
  const signs = new Map<unknown, VitalSign>();
  for (const [system, name, column] of SYSTEMS) {
    for (const row of VITAL_SIGN_CODES) {
      for (const code of row[column].split(" ")) {
        const reason = `the ${name} code ${code} marks a vital sign`;
        signs.set(code, { system, url: CORE_URL + row[0], reason, rank: signs.size });
      }
    }
  }
  return signs;
}

function findVitalSign(observation: Json): VitalSign | undefined {
  let first: VitalSign | undefined;
  for (const coding of getItems(getProperty(observation["code"], "coding"))) {
    const sign = (vitalSigns ??= indexVitalSigns()).get(getProperty(coding, "code"));
    if (sign === undefined || sign.system !== getProperty(coding, "system")) continue;
    if (first === undefined || sign.rank < first.rank) first = sign;
  }
  return first;
}

export function checkImpliedProfiles(
  globals: readonly GlobalProfile[],
  context: Context,
  location: RuleLocation,
): void {
  const { scope, release } = context;
  if (scope.type === "Observation" && release.version !== "3.0" && context.isEnabled(VITAL_SIGNS)) {
    const sign = findVitalSign(scope.value);
    if (sign) applyProfile(VITAL_SIGNS, sign.url, sign.reason, context, location, "code");
  }
  for (const { guide, fhirVersion, type, profile } of globals) {
    if (type !== scope.type || fhirVersion !== release.version) continue;
    const reason = `the guide ${guide} demands that of every ${type}`;
    if (context.isEnabled(GLOBAL)) applyProfile(GLOBAL, profile, reason, context, location);
  }
}

function applyProfile(
  rule: KeyedRule,
  url: string,
  reason: string,
  context: Context,
  location: RuleLocation,
  ...subpath: Step[]
): void {
  if (context.isStopped) return;
  const { scope } = context;
  const profile = context.findProfile(url);
  if (profile === undefined || profile.type.name !== scope.type) {
    const message = `${url} applies, since ${reason}, but no such profile of ${scope.type} is known`;
    return context.report(UNKNOWN_PROFILE, location, message, ...subpath);
  }
  const result = context.testConformance(scope, profile);
  if (result === true) return;
  const details = context.messages?.formatProfileError("resource", [[profile, result]], context);
  const explained = details && { ...details, message: `${reason}: ${details.message}` };
  context.report(rule, profile.location, explained, ...subpath);
  // The profile's own errors are listed too, unless the rule has been lowered.
  if (context.isCollecting && context.getSeverity(rule) === "error")
    context.checkConformance(scope, profile);
}
