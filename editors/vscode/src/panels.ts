// The panels that show a script of the folder `view`.

import { Uri, window, type ViewColumn, type WebviewPanel } from "vscode";

import { markup } from "../view/html";

export interface PanelKind {
  type: string;
  script: string;
  styles: string;
}

/** Opens the panel without taking the focus. */
export function openPanel(
  extension: Uri,
  kind: PanelKind,
  title: string,
  viewColumn: ViewColumn,
): WebviewPanel {
  const media = Uri.joinPath(extension, "media");
  const active = window.activeTextEditor;
  const panel = window.createWebviewPanel(
    kind.type,
    title,
    { viewColumn, preserveFocus: true },
    {
      enableScripts: true,
      enableFindWidget: true,
      retainContextWhenHidden: true,
      localResourceRoots: [media],
    },
  );
  // A group that exists already becomes the active one all the same, and the next file would open there.
  if (
    active?.viewColumn !== undefined &&
    active.viewColumn !== viewColumn &&
    window.tabGroups.all.length > 1
  ) {
    void window.showTextDocument(active.document, active.viewColumn);
  }
  const { webview } = panel;
  const address = (name: string): string => webview.asWebviewUri(Uri.joinPath(media, name)).toString();
  const own = webview.cspSource;
  // KaTeX places its symbols with style attributes.
  const policy = `default-src 'none'; style-src ${own}; style-src-attr 'unsafe-inline'; font-src ${own}; script-src ${own}`;
  webview.html = markup`<!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="${policy}">
        <link rel="stylesheet" href="${address(kind.styles)}">
      </head>
      <body><header></header><main></main><script src="${address(kind.script)}"></script></body>
    </html>`.text;
  return panel;
}
