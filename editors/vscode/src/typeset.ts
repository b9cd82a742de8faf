// The typeset model, in a panel beside its source that follows the edits.

import path from "node:path";
import { commands, Disposable, Uri, ViewColumn, window, workspace, type WebviewPanel } from "vscode";
import { State } from "vscode-languageclient";

import type { Request } from "../view/messages";
import { showLine } from "./editors";
import { openPanel } from "./panels";
import { typeset } from "./protocol";
import type { Server } from "./server";

const KIND = { type: "sif.typeset", script: "typeset.js", styles: "typeset.css" };
/** The pause in typing after which the model is asked for again. */
const PAUSE_MS = 250;

export function registerTypesetView(server: Server, extension: Uri): Disposable {
  const views = new Map<string, TypesetView>();
  const show = (clicked?: unknown): void => {
    const source = clicked instanceof Uri ? clicked : window.activeTextEditor?.document.uri;
    const uri = source?.toString() ?? "";
    const open = views.get(uri);
    if (open) {
      open.panel.reveal(undefined, true);
    } else if (source) {
      const title = `Typeset: ${path.posix.basename(source.path)}`;
      const panel = openPanel(extension, KIND, title, ViewColumn.Beside);
      views.set(uri, new TypesetView(server, source, panel));
      panel.onDidDispose(() => views.delete(uri));
    }
  };
  return Disposable.from(
    commands.registerCommand("sif.editor.typeset", show),
    workspace.onDidChangeTextDocument(({ document }) => views.get(document.uri.toString())?.updateSoon()),
    workspace.onDidCloseTextDocument(({ uri }) => views.get(uri.toString())?.updateSoon()),
    server.client.onDidChangeState(({ newState }) => {
      if (newState === State.Running) {
        views.forEach((view) => {
          view.updateSoon();
        });
      }
    }),
    new Disposable(() => {
      views.forEach(({ panel }) => void panel.dispose());
    }),
  );
}

class TypesetView {
  private timer: NodeJS.Timeout | undefined;
  /** Counts the edits and requests, so that an answer that has been overtaken is dropped. */
  private turn = 0;

  constructor(
    private readonly server: Server,
    private readonly source: Uri,
    readonly panel: WebviewPanel,
  ) {
    panel.webview.onDidReceiveMessage(({ line }: Request) =>
      line === undefined ? this.update() : showLine(source, Number(line) - 1),
    );
    panel.onDidDispose(() => {
      this.drop();
    });
  }

  updateSoon(): void {
    this.drop();
    this.timer = setTimeout(() => void this.update(), PAUSE_MS);
  }

  private drop(): void {
    clearTimeout(this.timer);
    this.turn++;
  }

  private async update(): Promise<void> {
    const [turn, uri] = [++this.turn, this.source.toString()];
    const isReady = await this.server.isReady();
    const model = isReady ? await this.server.client.sendRequest(typeset, { uri }).catch(() => null) : null;
    if (turn === this.turn) {
      await this.panel.webview.postMessage(
        model ?? { obstacle: "The server has no model of this file.", line: 0 },
      );
    }
  }
}
