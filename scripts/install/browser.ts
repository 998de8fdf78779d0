import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { FLAGS } from "../../test/support/chromium.ts";
import { runProgram } from "./shell.ts";

/** The page's DOM after its scripts have run under a policy that forbids `eval`. */
export async function renderPage(siteDirectory: string, profileDirectory: string): Promise<string> {
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url ?? "/", "http://127.0.0.1");
    response.setHeader("Content-Security-Policy", "default-src 'none'; script-src 'self'");
    response.setHeader("Content-Type", pathname.endsWith(".js") ? "text/javascript" : "text/html");
    readFile(join(siteDirectory, pathname)).then(
      (body) => response.end(body),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/index.html`;
    const browser = process.env["CHROMIUM"] ?? "chromium";
    const flags = [...FLAGS, `--user-data-dir=${profileDirectory}`];
    return await runProgram(siteDirectory, browser, ...flags, "--dump-dom", url);
  } finally {
    server.close();
  }
}
