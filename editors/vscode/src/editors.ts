// Helpers for the open text editors.

import { Range, ViewColumn, window, type TextEditor, type Uri } from "vscode";

/** A command's handler that acts on the active editor, if there is one. */
export function inEditor(
  action: (editor: TextEditor) => Promise<unknown>,
): () => Promise<unknown> | undefined {
  return () => window.activeTextEditor && action(window.activeTextEditor);
}

/** Goes to a line in the editor that already shows its document, if one does. */
export async function showLine(uri: Uri, line: number): Promise<void> {
  const open = window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
  const viewColumn = open?.viewColumn ?? ViewColumn.One;
  await window.showTextDocument(uri, { viewColumn, selection: new Range(line, 0, line, 0) });
}
