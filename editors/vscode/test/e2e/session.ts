// One window of real VS Code, with the packaged extension and the real server. The tests of a file share it, in order.

import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import type { Browser } from "playwright-core";

import { CodeServer } from "./code-server";
import { launchBrowser, PATIENCE_MS } from "./support";
import { Workbench } from "./workbench";

const home = fs.mkdtempSync(path.join(tmpdir(), "sif-"));
export const folder = path.join(home, "my problems");
export let server: CodeServer | undefined;
export let code: Workbench;
let browser: Browser | undefined;
let hasFailed = false;

/** Opens the window before the first test, on a copy of the fixtures and examples. */
export function openWindow(viewport: { width: number; height: number }): void {
  before(async () => {
    for (const source of ["editors/fixtures", "examples"]) {
      fs.cpSync(path.resolve(__dirname, "../../../..", source), folder, { recursive: true });
    }
    server = new CodeServer(home);
    browser = await launchBrowser();
    const page = await browser.newPage({ viewport, colorScheme: "dark" });
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(`${await server.address()}/?folder=${encodeURIComponent(folder)}`);
    code = new Workbench(page);
  });
  after(async () => {
    await browser?.close();
    server?.stop();
    fs.rmSync(home, { recursive: true, maxRetries: 5 });
  });
}

/** A test that builds on those before it, and so is skipped once one has failed. It leaves a screenshot. */
export function step(name: string, body: () => Promise<void>): void {
  test(name, async (context) => {
    if (hasFailed) {
      context.skip();
    } else {
      await attempt(name, body);
    }
  });
}

async function attempt(name: string, body: () => Promise<void>): Promise<void> {
  try {
    await body();
  } catch (error) {
    hasFailed = true;
    throw error;
  } finally {
    await code.screenshot(name);
  }
}

/** A step that starts afresh, with only this file open. */
export function scene(name: string, file: string, text: () => string, body: () => Promise<void>): void {
  test(name, async () => {
    hasFailed = false;
    await attempt(name, async () => {
      fs.writeFileSync(path.join(folder, file), text());
      await code.closeAll();
      await code.open(file);
      await body();
    });
  });
}

export function read(file: string): string {
  return fs.readFileSync(path.join(folder, file), "utf8");
}
