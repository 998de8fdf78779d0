// The fixtures that each app of `check:install` receives.

export interface Setup {
  /** The archive of the International Patient Summary. */
  readonly guide: string;
  readonly gitUrl: string;
  /**
   * Creates a project with `manifest` as package.json, and installs the tarball, @types/fhir and
   * `packages`.
   */
  createProject(manifest: object, ...packages: string[]): Promise<string>;
  /** A project that the latest release of the package `starter` creates, with the tarball and @types/fhir. */
  runStarter(starter: string, ...flags: string[]): Promise<string>;
  /** Runs `fhir-profilegen generate` in `project`, and returns its stdout and stderr. */
  generate(project: string, ...flags: string[]): Promise<string>;
}

/** The `result` of {@link buildUsageSource}. */
export const EXPECTED = "valid, invalid, invalid, Doe";

/** Returns source text that imports from `output`, and is valid JavaScript and TypeScript. */
export const buildUsageSource = (output: string, extension = ".js"): string => `
  import { isPatientUvIps, PatientUvIpsProfile } from "${output}/index${extension}";
  import { registry } from "${output}/registry${extension}";

  const { resource } = PatientUvIpsProfile.create({
    name: [{ family: "Doe" }],
    birthDate: "1970-01-01",
  });
  const breaksInvariant = { ...resource, name: [{ use: "official" }] };
  const labels = [
    isPatientUvIps(resource),
    isPatientUvIps(breaksInvariant),
    registry.validate(breaksInvariant).valid,
  ].map((isValid) => (isValid ? "valid" : "invalid"));
  const result = [...labels, resource.name[0].family].join(", ");
`;
