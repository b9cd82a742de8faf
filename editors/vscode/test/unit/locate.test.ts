import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";

import { locateServer } from "../../src/locate";

test("the setting comes before the bundled server, and that before the PATH", async (context) => {
  const root = fs.mkdtempSync(path.join(tmpdir(), "locate-"));
  context.after(() => {
    fs.rmSync(root, { recursive: true });
  });
  const install = (folder: string): string => {
    const program = path.join(root, folder, "sif-lsp");
    fs.mkdirSync(path.dirname(program));
    fs.writeFileSync(program, "", { mode: 0o755 });
    return program;
  };
  const locate = (setting = ""): Promise<string> =>
    locateServer({ setting, workspace: root, extension: root });
  process.env.PATH = path.join(root, "bin");

  await assert.rejects(locate(), /cargo install/);
  const onPath = install("bin");
  assert.equal(await locate(), onPath);
  const bundled = install("server");
  assert.equal(await locate(), bundled);
  assert.equal(await locate("sif-lsp"), onPath);
  await assert.rejects(locate("my tools/sif-lsp"), /sif\.server\.path names "my tools\/sif-lsp"/);
  const chosen = install("my tools");
  assert.equal(await locate("my tools/sif-lsp"), chosen);
});
