// The results view: one panel, which follows the solve that was started or asked for last.

import { Disposable, Uri, ViewColumn, window, type Webview, type WebviewPanel } from "vscode";
import { State } from "vscode-languageclient";

import type { Point } from "../view/data";
import { thinned } from "../view/history";
import { markup } from "../view/html";
import type { Content, Request } from "../view/messages";
import { showLine } from "./editors";
import {
  resultPage,
  solveProgress,
  solveResult,
  solveStarted,
  type SolveResult,
  type SolveStart,
} from "./protocol";
import type { Server } from "./server";

type Solve = SolveResult | (SolveStart & { status?: never; history: Point[] });

const COMMANDS = { run: "sif.solve", cancel: "sif.cancel", write: "sif.writeSolution" };

export class ResultsView implements Disposable {
  private panel: WebviewPanel | undefined;
  private solve: Solve | undefined;
  private readonly subscriptions: Disposable;

  constructor(
    private readonly server: Server,
    private readonly extensionUri: Uri,
  ) {
    const { client } = server;
    this.subscriptions = Disposable.from(
      client.onNotification(solveStarted, (start) => {
        this.show({ ...start, history: [] });
      }),
      client.onNotification(solveProgress, ({ uri, points }) => {
        this.advance(uri, points);
      }),
      client.onNotification(solveResult, (result) => {
        this.show(result);
      }),
      // A solve ends with its server, which then sends no result.
      client.onDidChangeState(({ newState }) => {
        if (newState === State.Stopped && this.solve?.status === undefined) {
          this.panel?.dispose();
        }
      }),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
    this.panel?.dispose();
  }

  private show(solve: Solve): void {
    this.solve = solve;
    this.panel ??= this.createPanel();
    this.panel.title = `Results: ${solve.name}`;
    if (!this.panel.visible) {
      this.panel.reveal(this.panel.viewColumn, true);
    }
    void this.draw();
  }

  private advance(uri: string, points: Point[]): void {
    if (this.solve?.uri === uri && this.solve.status === undefined) {
      this.solve.history = thinned([...this.solve.history, ...points]);
      void this.draw();
    }
  }

  private async draw(): Promise<void> {
    const { solve, panel } = this;
    const content = solve && panel && (await this.contentOf(solve));
    if (content && this.solve === solve) {
      await this.panel?.webview.postMessage(content);
    }
  }

  private async contentOf(solve: Solve): Promise<Content | undefined> {
    if (solve.status === undefined) {
      return { kind: "running", name: solve.name, history: solve.history };
    }
    const result = await this.server.client.sendRequest(resultPage, { uri: solve.uri }).catch(() => null);
    return result === null
      ? undefined
      : { kind: "ended", result, files: solve.files.map(({ name }) => name) };
  }

  private createPanel(): WebviewPanel {
    const media = Uri.joinPath(this.extensionUri, "media");
    const panel = window.createWebviewPanel(
      "sif.results",
      "Results",
      { viewColumn: ViewColumn.Beside, preserveFocus: true },
      {
        enableScripts: true,
        enableFindWidget: true,
        retainContextWhenHidden: true,
        localResourceRoots: [media],
      },
    );
    panel.webview.html = emptyPage(panel.webview, media);
    panel.webview.onDidReceiveMessage((request: Request) => this.answer(request));
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }

  private async answer({ command, line, file }: Request): Promise<void> {
    const { solve } = this;
    if (!solve || command === "ready") {
      await this.draw();
    } else if (command !== undefined) {
      await this.server.execute(COMMANDS[command], solve.uri);
    } else if (line !== undefined) {
      await showLine(Uri.parse(solve.uri), Number(line) - 1);
    } else if (solve.status !== undefined) {
      const written = solve.files[Number(file)];
      if (written) {
        await window.showTextDocument(Uri.parse(written.uri), {
          viewColumn: this.panel?.viewColumn ?? ViewColumn.Active,
        });
      }
    }
  }
}

function emptyPage(webview: Webview, media: Uri): string {
  const address = (name: string): string => webview.asWebviewUri(Uri.joinPath(media, name)).toString();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}`;
  return markup`<!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="${policy}">
        <link rel="stylesheet" href="${address("view.css")}">
      </head>
      <body><header></header><main></main><script src="${address("webview.js")}"></script></body>
    </html>`.text;
}
