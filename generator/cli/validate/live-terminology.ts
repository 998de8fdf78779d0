import type { Workspace } from "../../packages/lookup/workspace.ts";
import { listOpenCodeSets } from "../../terminology/expand.ts";
import { TerminologyServer } from "../../terminology/server/client.ts";
import { Membership } from "../../terminology/server/membership.ts";
import type { Terminal } from "../terminal.ts";

export interface LiveTerminology {
  readonly membership: Membership;
  /** `hasFailed` is true if a request failed because the server was unreachable. */
  close(): Promise<{ hasFailed: boolean }>;
}

export function connectTerminology(
  address: string,
  requestedVersions: readonly string[],
  workspace: Workspace,
  terminal: Terminal,
): LiveTerminology {
  const reportRetry = (reason: string): void => terminal.writeStderr([`Trying again: ${reason}.`]);
  const server = new TerminologyServer(address, { onRetry: reportRetry });
  const reported = new Set<string>();
  let hasFailed = false;
  const membership = new Membership(server, {
    listCodeSets: (url) => listOpenCodeSets(url, workspace.getCore("4.0")),
    requestedVersions,
    onFailure(url, reason, isRejected) {
      hasFailed ||= !isRejected;
      if (isRejected && reported.has(url)) return;
      reported.add(url);
      const message = `Codes stay unchecked, as ${server.address} did not decide: ${reason}.`;
      const severity = isRejected ? "warning" : "error";
      terminal.writeDiagnostics([{ severity, profile: url, message }]);
    },
  });
  return {
    membership,
    async close() {
      const message = await server.diagnoseAddress();
      await server.close();
      if (message) terminal.writeDiagnostics([{ severity: "error", message }]);
      return { hasFailed: hasFailed || message !== undefined };
    },
  };
}
