import { describe, expect, test } from "vitest";
import type { Issue, Options } from "../../generated/index.ts";

/** New values by root-relative path, such as `note[0].text`; `undefined` deletes. */
type Edits = Record<string, unknown>;

/** An edit of the valid instance, and the issue that it must cause, if any. */
export interface Rule {
  edits: Edits;
  issue?: Pick<Issue, "severity" | "kind" | "path" | "key">;
}

const getFirstPath = (edits: Edits) => Object.keys(edits)[0]!;

/** `path` is relative to the root, and defaults to the first path in `edits`. */
export const expectError = (
  kind: Issue["kind"],
  edits: Edits,
  path = getFirstPath(edits),
): Rule => ({
  edits,
  issue: { severity: "error", kind, path },
});

export const expectViolation = (key: string, edits: Edits, path = getFirstPath(edits)): Rule => ({
  edits,
  issue: { severity: "error", kind: "invariant", key, path },
});

export const expectWarning = (key: string, edits: Edits, path = getFirstPath(edits)): Rule => ({
  edits,
  issue: { severity: "warning", kind: "invariant", key, path },
});

export const expectValid = (edits: Edits): Rule => ({ edits });

export const expectRequired = (...paths: string[]) =>
  paths.map((path) => expectError("cardinality", { [path]: undefined }));

/** Returns one rule per entry of `values`: the value exceeds the maximum cardinality. */
export const expectForbidden = (values: Edits) =>
  Object.entries(values).map(([path, value]) => expectError("cardinality", { [path]: value }));

/** Returns one rule per entry of `types`: the reference must not target that resource type. */
export const expectRejectedTargets = (types: Record<string, string>) =>
  Object.entries(types).map(([path, type]) =>
    expectError("reference", { [path]: { reference: `${type}/1` } }),
  );

export const repeatTwice = <T>(item: T) => [item, item];

export const otherExtension = { url: "http://example.org/flag", valueBoolean: true };

function applyEdits(instance: object, edits: Edits): object {
  // Unlike structuredClone, this separates objects that the instance uses twice.
  const copy = JSON.parse(JSON.stringify(instance));
  for (const [path, value] of Object.entries(edits)) {
    const steps = path.match(/[^.[\]]+/g)!;
    const last = steps.pop()!;
    const parent = steps.reduce((node, step) => node[step], copy);
    if (value !== undefined) parent[last] = structuredClone(value);
    else if (!Object.hasOwn(parent, last)) throw new Error(`The instance has no ${path} to remove`);
    else if (Array.isArray(parent)) parent.splice(Number(last), 1);
    else Reflect.deleteProperty(parent, last);
  }
  return copy;
}

export const getErrors = ({ issues }: { issues: Issue[] }) =>
  issues.filter((issue) => issue.severity === "error");

interface Subject {
  is(value: unknown, options?: Options): boolean;
  validate(value: unknown, options?: Options): { valid: boolean; issues: Issue[] };
  /** The resource or data type, with which every issue's path starts. */
  type: string;
  valid: object;
  options?: Options;
}

/** Tests the valid instance, then each rule against both of the profile's guards. */
export function describeProfile(name: string, subject: Subject, rules: (Rule | Rule[])[]) {
  const { is, validate, type, valid, options } = subject;
  describe(name, () => {
    for (const { edits, issue } of [expectValid({}), ...rules.flat()]) {
      const change = Object.keys(edits).join(", ") || "the valid instance";
      const outcome = issue ? `${issue.key ?? issue.kind} ${issue.severity}` : "accepted";
      test(`${change}: ${outcome}`, () => {
        const instance = applyEdits(valid, edits);
        const result = validate(instance, options);
        const accepted = issue?.severity !== "error";
        const issueSummary = result.issues
          .map(({ kind, path, key }) => `${key ?? kind} at ${path}`)
          .join("; ");
        if (accepted) expect(getErrors(result), issueSummary).toEqual([]);
        if (issue) {
          const path = issue.path ? `${type}.${issue.path}` : type;
          expect(result.issues, issueSummary).toContainEqual(
            expect.objectContaining({ ...issue, path }),
          );
        }
        expect(result.valid).toBe(accepted);
        expect(is(instance, options)).toBe(accepted);
      });
    }
  });
}
