// VS Code's window, as a user sees and drives it.

import path from "node:path";
import { setTimeout } from "node:timers/promises";
import type { FrameLocator, Locator, Page } from "playwright-core";

import { eventually, PATIENCE_MS, required } from "./support";

export class Workbench {
  constructor(readonly page: Page) {}

  /** The editor on the left, or with 1 the one beside it. */
  editor(group = 0): Locator {
    return this.page
      .locator(".editor-group-container")
      .nth(group)
      .locator(".editor-instance > .monaco-editor");
  }

  lens(title: string | RegExp): Locator {
    return this.editor().locator(".codelens-decoration a:visible", { hasText: title }).first();
  }

  /** A line that starts with exactly this text. */
  line(text: string, group = 0): Locator {
    const pattern = text.replace(/[.*()+]/g, "\\$&").replaceAll(" ", "\\s");
    return this.editor(group).locator(".view-line", { hasText: new RegExp(`^${pattern}`) });
  }

  /** The panel that is in front. */
  results(): FrameLocator {
    return this.page.frameLocator("iframe.webview:visible").frameLocator("#active-frame");
  }

  tab(title: string): Locator {
    return this.page.locator(".tab", { hasText: title });
  }

  /** Closes every tab, and drops what is unsaved. */
  async closeAll(): Promise<void> {
    await eventually(async () => {
      if ((await this.page.locator(".tab").count()) > 0) {
        await this.press("Escape");
        await this.page.locator(".tab").first().click({ timeout: 2000 });
        await this.command("View: Revert and Close Editor");
        throw new Error("a tab is still open");
      }
    });
    await this.command("Notifications: Clear All Notifications");
  }

  async open(file: string): Promise<void> {
    await this.page.locator(".explorer-folders-view").getByText(file, { exact: true }).dblclick();
    await this.page.locator(".tab.active", { hasText: file }).waitFor();
    await this.editor().locator(".view-line").first().waitFor();
  }

  async command(title: string): Promise<void> {
    await this.quickInput(`>${title}`, title);
  }

  /** Puts the cursor at a line and a column, counted from 1. */
  async goTo(line: number, column: number): Promise<void> {
    await this.quickInput(`:${line}:${column}`, `Go to line ${line}`);
    await this.expectStatus(`Ln ${line}, Col ${column}`);
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      await this.page.keyboard.press(key);
    }
  }

  /** Types at so many keys a second, or without a pause. */
  async type(text: string, rate = Infinity): Promise<void> {
    for (const key of text) {
      await (key === "\t" ? this.page.keyboard.press("Tab") : this.page.keyboard.type(key));
      await (rate < Infinity ? setTimeout(1000 / rate) : undefined);
    }
  }

  async clickLens(title: string, outcome: Locator): Promise<void> {
    await repeatUntil(outcome, () => this.lens(title).click());
  }

  /** Opens the quick fixes at the cursor, and takes the first. */
  async quickFix(): Promise<void> {
    const first = this.page.locator(".action-widget .monaco-list-row.focused");
    await repeatUntil(first, () => this.press("Control+."));
    await this.press("Enter");
  }

  async expectStatus(text: string): Promise<void> {
    await this.page.locator(".statusbar-item:visible").getByText(text, { exact: true }).waitFor();
  }

  /** Waits for a squiggle, and reads the finding at the cursor in its hover. */
  async expectFinding(text: RegExp): Promise<void> {
    await this.editor().locator(".squiggly-error, .squiggly-warning").first().waitFor({ state: "attached" });
    await repeatUntil(this.page.locator(".monaco-hover:visible", { hasText: text }), async () => {
      await this.press("Escape");
      await this.command("Show or Focus Hover");
    });
    await this.screenshot(`hover ${text.source}`);
    await this.press("Escape");
  }

  async expectToast(text: RegExp): Promise<void> {
    await this.page.locator(".notification-toast", { hasText: text }).waitFor();
  }

  async expectNoProblems(): Promise<void> {
    await this.page.locator('[id="status.problems"][aria-label*="No Problems"]').waitFor();
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({
      path: path.join(required("SCREENSHOTS"), `${name.replace(/\W+/g, "-")}.png`),
    });
  }

  private async quickInput(text: string, choice: string): Promise<void> {
    const widget = this.page.locator(".quick-input-widget");
    const input = widget.locator("input[type=text]");
    const timeout = PATIENCE_MS / 8;
    // A panel that has the focus, or takes it late, may swallow a key.
    await eventually(async () => {
      await this.press("F1");
      await input.fill(text, { timeout });
      await widget.locator(".monaco-list-row.focused", { hasText: choice }).waitFor({ timeout });
      await input.press("Enter", { timeout });
    });
  }
}

/** The editor drops a click or a menu when fresh lenses or findings overtake it. A user would try again. */
async function repeatUntil(outcome: Locator, action: () => Promise<void>): Promise<void> {
  await eventually(async () => {
    if (!(await outcome.isVisible())) {
      await action();
      await outcome.waitFor({ timeout: PATIENCE_MS / 4 });
    }
  });
}
