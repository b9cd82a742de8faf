// The commands of the palette. Most hand the active document to a command of the server.

import { commands, Disposable, Range, Uri, window, workspace, type TextEditor } from "vscode";

import { toggledComments } from "./comments";
import { inEditor } from "./editors";
import { PROBLEM_LANGUAGE } from "./protocol";
import type { Server } from "./server";

export function registerCommands(server: Server): Disposable {
  // A button in an editor's title passes that editor's document, which need not be the active one.
  const forDocument = (command: string, target?: object) => async (clicked?: unknown) => {
    const uri = clicked instanceof Uri ? clicked : window.activeTextEditor?.document.uri;
    if (uri) {
      await server.execute(command, uri.toString(), target);
    }
  };
  const handlers = {
    run: forDocument("sif.solve"),
    resume: forDocument("sif.solve", { resume: true }),
    cancel: forDocument("sif.cancel"),
    showResult: forDocument("sif.showResult"),
    writeSolution: forDocument("sif.writeSolution"),
    openReport: forDocument("sif.openReport"),
    checkDerivatives: forDocument("sif.checkDerivatives"),
    writeCards: forDocument("sif.writeCards"),
    showFormulas: forDocument("sif.showFormulas"),
    expandAll: forDocument("sif.expand"),
    expandLoop: inEditor(({ document, selection }) =>
      server.execute("sif.expand", document.uri.toString(), { line: selection.active.line }),
    ),
    writeDerivatives: forDocument("sif.writeDerivatives"),
    addFormulas: forDocument("sif.addFormulas"),
    toggleComment: inEditor(toggleComment),
    newProblem: () => newProblem(server),
    restartServer: () => server.restart(),
  };
  return Disposable.from(
    ...Object.entries(handlers).map(([name, handler]) =>
      commands.registerCommand(`sif.editor.${name}`, handler),
    ),
  );
}

/** Opens an empty buffer with the server's outlines of a problem on offer. */
async function newProblem(server: Server): Promise<void> {
  await window.showTextDocument(await workspace.openTextDocument({ language: PROBLEM_LANGUAGE }));
  if (await server.isReady()) {
    await commands.executeCommand("editor.action.triggerSuggest");
  }
}

async function toggleComment(editor: TextEditor): Promise<void> {
  const numbers = editor.selections.flatMap(({ start, end }) => {
    const last = end.character === 0 && end.line > start.line ? end.line - 1 : end.line;
    return Array.from({ length: last - start.line + 1 }, (_, offset) => start.line + offset);
  });
  const lines = [...new Set(numbers)].map((number) => editor.document.lineAt(number));
  const changes = toggledComments(lines.map((line) => line.text));
  await editor.edit((builder) => {
    lines.forEach(({ lineNumber }, index) => {
      const change = changes[index];
      if (change) {
        builder.replace(
          new Range(lineNumber, change.at, lineNumber, change.at + change.remove),
          change.insert,
        );
      }
    });
  });
}
