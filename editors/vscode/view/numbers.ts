// Numbers as the results view writes them.

import type { Real } from "./data";

/** At most `digits` significant digits, with an exponent only for the very large and the very small. */
export function formatReal(value: Real, digits = 7): string {
  if (value === null) {
    return "not finite";
  }
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const isPlain = size === 0 || (size >= 1e-3 && size < 1e7);
  return (isPlain ? String(rounded) : rounded.toExponential().replace("e+", "e")).replaceAll("-", "−");
}

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

export function formatSeconds(seconds: number): string {
  return seconds < 1 ? `${Math.ceil(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`;
}

/** The least and the greatest of any number of values; `undefined` if none is finite. */
export function extent(values: Iterable<Real | undefined>): [number, number] | undefined {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    least = Math.min(least, value ?? least);
    most = Math.max(most, value ?? most);
  }
  return least <= most ? [least, most] : undefined;
}
