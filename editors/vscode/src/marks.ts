// Places in a document that follow its edits, so that work which waits for the server still finds them.

import {
  Position,
  workspace,
  type Disposable,
  type TextDocument,
  type TextDocumentContentChangeEvent,
} from "vscode";

const marks = new Set<Mark>();

export class Mark {
  /** The text that the extension is inserting. It goes in before a mark, while typed text goes in after. */
  static ownText: string | undefined;

  constructor(
    readonly document: TextDocument,
    public position: Position,
  ) {
    marks.add(this);
  }

  /** The text of the line that the mark is on. */
  get line(): string {
    return this.document.lineAt(this.document.validatePosition(this.position)).text;
  }

  dispose(): void {
    marks.delete(this);
  }

  follow({ range: { start, end, isEmpty }, text }: TextDocumentContentChangeEvent): void {
    const { position } = this;
    if (position.isBefore(start) || (position.isEqual(start) && !(isEmpty && text === Mark.ownText))) {
      return;
    }
    const lines = text.split("\n");
    const line = start.line + lines.length - 1;
    const character = (lines.length === 1 ? start.character : 0) + (lines.at(-1)?.length ?? 0);
    this.position =
      position.line > end.line
        ? position.translate(line - end.line)
        : new Position(line, character + (position.isAfter(end) ? position.character - end.character : 0));
  }
}

export function trackEdits(): Disposable {
  return workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    for (const mark of marks) {
      for (const change of mark.document === document ? contentChanges : []) {
        mark.follow(change);
      }
    }
  });
}
