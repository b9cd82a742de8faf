// Joins the script of a panel to the extension.

import type { Request } from "./messages";

/** Hands the extension's messages to `receive`, and reports clicks on links and buttons. */
export function connect(receive: (message: unknown) => void): void {
  const vscode = acquireVsCodeApi();
  window.addEventListener("message", ({ data }) => {
    receive(data);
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
}
