import { resolve } from "node:path";
import { loadRegistry } from "../../api/load-profiles.ts";
import { findSkipReason } from "../../model/input-profiles.ts";
import { getProfile } from "../../model/model.ts";
import type { Profile } from "../../model/profile.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { WorkspaceOptions } from "../../packages/discovery/options.ts";
import { isResourceFile } from "../../packages/formats/file-names.ts";
import { loadWorkspace } from "../../packages/load.ts";
import type { FhirPackage, StructureSource, Workspace } from "../../packages/lookup/workspace.ts";
import type { RegisteredProfile } from "../../runtime/tooling.ts";
import { DefinitionError, InputError, isError } from "../../util/diagnostics.ts";
import { statPath } from "../../util/files.ts";
import { findProfile } from "../find-profile.ts";
import type { Terminal } from "../terminal.ts";
import { findLogicalSource } from "../../model/logical-sources.ts";

export async function loadOperands(
  operands: readonly [string, string],
  options: WorkspaceOptions,
  names: Readonly<Record<string, string>>,
  terminal: Terminal,
): Promise<{ left: Profile; right: Profile; packages: readonly FhirPackage[] }> {
  const files = operands.filter(isFile);
  const inputs = [...options.inputs, ...files];
  const { registry, workspace, diagnostics } = await loadRegistry({ ...options, inputs });
  // A broken definition would be treated as missing, and its rules would be ignored.
  const errors = diagnostics.filter(isError);
  if (errors.length > 0) throw new DefinitionError(errors);
  // The operands may share a URL, so the duplicate-URL warning is suppressed for them.
  const isOperand = (file: string | undefined): boolean =>
    files.some((operand) => file !== undefined && resolve(operand) === resolve(file));
  terminal.writeDiagnostics(
    diagnostics.filter(({ file, message }) => !(isOperand(file) && / URL\b/.test(message))),
  );

  const packages = [...workspace.packages];
  const loadInputs = (inputs: string[]): Promise<Workspace> =>
    loadWorkspace({ ...options, inputs });
  const loadOperand = async (operand: string): Promise<Profile> => {
    if (!files.includes(operand)) {
      const { profile } = findProfile(operand, registry, workspace, names);
      return getProfile(getSource(profile, workspace));
    }
    // Of two files with the same URL and version, a guide keeps only one.
    const source =
      findStructureInFile(operand, workspace) ??
      findStructureInFile(operand, await loadInputs([...options.inputs, operand])) ??
      findStructureInFile(operand, await loadInputs([operand]));
    if (source === undefined) throw new InputError(`${operand} contains no StructureDefinition.`);
    const reason = findLogicalSource(source)
      ? "a logical model cannot be combined"
      : findSkipReason(source.resource);
    if (reason !== undefined) throw new InputError(`${operand} is not a profile: ${reason}.`);
    return getProfile(source);
  };
  return { left: await loadOperand(operands[0]), right: await loadOperand(operands[1]), packages };
}

function isFile(operand: string): boolean {
  if (operand.includes("://")) return false;
  if (statPath(operand)?.isFile()) return true;
  if (isResourceFile(operand)) throw new InputError(`${operand} does not exist.`);
  return false;
}

function findStructureInFile(file: string, { structures }: Workspace): StructureSource | undefined {
  const path = resolve(file);
  const isInFile = (label: string): boolean =>
    label.startsWith(path) && /^(?:$|[^\w.-])/.test(label.slice(path.length));
  const [source, ...others] = structures.filter((structure) => isInFile(resolve(structure.file)));
  if (others.length === 0) return source;
  throw new InputError(
    `${file} contains several profiles. Pass it to --definitions, and name one of them.`,
  );
}

function getSource(profile: RegisteredProfile, workspace: Workspace): StructureSource {
  const { url, version, fhirVersion } = profile;
  const canonical = formatCanonical({ url, version });
  const candidates = [...workspace.packages, workspace.getCore(fhirVersion)].flatMap(
    (pkg) => pkg.findStructure(canonical) ?? [],
  );
  const source = [...workspace.structures, ...candidates].find(
    ({ resource, package: pkg }) =>
      resource.url === url && resource.version === version && pkg.fhirVersion === fhirVersion,
  );
  if (source === undefined) throw new InputError(`The profile ${canonical} was not found.`);
  return source;
}
