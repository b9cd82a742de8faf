// The convergence plots, as SVG. Places are percentages, so that a plot stretches and its text does not.

import type { Point } from "../protocol";
import { iterationAxis, linearAxis, logarithmicAxis, type Axis } from "./axis";
import { markup, type Html } from "./html";

type Measure = "objective" | "infeasibility" | "optimality";

interface Series {
  measure: Measure;
  points: { iteration: number; value: number }[];
}

const MOST_POINTS = 1000;

/** Keeps a long history small: about one point for each equal stretch of iterations, and the last. */
export function thinned(history: Point[]): Point[] {
  const stride = 2 ** Math.ceil(Math.log2((history.at(-1)?.iteration ?? 0) / MOST_POINTS));
  const stretch = (point: Point | undefined): number =>
    Math.ceil((point?.iteration ?? Infinity) / Math.max(stride, 1));
  return history.filter((point, index) => stretch(point) !== stretch(history[index + 1]));
}

export function convergencePlots(history: Point[]): Html[] {
  if (history.length < 2) {
    return [];
  }
  const iterations = iterationAxis(history.at(-1)?.iteration ?? 0);
  const objective = seriesOf(history, "objective");
  const errors = [seriesOf(history, "infeasibility"), seriesOf(history, "optimality")];
  const plots = [plot([objective], iterations, objectiveAxis), plot(errors, iterations, logarithmicAxis)];
  return [markup`<section class="plots">${plots.flat()}</section>`];
}

function seriesOf(history: Point[], measure: Measure): Series {
  const points = history.flatMap(({ iteration, [measure]: value }) =>
    value === null ? [] : [{ iteration, value: drawable(value) }],
  );
  return { measure, points };
}

/** Keeps the arithmetic of an axis clear of overflow and underflow. */
function drawable(value: number): number {
  return Math.sign(value) * Math.min(Math.max(Math.abs(value), 1e-300), 1e300);
}

/** A positive objective that falls by orders of magnitude, as in a fit, is seen only on a log scale. */
function objectiveAxis(values: number[]): Axis {
  const least = Math.min(...values);
  return least > 0 && Math.max(...values) > 1e3 * least ? logarithmicAxis(values) : linearAxis(values);
}

/** Leaves out a series that is zero throughout, such as the infeasibility without constraints. */
function plot(candidates: Series[], across: Axis, axisFor: (values: number[]) => Axis): Html[] {
  const series = candidates.filter(({ points }) => points.some(({ value }) => value !== 0));
  if (series.length === 0) {
    return [];
  }
  const up = axisFor(series.flatMap(({ points }) => points.map(({ value }) => value)));
  const description = `${series.map(({ measure }) => measure).join(" and ")} by iteration`;
  return [
    markup`<figure>
      <figcaption>
        ${series.map(({ measure }) => markup`<span class="key ${measure}">${measure}</span>`)}
      </figcaption>
      <svg class="plot" role="img" aria-label="${description}">
        ${grid(across, up)}
        <svg viewBox="0 0 100 100" preserveAspectRatio="none">${series.map((one) => curve(one, across, up))}</svg>
      </svg>
    </figure>`,
  ];
}

function grid(across: Axis, up: Axis): Html[] {
  const rows = up.ticks.map(({ value, label }) => {
    const y = percent(1 - up.place(value));
    return markup`<line x2="100%" y1="${y}%" y2="${y}%"/><text class="up" x="-6" y="${y}%">${label}</text>`;
  });
  const columns = across.ticks.map(
    ({ value, label }) =>
      markup`<text class="across" x="${percent(across.place(value))}%" y="100%" dy="16">${label}</text>`,
  );
  return [...rows, ...columns, markup`<text class="across" x="50%" y="100%" dy="30">iteration</text>`];
}

function curve({ measure, points }: Series, across: Axis, up: Axis): Html {
  const places = points.map(
    ({ iteration, value }) => `${percent(across.place(iteration))},${percent(1 - up.place(value))}`,
  );
  return markup`<polyline class="${measure}" points="${places.join(" ")}"/>`;
}

function percent(fraction: number): string {
  return (100 * fraction).toFixed(2);
}
