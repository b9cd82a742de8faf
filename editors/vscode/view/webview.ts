// Runs in VS Code's panel of a result.

import type { Result } from "./data";
import { connect } from "./host";
import type { Content, Extras } from "./messages";
import { showResult, showRunning, showStanding } from "./page";

let shown: { result: Result; extras: Extras } | undefined;

connect((message) => {
  const content = message as Content;
  if (content.kind === "running") {
    shown = undefined;
    showRunning(content.name, content.history);
    return;
  }
  if (content.kind === "ended") {
    shown = { result: JSON.parse(content.result) as Result, extras: content.extras };
    showResult(shown.result, shown.extras);
  }
  if (shown) {
    showStanding(shown.result, shown.extras, content.standing);
  }
});
