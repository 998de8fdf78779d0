import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, it, onTestFinished, vi } from "vitest";
import { buildPackage, buildTgz } from "../packages/fixtures.ts";
import { enterProject, runCli } from "./support.ts";

it("queries the --registry URL only with --download, and then uses the cache", async () => {
  enterProject({ "a.json": { resourceType: "Patient" } });
  vi.stubEnv("NO_PROXY", "127.0.0.1").stubEnv("no_proxy", "127.0.0.1");
  const requests: string[] = [];
  const server = createServer(({ url = "" }, response) => {
    requests.push(url);
    const listing = { versions: { "1.0.0": { dist: { tarball: `${registry}/org.a/1.0.0` } } } };
    response.end(
      url === "/org.a" ? JSON.stringify(listing) : buildTgz(buildPackage("org.a", "1.0.0")),
    );
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => void server.close());
  const registry = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const command = `validate a.json --definitions org.a@1.0.0 --profile OrgA --registry ${registry}`;

  expect(await runCli(command)).toMatchObject({ code: 2 });
  expect(requests).toEqual([]);

  const downloaded = await runCli(`${command} --download`);
  expect(downloaded.stderr).toContain("Downloaded org.a@1.0.0.");
  expect(downloaded.stdout).toContain("error: Patient.name");

  expect(await runCli(command)).toMatchObject({ code: 1, stdout: downloaded.stdout });
  expect(requests).toEqual(["/org.a", "/org.a/1.0.0"]);
});
