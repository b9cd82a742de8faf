// What the results view shows while a solve runs, and after it.

import type { Point, SolveResult } from "../protocol";
import { markup, type Html } from "./html";
import { formatCount, formatReal, formatSeconds } from "./numbers";
import { convergencePlots } from "./plot";
import { table } from "./tables";

/** The header stands apart from the body, so that progress does not replace a button under the pointer. */
export interface Page {
  header: Html;
  body: Html;
}

export function runningPage(name: string, history: Point[]): Page {
  const latest = history.at(-1);
  return {
    header: markup`<h1>${name}</h1>
      <span class="status" role="status">solving…</span>
      <button data-command="cancel">Cancel</button>`,
    body: markup`${latest ? figures(latest) : ""}${convergencePlots(history)}`,
  };
}

export function resultPage(result: SolveResult): Page {
  const tone = result.status === "converged" ? "good" : result.status === "failed" ? "bad" : "doubtful";
  const hasPoint = result.method !== null;
  const files = result.files.map(({ name }, index) => markup`<a href="#" data-file="${index}">${name}</a>`);
  return {
    header: markup`<h1>${result.name}</h1>
      <span class="status ${tone}" role="status">${result.status.replaceAll("-", " ")}</span>
      <span class="faint">${hasPoint ? `${result.method}, ${formatSeconds(result.seconds)}` : ""}</span>
      <button data-command="run">Run Again</button>`,
    body: markup`${result.message === null ? "" : markup`<p class="message ${tone}">${result.message}</p>`}
    ${hasPoint ? figures({ ...result, iteration: result.iterations }) : ""}
    ${convergencePlots(result.history)}
    <nav aria-label="Files written">${files}</nav>
    ${table("Variables", result.variables)}
    ${table("Constraints", result.constraints)}`,
  };
}

function figures({ objective, infeasibility, optimality, iteration }: Point): Html {
  const figure = (label: string, meaning: string, value: string): Html =>
    markup`<div title="${meaning}"><dt>${label}</dt><dd>${value}</dd></div>`;
  return markup`<dl>${[
    figure("Objective", "The objective's value at this point", formatReal(objective)),
    figure("Infeasibility", "The largest violation of a constraint", formatReal(infeasibility, 2)),
    figure(
      "Optimality",
      "The error in the first-order conditions: 0 at a solution",
      formatReal(optimality, 2),
    ),
    figure("Iterations", "The steps taken so far", formatCount(iteration)),
  ]}</dl>`;
}
