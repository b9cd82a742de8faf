// The scales of a plot, with ticks at round numbers.

import { formatCount, formatReal } from "./numbers";

export interface Axis {
  /** From 0 at the low end to 1 at the high end. */
  place(value: number): number;
  ticks: { value: number; label: string }[];
}

const INTERVALS = 4;
/** A value this share of an interval past a tick, as one on its bound may be, does not add another. */
const SLACK = 1e-3;
/** Values below this are rounding errors, and would only stretch the axis. */
const SMALLEST_ON_LOG_SCALE = 1e-16;

/** A linear axis that starts and ends at a tick. */
export function linearAxis(values: number[]): Axis {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  // Values that all but agree get an axis around them, since their labels would read the same.
  const margin = most - least > 1e-5 * Math.abs(most) ? 0 : 0.1 * Math.abs(most) || 1;
  const step = roundStep(((1 - SLACK) * (most - least + 2 * margin)) / INTERVALS);
  const [first, last] = [(least - margin) / step + SLACK, (most + margin) / step - SLACK];
  const ticks = multiples(step, Math.floor(first), Math.ceil(last));
  return { place: between(ticks), ticks: ticks.map((value) => ({ value, label: formatReal(value) })) };
}

/** A logarithmic axis, on which zero stands at the low end. */
export function logarithmicAxis(values: number[]): Axis {
  const exponents = values
    .filter((value) => value > 0)
    .map((value) => Math.log10(Math.max(value, SMALLEST_ON_LOG_SCALE)));
  const most = exponents.length > 0 ? Math.ceil(Math.max(...exponents)) : 0;
  const least = Math.floor(Math.min(...exponents, most - 1));
  const step = Math.ceil((most - least) / INTERVALS);
  const ticks = multiples(step, Math.floor(least / step), Math.ceil(most / step));
  const placeExponent = between(ticks);
  return {
    place: (value) => (value > 0 ? Math.max(placeExponent(Math.log10(value)), 0) : 0),
    ticks: ticks.map((power) => ({
      value: 10 ** power,
      label: power === 0 ? "1" : `1e${formatReal(power)}`,
    })),
  };
}

/** An axis from `first` to `last`, with ticks at whole numbers. */
export function countingAxis(first: number, last: number): Axis {
  const end = Math.max(last, first + 1);
  const step = Math.max(roundStep((end - first) / (INTERVALS + 1)), 1);
  const ticks = multiples(step, Math.ceil(first / step), Math.floor(end / step));
  return {
    place: between([first, end]),
    ticks: ticks.map((value) => ({ value, label: formatCount(value + 0) })),
  };
}

/** Keeps the arithmetic of an axis clear of overflow and underflow. */
export function drawable(value: number): number {
  return Math.sign(value) * Math.min(Math.max(Math.abs(value), 1e-300), 1e300);
}

/** The first of 1, 2, 5, 10, 20 and so on that is at least `least`. */
function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
}

function multiples(step: number, first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

function between(ticks: number[]): (value: number) => number {
  const [low, high] = [Math.min(...ticks), Math.max(...ticks)];
  return (value) => (value - low) / (high - low);
}
