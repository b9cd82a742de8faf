// Opens what the server asks to show.

import path from "node:path";
import { env, UIKind, Uri, ViewColumn, window, workspace } from "vscode";
import type { ShowDocumentParams, ShowDocumentResult } from "vscode-languageclient";

import { showLine } from "./editors";

export async function showDocument({
  uri: address,
  external,
  selection,
}: ShowDocumentParams): Promise<ShowDocumentResult> {
  const uri = Uri.parse(address);
  if (!external) {
    // The command may have come from a panel, which the source must not cover.
    await showLine(uri, selection?.start.line ?? 0);
  } else if (env.remoteName === undefined && env.uiKind === UIKind.Desktop) {
    return { success: await env.openExternal(uri) };
  } else {
    await showPage(uri);
  }
  return { success: true };
}

/** The user's browser is on another machine than the file, so the page opens in a tab of the editor. */
async function showPage(uri: Uri): Promise<void> {
  const page = new TextDecoder().decode(await workspace.fs.readFile(uri));
  const title = path.posix.relative(path.posix.join(uri.path, "../.."), uri.path);
  const options = { enableScripts: true, enableFindWidget: true, localResourceRoots: [] };
  window.createWebviewPanel("sif.report", title, ViewColumn.Active, options).webview.html = page;
}
