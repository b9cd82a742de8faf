// Models in AMPL's notation. They keep whatever language they have, since other programs use `.mod` too.

import { commands, Disposable, Range, window, workspace, type TextDocument } from "vscode";

import { declaresModel, LINES_TO_READ } from "./detect";

export const MODEL_FILES = "**/*.{mod,MOD}";

export function isModel(document: TextDocument): boolean {
  const head = (): string => document.getText(new Range(0, 0, LINES_TO_READ, 0));
  return /\.mod$/i.test(document.uri.path) && declaresModel(head());
}

/** Keeps the context key `sif.isModel` true while a model is active. Menus have no language to go by. */
export function flagModels(): Disposable {
  let wasModel = false;
  const update = (): void => {
    const document = window.activeTextEditor?.document;
    if (wasModel !== (document !== undefined && isModel(document))) {
      wasModel = !wasModel;
      void commands.executeCommand("setContext", "sif.isModel", wasModel);
    }
  };
  update();
  return Disposable.from(
    window.onDidChangeActiveTextEditor(update),
    workspace.onDidChangeTextDocument(update),
  );
}
