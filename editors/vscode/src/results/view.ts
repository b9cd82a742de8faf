// The results view: one panel, which follows the solve that was started or asked for last.

import { Disposable, Uri, ViewColumn, window, type Webview, type WebviewPanel } from "vscode";
import { State } from "vscode-languageclient";

import { showLine } from "../editors";
import {
  solveProgress,
  solveResult,
  solveStarted,
  type Point,
  type SolveResult,
  type SolveStart,
} from "../protocol";
import type { Server } from "../server";
import { markup } from "./html";
import type { Content, Request } from "./messages";
import { resultPage, runningPage } from "./page";
import { thinned } from "./plot";

type Solve = SolveResult | (SolveStart & { status?: never; history: Point[] });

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
    this.draw();
  }

  private advance(uri: string, points: Point[]): void {
    if (this.solve?.uri === uri && this.solve.status === undefined) {
      this.solve.history = thinned([...this.solve.history, ...points]);
      this.draw();
    }
  }

  private draw(): void {
    const { solve, panel } = this;
    if (solve && panel) {
      const page = solve.status === undefined ? runningPage(solve.name, solve.history) : resultPage(solve);
      void panel.webview.postMessage({ header: page.header.text, body: page.body.text } satisfies Content);
    }
  }

  private createPanel(): WebviewPanel {
    const media = Uri.joinPath(this.extensionUri, "media");
    const panel = window.createWebviewPanel(
      "sif.results",
      "Results",
      { viewColumn: ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableFindWidget: true, localResourceRoots: [media] },
    );
    panel.webview.html = emptyPage(panel.webview, media);
    panel.webview.onDidReceiveMessage((request: Request) => this.answer(request));
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }

  private async answer({ command, line, file }: Request): Promise<void> {
    const { solve } = this;
    if (!solve || command === "ready") {
      this.draw();
    } else if (command !== undefined) {
      await this.server.execute(command === "run" ? "sif.solve" : "sif.cancel", solve.uri);
    } else if (line !== undefined) {
      await showLine(Uri.parse(solve.uri), Number(line));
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
        <link rel="stylesheet" href="${address("results.css")}">
      </head>
      <body><header></header><main></main><script src="${address("results.js")}"></script></body>
    </html>`.text;
}
