// Drives headless Chromium through its debugging pipe, so that no port is opened.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable, Writable } from "node:stream";
import { pathToFileURL } from "node:url";
import { FLAGS } from "../../support/chromium.ts";

const command = process.env["CHROMIUM"] ?? "chromium";

/** Browser suites use `describe.skipIf(!hasChromium)`, so that its absence shows as skipped. */
export const hasChromium = spawnSync(command, ["--version"]).status === 0;

interface Message {
  id?: number;
  method?: string;
  error?: { message: string };
  result: Record<string, unknown>;
}

export type Browser = Awaited<ReturnType<typeof openBrowser>>;

export async function openBrowser() {
  const directory = mkdtempSync(join(tmpdir(), "chromium-"));
  const flags = [
    ...FLAGS,
    "--remote-debugging-pipe",
    "--window-size=1280,800",
    `--user-data-dir=${directory}`,
  ];
  const child = spawn(command, flags, { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
  const [input, output] = [child.stdio[3] as Writable, child.stdio[4] as Readable];
  let buffered = "";
  output.setEncoding("utf8").on("data", (chunk: string) => {
    const texts = (buffered + chunk).split("\0");
    buffered = texts.pop()!;
    for (const message of texts.map((text): Message => JSON.parse(text))) {
      output.emit(message.method ?? `answer ${message.id}`, message);
    }
  });
  let id = 0;
  const send = async (method: string, params: object = {}, sessionId?: unknown) => {
    input.write(`${JSON.stringify({ id: ++id, method, params, sessionId })}\0`);
    const [{ error, result }] = (await once(output, `answer ${id}`)) as [Message];
    if (error) throw new Error(error.message);
    return result;
  };
  const { targetId } = await send("Target.createTarget", { url: "about:blank" });
  const { sessionId } = await send("Target.attachToTarget", { targetId, flatten: true });
  await send("Page.enable", {}, sessionId);

  const evaluate = async (expression: string) => {
    const response = await send("Runtime.evaluate", { expression, returnByValue: true }, sessionId);
    if (response["exceptionDetails"]) throw new Error(JSON.stringify(response["exceptionDetails"]));
    return (response["result"] as { value: unknown }).value;
  };
  const waitForLoad = (action: Promise<unknown>) =>
    Promise.all([once(output, "Page.loadEventFired"), action]);
  const click = (selector: string) =>
    evaluate(`document.querySelector(${JSON.stringify(selector)}).click()`);
  return {
    evaluate,
    click,
    open: (file: string) =>
      waitForLoad(send("Page.navigate", { url: pathToFileURL(file).href }, sessionId)),
    followLink: (selector: string) => waitForLoad(click(selector)),
    type: (text: string) => send("Input.insertText", { text }, sessionId),
    /** Returns the text of each visible element that matches `selector`. */
    listVisible: (selector: string) =>
      evaluate(`[...document.querySelectorAll(${JSON.stringify(selector)})]
        .filter((element) => element.checkVisibility()).map((element) => element.textContent)`),
    async close() {
      child.kill();
      await once(child, "exit");
      rmSync(directory, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
