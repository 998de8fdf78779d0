import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Disables telemetry and update checks. */
const ENVIRONMENT = {
  ...process.env,
  NO_COLOR: "1",
  npm_config_update_notifier: "false",
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
  DENO_NO_UPDATE_CHECK: "1",
};

/** Runs `program`, and returns its stdout and stderr. Throws on a nonzero exit code. */
export async function runProgram(cwd: string, program: string, ...args: string[]): Promise<string> {
  const child = spawn(program, args, { cwd, env: ENVIRONMENT, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const [code] = (await once(child, "close")) as [number | null];
  if (code !== 0)
    throw new Error(`${[program, ...args].join(" ")} exited with code ${code}\n${output}`);
  return output;
}

/** `files` maps paths relative to `root` to their content. An object is serialized as JSON. */
export function writeFiles(root: string, files: Readonly<Record<string, string | object>>): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(
      join(root, path),
      typeof content === "string" ? content : JSON.stringify(content),
    );
  }
}

/** Runs a program that the project has installed. */
export function runNpx(project: string, ...args: string[]): Promise<string> {
  return runProgram(project, "npx", "--no", "--", ...args);
}

export function installPackages(project: string, ...args: string[]): Promise<string> {
  return runProgram(project, "npm", "install", "--no-audit", "--no-fund", ...args);
}
