// Line plots, as SVG. Places are percentages, so that a plot stretches and its text does not.

import { drawable, type Axis } from "./axis";
import { markup, type Html } from "./html";

export type Place = [across: number, up: number];

export interface Line {
  className: string;
  points: Place[];
}

export interface Plot {
  description: string;
  across: Axis;
  acrossLabel: string;
  up: Axis;
  lines: Line[];
  dots?: { className: string; point: Place }[];
  /** Upright rules, each with a word to its right. */
  rules?: { at: number; label: string }[];
}

/** About as many stretches as a plot has pixels. */
const STRETCHES = 600;

export function plot({ description, across, acrossLabel, up, lines, dots = [], rules = [] }: Plot): Html {
  const x = (value: number): string => percent(across.place(value));
  // A line far outside the plot is drawn just outside it, where it is cut off.
  const y = (value: number): string => percent(Math.min(Math.max(1 - up.place(drawable(value)), -10), 10));
  const rows = up.ticks.map(
    ({ value, label }) =>
      markup`<line x2="100%" y1="${y(value)}%" y2="${y(value)}%"/><text class="up" x="-6" y="${y(value)}%">${label}</text>`,
  );
  const columns = across.ticks.map(
    ({ value, label }) => markup`<text class="across" x="${x(value)}%" y="100%" dy="16">${label}</text>`,
  );
  const handOvers = rules.map(
    ({ at, label }) => markup`<line class="rule" x1="${x(at)}%" x2="${x(at)}%" y1="-14" y2="100%"/>
      <text x="${x(at)}%" dx="4" y="-6">${label}</text>`,
  );
  const curves = lines.map(({ className, points }) => {
    const places = envelope(points).map(([at, value]) => `${x(at)},${y(value)}`);
    return markup`<polyline class="${className}" points="${places.join(" ")}"/>`;
  });
  const marks = dots.map(
    ({ className, point }) =>
      markup`<circle class="${className}" cx="${x(point[0])}%" cy="${y(point[1])}%" r="3"/>`,
  );
  return markup`<svg class="plot" role="img" aria-label="${description}">
    ${rows}${columns}${handOvers}<text class="across" x="50%" y="100%" dy="30">${acrossLabel}</text>
    <svg class="curves" y="-2%" height="104%" viewBox="0 -2 100 104" preserveAspectRatio="none">${curves}</svg>${marks}
  </svg>`;
}

/** A long line cut down to the lowest and the highest point of each stretch, so that no spike is lost. */
export function envelope(points: Place[]): Place[] {
  const length = Math.ceil(points.length / STRETCHES);
  if (length <= 2) {
    return points;
  }
  const kept: Place[] = points.slice(0, 1);
  for (let start = 0; start < points.length; start += length) {
    const stretch = points.slice(start, start + length);
    const lowest = stretch.reduce((a, b) => (b[1] < a[1] ? b : a));
    const highest = stretch.reduce((a, b) => (b[1] > a[1] ? b : a));
    kept.push(...[lowest, highest].sort((a, b) => a[0] - b[0]));
  }
  return [...kept, ...points.slice(-1)];
}

function percent(fraction: number): string {
  return (100 * fraction).toFixed(2);
}
