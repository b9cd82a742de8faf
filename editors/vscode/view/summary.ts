// The top of the view: how the solve goes or ended, why, and what the checker knows.

import type { Explanation, Point, Real, Remark, Result } from "./data";
import { markup, type Html } from "./html";
import type { Extras } from "./messages";
import { formatCount, formatReal, formatSeconds } from "./numbers";
import type { Standing } from "./standing";

/** Writes text that leads to a line, where there is an editor to go to. */
export type Link = (text: string, line: number) => Html;

export function runningHeader(name: string): Html {
  return markup`<h1>${name}</h1>
    <span class="status" role="status">solving…</span>
    <span class="actions"><button data-command="cancel">Cancel</button></span>`;
}

export function resultHeader(result: Result, editor?: Standing & Pick<Extras, "start">): Html {
  const { summary, parameters, explanation } = result;
  const { name, status, method, seconds } = summary;
  const isSaddle = result.second_order === "saddle";
  const plain = isSaddle ? "saddle point" : status.replaceAll("-", " ");
  const verdict = isFit(explanation) ? "least-squares fit" : plain;
  const isStale = editor?.current === false;
  const facts = [
    ...(isStale ? [`${verdict} before the edit`] : []),
    ...(result.is_maximized ? ["maximized"] : []),
    ...parameters.map(([parameter, value]) => `${parameter} = ${formatReal(value)}`),
    ...(editor?.start ? [`from ${editor.start}`] : []),
    ...(method === null ? [] : [`${method}, ${formatSeconds(seconds ?? 0)}`]),
  ];
  const write = markup`<button data-command="write" title="Add the solution to the file, as a START POINT vector">Write Solution</button>`;
  const resume = markup`<button data-command="resume" title="Solve again, starting from the point shown here">Run from Here</button>`;
  const actions = markup`<span class="actions">
    ${editor?.writable ? write : ""}${result.variables.name.length > 0 ? resume : ""}
    <button data-command="run">Run Again</button></span>`;
  return markup`<h1>${name}</h1>
    <span class="status ${isStale ? "" : isSaddle ? "caution" : toneOf(status)}" role="status">${isStale ? "out of date" : verdict}</span>
    ${facts.map((fact) => markup`<span class="faint">${fact}</span>`)}${editor ? actions : ""}`;
}

export function resultSummary(result: Result, link: Link, editor?: Pick<Extras, "errors" | "path">): Html {
  const { summary, explanation, warnings, structure, violation_effect: effect } = result;
  const quote = (line?: string): Html | string => (line === undefined ? "" : markup`<pre>${line}</pre>`);
  const remark = ({ path, line, message }: Remark): Html =>
    path === structure.path || path === editor?.path
      ? markup`<li>${link(`Line ${line}`, line)}: ${prose(message)}${quote(structure.lines[line])}</li>`
      : markup`<li>${path}, line ${line}: ${prose(message)}</li>`;
  if (editor?.errors.length) {
    return markup`<section class="message bad">
      <p class="cause">The problem has errors, and was not solved</p><ul>${editor.errors.map(remark)}</ul>
    </section>`;
  }
  const cause = explanation?.message ?? summary.message;
  const story = markup`<section class="message ${explanation ? "caution" : toneOf(summary.status)}">
    <p class="cause">${prose(cause ?? "")}</p>
    ${explanation ? markup`<ul>${explanation.cards.map(remark)}</ul>` : ""}
    ${explanation?.help ? markup`<p>${prose(explanation.help)}</p>` : ""}
  </section>`;
  const warned = markup`<section class="message caution" aria-label="Warnings">
    <p class="cause">This may not be the problem that was meant</p><ul>${warnings.map(remark)}</ul>
  </section>`;
  const { violation: infeasibility, optimality, iterations } = summary;
  const shown = (value: Real): Real => (value !== null && result.is_negated ? 0 - value : value);
  const [objective, recorded] = [shown(summary.objective), shown(summary.recorded_objective)];
  const point = { objective, infeasibility, optimality, iteration: iterations ?? 0, method: "" };
  const negated = markup`<p class="faint">The formulas maximise. The cards minimise the negative, and the multipliers are theirs.</p>`;
  return markup`${warnings.length > 0 ? warned : ""}${cause === null ? "" : story}
    ${summary.method === null ? "" : figures(point, recorded, explanation)}
    ${result.point_kind ? markup`<p class="faint">${prose(`the point is ${result.point_kind}`)}.</p>` : ""}
    ${result.is_negated ? negated : ""}
    ${effect === null ? "" : markup`<p class="faint">The violations that remain may move the objective by ${formatReal(effect, 2)}.</p>`}`;
}

export function figures(
  point: Point,
  recorded: number | null = null,
  explanation: Explanation | null = null,
): Html {
  const figure = (label: string, meaning: string, value: string): Html =>
    markup`<div title="${meaning}"><dt>${label}</dt><dd>${value}</dd></div>`;
  const lead = isFit(explanation)
    ? figure(
        "Sum of squares",
        "The sum of the squared residuals",
        formatReal(explanation?.sum_of_squares ?? null),
      )
    : figure("Objective", "The objective's value at this point", formatReal(point.objective, 8));
  return markup`<dl>${lead}
    ${recorded === null ? "" : figure("The file records", "The value on its *LO SOLTN line", formatReal(recorded))}
    ${figure("Infeasibility", "The largest violation of a constraint", formatReal(point.infeasibility, 2))}
    ${figure("Optimality", "The error in the first-order conditions: 0 at a solution", formatReal(point.optimality, 2))}
    ${figure("Iterations", "The steps of all methods so far", formatCount(point.iteration))}
  </dl>`;
}

function isFit(explanation: Explanation | null): boolean {
  return (explanation?.sum_of_squares ?? null) !== null;
}

function toneOf(status: string): string {
  return status === "converged" ? "good" : status === "failed" || status === "error" ? "bad" : "caution";
}

/** A message, in which names stand between backticks. */
function prose(message: string): Html[] {
  const pieces = message.replace(/^./, (first) => first.toUpperCase()).split("`");
  if (pieces.length % 2 === 0) {
    return [markup`${message}`];
  }
  return pieces.map((piece, index) => (index % 2 === 0 ? markup`${piece}` : markup`<code>${piece}</code>`));
}
