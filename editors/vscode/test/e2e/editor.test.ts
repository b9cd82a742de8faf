// Typing, checking and running a problem.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";

import { code, folder, openWindow, server, step } from "./session";
import { eventually } from "./support";

openWindow({ width: 1500, height: 1400 });

step("an example opens without findings, and runs", async () => {
  await code.open("CHAIN.SIF");
  await code.clickLens("Run", code.results().getByRole("status").getByText("converged"));
  await code.expectNoProblems();
  await code.command("View: Close All Editors");
});

step("a problem opens with its lenses", async () => {
  await code.open("BALL.SIF");
  await code.lens("Expand: 4 cards").waitFor();
  await code.expectNoProblems();
});

step("a column slip is shown and fixed", async () => {
  await code.goTo(24, 25);
  await code.press("Backspace");
  await code.expectFinding(/column-early/);
  await code.quickFix();
  await code.line("    RHS       BALL      26.25").waitFor();
  await code.expectNoProblems();
});

step("a wrong derivative is shown and fixed", async () => {
  await code.goTo(50, 25);
  await code.press("Delete", "3");
  await code.expectFinding(/derivative-mismatch/);
  await code.quickFix();
  await code.line(" G  V                   2.0").waitFor();
  await code.expectNoProblems();
});

step("Tab moves between fields, and the status bar names them", async () => {
  await code.goTo(27, 1);
  await code.press("End", "Enter");
  for (const [word, column] of [
    ["lo", 5],
    ["BOX", 15],
    ["X1", 25],
  ] as const) {
    await code.type(word);
    await code.press("Tab");
    await code.expectStatus(`Ln 28, Col ${column}`);
  }
  await code.expectStatus("Field 4 (25–36): lower bound");
  await code.type("0.5");
  await code.line(" LO BOX       X1        0.5").waitFor();
  await code.press("Shift+Tab", "Shift+Tab");
  await code.expectStatus("Field 3 (15–24): variable");
});

step("Enter puts a card into its columns, and a comment keeps them", async () => {
  await code.press("End", "Enter");
  // The next line is begun at once, before the server can have answered.
  await code.type("UP BOX X2 1.5\n* A remark");
  await code.line(" UP BOX       X2        1.5").waitFor();
  await code.press("ArrowUp", "Control+/");
  await code.line("*UP BOX       X2        1.5").waitFor();
  await code.expectNoProblems();
});

step("Run solves the unsaved text and shows the results", async () => {
  await code.clickLens("Run", code.lens(/Converged: objective -2(8|7\.9999)/));
  const results = code.results();
  await results.getByRole("status").getByText("converged").waitFor();
  await results.locator("polyline.optimality").waitFor();
  await results.getByRole("img", { name: "X by its index" }).waitFor();
  await code
    .line(" X  X(I)")
    .getByText(/solved:\s1\s…\s3\.5/)
    .waitFor();
  assert.match(await results.getByRole("row", { name: "X1" }).innerText(), /X1\s+0\.5 ≤\s+1\s+≤ 3\.5/);
  assert.match(await results.getByRole("row", { name: "X4" }).innerText(), /at upper/);
  assert.match(
    await results.getByRole("row", { name: "BALL" }).innerText(),
    /26\.25\s+≤ 26\.25\s+at upper\s+0\.5/,
  );
});

step("the results take the colours of the theme", async () => {
  const colour = (): Promise<string> =>
    code
      .results()
      .locator("h1")
      .evaluate((title) => getComputedStyle(title).color);
  const onDark = await colour();
  await code.page.emulateMedia({ colorScheme: "light" });
  await eventually(async () => {
    assert.notEqual(await colour(), onDark);
  });
});

step("the results lead to a card and to the solution file", async () => {
  await code.results().getByRole("link", { name: "X4" }).click();
  await code.expectStatus("Ln 12, Col 1");
  await code.results().getByRole("link", { name: "SOLUTION.d" }).click();
  await code.line("    Solution  X4         3.50000E+00", 1).waitFor();
  assert.ok(fs.existsSync(path.join(folder, "BALL.out", "SOLUTION.d")));
});

step("a preview opens beside its loop, follows edits and leads back", async () => {
  await code.clickLens("Expand: 8 cards", code.line(" V  E4        V                        X4", 1));
  const six = code.page.locator(".quick-input-list").getByText("6", { exact: true });
  await code.clickLens("N = 4: choose", six);
  await six.click();
  await code.line(" V  E6        V                        X6", 1).waitFor();
  await code.editor(1).getByText("X6").click();
  await code.press("F12");
  await code.expectStatus("Ln 38, Col 1");
  await code.line(" V  E6", 1).waitFor();
});

step("a size is typed", async () => {
  await code.clickLens("N = 6: choose", code.page.getByPlaceholder("Type a value for N"));
  await code.type("5\n");
  await code.lens("Expand: 5 cards").waitFor();
});

step("a card left with Down is aligned, and Enter leaves no empty line", async () => {
  await code.goTo(27, 1);
  await code.press("End", "Enter");
  await code.type("LO BOX X3 0.25");
  await code.press("ArrowDown");
  await code.line(" LO BOX       X3        0.25").waitFor();
  await code.press("End", "Enter");
  await code.type("LO BOX X4 0.123456789012345\n");
  await code.expectToast(/rounded to \.12345678901/);
  await code.expectStatus("Ln 31, Col 1");
  await code.press("ArrowDown");
  await code.expectStatus("Ln 31, Col 1");
  await code.line("*UP BOX").waitFor();
  await code.press("End");
  await code.expectStatus("Ln 31, Col 28");
});

step("the derivatives follow their function", async () => {
  await code.goTo(54, 30);
  await code.type(" * V * V");
  await code.editor().locator(".squiggly-error").first().waitFor({ state: "attached" });
  await code.command("SIF: Write the Derivatives");
  await code.line(" G  V                   4.0").waitFor();
  await code.expectNoProblems();
  await code.command("SIF: Write the Derivatives");
  await code.expectToast(/There is nothing to write/);
});

step("a refusal is shown in the server's words", async () => {
  await code.goTo(1, 1);
  await code.command("SIF: Expand the Loop at the Cursor");
  await code.expectToast(/no loop/i);
});

step("a missing server is named, and a change of the setting mends it", async () => {
  server?.configure({ "sif.server.path": "no-such-server" });
  await code.expectToast(/sif\.server\.path names "no-such-server"/);
  server?.configure({ "sif.solve.method": "lancelot" });
  await code.lens("Expand: 5 cards").waitFor();
  await code.command("SIF: Run");
  await code
    .results()
    .getByText(/^lancelot, /)
    .waitFor();
});

step("a new problem starts from a snippet, and runs unsaved", async () => {
  await code.command("SIF: New Problem");
  await code.page.locator(".suggest-widget .monaco-list-row", { hasText: "example problem" }).click();
  await code.lens("Expand: 5 cards").waitFor();
  await code.clickLens("Run", code.results().getByRole("row", { name: "TOTAL" }));
});

step("an infeasible problem is explained on its cards, until one changes", async () => {
  await code.tab("Untitled-1").click();
  await code.command("View: Revert and Close Editor");
  fs.writeFileSync(
    path.join(folder, "TIGHT.SIF"),
    fs
      .readFileSync(path.join(folder, "BALL.SIF"), "utf8")
      .replace("26.25", "1.0")
      .replace("UP BOX", "LO BOX"),
  );
  await code.open("TIGHT.SIF");
  await code.clickLens("Run", code.results().getByRole("status").getByText("infeasible"));
  await code.results().getByRole("link", { name: "Line 21" }).click();
  await code.expectStatus("Ln 21, Col 1");
  await code.goTo(21, 6);
  await code.expectFinding(/solve-infeasible/);
  await code.goTo(24, 26);
  await code.type("00");
  await code.expectNoProblems();
  await code
    .line(" X  X(I)")
    .getByText(/out\sof\sdate/)
    .waitFor();
});

step("the solution is written into the file", async () => {
  await code.clickLens("Run", code.results().getByRole("status").getByText("converged"));
  await code.results().getByRole("button", { name: "Write Solution" }).click();
  await code.line("    SOLUTION  X4        6.9512").waitFor();
});

step("formulas typed into an empty file run, become cards in one edit, and run again", async () => {
  await code.closeAll();
  fs.writeFileSync(path.join(folder, "NEW.SIF"), "");
  await code.open("NEW.SIF");
  await code.editor().click();
  // Enter continues the mark, and one that is typed all the same goes.
  await code.type(fs.readFileSync(path.join(folder, "formulas.txt"), "utf8").replace("*> var", "var"));
  await code.line("*> subject to ball").waitFor();
  await code.clickLens("Run", code.lens(/Converged: objective 12\.08667/));
  await code.expectNoProblems();
  await code.screenshot("formulas alone");
  await code.clickLens("Write the cards", code.line("VARIABLES"));
  await code.line("*> param").click();
  await code.press("Control+z");
  await code.line("VARIABLES").waitFor({ state: "detached" });
  await code.line("*> subject to ball").waitFor();
  await code.clickLens("Write the cards", code.line("VARIABLES"));
  await code.command("SIF: Run");
  await code.lens(/Converged: objective 12\.08667 in \d+ iterations$/).waitFor();
  await code.results().getByText("12.086667").first().waitFor();
  await code.expectNoProblems();
});

step("the problem is shown as formulas, which lead to their cards", async () => {
  await code.clickLens("Formulas", code.line("subject to", 1));
  await code.line("subject to BALL", 1).click({ position: { x: 30, y: 5 } });
  await code.press("Enter");
  await code.page.locator(".statusbar-item:visible", { hasText: "Field 1" }).waitFor();
});

step("an Elmer file is left alone", async () => {
  await code.open("heat.sif");
  await code.expectStatus("Plain Text");
});
