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
  const locate = (setting = "", untrusted: string[] = []): Promise<string> =>
    locateServer({ setting, workspace: root, untrusted, extension: root });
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

  // However a program in an untrusted folder is named, it is not run.
  for (const setting of ["my tools/sif-lsp", "./bin/../my tools/sif-lsp", chosen, "sif-lsp"]) {
    assert.equal(await locate(setting, [root]), bundled);
  }
  fs.rmSync(bundled);
  await assert.rejects(locate("", [root]), /untrusted folder/);
  assert.equal(await locate("", [path.dirname(chosen)]), onPath);
});
