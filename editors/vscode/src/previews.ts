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

/** What a preview of an earlier session shows until the server has taken it over. */
const WAITING = "* Waiting for the SIF server.\n";

export function registerPreviews(client: LanguageClient): Disposable {
  const texts = new Map<string, string>();
  const changes = new EventEmitter<Uri>();
  return Disposable.from(
    changes,
    commands.registerCommand("sif.editor.goToSource", inEditor(goToSource)),
    workspace.registerTextDocumentContentProvider(PREVIEW_SCHEME, {
      onDidChange: changes.event,
      provideTextDocumentContent: (uri) => texts.get(uri.toString()) ?? WAITING,
    }),
    // A change of language also closes a document, and opens it again.
    workspace.onDidCloseTextDocument(({ uri, isClosed }) => isClosed && texts.delete(uri.toString())),
    client.onNotification(preview, ({ uri: address, source, text, show }) => {
      const uri = Uri.parse(address);
      texts.set(uri.toString(), text);
      changes.fire(uri);
      if (show) {
        void window.showTextDocument(uri, {
          viewColumn: columnFor(uri, source),
          preserveFocus: true,
          preview: false,
        });
      }
    }),
  );
}

/** Beside the source, and beside a preview of the other kind: formulas and cards are read together. */
function columnFor(uri: Uri, source: string): ViewColumn {
  const editors = window.visibleTextEditors;
  const isFormulas = ({ path }: Uri): boolean => path.endsWith(".txt");
  const previews = editors.filter(({ document }) => document.uri.scheme === PREVIEW_SCHEME);
  const alike = previews.find(({ document }) => isFormulas(document.uri) === isFormulas(uri));
  const neighbour = previews[0] ?? editors.find(({ document }) => document.uri.toString() === source);
  const place = neighbour?.viewColumn;
  const next = place && [ViewColumn.Two, ViewColumn.Three, ViewColumn.Four][place - 1];
  return alike?.viewColumn ?? next ?? ViewColumn.Beside;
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
