// How a result stands to the text as it is now.

export interface Standing {
  /** Whether the cards and formulas are those that were solved. */
  current: boolean;
  writable: boolean;
  /** Pairs of an old line and a new one, counted from 0. Each holds for the lines after it, up to the next pair. */
  moves: [number, number][];
}

/** Where a line of the result is now. Both count from 1. */
export function movedLine({ moves }: Standing, line: number): number {
  const last = moves.findLastIndex(([from]) => from < line);
  const [from, to] = moves[last] ?? [0, 0];
  return Math.min(line - from + to, (moves[last + 1]?.[1] ?? Infinity) + 1);
}
