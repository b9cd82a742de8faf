// The rows of a table: which are shown, in what order, and in what words.

import type { Columns, State } from "./data";
import { formatReal } from "./numbers";

export type Kind = "Variables" | "Constraints";
export type Column = "name" | "lower" | "value" | "upper" | "state" | "multiplier";

export interface Order {
  column: Column;
  isDescending: boolean;
}

export interface Filter {
  search: string;
  state?: State | undefined;
}

/** Without an order: the violated rows, worst first, then the others in the problem's order, the fixed ones last. */
export function sortRows(columns: Columns, order?: Order): number[] {
  const keys = order
    ? sortKeys(columns, order.column)
    : columns.state.map((_, row) => -urgency(columns, row));
  const sign = order?.isDescending ? -1 : 1;
  return [...keys.keys()].sort((a, b) => sign * compare(keys[a] ?? 0, keys[b] ?? 0));
}

export function filterRows(columns: Columns, rows: number[], { search, state }: Filter): number[] {
  const wanted = bare(search);
  return rows.filter(
    (row) =>
      (state === undefined || columns.state[row] === state) &&
      (wanted === "" || bare(columns.name[row] ?? "").includes(wanted)),
  );
}

/** `V(2)` on a card and `v[2]` in a formula are `V2` in a result. */
function bare(name: string): string {
  return name.replace(/[()[\]\s]/g, "").toLowerCase();
}

/** Whether any row has something to show in a column. */
export function hasEntries({ lower, upper, state, multiplier }: Columns, column: Column): boolean {
  switch (column) {
    case "lower":
      // An equality shows its bound once, on the right.
      return lower.some((bound, row) => bound !== null && bound !== upper[row]);
    case "upper":
      return upper.some((bound) => bound !== null);
    case "state":
      return state.some((other) => other !== "free");
    case "multiplier":
      return multiplier.some((value) => value !== 0);
    default:
      return true;
  }
}

function urgency({ state, value, lower, upper }: Columns, row: number): number {
  const at = value[row] ?? null;
  if (state[row] !== "violated") {
    return state[row] === "fixed" ? -1 : 0;
  }
  return at === null
    ? Infinity
    : Math.max((lower[row] ?? at) - at, at - (upper[row] ?? at), Number.MIN_VALUE);
}

function sortKeys(columns: Columns, column: Column): (number | string)[] {
  switch (column) {
    case "name":
      // Padded, so that X2 comes before X10.
      return columns.name.map((name) => name.replace(/\d+/g, (digits) => digits.padStart(10, "0")));
    case "state":
      return columns.state;
    case "lower":
      return columns.lower.map((bound) => bound ?? -Infinity);
    default:
      return columns[column].map((value) => value ?? Infinity);
  }
}

function compare<Key>(a: Key, b: Key): number {
  return Number(a > b) - Number(a < b);
}

export function stateInWords(kind: Kind, state: State): string {
  const [fixed, free] = kind === "Variables" ? ["fixed", "free"] : ["equality", "inactive"];
  return { free, lower: "at lower", upper: "at upper", fixed, violated: "violated" }[state];
}

/** `X3 = 0.25 (at lower)` */
export function describeVariable({ name, value, state }: Columns, row: number): string {
  const place = state[row] ?? "free";
  const remark = place === "free" ? "" : ` (${stateInWords("Variables", place)})`;
  return `${name[row] ?? ""} = ${formatReal(value[row] ?? null)}${remark}`;
}
