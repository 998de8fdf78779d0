/** The tsconfig.json of a strict app with the oldest target that the output supports. */
export function buildOldestTargetConfig(...include: string[]): object {
  const compilerOptions = {
    target: "es2017",
    module: "nodenext",
    types: [],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  };
  return { compilerOptions, include };
}
