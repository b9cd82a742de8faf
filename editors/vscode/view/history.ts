// The convergence history of a solve that is running.

import type { Point } from "./data";

const MOST_POINTS = 1000;

/** Keeps about one point for each equal stretch of iterations, the last, and those where methods hand over. */
export function thinned(history: Point[]): Point[] {
  const stride = 2 ** Math.ceil(Math.log2((history.at(-1)?.iteration ?? 0) / MOST_POINTS));
  const stretch = (point: Point | undefined): number =>
    Math.ceil((point?.iteration ?? Infinity) / Math.max(stride, 1));
  return history.filter((point, index) => {
    const [before, after] = [history[index - 1], history[index + 1]];
    return (
      stretch(point) !== stretch(after) || point.method !== before?.method || point.method !== after?.method
    );
  });
}

/** The history in runs of one method. */
export function turns(history: Point[]): Point[][] {
  const starts = history.flatMap((point, index) =>
    point.method === history[index - 1]?.method ? [] : [index],
  );
  return starts.map((start, number) => history.slice(start, starts[number + 1]));
}
