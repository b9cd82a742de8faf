// Runs inside the results view: shows the HTML that the extension sends, and reports clicks.

import type { Content, Request } from "../src/results/messages";

const vscode = acquireVsCodeApi();
const shown = new Map<string, string>();

function fill(selector: string, html: string): void {
  const element = document.querySelector(selector);
  if (element && shown.get(selector) !== html) {
    element.innerHTML = html;
    shown.set(selector, html);
  }
}

window.addEventListener("message", ({ data }: MessageEvent<Content>) => {
  fill("header", data.header);
  fill("main", data.body);
});

// In the capture phase, before the editor's own handler scrolls to the top for a link to "#".
document.addEventListener(
  "click",
  (event) => {
    const control = event.target instanceof Element ? event.target.closest<HTMLElement>("a, button") : null;
    if (control) {
      event.preventDefault();
      event.stopPropagation();
      vscode.postMessage(Object.fromEntries(Object.entries(control.dataset)));
    }
  },
  { capture: true },
);

vscode.postMessage({ command: "ready" } satisfies Request);
