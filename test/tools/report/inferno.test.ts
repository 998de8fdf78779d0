import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { loadRegistry } from "../../../generator/api/load-profiles.ts";
import { MustSupport } from "../../../generator/tools/report/must-support.ts";
import { ProfileSelector } from "../../../generator/tools/report/profile-selection.ts";
import { getCorpusPath, hasCorpus } from "../../support/corpus.ts";

interface InfernoItem {
  id?: string;
  slice_id?: string;
  path: string;
  original_path?: string;
  uscdi_only?: boolean;
  types?: string[];
  target_profiles?: string[];
}

interface InfernoList {
  profile: string;
  mustSupport: Record<"extensions" | "slices" | "elements", InfernoItem[]>;
}

const VITAL_SIGN =
  "(us-core-(bmi|body-\\w+|head-circumference|heart-rate|respiratory-rate)|pediatric-\\S+|head-occipital\\S+)";

/**
 * The special cases of Inferno's generator, `must_support_metadata_extractor*.rb`. A difference is
 * `<profile> <element>`, after `-` if only we list it, and after `+` if only Inferno does.
 */
const SPECIAL_CASES: Record<string, RegExp> = {
  "removes dataAbsentReason from Observations": /^- \S+ (component\S*\.)?dataAbsentReason$/,
  "removes the components of simple vital signs": new RegExp(`^- ${VITAL_SIGN} component`),
  "removes the value of a blood pressure": /^- us-core-blood-pressure valueQuantity$/,
  "tests a practitioner's address separately": /^- us-core-practitioner address/,
  "tests the interpreter extension separately":
    /^- us-core-(patient|encounter) extension:interpreterRequired \(USCDI\)$/,
  "narrows a previous name or address to the end of its period":
    /^(- us-core-patient \w+\.period|\+ us-core-patient \w+\.period\.end) \(USCDI\)$/,
  "narrows deceased[x] to the date of death":
    /^(- us-core-patient deceased\[x]|\+ us-core-patient deceasedDateTime) \(USCDI\)$/,
};

const toLabel = (id: string, isUscdiOnly = false) =>
  id.replace(/^[A-Z]\w+\./, "").replaceAll(/\w+\[x]:/g, "") + (isUscdiOnly ? " (USCDI)" : "");

function listInfernoElements({ mustSupport }: InfernoList, ourIds: readonly string[]): Set<string> {
  const labels = [mustSupport.extensions, mustSupport.slices, mustSupport.elements]
    .flat()
    .map(({ id, slice_id, path, uscdi_only }) => {
      const elementId = (id ?? slice_id ?? path)
        // The path of an element with a pattern leads to the pattern's code.
        .replace(/^code\.coding\.code$/, "code")
        .replace("valueQuantity:valueQuantity", "valueQuantity");
      // It names a choice that has one type by that type.
      const asChoice = elementId.replace(/(?<=:\w+\.)valueQuantity/, "value[x]");
      const isSingleType = ourIds.some((ours) => toLabel(ours) === asChoice);
      return toLabel(isSingleType ? asChoice : elementId, uscdi_only);
    });
  return new Set(labels);
}

it.skipIf(!hasCorpus)(
  "lists the must-support elements of US Core 8.0.0 as Inferno does",
  async () => {
    const inputs = [getCorpusPath("guides", "hl7.fhir.us.core-8.0.0.tgz")];
    const { registry, workspace } = await loadRegistry({ inputs });
    const { candidates } = new ProfileSelector(registry, workspace, undefined);
    const file = getCorpusPath("inferno-must-support", "us-core-8.0.0.json");
    const lists = JSON.parse(readFileSync(file, "utf8")) as InfernoList[];
    expect(lists).toHaveLength(52);

    let sharedCount = 0;
    let targetCount = 0;
    const differences = lists.flatMap((list) => {
      const { model, definition } = candidates.find(({ model }) => model.url === list.profile)!;
      const all = new MustSupport(model.root, definition).elements;
      const elements = all.filter(({ element }) => !element.endsWith(")"));
      for (const {
        path,
        original_path = path,
        target_profiles = [],
      } of list.mustSupport.elements.filter(({ types }) => types?.includes("Reference"))) {
        const prefix = `${model.type}.${original_path}:Reference(`;
        const types = all.flatMap(({ element }) =>
          element.startsWith(prefix) ? element.slice(prefix.length, -1) : [],
        );
        // We list no target for an element that allows only one type.
        if (types.length === 0 && target_profiles.length < 2) continue;
        const expected = target_profiles.map((url) => registry.get(url)?.type);
        expect(new Set(types), `${list.profile} ${path}`).toEqual(new Set(expected));
        targetCount += types.length;
      }
      const ids = elements.map(({ element }) => element);
      expect(new Set(ids).size).toBe(ids.length);
      const theirs = listInfernoElements(list, ids);
      const hasTypes = (id: string) =>
        id.endsWith("[x]") && ids.some((other) => other.startsWith(`${id}:`));
      const ours = new Set(
        elements
          // Inferno may list the supported types of a choice without the choice itself.
          .filter(({ element }) => !hasTypes(element) || theirs.has(toLabel(element)))
          .map(({ element, isUscdiOnly }) => toLabel(element, isUscdiOnly)),
      );
      sharedCount += ours.intersection(theirs).size;
      const name = list.profile.split("/").at(-1);
      return [
        ...[...ours.difference(theirs)].map((label) => `- ${name} ${label}`),
        ...[...theirs.difference(ours)].map((label) => `+ ${name} ${label}`),
      ];
    });
    expect(targetCount).toBeGreaterThan(50);
    expect(sharedCount).toBeGreaterThan(700);
    const patterns = Object.values(SPECIAL_CASES);
    expect(differences.filter((text) => !patterns.some((pattern) => pattern.test(text)))).toEqual(
      [],
    );
    expect(patterns.filter((pattern) => !differences.some((text) => pattern.test(text)))).toEqual(
      [],
    );
  },
);
