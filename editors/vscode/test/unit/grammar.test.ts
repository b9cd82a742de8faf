import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const GRAMMAR = require.resolve("../../languages/sif.tmLanguage.json");

const registry = new Registry({
  onigLib: loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  })),
  loadGrammar: () => Promise.resolve(parseRawGrammar(fs.readFileSync(GRAMMAR, "utf8"), GRAMMAR)),
});

/** The coloured words of the last line, each with the first part of its scope: "1.0=constant". */
async function colours(...lines: string[]): Promise<string> {
  const grammar = await registry.loadGrammar("source.cutest-sif");
  assert.ok(grammar);
  let state = INITIAL;
  let words: string[] = [];
  for (const line of lines) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    words = tokens.flatMap(({ startIndex, endIndex, scopes }) => {
      const [word, kind = "source"] = [line.slice(startIndex, endIndex).trim(), scopes.at(-1)?.split(".")[0]];
      return word === "" || ["source", "meta"].includes(kind) ? [] : [`${word}=${kind}`];
    });
  }
  return words.join(" ");
}

test("fields are cut by column, not at blanks", async () => {
  const card = " E  ABCDEFGHIJ1         2.0";
  assert.equal(await colours(card), "E=keyword ABCDEFGHIJ=variable 1=variable 2.0=constant");
});

test("text between fields is marked as lost", async () => {
  const card = " UPB          'DEFAULT' 7.5000000E-02";
  assert.equal(await colours(card), "UP=keyword B=invalid 'DEFAULT'=string 7.5000000E-0=constant 2=invalid");
});

test("a $ starts a remark in field 5", async () => {
  const card = " IE N                   10             $-PARAMETER  small";
  assert.equal(await colours(card), "IE=keyword N=variable 10=constant $-PARAMETER  small=comment");
});

test("a G card has an expression in a function part only", async () => {
  const data = ["NAME          DEMO", "GROUPS"];
  const card = " G  V                   -EXP(V)";
  assert.equal(await colours(...data, card), "G=keyword V=variable -EXP(V)=constant");
  const inElements = await colours(...data, "ENDATA", "ELEMENTS      DEMO", "INDIVIDUALS", card);
  assert.equal(inElements, "G=keyword V=variable -=keyword EXP=support V=variable");
});

test("routines after the last part are Fortran", async () => {
  const lines = ["NAME          DEMO", "ENDATA", "      DOUBLE PRECISION FUNCTION F(X)"];
  assert.equal(await colours(...lines, "CALL is a comment here"), "CALL is a comment here=comment");
  assert.equal(
    await colours(...lines, "      IF (X.GT.1.D0) RETURN"),
    "IF=keyword X=variable .GT.=keyword 1.D0=constant RETURN=keyword",
  );
});

test("a formula is no comment", async () => {
  assert.equal(
    await colours("NAME          DEMO", "*> var x{1..N} := exp(0.5); # start"),
    "*>=comment var=keyword x=variable 1=constant ..=keyword N=variable :==keyword exp=support 0.5=constant # start=comment",
  );
});
