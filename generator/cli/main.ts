#!/usr/bin/env node
import { enableCompileCache } from "node:module";
import { setFlagsFromString } from "node:v8";
import { ExitCode } from "./exit-codes.ts";

// Compiling Prettier and ts-morph takes 10% of a run. The cache applies only to later imports.
const hasCompileCache = enableCompileCache().directory !== undefined;
// The cache omits lazily compiled functions, and those take 14% of `validate` on one file.
// `import` compiles these modules before it returns, and evaluates them later.
if (hasCompileCache) setFlagsFromString("--no-lazy");
const modules = Promise.all([import("./program.ts"), import("./terminal.ts")]);
if (hasCompileCache) setFlagsFromString("--lazy");
const [{ runProgram }, { Terminal }] = await modules;

// A consumer such as `head` may close the pipe early. The run is then incomplete, so it fails.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE" && stream === process.stdout) {
      process.stderr.write(`error: The results cannot be written: ${error.message}\n`);
    }
    process.exit(ExitCode.failure);
  });
}

process.exitCode = await runProgram(process.argv.slice(2), new Terminal(process));
