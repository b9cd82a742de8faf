// The tables of variables and of constraints.

import type { Row, Table } from "../protocol";
import { markup, type Html } from "./html";
import { formatCount, formatReal } from "./numbers";

type Kind = "Variables" | "Constraints";

export function table(kind: Kind, { total, rows }: Table): Html[] {
  if (total === 0) {
    return [];
  }
  const count =
    rows.length < total
      ? `${formatCount(rows.length)} of ${formatCount(total)}; all are in SOLUTION.d`
      : formatCount(total);
  const headings = ["Value", "Lower", "Upper", ...(kind === "Constraints" ? ["Multiplier"] : [])];
  return [
    markup`<details id="${kind.toLowerCase()}" open>
      <summary>${kind} <span class="faint">${count}</span></summary>
      <table>
        <thead><tr><th>Name</th>${headings.map((heading) => markup`<th class="number">${heading}</th>`)}<th>State</th></tr></thead>
        <tbody>${rows.map((row) => tableRow(kind, row))}</tbody>
      </table>
    </details>`,
  ];
}

function tableRow(kind: Kind, row: Row): Html {
  const name =
    row.line === null
      ? row.name
      : markup`<a href="#" data-line="${row.line}" title="Go to its card">${row.name}</a>`;
  const bound = (side: "lower" | "upper", infinity: string): Html => {
    const value = row[side];
    const emphasis = row.state === side ? "active" : "faint";
    return markup`<td class="number ${emphasis}">${value === null ? infinity : formatReal(value)}</td>`;
  };
  const multiplier =
    kind === "Constraints" ? markup`<td class="number">${formatReal(row.multiplier, 5)}</td>` : "";
  return markup`<tr class="${row.state}">
    <td class="name">${name}</td><td class="number">${formatReal(row.value)}</td>
    ${bound("lower", "−∞")}${bound("upper", "∞")}${multiplier}<td class="state">${stateInWords(kind, row)}</td>
  </tr>`;
}

function stateInWords(kind: Kind, { state }: Row): string {
  const fixed = kind === "Variables" ? "fixed" : "equality";
  return { free: "", lower: "at lower", upper: "at upper", fixed, violated: "violated" }[state];
}
