// Real VS Code, served on the loopback interface, with the packaged extension installed in a new profile.

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

import { eventually, required } from "./support";

const SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.fontFamily": "DejaVu Sans Mono, monospace",
  "editor.fontSize": 13,
  "editor.scrollBeyondLastLine": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "telemetry.telemetryLevel": "off",
  // The theme then follows the browser's colour scheme.
  "window.autoDetectColorScheme": true,
  // A panel takes the focus some time after it comes to the front, which would close the palette.
  "workbench.quickOpen.closeOnFocusLost": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

const FLAGS = [
  ...["--bind-addr", "127.0.0.1:0", "--auth", "none"],
  ...["--disable-proxy", "--disable-telemetry", "--disable-update-check", "--disable-workspace-trust"],
];

export class CodeServer {
  private readonly child: ChildProcess;
  private log = "";

  /** `home` is an empty folder for all that the editor stores. */
  constructor(private readonly home: string) {
    const program = required("CODE_SERVER");
    const env = {
      ...process.env,
      ...Object.fromEntries(
        ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME", "TMPDIR"].map((name) => [name, home]),
      ),
      // It comes with the version of Node that it needs.
      PATH: [path.dirname(program), process.env.PATH].join(path.delimiter),
      EXTENSIONS_GALLERY: "{}",
    };
    const extensions = ["--extensions-dir", path.join(home, "extensions")];
    this.writeSettings("User", SETTINGS);
    this.configure({});
    execFileSync(program, [...extensions, "--install-extension", required("VSIX")], { env, stdio: "pipe" });
    // In a process group of its own, so that its helpers can be ended with it.
    this.child = spawn(program, [...extensions, ...FLAGS], { env, detached: true });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.on("data", (chunk: Buffer) => (this.log += chunk.toString()));
    }
    process.once("exit", () => {
      this.stop();
    });
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
      process.once(signal, () => process.exit(1));
    }
  }

  address(): Promise<string> {
    return eventually(() => {
      const address = /http:\/\/127\.0\.0\.1:\d+/.exec(this.log)?.[0];
      if (address === undefined) {
        throw new Error(`code-server is not listening:\n${this.log}`);
      }
      return address;
    });
  }

  /** Replaces the settings of the machine that the extension runs on. */
  configure(settings: object): void {
    this.writeSettings("Machine", settings);
  }

  stop(): void {
    const { pid } = this.child;
    try {
      if (pid !== undefined) {
        process.kill(-pid, "SIGKILL");
      }
    } catch {
      // The whole group has ended already.
    }
  }

  private writeSettings(scope: "User" | "Machine", settings: object): void {
    const folder = path.join(this.home, "code-server", scope);
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, "settings.json"), JSON.stringify(settings));
  }
}
