// The page that `sif-solve --report` writes, in a real browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { eventually, launchBrowser, required } from "./support";

test("a report draws a grid of variables, and its table reaches every row", async (context) => {
  const folder = fs.mkdtempSync(path.join(tmpdir(), "sif-"));
  const browser = await launchBrowser();
  context.after(async () => {
    await browser.close();
    fs.rmSync(folder, { recursive: true });
  });
  const problem = path.resolve(__dirname, "../../../fixtures/TENT.SIF");
  execFileSync(required("SIF_SOLVE"), [problem, "--param", "N=60", "--report", "TENT.html"], { cwd: folder });

  const page = await browser.newPage({ viewport: { width: 1000, height: 1200 } });
  const [requests, faults] = [[] as string[], [] as Error[]];
  page
    .on("request", (request) => requests.push(request.url()))
    .on("pageerror", (error) => faults.push(error));
  const address = pathToFileURL(path.join(folder, "TENT.html")).href;
  await page.goto(address);
  await page.getByRole("status").getByText("converged").waitFor();
  await page.getByText("N = 60").waitFor();
  await page.getByRole("img", { name: "H by its indices" }).hover();
  await page.getByText(/^H3\d,3\d = /).waitFor();

  const names = page.locator("td.of-name");
  const expectName = (name: string, which: "first" | "last"): Promise<void> =>
    eventually(async () => {
      assert.equal(await names[which]().innerText(), name);
    });
  await page.locator(".rows").evaluate((rows) => (rows.scrollTop = rows.scrollHeight));
  await expectName("H60,60", "last");
  assert.ok((await names.count()) < 20);
  await page.getByRole("searchbox").fill("h17,4");
  await page.getByText("11 of 3,721").waitFor();
  await page.getByRole("button", { name: "Name" }).dblclick();
  await expectName("H17,49", "first");
  await page.getByRole("searchbox").clear();
  await page.getByRole("button", { name: "240 fixed" }).click();
  await page.getByText("240 of 3,721").waitFor();

  await page.getByText("Sparsity").click();
  await page.getByRole("img", { name: "The sparsity of the Hessian" }).waitFor();
  await page.screenshot({ path: path.join(required("SCREENSHOTS"), "report.png"), fullPage: true });
  assert.deepEqual([requests, faults], [[address], []]);
});
