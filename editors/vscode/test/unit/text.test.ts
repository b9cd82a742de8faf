import assert from "node:assert/strict";
import { test } from "node:test";

import { toggledComments } from "../../src/comments";
import { detectFormat } from "../../src/detect";

function toggle(lines: string[]): string[] {
  const changes = toggledComments(lines);
  return lines.map((line, index) => {
    const { at, remove, insert } = changes[index] ?? { at: 0, remove: 0, insert: "" };
    return line.slice(0, at) + insert + line.slice(at + remove);
  });
}

test("a comment's mark takes column 1 and moves no field", () => {
  const cards = ["BOUNDS", " UP BND       X         1.0", "", "    RHS       C", "* A remark"];
  const comments = ["*BOUNDS", "*UP BND       X         1.0", "", "*   RHS       C", "** A remark"];
  assert.deepEqual(toggle(cards), comments);
  assert.deepEqual(toggle(comments), cards);
});

test("a formula is commented out behind its mark", () => {
  const formulas = ["*> var x;", "*>", "*>   + 1;", "*> # A remark"];
  const comments = ["*> # var x;", "*>", "*> #   + 1;", "*> # # A remark"];
  assert.deepEqual(toggle(formulas), comments);
  assert.deepEqual(toggle(comments), formulas);
});

test("a file's format is told by its first decisive line", () => {
  assert.equal(detectFormat("* Simulation\r\nNAME          DEMO\r\nHEADER\r\n"), "cutest");
  assert.equal(detectFormat('! Heat\nHeader\n  Mesh DB "." "m"\nEnd\n'), "foreign");
  assert.equal(detectFormat('NAME = "plate"\nBody 1\n'), "foreign");
  assert.equal(detectFormat('<?xml version="1.0"?>\n<canvas>'), "foreign");
  assert.equal(detectFormat(""), "unknown");
});
