import assert from "node:assert/strict";
import { test } from "node:test";

import { findArrays, titleOf } from "../../view/arrays";
import { countingAxis, linearAxis, logarithmicAxis, type Axis } from "../../view/axis";
import { convergencePlots } from "../../view/convergence";
import type { Columns, Point, Result } from "../../view/data";
import { thinned } from "../../view/history";
import { markup } from "../../view/html";
import { formatReal } from "../../view/numbers";
import { envelope, type Place } from "../../view/plot";
import { filterRows, hasEntries, sortRows, type Filter, type Order } from "../../view/rows";
import { sparsity } from "../../view/sparsity";
import { movedLine } from "../../view/standing";
import { resultHeader, resultSummary, runningHeader } from "../../view/summary";

function point(iteration: number, value: number | null, method = "lancelot"): Point {
  return { iteration, method, objective: value, infeasibility: value, optimality: value };
}

/** Rows between 0 and 1, declared on line 1. */
function columns(name: string[], value: (number | null)[] = name.map(() => 0.5)): Columns {
  const all = <Cell>(cell: Cell): Cell[] => name.map(() => cell);
  const state = value.map((at) => (at !== null && at >= 0 && at <= 1 ? "free" : "violated"));
  return { name, value, state, lower: all(0), upper: all(1), multiplier: all(0), line: all(1) };
}

function top(summary: Partial<Result["summary"]>, changes: Partial<Result> = {}): string {
  const result: Result = {
    summary: {
      ...{
        name: "DEMO",
        status: "converged",
        message: null,
        method: "lancelot",
        iterations: 2,
        seconds: 0.1,
      },
      ...{ objective: 1, recorded_objective: null, violation: 0, optimality: 0, ...summary },
    },
    ...{ parameters: [], warnings: [], explanation: null, history: [] },
    ...{ is_maximized: false, violation_effect: null },
    ...{ variables: columns([]), constraints: columns([]) },
    structure: { path: "DEMO.SIF", is_mps: false, arrays: {}, lines: {}, jacobian: null, hessian: null },
    ...changes,
  };
  return (
    resultHeader(result, { current: true, writable: false, moves: [], start: null }).text +
    resultSummary(result, (text) => markup`${text}`).text
  );
}

function labels(axis: Axis): string {
  return axis.ticks.map(({ label }) => label).join(" ");
}

test("text from a problem cannot become markup", () => {
  const name = `<img src="x">`;
  const remark = { path: name, line: 1, message: `\`${name}\``, code: name };
  const html = top(
    { name },
    {
      parameters: [[name, 1]],
      warnings: [remark],
      explanation: { message: name, help: name, sum_of_squares: null, cards: [remark] },
      structure: { path: name, arrays: {}, lines: { 1: name }, jacobian: null, hessian: null },
    },
  );
  assert.doesNotMatch(html + runningHeader(name).text, /<img/);
  assert.equal(html.split("&#60;img src=&#34;x&#34;&#62;").length - 1, 8);
});

test("a failed solve shows its cause and no figures", () => {
  const html = top({ status: "failed", method: null, message: "out of memory" });
  assert.match(html, /Out of memory/);
  assert.doesNotMatch(html, /Objective|Write Solution/);
});

test("a fit leads with its sum of squares", () => {
  const explanation = { message: "more equations than unknowns", help: null, sum_of_squares: 2.5, cards: [] };
  assert.match(
    top({ status: "infeasible" }, { explanation }),
    /least-squares fit.*Sum of squares<\/dt><dd>2\.5/s,
  );
});

test("rows are searched, filtered and sorted, and the worst violation comes first", () => {
  const table = columns(["X10", "X2", "Y1", "X3", "X4"], [0.5, 1.5, 0.25, -3, null]);
  const names = (order?: Order, filter: Filter = { search: "" }): string =>
    filterRows(table, sortRows(table, order), filter)
      .map((row) => table.name[row])
      .join(" ");
  assert.equal(names(), "X4 X3 X2 X10 Y1");
  assert.equal(names(undefined, { search: "x", state: "free" }), "X10");
  assert.equal(names({ column: "name", isDescending: false }), "X2 X3 X4 X10 Y1");
  assert.equal(names({ column: "value", isDescending: true }), "X4 X2 X10 Y1 X3");
  table.state[0] = "fixed";
  assert.equal(names(), "X4 X3 X2 Y1 X10");
});

test("arrays are found by their cards, or else by their names", () => {
  const found = (names: string[], card?: string): string[] =>
    findArrays(columns(names), card === undefined ? {} : { 1: card }).map(
      (array) => `${titleOf(array)} ${array.entries.map(({ indices }) => indices.join(":")).join(" ")}`,
    );
  assert.deepEqual(found(["X1-1", "X10", "X11"], "X1(T)"), ["X1(T) -1 0 1"]);
  assert.deepEqual(found(["A1,2", "B", "A2,1", "A2,2", "C1", "C2"]), ["A(·,·) 1:2 2:1 2:2"]);
  assert.deepEqual(found(["x_1_2", "x_1_3", "x_2_3"]), ["x(·,·) 1:2 1:3 2:3"]);
  const interleaved = { ...columns(["X1", "Y1", "X2", "Y2", "X3", "Y3"]), line: [1, 2, 1, 2, 1, 2] };
  assert.deepEqual(findArrays(interleaved, { 1: "X(I)", 2: "Y(I)" }).map(titleOf), ["X(I)", "Y(I)"]);
});

test("a long curve is cut down without losing a spike", () => {
  const kept = envelope(Array.from({ length: 250_000 }, (_, at): Place => [at, at === 123_457 ? 9 : 0]));
  assert.ok(kept.length < 1300 && kept.some(([at, value]) => at === 123_457 && value === 9));
});

test("a pattern is drawn as runs of cells", () => {
  const { text } = sparsity("Jacobian", { rows: 2, columns: 5, entries: 4, width: 5, cells: ["80", "58"] });
  assert.match(text, /2 × 5, 4 entries \(40%\).*d="M0 0h1v1h-1zM1 1h1v1h-1zM3 1h2v1h-2z"/s);
});

test("the chart covers all iterations, and shows where methods hand over", () => {
  const history = [
    point(0, 9, "interior-point"),
    point(100, 8, "interior-point"),
    point(100, 9),
    point(4972, 1),
  ];
  const { text } = convergencePlots(history, 4972);
  assert.match(text, /interior-point from 0, lancelot from 100/);
  assert.match(text, /class="rule" x1="2\.01%"/);
  assert.match(text, />4,000</);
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
    const { text } = convergencePlots(
      values.map((value, index) => point(index, value)),
      1,
    );
    assert.match(text, /<polyline/);
    assert.doesNotMatch(text, /NaN|Infinity/, String(values));
  }
});

test("ticks stand at round numbers", () => {
  assert.equal(labels(linearAxis([16.1, 17.3])), "16 16.5 17 17.5");
  assert.equal(labels(linearAxis([-0.20000001, 0.2])), "−0.2 −0.1 0 0.1 0.2");
  assert.equal(labels(logarithmicAxis([0, 3e-9, 12])), "1e−9 1e−6 1e−3 1 1e3");
  assert.equal(labels(countingAxis(0, 23)), "0 5 10 15 20");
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

test("a search takes a name as cards and formulas write it", () => {
  const table = columns(["V1", "V2", "H2,3"]);
  const found = (search: string): number[] => filterRows(table, [0, 1, 2], { search });
  assert.deepEqual(["V(2)", "v[2]", "V2", "H(2, 3)"].map(found), [[1], [1], [1], [2]]);
});

test("a column without entries is dropped", () => {
  const table = { ...columns(["X"]), upper: [null] };
  const kept = (["lower", "value", "upper", "state", "multiplier"] as const).filter((column) =>
    hasEntries(table, column),
  );
  assert.deepEqual(kept, ["lower", "value"]);
});

test("lines move with the edits, and one that is gone leads to the next", () => {
  const moves: [number, number][] = [
    [0, 2],
    [5, 5],
  ];
  const moved = [1, 2, 3, 4, 5, 6].map((line) => movedLine({ current: true, writable: false, moves }, line));
  assert.deepEqual(moved, [3, 4, 5, 6, 6, 6]);
});

test("a saddle point is not shown as a success", () => {
  const html = top({ status: "converged" }, { second_order: "saddle", point_kind: "no minimum" });
  assert.match(html, /caution" role="status">saddle point.*The point is no minimum/s);
});
