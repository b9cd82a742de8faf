// Shows the server's loop expansions and formulas as read-only documents beside their source.

import {
  commands,
  Disposable,
  EventEmitter,
  Uri,
  ViewColumn,
  window,
  workspace,
  type Location,
  type TextEditor,
} from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";

import { inEditor, showLine } from "./editors";
import { preview, PREVIEW_SCHEME } from "./protocol";

/** What a preview shows when the editor restores its tab in a later session. */
const ENDED = "* This preview has ended. Open it again from its source.\n";

export function registerPreviews(client: LanguageClient): Disposable {
  const texts = new Map<string, string>();
  const changes = new EventEmitter<Uri>();
  return Disposable.from(
    changes,
    commands.registerCommand("sif.editor.goToSource", inEditor(goToSource)),
    workspace.registerTextDocumentContentProvider(PREVIEW_SCHEME, {
      onDidChange: changes.event,
      provideTextDocumentContent: (uri) => texts.get(uri.toString()) ?? ENDED,
    }),
    workspace.onDidCloseTextDocument((document) => texts.delete(document.uri.toString())),
    client.onNotification(preview, ({ uri: address, text, show }) => {
      const uri = Uri.parse(address);
      texts.set(uri.toString(), text);
      changes.fire(uri);
      if (show) {
        void window.showTextDocument(uri, { viewColumn: ViewColumn.Beside, preserveFocus: true });
      }
    }),
  );
}

/** Go to Definition would open the source a second time, on top of the preview. */
async function goToSource({ document, selection }: TextEditor): Promise<void> {
  const [card] = await commands.executeCommand<Location[]>(
    "vscode.executeDefinitionProvider",
    document.uri,
    selection.active,
  );
  if (card) {
    await showLine(card.uri, card.range.start.line);
  }
}
