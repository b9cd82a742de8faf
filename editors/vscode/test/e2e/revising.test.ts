// What follows a first result, in a window of a laptop's width: edits, other runs, and the views that must keep up.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import type { Locator } from "playwright-core";

import { code, folder, openWindow, read, scene, server, step } from "./session";
import { eventually, required } from "./support";

openWindow({ width: 1366, height: 900 });

const ball = (): string => read("BALL.SIF");
const status = (text: string): Locator => code.results().getByRole("status").getByText(text);
const button = (name: string): Locator => code.results().getByRole("button", { name, exact: true });

/** Clicks a link until it leads there. A view hears of an edit only after a pause in typing. */
async function expectLink(link: Locator, line: number): Promise<void> {
  await eventually(async () => {
    await link.click();
    await code.page.getByText(`Ln ${line}, Col 1`, { exact: true }).waitFor({ timeout: 2000 });
  });
}

scene(
  "the tutorial's formulas are commented, go stale and are renamed",
  "TUTORIAL.SIF",
  () => read("formulas.txt"),
  async () => {
    await code.goTo(5, 1);
    await code.press("Control+/");
    await code.line("*> # subject to ball").waitFor();
    await code.press("Control+/");
    await code.clickLens("Write the cards", code.line("VARIABLES"));
    await code.clickLens("Run", status("converged"));
    await code.editor().getByText("solved:").first().waitFor();
    await code.screenshot("tutorial");
    await code.editor().click();
    await code.goTo(5, 1);
    await code.press("End", "ArrowLeft", "Backspace", "3", "Escape");
    await code.lens("Write the cards (out of date)").waitFor();
    await status("out of date").waitFor();
    await code.screenshot("stale cards");
    await code.quickFix();
    await code.expectNoProblems();
    await code.goTo(3, 8);
    await code.press("F2");
    await code.page.locator(".rename-box input").fill("y");
    await code.press("Enter");
    await code.line(" X  Y(I)").waitFor();
    await button("Run Again").click();
    await code.results().getByRole("img", { name: "Y by its index" }).waitFor();
  },
);

scene("a result's links follow the edits, and it goes out of date", "EDITED.SIF", ball, async () => {
  await code.clickLens("Run", status("converged"));
  await code.goTo(2, 1);
  await code.type("* One\n* Two\n* Three");
  await expectLink(code.results().getByRole("link", { name: "X4" }), 14);
  await button("Write Solution").waitFor();
  await code.goTo(26, 15);
  await code.type("T");
  await status("out of date").waitFor();
  await button("Write Solution").waitFor({ state: "detached" });
  await button("Run Again").click();
  await expectLink(code.results().getByRole("link", { name: "Line 26" }), 26);
});

step("a result outlives its tab, and its solution is written, shown and started from", async () => {
  await code.command("View: Revert and Close Editor");
  await code.tab("EDITED.SIF").waitFor({ state: "detached" });
  await button("Run Again").click();
  await status("converged").waitFor();
  await button("Write Solution").click();
  await code.line("    SOLUTION  X4").waitFor();
  await code.expectNoProblems();
  const choice = code.page.locator(".quick-input-list").getByText("SOLUTION");
  await code.clickLens("Start from START", choice);
  await choice.click();
  await code.tab("Results: BALL").click();
  await button("Run Again").click();
  await code.results().getByText("from SOLUTION").waitFor();
  await button("Run from Here").click();
  await code.results().getByText("from the last result").waitFor();
});

step("a smaller size takes the solution away", async () => {
  await code.tab("EDITED.SIF").click();
  await code.goTo(1, 1);
  await code.clickLens("N = 4: choose", code.page.getByPlaceholder("Type a value for N"));
  await code.type("2\n");
  await code.page.getByRole("button", { name: "Remove the solution" }).click();
  await code.lens("Expand: 2 cards").waitFor();
  await code.expectNoProblems();
});

step("the page of a result opens in a tab, where there is no browser to open it in", async () => {
  await code.command("SIF: Open the Result in a Browser");
  await code.tab("EDITED.out/REPORT.html").waitFor();
  await code.command("View: Join All Editor Groups");
  await code.tab("EDITED.out/REPORT.html").click();
  await status("converged").waitFor();
});

const large = (): string => read("TENT.SIF").replace("N                   40  ", "N                   600 ");

scene("a running solve comes back, and each file keeps its own result", "LARGE.SIF", large, async () => {
  await code.clickLens("Run", status("solving"));
  await code.tab("Results: TENT").click({ button: "middle" });
  await code.clickLens("Show the progress", status("solving"));
  await code.editor().click();
  await code.open("CHAIN.SIF");
  await code.clickLens("Run", code.tab("Results: CHAIN"));
  await code.results().getByRole("heading", { name: "CHAIN" }).waitFor();
  await code.page.locator(".editor-group-container.active .tab", { hasText: "CHAIN.SIF" }).waitFor();
  await code.tab("LARGE.SIF").click();
  await code.command("SIF: Cancel the Solve");
  await code.expectToast(/TENT: /);
  await code.results().getByRole("heading", { name: "CHAIN" }).waitFor();
});

step("a narrow table cuts nothing, and finds a name as the cards write it", async () => {
  await code.results().getByRole("searchbox").first().fill("Y(2)");
  await code.results().getByRole("link", { name: "Y2", exact: true }).scrollIntoViewIfNeeded();
  const cut = await code
    .results()
    .locator("td, .window")
    .evaluateAll((cells) =>
      cells.filter((cell) => cell.scrollWidth > cell.clientWidth).map((cell) => cell.textContent),
    );
  assert.deepEqual(cut, []);
});

scene("the model is typeset, follows edits and leads to its cards", "TYPESET.SIF", ball, async () => {
  await code.lens("Formulas").waitFor();
  await code.command("SIF: Show the Problem Typeset");
  const statement = (text: string): Locator =>
    code.results().locator("main a:has(.katex)", { hasText: text });
  await statement("26.25").waitFor();
  await eventually(async () => {
    const fonts = await statement("26.25").evaluate(() => [...document.fonts].map((font) => font.status));
    assert.ok(fonts.includes("loaded") && !fonts.includes("error"));
  });
  await code.screenshot("typeset");
  await code.goTo(24, 15);
  await code.type("T");
  await status("Out of date").waitFor();
  await code.press("Backspace");
  await code.goTo(24, 25);
  await code.type("1");
  await expectLink(statement("126.25"), 21);
});

scene(
  "every statement of an example is typeset",
  "TRAM.SIF",
  () => read("TRAM.SIF"),
  async () => {
    await code.lens("Formulas").waitFor();
    await code.command("SIF: Show the Problem Typeset");
    await code.results().getByRole("heading", { name: "subject to" }).waitFor();
    assert.equal(await code.results().locator("pre").count(), 0);
    await code
      .results()
      .locator("h2")
      .first()
      .evaluate(() => document.fonts.ready.then(() => true));
  },
);

scene("formulas and an expansion stand side by side, and outlive a restart", "BESIDE.SIF", ball, async () => {
  await code.clickLens("Formulas", code.line("subject to BALL", 1));
  await code.clickLens("Expand: 4 cards", code.line("    X4", 2));
  await code.line("subject to BALL", 1).waitFor();
  await code.command("SIF: Restart the Server");
  await code.goTo(6, 25);
  await code.press("Delete", "5");
  await code.line("param N := 5", 1).waitFor();
  await code.line("    X5", 2).waitFor();
  await code.lens("Expand: 5 cards").waitFor();
  await code.goTo(24, 15);
  await code.type("T");
  await code.line("# OUT OF DATE", 1).waitFor();
});

scene("the formulas are added to the cards", "ADDED.SIF", ball, async () => {
  await code.lens("Formulas").waitFor();
  await code.goTo(12, 2);
  await code.quickFix();
  await code.line("*> subject to BALL").waitFor();
  await code.lens("Write the cards").waitFor();
  await code.expectNoProblems();
});

scene(
  "a model keeps its language, runs, and is written as cards",
  "box.mod",
  () => "var x <= 3;\nminimize f: (x - 5)^2;\n",
  async () => {
    await code.clickLens("Run", status("converged"));
    // VS Code itself takes the ending for XML.
    await code.expectStatus("XML");
    await code.clickLens("Write the cards to a new file", code.tab("BOX.SIF"));
    await code.line("VARIABLES").waitFor();
  },
);

scene(
  "cards typed at 15 keys a second are aligned by a slow server, across a change of tabs",
  "FAST.SIF",
  ball,
  async () => {
    const [slow, started] = [path.join(folder, "slow-server"), path.join(folder, "started")];
    const program = JSON.stringify(path.join(path.dirname(required("SIF_SOLVE")), "sif-lsp"));
    fs.writeFileSync(
      slow,
      `#!${process.execPath}
    const child = require("node:child_process").spawn(${program}, { stdio: ["inherit", "pipe", "inherit"] });
    child.stdout.on("data", (chunk) => {
      setTimeout(() => process.stdout.write(chunk), 400);
      chunk.includes("Expand") && require("node:fs").writeFileSync(${JSON.stringify(started)}, "");
    });`,
      { mode: 0o755 },
    );
    server?.configure({ "sif.server.path": slow });
    await eventually(() => fs.readFileSync(started));
    await code.goTo(21, 1);
    await code.press("End", "Enter");
    await code.type(
      "N\tOBJ\tX1\t1.23456789012345\tX2\t2.0\nN OBJ X3 0.5\nL\tLID\tX4\t1.0\nG FLOOR X1 1.0",
      15,
    );
    await code.open("BANANA.SIF");
    const cards = [
      " N  OBJ       X1        1.2345678901   X2        2.0",
      " N  OBJ       X3        0.5",
      " L  LID       X4        1.0",
      " G  FLOOR     X1        1.0",
    ];
    await eventually(async () => {
      await code.command("File: Save All Files");
      assert.deepEqual(read("FAST.SIF").split("\n").slice(21, 25), cards);
    });
  },
);
