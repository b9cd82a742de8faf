// Starts and stops the language server, and passes commands to it.

import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { commands, Disposable, window, workspace, type TextDocument } from "vscode";
import {
  DidChangeConfigurationNotification,
  ErrorCodes,
  ExecuteCommandRequest,
  LanguageClient,
  ResponseError,
  RevealOutputChannelOn,
} from "vscode-languageclient/node";

import { completed } from "./choices";
import { locateServer } from "./locate";
import { isModel, MODEL_FILES } from "./models";
import { MPS_LANGUAGE, PREVIEW_SCHEME, PROBLEM_LANGUAGE, SPEC_LANGUAGE } from "./protocol";
import { showDocument } from "./showing";
import { alignLine, continueFormula } from "./typing";

const LANGUAGES = [PROBLEM_LANGUAGE, MPS_LANGUAGE, SPEC_LANGUAGE];
const PATH_SETTING = "sif.server.path";

export class Server {
  readonly client: LanguageClient;
  /** The latest start, or `undefined` until a document needs the server. It never rejects. */
  private started: Promise<void> | undefined;

  constructor(private readonly extensionPath: string) {
    this.client = new LanguageClient("sif", "SIF", () => this.spawn(), {
      // Old versions of a file, as in a diff, are left out: their findings would crowd the Problems panel.
      documentSelector: [
        ...LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
        { scheme: "file", pattern: MODEL_FILES },
        { scheme: PREVIEW_SCHEME },
      ],
      initializationOptions: () => ({
        settings: workspace.getConfiguration("sif"),
        previewView: true,
        resultsView: true,
        valueInput: true,
      }),
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      middleware: {
        provideOnTypeFormattingEdits: (document, cursor, key, options, token, next) =>
          key === "\n"
            ? Promise.all([
                alignLine(this.client, document, cursor.line - 1),
                continueFormula(document, cursor.line),
              ]).then(() => [])
            : next(document, cursor, key, options, token),
        window: { showDocument },
        executeCommand: async (command, [uri, target]) => {
          const asked = await completed(command, target);
          return asked === null ? null : this.execute(command, uri, asked);
        },
      },
    });
  }

  /** Starts the server with the first SIF document, and keeps it in step with the settings. */
  startWhenNeeded(): Disposable {
    const startFor = (document: TextDocument): void => {
      if (
        LANGUAGES.includes(document.languageId) ||
        document.uri.scheme === PREVIEW_SCHEME ||
        isModel(document)
      ) {
        this.started ??= this.start();
      }
    };
    workspace.textDocuments.forEach(startFor);
    return Disposable.from(
      workspace.onDidOpenTextDocument(startFor),
      workspace.onDidChangeTextDocument(({ document }) => {
        startFor(document);
      }),
      workspace.onDidGrantWorkspaceTrust(() => this.started && this.restart()),
      workspace.onDidChangeConfiguration(async (change) => {
        if (this.started && change.affectsConfiguration(PATH_SETTING)) {
          await this.restart();
        } else if (change.affectsConfiguration("sif") && (await this.isReady())) {
          // The server then asks for the settings.
          await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
        }
      }),
    );
  }

  async restart(): Promise<void> {
    this.started = this.stop().then(() => this.start());
    await this.started;
  }

  async stop(): Promise<void> {
    if (await this.isReady()) {
      // If it does not answer in time, it still ends when its input closes.
      await this.client.stop().catch(() => undefined);
    }
  }

  /** Waits for a start that is under way. */
  async isReady(): Promise<boolean> {
    await this.started;
    return this.client.isRunning();
  }

  /** Runs one of the server's commands, and shows its refusal in the server's own words. */
  async execute(command: string, ...parameters: unknown[]): Promise<unknown> {
    if (!(await this.isReady())) {
      await this.restart();
    }
    if (!this.client.isRunning()) {
      return null;
    }
    try {
      return await this.client.sendRequest(ExecuteCommandRequest.type, { command, arguments: parameters });
    } catch (error) {
      void window.showErrorMessage(messageOf(error));
      return null;
    }
  }

  private async start(): Promise<void> {
    try {
      // The client would report a missing program in several toasts, none of which says what to do.
      await this.locate();
      await this.client.start();
    } catch (error) {
      void offerSetting(`The SIF server cannot start. ${messageOf(error)}`);
    }
  }

  private async spawn(): Promise<ChildProcess> {
    const child = spawn(await this.locate(), ["--stdio"], { windowsHide: true });
    await once(child, "spawn");
    return child;
  }

  private locate(): Promise<string> {
    const folders = (workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
    return locateServer({
      setting: workspace.getConfiguration().get(PATH_SETTING, "").trim(),
      workspace: folders[0],
      untrusted: workspace.isTrusted ? [] : folders,
      extension: this.extensionPath,
    });
  }
}

async function offerSetting(message: string): Promise<void> {
  if (await window.showErrorMessage(message, "Open the Setting")) {
    await commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
  }
}

function messageOf(error: unknown): string {
  if (error instanceof ResponseError && error.code === ErrorCodes.PendingResponseRejected) {
    return "The SIF server ended before it had answered. Its log is the output channel SIF.";
  }
  return error instanceof Error ? error.message : String(error);
}
