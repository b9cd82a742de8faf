// Tidies the line that the cursor leaves: a typed card is aligned, and the empty line that Enter opened after
// it is removed.

import { Disposable, window, workspace, type TextDocument } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";

import { PROBLEM_LANGUAGE } from "./protocol";
import { alignLine, isUntouched, removeUntouchedLine } from "./typing";

/** The line that is being typed on. */
interface Draft {
  document: TextDocument;
  line: number;
  /** Whether Enter has opened it, straight after typing. */
  isOpened: boolean;
}

export function tidyOnLeaving(client: LanguageClient): Disposable {
  let draft: Draft | undefined;
  return Disposable.from(
    workspace.onDidChangeTextDocument(({ document, contentChanges, reason }) => {
      const editor = window.activeTextEditor;
      // Enter may come with a second change, which trims the blanks at the end of its line.
      const change = contentChanges.find(({ text }) => text !== "") ?? contentChanges[0];
      if (editor?.document !== document || change === undefined || !formatsOnType(document)) {
        return;
      }
      const { line } = change.range.start;
      const continues = draft?.document === document && draft.line === line;
      if (reason !== undefined || !change.range.isSingleLine) {
        draft = undefined;
      } else if (/^\r?\n( *|\*> )$/.test(change.text)) {
        draft = continues ? { document, line: line + 1, isOpened: true } : undefined;
      } else if (change.text.includes("\n")) {
        draft = undefined;
      } else if (!continues && line === editor.selection.active.line) {
        draft = { document, line, isOpened: false };
      }
    }),
    window.onDidChangeTextEditorSelection(async ({ textEditor, selections: [selection] }) => {
      const left = draft;
      if (left?.document === textEditor.document && selection?.active.line !== left.line) {
        draft = undefined;
        if (selection?.isEmpty) {
          await tidy(client, left);
        }
      }
    }),
    window.onDidChangeActiveTextEditor(async (editor) => {
      const left = draft;
      if (left && left.document !== editor?.document) {
        draft = undefined;
        await tidy(client, left);
      }
    }),
  );
}

function formatsOnType(document: TextDocument): boolean {
  const isOn = workspace.getConfiguration("editor", document).get<boolean>("formatOnType", true);
  return document.languageId === PROBLEM_LANGUAGE && isOn;
}

async function tidy(client: LanguageClient, { document, line, isOpened }: Draft): Promise<void> {
  if (document.isClosed || line >= document.lineCount) {
    return;
  }
  if (!isUntouched(document.lineAt(line).text)) {
    await alignLine(client, document, line);
  } else if (isOpened && line + 1 < document.lineCount) {
    await removeUntouchedLine(document, line);
  }
}
