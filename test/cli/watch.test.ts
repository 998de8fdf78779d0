import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { expect, it, vi } from "vitest";
import { createPeriodProfile, enterProject, readGeneratedProfiles, startCli } from "./support.ts";

it("watches the inputs and the configuration, and recovers from errors and deleted directories", async () => {
  enterProject({ "input-profiles/a.json": createPeriodProfile("First") });
  const stop = new AbortController();
  const { output, code } = startCli("generate --watch", { signal: stop.signal });
  const write = (path: string, content: object) => writeFileSync(path, JSON.stringify(content));
  const listProfileNames = () => readGeneratedProfiles().map(({ name }) => name);
  async function expectOutputAfter(change: () => void, message: string) {
    output.stderr = "";
    change();
    const ending = new RegExp(`${message}[^]*Watching for changes.*\n$`);
    await vi.waitFor(() => expect(output.stderr).toMatch(ending), { timeout: 60_000 });
  }

  try {
    await expectOutputAfter(() => undefined, "Generated");
    await expectOutputAfter(() => writeFileSync("input-profiles/a.json", "{"), "line 1, column 2");
    expect(listProfileNames()).toEqual(["First"]);

    await expectOutputAfter(() => rmSync("input-profiles", { recursive: true }), "does not exist");
    await expectOutputAfter(() => {
      mkdirSync("input-profiles/guide", { recursive: true });
      write("input-profiles/guide/a.json", createPeriodProfile("Second"));
      write("input-profiles/guide/b.json", createPeriodProfile("Third"));
    }, "Generated");
    expect(listProfileNames()).toEqual(["Second", "Third"]);

    await expectOutputAfter(
      () => write("fhir-profilegen.config.json", { generat: {} }),
      "Did you mean",
    );
    const config = { generate: { only: ["Third"] } };
    await expectOutputAfter(() => write("fhir-profilegen.config.json", config), "Generated");
    expect(listProfileNames()).toEqual(["Third"]);
  } finally {
    stop.abort();
    expect(await code).toBe(0);
  }
});
