// Finds the arrays among the variables, by their names.

import type { Columns } from "./data";

export interface Entry {
  row: number;
  indices: number[];
}

export interface VariableArray {
  name: string;
  /** The names of its indices, if a card gives them. */
  indexNames: string[];
  rank: number;
  entries: Entry[];
}

/** Fewer entries are read more quickly in the table. */
const FEWEST_ENTRIES = 3;
const INDICES = /^-?\d+(?:,-?\d+)*$/;
/** `X12` and `X1,2` as SIF spells them, and `x(1,2)`, `x[1,2]` and `x_1_2` as other tools do. */
const INDEXED_NAME = /^(.*?)[([_]?(\d+(?:[,_]\d+)*)[)\]]?$/;

/** `declared` says where a name that ends in digits of its own, as `X1(I)` does, has its indices. */
export function findArrays(
  { name: names, line: lines }: Columns,
  declared: Record<number, string>,
): VariableArray[] {
  const arrays = new Map<string, VariableArray>();
  const cards = new Map(Object.entries(declared).map(([line, card]) => [Number(line), card.split(/[(,)]/)]));
  names.forEach((whole, row) => {
    const card = cards.get(lines[row] ?? 0) ?? [];
    const [name, digits] = split(whole, card[0]);
    if (name !== undefined && digits !== undefined) {
      const indices = digits.split(/[,_]/).map(Number);
      const key = `${indices.length} ${name}`;
      let array = arrays.get(key);
      if (array === undefined) {
        array = { name, indexNames: [], rank: indices.length, entries: [] };
        arrays.set(key, array);
      }
      // The card of a loop names the indices better than one that has a number among them.
      if (
        array.indexNames.length === 0 &&
        lines[row] === lines[array.entries.at(-1)?.row ?? -1] &&
        card.slice(1, -1).every((index) => !INDICES.test(index))
      ) {
        array.indexNames = card.slice(1, -1);
      }
      array.entries.push({ row, indices });
    }
  });
  return [...arrays.values()].filter(({ entries }) => entries.length >= FEWEST_ENTRIES);
}

function split(name: string, stem: string | undefined): (string | undefined)[] {
  const rest = stem !== undefined && name.startsWith(stem) ? name.slice(stem.length) : "";
  return INDICES.test(rest) ? [stem, rest] : (INDEXED_NAME.exec(name)?.slice(1) ?? []);
}

/** The values that one index takes, in order. */
export function valuesOfIndex(entries: Entry[], position: number): number[] {
  return [...new Set(entries.map(({ indices }) => indices[position] ?? 0))].sort((a, b) => a - b);
}

/** `X(I,J)` */
export function titleOf({ name, indexNames, rank }: VariableArray): string {
  return `${name}(${Array.from({ length: rank }, (_, position) => indexNames[position] ?? "·").join(",")})`;
}
