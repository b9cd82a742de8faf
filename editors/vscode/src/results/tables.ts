// The tables of variables and of constraints.

import type { Row, Table } from "../protocol";
import { markup, type Html } from "./html";
import { formatCount, formatReal } from "./numbers";

type Kind = "Variables" | "Constraints";

const CONSTRAINT_VALUE = "The value of the group, after its constant is subtracted and its scale applied";

export function table(kind: Kind, { total, rows }: Table): Html[] {
  if (total === 0) {
    return [];
  }
  const count =
    rows.length < total
      ? `${formatCount(rows.length)} of ${formatCount(total)}; all are in SOLUTION.d`
      : formatCount(total);
  const ofConstraints = kind === "Constraints";
  return [
    markup`<details open>
      <summary>${kind} <span class="faint">${count}</span></summary>
      <div class="rows" tabindex="0"><table>
        <thead><tr>
          <th class="first">Name</th>
          <th class="number value" title="${ofConstraints ? CONSTRAINT_VALUE : ""}">Value</th>
          <th class="number">Lower</th><th class="number">Upper</th>
          <th class="state">State</th><th class="number">${ofConstraints ? "Multiplier" : ""}</th>
        </tr></thead>
        <tbody>${rows.map((row) => tableRow(kind, row))}</tbody>
      </table></div>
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
  const multiplier = kind === "Constraints" ? formatReal(row.multiplier, 5) : "";
  return markup`<tr class="${row.state}">
    <td class="name">${name}</td><td class="number">${formatReal(row.value)}</td>
    ${bound("lower", "−∞")}${bound("upper", "∞")}
    <td class="state"><span>${stateInWords(kind, row)}</span></td><td class="number">${multiplier}</td>
  </tr>`;
}

function stateInWords(kind: Kind, { state }: Row): string {
  const fixed = kind === "Variables" ? "fixed" : "equality";
  return { free: "", lower: "at lower", upper: "at upper", fixed, violated: "violated" }[state];
}
