// An array with one index, as a curve between its bounds.

import { titleOf, type VariableArray } from "./arrays";
import { countingAxis, drawable, linearAxis } from "./axis";
import type { Columns, Real } from "./data";
import { element, part } from "./dom";
import { markup } from "./html";
import { extent } from "./numbers";
import { plot, type Line, type Place } from "./plot";
import { describeVariable } from "./rows";

const MOST_DOTS = 60;

export function curve(array: VariableArray, variables: Columns): HTMLElement {
  const entries = array.entries
    .map(({ row, indices }) => ({ row, at: indices[0] ?? 0 }))
    .sort((a, b) => a.at - b.at);
  const [first, last] = [entries[0]?.at ?? 0, entries.at(-1)?.at ?? 0];
  const [least, most] = extent(entries.map(({ row }) => variables.value[row])) ?? [0, 0];
  // A bound far from the values would flatten the curve, and is left outside the plot.
  const reach = most - least || Math.abs(most) || 1;
  const isFixed = (row: number): boolean => variables.lower[row] === variables.upper[row];
  const bounds = [variables.lower, variables.upper].flatMap((side) =>
    unbroken(
      "bound",
      entries.map(({ row, at }) => [at, isFixed(row) ? null : (side[row] ?? null)]),
    ),
  );
  const near = bounds.flatMap(({ points }) => points.map(([, bound]) => bound));
  const inReach = extent(near.filter((bound) => bound >= least - reach && bound <= most + reach));
  const values = entries.map(({ row, at }): [number, Real] => [at, variables.value[row] ?? null]);
  const dots = (entries.length <= MOST_DOTS ? entries : []).flatMap(({ row, at }) => {
    const value = variables.value[row] ?? null;
    return value === null ? [] : [{ className: variables.state[row] ?? "", point: [at, value] as Place }];
  });
  const figure = element(
    "figure",
    markup`<figcaption>
      <span class="key values name">${titleOf(array)}</span>
      ${inReach ? markup`<span class="key bound">bounds</span>` : ""}<output></output>
    </figcaption>
    ${plot({
      description: `${array.name} by its index`,
      across: countingAxis(first, last),
      acrossLabel: array.indexNames[0] ?? "index",
      up: linearAxis([least, most, ...(inReach ?? [])].map(drawable)),
      lines: [...unbroken("values", values), ...bounds],
      dots,
    })}`,
  );
  const [area, readout] = [part(figure, ".plot", SVGElement), part(figure, "output", HTMLElement)];
  area.addEventListener("pointermove", ({ clientX }) => {
    const { left, width } = area.getBoundingClientRect();
    const wanted = first + ((last - first) * (clientX - left)) / width;
    const nearest = entries.reduce((a, b) => (Math.abs(b.at - wanted) < Math.abs(a.at - wanted) ? b : a));
    readout.textContent = describeVariable(variables, nearest.row);
  });
  area.addEventListener("pointerleave", () => (readout.textContent = ""));
  return figure;
}

/** A line for each run of points that have a value. */
function unbroken(className: string, points: [number, Real][]): Line[] {
  const runs: Place[][] = [[]];
  for (const [at, value] of points) {
    if (value === null) {
      runs.push([]);
    } else {
      runs.at(-1)?.push([at, value]);
    }
  }
  return runs.filter((run) => run.length > 1).map((run) => ({ className, points: run }));
}
