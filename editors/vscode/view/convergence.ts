// The convergence plots, with a rule where one method hands over to another.

import { countingAxis, drawable, linearAxis, logarithmicAxis, type Axis } from "./axis";
import type { Point } from "./data";
import { turns } from "./history";
import { markup, type Html } from "./html";
import { plot, type Place } from "./plot";

type Measure = "objective" | "infeasibility" | "optimality";

/** The share of the narrowest plot's width that a letter takes. */
const LETTER = 0.026;

export function convergencePlots(history: Point[], iterations: number): Html {
  if (history.length < 2) {
    return markup``;
  }
  const across = countingAxis(0, Math.max(iterations, history.at(-1)?.iteration ?? 0));
  const runs = turns(history);
  const figures = [
    figure(runs, ["objective"], across, objectiveAxis),
    figure(runs, ["infeasibility", "optimality"], across, logarithmicAxis),
  ];
  const story = runs.map((run) => `${run[0]?.method ?? ""} from ${run[0]?.iteration ?? 0}`).join(", ");
  return markup`<section class="plots">${figures}</section>
    ${runs.length > 1 ? markup`<p class="faint turns">Methods by iteration: ${story}</p>` : ""}`;
}

function placesOf(run: Point[], measure: Measure): Place[] {
  return run.flatMap(({ iteration, [measure]: value }): Place[] =>
    value === null ? [] : [[iteration, drawable(value)]],
  );
}

/** A positive objective that falls by orders of magnitude, as in a fit, is seen only on a log scale. */
function objectiveAxis(values: number[]): Axis {
  const least = Math.min(...values);
  return least > 0 && Math.max(...values) > 1e3 * least ? logarithmicAxis(values) : linearAxis(values);
}

/** Leaves out a measure that is zero throughout, such as the infeasibility without constraints. */
function figure(
  runs: Point[][],
  candidates: Measure[],
  across: Axis,
  axisFor: (values: number[]) => Axis,
): Html {
  const measures = candidates.filter((measure) =>
    placesOf(runs.flat(), measure).some(([, value]) => value !== 0),
  );
  if (measures.length === 0) {
    return markup``;
  }
  // Each method has a line of its own, since it may start from another point than the last one reached.
  const lines = measures.flatMap((measure) =>
    runs.map((run) => ({ className: measure, points: placesOf(run, measure) })),
  );
  const rules = runs.map((run) => {
    const [at, end, method] = [run[0]?.iteration ?? 0, run.at(-1)?.iteration ?? 0, run[0]?.method ?? ""];
    return { at, label: across.place(end) - across.place(at) > LETTER * method.length ? method : "" };
  });
  return markup`<figure>
    <figcaption>${measures.map((measure) => markup`<span class="key ${measure}">${measure}</span>`)}</figcaption>
    ${plot({
      description: `${measures.join(" and ")} by iteration`,
      across,
      acrossLabel: "iteration",
      up: axisFor(lines.flatMap(({ points }) => points.map(([, value]) => value))),
      lines,
      rules: rules.length > 1 ? rules : [],
    })}
  </figure>`;
}
