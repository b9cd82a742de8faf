// The results view: a panel for each file that has been run.

import path from "node:path";
import { Disposable, Uri, ViewColumn, window, type WebviewPanel } from "vscode";
import { State } from "vscode-languageclient";

import type { Point } from "../view/data";
import { thinned } from "../view/history";
import type { Content, Request } from "../view/messages";
import { movedLine, type Standing } from "../view/standing";
import { showLine } from "./editors";
import { openPanel } from "./panels";
import {
  resultPage,
  resultState,
  solveProgress,
  solveResult,
  solveStarted,
  type SolveResult,
  type SolveStart,
} from "./protocol";
import type { Server } from "./server";

type Running = SolveStart & { status?: never; history: Point[] };

/** What is known of one file's solve. It outlives the panel, so that a closed one can be brought back. */
interface Entry {
  solve: Running | SolveResult;
  standing: Standing;
  panel?: WebviewPanel | undefined;
}

const KIND = { type: "sif.results", script: "webview.js", styles: "view.css" };
const FRESH: Standing = { current: true, writable: false, moves: [] };
const COMMANDS: Record<Exclude<Request["command"], "ready" | undefined>, [string, object?]> = {
  run: ["sif.solve"],
  resume: ["sif.solve", { resume: true }],
  cancel: ["sif.cancel"],
  write: ["sif.writeSolution"],
};

export class ResultsView implements Disposable {
  private readonly entries = new Map<string, Entry>();
  private readonly subscriptions: Disposable;

  constructor(
    private readonly server: Server,
    private readonly extensionUri: Uri,
  ) {
    const { client } = server;
    this.subscriptions = Disposable.from(
      client.onNotification(solveStarted, (start) => {
        // The server says it again when the user asks to see a solve that is running.
        this.reveal(this.store(this.running(start.uri) ?? { ...start, history: [] }));
      }),
      client.onNotification(solveProgress, ({ uri, points }) => {
        const solve = this.running(uri);
        if (solve) {
          this.store({ ...solve, history: thinned([...solve.history, ...points]) });
        }
      }),
      client.onNotification(solveResult, (result) => void this.end(result)),
      client.onNotification(resultState, ({ uri, ...standing }) => {
        this.restate(this.entries.get(uri), standing);
      }),
      client.onDidChangeState(({ newState }) => {
        if (newState === State.Stopped) {
          this.abandon();
        }
      }),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
    this.entries.forEach(({ panel }) => void panel?.dispose());
  }

  private running(uri: string): Running | undefined {
    const solve = this.entries.get(uri)?.solve;
    return solve?.status === undefined ? solve : undefined;
  }

  private store(solve: Entry["solve"]): Entry {
    const entry = Object.assign(this.entries.get(solve.uri) ?? { standing: FRESH }, { solve });
    this.entries.set(solve.uri, entry);
    void this.draw(entry);
    return entry;
  }

  /** A solve that ends does not come to the front, where another file's result may be. */
  private async end(result: SolveResult): Promise<void> {
    const wasRunning = this.running(result.uri) !== undefined;
    const entry = this.store(result);
    const announce = (): Thenable<unknown> =>
      window.showInformationMessage(`${result.name}: ${result.summary}`, "Show the Result");
    if (!wasRunning || (!entry.panel?.visible && (await announce()))) {
      this.reveal(entry);
    }
  }

  private restate(entry: Entry | undefined, standing: Standing): void {
    if (entry) {
      entry.standing = standing;
      void entry.panel?.webview.postMessage({ kind: "edited", standing } satisfies Content);
    }
  }

  /** A solve ends with its server, and the next server cannot tell whether a result still holds. */
  private abandon(): void {
    for (const [uri, entry] of this.entries) {
      if (this.running(uri)) {
        entry.panel?.dispose();
        this.entries.delete(uri);
      } else {
        this.restate(entry, { ...entry.standing, current: false, writable: false });
      }
    }
  }

  private reveal(entry: Entry): void {
    const title = `Results: ${entry.solve.name}`;
    if (!entry.panel) {
      const column = [...this.entries.values()].find(({ panel }) => panel?.viewColumn)?.panel?.viewColumn;
      entry.panel = openPanel(this.extensionUri, KIND, title, column ?? ViewColumn.Beside);
      entry.panel.webview.onDidReceiveMessage((request: Request) => this.answer(entry, request));
      entry.panel.onDidDispose(() => (entry.panel = undefined));
    } else if (!entry.panel.visible) {
      entry.panel.reveal(entry.panel.viewColumn, true);
    }
    entry.panel.title = title;
  }

  private async draw(entry: Entry): Promise<void> {
    const { solve } = entry;
    const content = entry.panel && (await this.contentOf(entry));
    if (content && entry.solve === solve) {
      await entry.panel?.webview.postMessage(content);
    }
  }

  private async contentOf(entry: Entry): Promise<Content | undefined> {
    const { solve } = entry;
    if (solve.status === undefined) {
      return { kind: "running", name: solve.name, history: solve.history };
    }
    const result = await this.server.client.sendRequest(resultPage, { uri: solve.uri }).catch(() => null);
    const { scheme, path: file } = Uri.parse(solve.uri);
    const extras = {
      files: solve.files.map(({ name }) => name),
      errors: solve.errors,
      path: scheme === "file" ? path.posix.basename(file) : "",
      start: solve.start,
    };
    return result === null ? undefined : { kind: "ended", result, extras, standing: entry.standing };
  }

  private async answer(entry: Entry, { command, line, file }: Request): Promise<void> {
    const { solve, standing, panel } = entry;
    if (command === "ready") {
      await this.draw(entry);
    } else if (command !== undefined) {
      const [name, target] = COMMANDS[command];
      await this.server.execute(name, solve.uri, target);
    } else if (line !== undefined) {
      await showLine(Uri.parse(solve.uri), movedLine(standing, Number(line)) - 1);
    } else if (solve.status !== undefined) {
      const written = solve.files[Number(file)];
      if (written) {
        await window.showTextDocument(Uri.parse(written.uri), {
          viewColumn: panel?.viewColumn ?? ViewColumn.Active,
        });
      }
    }
  }
}
