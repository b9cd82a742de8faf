// Tab between the fields of a card, and the current field in the status bar.

import { commands, Disposable, StatusBarAlignment, window, workspace, type TextEditor } from "vscode";

import { inEditor } from "./editors";
import { field, PROBLEM_LANGUAGE, type FieldInfo } from "./protocol";
import type { Server } from "./server";
import { moveToField } from "./typing";

export function registerFieldKeys(server: Server): Disposable {
  const register = (command: string, backward: boolean): Disposable =>
    commands.registerCommand(
      command,
      inEditor((editor) => moveToField(server.client, editor, backward)),
    );
  return Disposable.from(register("sif.editor.nextField", false), register("sif.editor.previousField", true));
}

export function showFieldInStatusBar(server: Server): Disposable {
  // Just left of the editor's own "Ln 1, Col 1".
  const item = window.createStatusBarItem("sif.field", StatusBarAlignment.Right, 101);
  item.name = "SIF Field";
  item.tooltip = "The field under the cursor. Tab and Shift+Tab move between fields.";
  let updates = 0;
  const update = async (): Promise<void> => {
    const number = ++updates;
    const info = await currentField(server, window.activeTextEditor);
    if (number !== updates) {
      return;
    }
    if (info) {
      item.text = `Field ${info.number} (${info.first}–${info.last}): ${info.label}`;
      item.show();
    } else {
      item.hide();
    }
  };
  return Disposable.from(
    item,
    window.onDidChangeActiveTextEditor(update),
    window.onDidChangeTextEditorSelection(update),
    workspace.onDidOpenTextDocument(update),
    server.client.onDidChangeState(update),
  );
}

async function currentField(server: Server, editor: TextEditor | undefined): Promise<FieldInfo | null> {
  if (editor?.document.languageId !== PROBLEM_LANGUAGE || !(await server.isReady())) {
    return null;
  }
  const { client } = server;
  const place = client.code2ProtocolConverter.asTextDocumentPositionParams(
    editor.document,
    editor.selection.active,
  );
  // An edit can overtake the request; the cursor has then moved, which asks again.
  return client.sendRequest(field, place).catch(() => null);
}
