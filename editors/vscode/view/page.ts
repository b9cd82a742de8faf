// Puts the view together, for a solve that is running or has ended.

import { findArrays } from "./arrays";
import { convergencePlots } from "./convergence";
import { curve } from "./curve";
import type { Point, Result } from "./data";
import { heatMap } from "./heatmap";
import { element, part } from "./dom";
import { markup, type Html } from "./html";
import type { Extras } from "./messages";
import { formatCount } from "./numbers";
import { sparsity } from "./sparsity";
import { movedLine, type Standing } from "./standing";
import { figures, resultHeader, resultSummary, runningHeader, type Link } from "./summary";
import { table } from "./table";

/** How many arrays are drawn at first, and on each request for more. */
const ARRAYS_AT_A_TIME = 6;

let shownHeader = "";

/** Progress must not replace a button under the pointer, so the header stays if it can. */
function showHeader(header: Html): void {
  if (header.text !== shownHeader) {
    part(document.body, "header", HTMLElement).innerHTML = shownHeader = header.text;
  }
}

function show(header: Html, ...body: HTMLElement[]): void {
  showHeader(header);
  document.body.classList.remove("stale");
  part(document.body, "main", HTMLElement).replaceChildren(...body);
}

export function showRunning(name: string, history: Point[]): void {
  const latest = history.at(-1);
  show(
    runningHeader(name),
    element("div", markup`${latest ? figures(latest) : ""}${convergencePlots(history, 0)}`),
  );
}

/** Brings a result that is on show up to date with the edits since. */
export function showStanding(result: Result, extras: Extras, standing: Standing): void {
  showHeader(resultHeader(result, { ...extras, ...standing }));
  document.body.classList.toggle("stale", !standing.current);
  for (const link of document.querySelectorAll<HTMLElement>(".message [data-line]")) {
    link.textContent = `Line ${movedLine(standing, Number(link.dataset.line))}`;
  }
}

/** `extras` are given in an editor, where the files and the cards can be opened. */
export function showResult(result: Result, extras?: Extras): void {
  const { summary, history, variables, constraints, structure } = result;
  const link: Link = (text, line) =>
    extras
      ? markup`<a href="#" data-line="${line}" title="Go to the source">${text}</a>`
      : markup`<span title="Line ${line}">${text}</span>`;
  const tables = [
    ...(variables.name.length > 0 ? [table("Variables", variables, link)] : []),
    ...(constraints.name.length > 0 ? [table("Constraints", constraints, link)] : []),
  ];
  const patterns = (): Html => markup`
    ${constraints.name.length > 0 ? sparsity("Jacobian", structure.jacobian) : ""}${sparsity("Hessian", structure.hessian)}`;
  const convergence = convergencePlots(history, summary.iterations ?? 0);
  const links = (extras?.files ?? []).map(
    (name, index) => markup`<a href="#" data-file="${index}">${name}</a>`,
  );
  show(
    resultHeader(result),
    element("div", resultSummary(result, link, extras)),
    ...pictures(result),
    ...(history.length > 1 ? [section("Convergence", convergence, true)] : []),
    ...(constraints.state.includes("violated") ? tables.reverse() : tables),
    ...(variables.name.length > 0
      ? [section("Sparsity", markup`<section class="plots">${patterns()}</section>`, false)]
      : []),
    element("nav", markup`${links}`),
  );
}

function section(title: string, content: Html, isOpen: boolean): HTMLElement {
  return Object.assign(element("details", markup`<summary>${title}</summary>${content}`), { open: isOpen });
}

function pictures({ summary, variables, structure }: Result): HTMLElement[] {
  const arrays = findArrays(variables, structure.arrays);
  if (arrays.length === 0) {
    return [];
  }
  const title = summary.status === "converged" ? "Solution" : "Last point";
  const whole = section(title, markup`<section class="plots"></section><button class="more"></button>`, true);
  const more = part(whole, ".more", HTMLElement);
  const drawMore = (): void => {
    const next = arrays.splice(0, ARRAYS_AT_A_TIME);
    part(whole, ".plots", HTMLElement).append(
      ...next.map((array) => (array.rank === 1 ? curve : heatMap)(array, variables)),
    );
    more.textContent = `More arrays (${formatCount(arrays.length)})`;
    more.hidden = arrays.length === 0;
  };
  more.addEventListener("click", drawMore);
  drawMore();
  return [whole];
}
