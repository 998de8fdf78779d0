// The published guides' examples as object literals, valid and with one error each. By default it
// takes a few profiles. THOROUGH=1 takes all guides, and prints a table by error kind.

import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { checkAccessors } from "../support/class-properties.ts";
import { hasCorpus } from "../support/corpus.ts";
import {
  buildLiteralsModule,
  generateGuide,
  GUIDES,
  IS_THOROUGH,
  LITERAL_STYLES,
  loadGeneratedProfiles,
  readLiteralExamples,
  type Example,
  type LiteralStyle,
} from "../support/literal-examples.ts";
import { BUNDLER, compile, Project } from "../support/project.ts";
import { createInvalidLiterals, ERROR_KINDS, type InvalidLiteral } from "./invalid-literals.ts";

const NULL_PADDING = "null padding in an array of primitives";

/** Valid examples in a form that no type can express. */
const UNTYPABLE: Record<string, string> = {
  ...Object.fromEntries(
    ["5.0.0", "6.0.0"].flatMap((version) =>
      [
        "Bundle-1-ZuweisungZurRadiologischenDiagnostik-FHIR.json",
        "Bundle-2-ResourceCrossReferencesDokument.json",
        "Practitioner-AllzeitBereit.json",
        "Practitioner-HanspeterWengerByBFH.json",
      ].map((file) => [`ch.fhir.ig.ch-core-${version}.tgz ${file}`, NULL_PADDING]),
    ),
  ),
};

/** `create` drops an identifier that has only a system, and this profile requires one. */
const NOT_CREATABLE =
  "hl7.fhir.us.qicore-2.0.0-20171018.tgz Organization-qicore-organization-example.json";

/** The profiles of the default run, which together cover every error kind. */
const SAMPLE: Record<string, string[]> = {
  "US Core 8.0.0": ["USCoreBloodPressure", "USCorePatient", "USCoreMedicationRequest"],
  "CH EMED EPR 3.0.0": ["CHEMEDEPRMedicationStatement"],
};
const guides = Object.entries(GUIDES).filter(([guide]) => IS_THOROUGH || guide in SAMPLE);

/** One example in this many is mutated. */
const MUTATION_INTERVAL = 4;

interface Outcome {
  readonly literal: InvalidLiteral;
  /** Whether `create` makes the literal valid by filling in the missing values. */
  readonly isFixedByCreate: boolean;
  /** Has no entry for a style that also rejects the valid example. */
  readonly isRejected: Partial<Record<LiteralStyle, boolean>>;
}

const outcomes: Outcome[] = [];

describe.skipIf(!hasCorpus).each(guides)("%s", (guide, archives) => {
  let project: Project;
  let generated: Awaited<ReturnType<typeof loadGeneratedProfiles>>;
  let examples: Example[];
  const writeLiterals = (
    style: LiteralStyle,
    cases: readonly Omit<Example, "id">[],
    name: string,
  ) =>
    project.write(`${name}-${LITERAL_STYLES.indexOf(style)}.ts`, buildLiteralsModule(style, cases));
  const findRejectedIndexes = (errors: ReturnType<typeof compile>, file: string): Set<number> => {
    const fileErrors = errors.filter((error) => file.endsWith(error.file));
    expect(fileErrors.filter(({ message }) => /excessive|too complex/i.test(message))).toEqual([]);
    return new Set(fileErrors.map(({ line }) => line - 1));
  };

  beforeAll(async () => {
    project = new Project();
    expect(await generateGuide(project, archives, IS_THOROUGH ? undefined : SAMPLE[guide])).toEqual(
      [],
    );
    generated = await loadGeneratedProfiles(project);
    examples = readLiteralExamples(archives, project.profiles).filter(
      ({ profile, resource }) => generated[profile.module]!.validate(resource).valid,
    );
  });
  afterAll(() => project.remove());

  it("compiles, and so does each valid example against its type, through defineX and through create", () => {
    const files = [
      writeLiterals("defineX", examples, "valid"),
      writeLiterals("profile type", examples, "valid"),
    ];
    const created = writeLiterals("create", examples, "valid");
    const literals = [...files, created];
    const errors = IS_THOROUGH
      ? compile([...project.files, ...literals])
      : compile(literals, {}, literals);
    expect(errors.filter(({ file }) => !/valid-\d\.ts$/.test(file))).toEqual([]);
    expect(errors.filter(({ file }) => created.endsWith(file))).toEqual([]);
    if (IS_THOROUGH) expect(compile(project.files, BUNDLER)).toEqual([]);
    const expectedIds = Object.keys(UNTYPABLE).filter((id) =>
      IS_THOROUGH
        ? archives.includes(id.split(" ")[0]!)
        : examples.some((example) => example.id === id),
    );
    expect(examples.length).toBeGreaterThan(0);
    for (const file of files) {
      const ids = [...findRejectedIndexes(errors, file)].map((index) => examples[index]?.id);
      expect(new Set(ids)).toEqual(new Set(expectedIds));
    }
  });

  it("has classes that keep each example as it is, however they read or write it", () => {
    for (const { id, profile, resource } of examples) {
      const { Class } = generated[profile.module]!;
      expect(checkAccessors(Class, resource, IS_THOROUGH), id).toEqual([]);
      const errors = Class.tryCreate(resource).issues.filter(
        ({ severity }) => severity === "error",
      );
      expect(
        errors.map(({ path }) => path),
        id,
      ).toEqual(id === NOT_CREATABLE ? ["Organization.identifier"] : []);
    }
  });

  it("mutates the examples, and records which literal styles reject them", () => {
    const selected = examples.filter(
      ({ id }, index) => index % MUTATION_INTERVAL === 0 && !UNTYPABLE[id],
    );
    const literals = selected.flatMap(({ profile, resource }, exampleIndex) =>
      createInvalidLiterals(
        resource,
        (value) => generated[profile.module]!.validate(value).issues,
        exampleIndex,
      ).map((literal) => ({ ...literal, profile, origin: exampleIndex })),
    );
    expect(literals.length).toBeGreaterThan(0);
    const files = new Map(
      (IS_THOROUGH ? LITERAL_STYLES : LITERAL_STYLES.slice(0, 2)).map((style) => [
        style,
        writeLiterals(style, literals, "invalid"),
      ]),
    );
    const baseline = writeLiterals("@types/fhir", IS_THOROUGH ? selected : [], "valid");
    const roots = [...files.values(), baseline];
    const errors = compile(roots, {}, roots);
    const rejected = [...files].map(
      ([style, file]) => [style, findRejectedIndexes(errors, file)] as const,
    );
    const untypable = findRejectedIndexes(errors, baseline);
    literals.forEach((literal, index) => {
      const results = rejected
        .filter(([style]) => style !== "@types/fhir" || !untypable.has(literal.origin))
        .map(([style, indexes]) => [style, indexes.has(index)]);
      const isFixedByCreate = generated[literal.profile.module]!.Class.tryCreate(
        literal.resource,
      ).valid;
      outcomes.push({ literal, isFixedByCreate, isRejected: Object.fromEntries(results) });
    });
  }, 1_800_000);
});

/** All guides together have more errors in definitions that the profile does not reference. */
const MIN_PERCENTAGE = IS_THOROUGH ? 85 : 90;

it.skipIf(!hasCorpus)(`defineX rejects at least ${MIN_PERCENTAGE}% of the invalid literals`, () => {
  const computeRejectionRate = (style: LiteralStyle, subset: readonly Outcome[]): string => {
    const applicable = subset.filter(({ isRejected }) => isRejected[style] !== undefined);
    return `${applicable.filter(({ isRejected }) => isRejected[style]).length}/${applicable.length}`;
  };
  const isOfProfile = ({ literal }: Outcome) =>
    !/^http:\/\/hl7\.org\/fhir\/StructureDefinition\/[A-Z]\w+$/.test(literal.issue.profile);
  const buildRow = (subset: readonly Outcome[]) => ({
    ...Object.fromEntries(
      LITERAL_STYLES.map((style) => [style, computeRejectionRate(style, subset)]),
    ),
    create: computeRejectionRate(
      "create",
      subset.filter(({ isFixedByCreate }) => !isFixedByCreate),
    ),
    "defineX, same literals": computeRejectionRate(
      "defineX",
      subset.filter(({ isFixedByCreate }) => !isFixedByCreate),
    ),
    "@types/fhir, rules of profiles": computeRejectionRate(
      "@types/fhir",
      subset.filter(isOfProfile),
    ),
  });
  const rows = ERROR_KINDS.map((kind) => [
    kind,
    buildRow(outcomes.filter(({ literal }) => literal.kind === kind)),
  ]);
  const totals = buildRow(outcomes);
  if (IS_THOROUGH) console.table({ ...Object.fromEntries(rows), all: totals });
  else
    console.log(
      `Rejected: ${totals.create} by create, ${totals["defineX, same literals"]} by defineX`,
    );
  expect(new Set(outcomes.map(({ literal }) => literal.kind))).toEqual(new Set(ERROR_KINDS));
  expect(
    outcomes.filter(({ isRejected }) => isRejected.defineX).length / outcomes.length,
  ).toBeGreaterThanOrEqual(MIN_PERCENTAGE / 100);
});

it.skipIf(!hasCorpus)(
  "create rejects the errors that it cannot fix as often as defineX, within two percentage points",
  () => {
    const literals = outcomes.filter(({ isFixedByCreate }) => !isFixedByCreate);
    const computeRejectionRate = (style: LiteralStyle) =>
      literals.filter(({ isRejected }) => isRejected[style]).length / literals.length;
    const differing = outcomes.filter(({ isFixedByCreate, isRejected }) =>
      isFixedByCreate ? isRejected.create : isRejected.defineX && !isRejected.create,
    );
    if (IS_THOROUGH) {
      console.table(
        differing.map(({ isFixedByCreate, literal: { kind, issue } }) => ({
          isMended: isFixedByCreate,
          kind,
          path: issue.path,
          element: issue.element,
        })),
      );
    }
    expect(computeRejectionRate("create")).toBeGreaterThanOrEqual(
      computeRejectionRate("defineX") - 0.02,
    );
  },
);
