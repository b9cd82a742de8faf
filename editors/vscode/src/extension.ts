import type { ExtensionContext } from "vscode";

import { registerCommands } from "./commands";
import { registerFieldKeys, showFieldInStatusBar } from "./fields";
import { assignLanguages } from "./languages";
import { tidyOnLeaving } from "./leaving";
import { trackEdits } from "./marks";
import { flagModels } from "./models";
import { registerPreviews } from "./previews";
import { ResultsView } from "./results";
import { Server } from "./server";
import { registerTypesetView } from "./typeset";

let server: Server | undefined;

export function activate(context: ExtensionContext): void {
  server = new Server(context.extensionPath);
  context.subscriptions.push(
    assignLanguages(),
    flagModels(),
    trackEdits(),
    registerCommands(server),
    registerFieldKeys(server),
    showFieldInStatusBar(server),
    tidyOnLeaving(server.client),
    registerPreviews(server.client),
    new ResultsView(server, context.extensionUri),
    registerTypesetView(server, context.extensionUri),
    server.startWhenNeeded(),
  );
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
