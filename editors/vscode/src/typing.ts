// Tab and Enter, which put a card into its columns. The server says how; this applies its answer, which a fast
// typist or a slow connection may have overtaken.

import { commands, Position, Selection, window, type TextDocument, type TextEditor } from "vscode";
import type { TextEdit } from "vscode-languageclient";
import type { LanguageClient } from "vscode-languageclient/node";

import { alignCard, nextField } from "./protocol";

/** The editor rejects an edit that crosses a keystroke, so one may have to wait for a pause in typing. */
const ATTEMPTS = 50;

export async function moveToField(
  client: LanguageClient,
  editor: TextEditor,
  backward: boolean,
): Promise<void> {
  const { document } = editor;
  const cursor = editor.selection.active;
  const card = document.lineAt(cursor).text;
  const place = client.code2ProtocolConverter.asTextDocumentPositionParams(document, cursor);
  const target = client.isRunning()
    ? await client.sendRequest(nextField, { ...place, backward }).catch(() => null)
    : null;
  if (!target) {
    await commands.executeCommand(backward ? "outdent" : "tab");
    return;
  }
  const now = (): string | undefined => textOfLine(document, cursor.line);
  if (!backward && cursor.character === card.length) {
    // The padding goes in before whatever has been typed since, and pushes the cursor along.
    await applyWhile(() => now()?.startsWith(card) === true, client, editor, target.edits);
  } else if (await applyWhile(() => now() === card, client, editor, target.edits)) {
    const position = client.protocol2CodeConverter.asPosition(target.position);
    editor.selection = new Selection(position, position);
  }
  await commands.executeCommand("hideSuggestWidget");
}

/** The editor's own on-type formatting would drop the answer at the first key of the next card. */
export async function alignLine(client: LanguageClient, document: TextDocument, line: number): Promise<void> {
  const editor = window.activeTextEditor;
  const card = textOfLine(document, line);
  if (editor?.document !== document || card === undefined || !client.isRunning()) {
    return;
  }
  const place = client.code2ProtocolConverter.asTextDocumentPositionParams(document, new Position(line, 0));
  const edits = await client.sendRequest(alignCard, place);
  if (edits?.length) {
    await applyWhile(() => textOfLine(document, line) === card, client, editor, edits);
  }
}

/** Removes a line, so long as it is blank. */
export async function removeBlankLine(
  client: LanguageClient,
  editor: TextEditor,
  line: number,
): Promise<void> {
  const range = { start: { line, character: 0 }, end: { line: line + 1, character: 0 } };
  const isBlank = (): boolean => textOfLine(editor.document, line)?.trim() === "";
  await applyWhile(isBlank, client, editor, [{ range, newText: "" }]);
}

/** Says whether the edits were made. */
async function applyWhile(
  areValid: () => boolean,
  client: LanguageClient,
  editor: TextEditor,
  edits: TextEdit[],
): Promise<boolean> {
  for (let attempt = 0; attempt < ATTEMPTS && areValid(); attempt++) {
    const isApplied = await editor.edit((builder) => {
      for (const edit of edits) {
        // A replacement at the cursor would select its text.
        const range = client.protocol2CodeConverter.asRange(edit.range);
        builder.delete(range);
        builder.insert(range.end, edit.newText);
      }
    });
    if (isApplied) {
      return true;
    }
  }
  return false;
}

function textOfLine(document: TextDocument, line: number): string | undefined {
  return line >= 0 && line < document.lineCount ? document.lineAt(line).text : undefined;
}
