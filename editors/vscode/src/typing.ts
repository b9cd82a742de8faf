// Tab and Enter, which put a card into its columns. The server says how; this applies its answer, which a fast
// typist or a slow connection may have overtaken. So each key marks its place at once, and the keys take turns.

import {
  commands,
  Position,
  Range,
  Selection,
  window,
  workspace,
  WorkspaceEdit,
  type TextDocument,
  type TextEditor,
  type TextEditorEdit,
} from "vscode";
import type { TextEdit } from "vscode-languageclient";
import type { LanguageClient } from "vscode-languageclient/node";

import { Mark } from "./marks";
import { alignCard, nextField } from "./protocol";

/** How often an edit may fail with no keystroke to blame, as it does in a read-only file. */
const IDLE_ATTEMPTS = 5;

let turns: Promise<unknown> = Promise.resolve();

/** Runs `work` after that of the keys before, with the place as it is by then. */
function inTurn(
  document: TextDocument,
  place: Position,
  work: (mark: Mark) => Promise<unknown>,
): Promise<unknown> {
  const mark = new Mark(document, place);
  const turn = turns.then(() => (document.isClosed ? undefined : work(mark)));
  turns = turn.catch(() => undefined);
  return turn.finally(() => {
    mark.dispose();
  });
}

export function moveToField(client: LanguageClient, editor: TextEditor, backward: boolean): Promise<unknown> {
  const { document, selection } = editor;
  const isAtEnd = !backward && selection.active.isEqual(document.lineAt(selection.active).range.end);
  return inTurn(document, selection.active, async (mark) => {
    if (!isAtEnd) {
      // A key that repeats starts from where the one before it ended.
      mark.position = editor.selection.active;
    }
    const card = isAtEnd ? mark.line.slice(0, mark.position.character) : mark.line;
    const place = client.code2ProtocolConverter.asTextDocumentPositionParams(document, mark.position);
    const target = client.isRunning()
      ? await client.sendRequest(nextField, { ...place, backward, typedAhead: isAtEnd }).catch(() => null)
      : null;
    if (!target) {
      return window.activeTextEditor === editor && commands.executeCommand(backward ? "outdent" : "tab");
    }
    // At the end of a line, the padding goes in before whatever has been typed since, and pushes the cursor along.
    const isApplied = await applyWhile(
      () => (isAtEnd ? mark.line.startsWith(card) : mark.line === card),
      mark,
      target.edits,
    );
    if (isApplied && !isAtEnd && window.activeTextEditor === editor) {
      const position = mark.position.with({ character: target.position.character });
      editor.selection = new Selection(position, position);
    }
    return commands.executeCommand("hideSuggestWidget");
  });
}

/** The editor's own on-type formatting would drop the answer at the first key of the next card. */
export function alignLine(client: LanguageClient, document: TextDocument, line: number): Promise<unknown> {
  return inTurn(document, new Position(Math.max(line, 0), 0), async (mark) => {
    const card = mark.line;
    const place = client.code2ProtocolConverter.asTextDocumentPositionParams(document, mark.position);
    const edits = client.isRunning() ? await client.sendRequest(alignCard, place).catch(() => null) : null;
    return applyWhile(() => mark.line === card, mark, edits ?? []);
  });
}

/**
 * Marks a line that Enter has opened after a formula. The language's own rule for Enter does so at once, but the
 * editor skips that rule while its tokenizer is behind the typing.
 */
export function continueFormula(document: TextDocument, line: number): Promise<unknown> {
  const start = { line, character: 0 };
  return inTurn(document, new Position(line, 0), (mark) => {
    const isWanted = (): boolean =>
      mark.position.line > 0 &&
      /^\*>.*\S/.test(document.lineAt(mark.position.line - 1).text) &&
      !mark.line.startsWith("*");
    return applyWhile(isWanted, mark, [{ range: { start, end: start }, newText: "*> " }]);
  });
}

/** Whether a line has nothing but blanks, or the mark of a formula that Enter has put there. */
export function isUntouched(line: string): boolean {
  return line.trim() === "" || line === "*> ";
}

/** Removes a line, so long as nothing has been typed on it. */
export function removeUntouchedLine(document: TextDocument, line: number): Promise<unknown> {
  const range = { start: { line, character: 0 }, end: { line: line + 1, character: 0 } };
  return inTurn(document, new Position(line, 0), (mark) =>
    applyWhile(() => isUntouched(mark.line), mark, [{ range, newText: "" }]),
  );
}

/**
 * Makes edits that start on the mark's line, wherever that is by now. Says whether it did.
 * The editor rejects an edit that crosses a keystroke, so this may go on until the typing pauses.
 */
async function applyWhile(areValid: () => boolean, mark: Mark, edits: TextEdit[]): Promise<boolean> {
  const { document } = mark;
  for (let idle = 0; idle < IDLE_ATTEMPTS && !document.isClosed && areValid();) {
    const { version } = document;
    const placed = edits.map(({ range: { start, end }, newText }) => {
      const { line } = mark.position;
      return {
        range: new Range(line, start.character, line + end.line - start.line, end.character),
        newText,
      };
    });
    Mark.ownText = edits[0]?.newText;
    const isApplied = edits.length === 0 || (await apply(document, placed));
    Mark.ownText = undefined;
    if (isApplied) {
      return true;
    }
    idle = document.version === version ? idle + 1 : 0;
  }
  return false;
}

/** A document that the user has switched away from has no editor. */
async function apply(document: TextDocument, edits: { range: Range; newText: string }[]): Promise<boolean> {
  const editor = window.visibleTextEditors.find((visible) => visible.document === document);
  if (!editor) {
    const whole = new WorkspaceEdit();
    for (const { range, newText } of edits) {
      whole.replace(document.uri, range, newText);
    }
    return workspace.applyEdit(whole);
  }
  const build = (builder: TextEditorEdit): void => {
    for (const { range, newText } of edits) {
      // A replacement at the cursor would select its text.
      builder.delete(range);
      builder.insert(range.end, newText);
    }
  };
  // The editor may close while the edit is on its way.
  return editor.edit(build).then(undefined, () => false);
}
