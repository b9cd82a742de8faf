// Tab between the fields of a card, and the current field in the status bar.

import {
  commands,
  Disposable,
  Selection,
  StatusBarAlignment,
  window,
  workspace,
  type TextEditor,
} from "vscode";
import type { TextDocumentPositionParams } from "vscode-languageclient";

import { inEditor } from "./editors";
import { field, nextField, PROBLEM_LANGUAGE, type FieldInfo } from "./protocol";
import type { Server } from "./server";

export function registerFieldKeys(server: Server): Disposable {
  // A key that repeats must start from where the one before it ended.
  let moves: Promise<unknown> = Promise.resolve();
  const register = (command: string, backward: boolean): Disposable =>
    commands.registerCommand(
      command,
      inEditor((editor) => (moves = moves.catch(() => undefined).then(() => move(server, editor, backward)))),
    );
  return Disposable.from(register("sif.editor.nextField", false), register("sif.editor.previousField", true));
}

async function move(server: Server, editor: TextEditor, backward: boolean): Promise<void> {
  const { client } = server;
  const version = editor.document.version;
  const target = (await server.isReady())
    ? await client.sendRequest(nextField, { ...cursorOf(server, editor), backward })
    : null;
  if (editor.document.version !== version) {
    return;
  }
  if (!target) {
    await commands.executeCommand(backward ? "outdent" : "tab");
    return;
  }
  const convert = client.protocol2CodeConverter;
  const isApplied = await editor.edit((builder) => {
    for (const edit of target.edits) {
      builder.replace(convert.asRange(edit.range), edit.newText);
    }
  });
  if (isApplied) {
    const position = convert.asPosition(target.position);
    editor.selection = new Selection(position, position);
    await commands.executeCommand("hideSuggestWidget");
  }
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
  // An edit can overtake the request; the cursor has then moved, which asks again.
  return server.client.sendRequest(field, cursorOf(server, editor)).catch(() => null);
}

function cursorOf(server: Server, { document, selection }: TextEditor): TextDocumentPositionParams {
  return server.client.code2ProtocolConverter.asTextDocumentPositionParams(document, selection.active);
}
