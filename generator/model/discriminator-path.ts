export type DiscriminatorStep =
  | { readonly kind: "child"; readonly name: string }
  | { readonly kind: "extension"; readonly url: string }
  | { readonly kind: "ofType"; readonly type: string }
  | { readonly kind: "resolve" };

const buildTypePattern = (group: string): string => `(?:FHIR\\.)?\`?(?<${group}>\\w+)\`?`;
const FORMS = [
  String.raw`\$this`,
  String.raw`(?<resolve>resolve\(\s*\))`,
  String.raw`extension(?:\(|\.where\(\s*url\s*=)\s*(?<quote>['"])(?<url>.*?)\k<quote>\s*\)`,
  String.raw`(?:ofType|as)\(\s*${buildTypePattern("type")}\s*\)`,
  "`?(?<name>\\w+)`?(?:\\[x\\])?",
];
const AS_OPERATOR = String.raw`[\s)]+as\s+${buildTypePattern("cast")}`;

// A URL contains dots, so a path cannot be split on them. In a chain, parentheses have no effect.
const STEP = new RegExp(
  String.raw`[\s(]*(?:${FORMS.join("|")})(?:${AS_OPERATOR})?[\s)]*(?:\.|$)`,
  "y",
);

/** Returns undefined if `path` is outside the FHIRPath subset that discriminators may use. */
export function parseDiscriminatorPath(path: string): DiscriminatorStep[] | undefined {
  const steps: DiscriminatorStep[] = [];
  for (STEP.lastIndex = 0; STEP.lastIndex < path.length;) {
    const groups = STEP.exec(path)?.groups;
    if (groups === undefined) return undefined;
    const { resolve, url, type, name, cast } = groups;
    if (resolve !== undefined) steps.push({ kind: "resolve" });
    else if (url !== undefined) steps.push({ kind: "extension", url });
    else if (type !== undefined) steps.push({ kind: "ofType", type });
    else if (name !== undefined) steps.push({ kind: "child", name });
    if (cast !== undefined) steps.push({ kind: "ofType", type: cast });
  }
  return steps;
}
