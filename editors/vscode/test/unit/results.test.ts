import assert from "node:assert/strict";
import { test } from "node:test";

import type { Point, Row, SolveResult } from "../../src/protocol";
import { iterationAxis, linearAxis, logarithmicAxis, type Axis } from "../../src/results/axis";
import { formatReal } from "../../src/results/numbers";
import { resultPage, runningPage } from "../../src/results/page";
import { thinned } from "../../src/results/plot";

const ROW: Row = { name: "X", value: 1, lower: 1, upper: null, state: "lower", multiplier: null, line: 3 };

function point(iteration: number, value: number | null): Point {
  return { iteration, objective: value, infeasibility: value, optimality: value };
}

function page(changes: Partial<SolveResult>): string {
  const { header, body } = resultPage({
    ...point(0, 1),
    ...{ uri: "file:///DEMO.SIF", name: "DEMO", status: "converged", message: null, method: "lancelot" },
    ...{ iterations: 2, seconds: 0.1, history: [], files: [] },
    variables: { total: 1, rows: [ROW] },
    constraints: { total: 0, rows: [] },
    ...changes,
  });
  return header.text + body.text;
}

function labels(axis: Axis): string {
  return axis.ticks.map(({ label }) => label).join(" ");
}

test("text from a problem cannot become markup", () => {
  const name = `<img src="x">`;
  const rows = [
    { ...ROW, name },
    { ...ROW, name, line: null },
  ];
  const html = page({ name, message: name, variables: { total: 2, rows }, files: [{ name, uri: name }] });
  assert.doesNotMatch(html + runningPage(name, []).header.text, /<img/);
  assert.equal(html.split("&#60;img src=&#34;x&#34;&#62;").length - 1, 5);
});

test("an active bound is marked, and a missing one is infinite", () => {
  assert.match(page({}), /active">1<.*faint">∞<.*at lower/s);
});

test("a table that is cut short says so, and an empty one is left out", () => {
  const html = page({ variables: { total: 250_000, rows: [ROW] } });
  assert.match(html, /1 of 250,000/);
  assert.doesNotMatch(html, /Constraints/);
});

test("a failed solve shows its cause and no figures", () => {
  const html = page({ status: "failed", method: null, message: "out of memory" });
  assert.match(html, /out of memory/);
  assert.doesNotMatch(html, /Objective/);
});

test("any history gives a plot with finite places", () => {
  const histories = [
    [5, 5],
    [0, 1e-300],
    [null, 2],
    [-1e300, 1e300],
    [-1.7e308, 1.7e308],
    [1e-320, 2e-320],
    [-3, -3],
  ];
  for (const values of histories) {
    const { body } = runningPage(
      "DEMO",
      values.map((value, index) => point(index, value)),
    );
    assert.match(body.text, /<polyline/);
    assert.doesNotMatch(body.text, /NaN|Infinity/, String(values));
  }
});

test("ticks stand at round numbers", () => {
  assert.equal(labels(linearAxis([16.1, 17.3])), "16 16.5 17 17.5");
  assert.equal(labels(logarithmicAxis([0, 3e-9, 12])), "1e−9 1e−6 1e−3 1 1e3");
  assert.equal(labels(iterationAxis(23)), "0 5 10 15 20");
});

test("a logarithmic axis spaces its ticks evenly, however small the values", () => {
  const axis = logarithmicAxis([1e-30, 2]);
  assert.deepEqual(
    axis.ticks.map(({ value }) => axis.place(value).toFixed(1)),
    ["0.0", "0.2", "0.4", "0.6", "0.8", "1.0"],
  );
  assert.equal(axis.place(1e-30), 0);
});

test("a long history stays small, and even from its first point to its last", () => {
  let history: Point[] = [];
  for (let first = 0; first < 50_000; first += 500) {
    history = thinned([...history, ...Array.from({ length: 500 }, (_, index) => point(first + index, 1))]);
  }
  assert.deepEqual(
    history.slice(0, 3).map(({ iteration }) => iteration),
    [0, 64, 128],
  );
  assert.equal(history.at(-1)?.iteration, 49_999);
  assert.ok(history.length <= 1001);
});

test("numbers have an exponent only where it helps", () => {
  const written = [17.01401729, -0.5, 0, 2.5e-9, 3e12, null].map((value) => formatReal(value));
  assert.deepEqual(written, ["17.01402", "−0.5", "0", "2.5e−9", "3e12", "not finite"]);
});
