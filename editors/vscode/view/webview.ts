// Runs in VS Code's panel: shows what the extension sends, and reports clicks.

import type { Result } from "./data";
import type { Content, Request } from "./messages";
import { showResult, showRunning } from "./page";

const vscode = acquireVsCodeApi();

window.addEventListener("message", ({ data }: MessageEvent<Content>) => {
  if (data.kind === "running") {
    showRunning(data.name, data.history);
  } else {
    showResult(JSON.parse(data.result) as Result, data.files);
  }
});

// In the capture phase, before the editor's own handler scrolls to the top for a link to "#".
document.addEventListener(
  "click",
  (event) => {
    const control =
      event.target instanceof Element ? event.target.closest<HTMLElement>("a, [data-command]") : null;
    if (control) {
      event.preventDefault();
      event.stopPropagation();
      vscode.postMessage(Object.fromEntries(Object.entries(control.dataset)));
    }
  },
  { capture: true },
);

vscode.postMessage({ command: "ready" } satisfies Request);
