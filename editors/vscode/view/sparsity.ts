// Where the Jacobian and the Hessian have entries.

import type { Pattern } from "./data";
import { markup, type Html } from "./html";
import { formatCount, formatReal } from "./numbers";

export function sparsity(title: string, pattern: Pattern | null): Html {
  if (pattern === null) {
    return markup`<figure class="pattern"><figcaption>${title}</figcaption>
      <p class="faint">It has too many entries to be drawn.</p></figure>`;
  }
  const { rows, columns, entries, width, cells } = pattern;
  const share = formatReal((100 * entries) / (rows * columns || 1), 2);
  const size = `${formatCount(rows)} × ${formatCount(columns)}, ${formatCount(entries)} entries (${share}%)`;
  // A matrix with few rows or columns is stretched until it can be seen.
  const aspect = Math.min(Math.max(rows / columns, 0.08), 1);
  return markup`<figure class="pattern">
    <figcaption>${title} <span class="faint">${size}</span></figcaption>
    <svg viewBox="0 0 1 ${aspect}" role="img" aria-label="The sparsity of the ${title}">
      <path transform="scale(${1 / width} ${aspect / cells.length})" d="${cells.map(runsOf).join("")}"/>
    </svg>
  </figure>`;
}

/** A rectangle for each run of occupied cells in a row. */
function runsOf(digits: string, row: number): string {
  const bits = digits.replace(/./g, (digit) => parseInt(digit, 16).toString(2).padStart(4, "0"));
  return Array.from(
    bits.matchAll(/1+/g),
    ({ index, 0: { length } }) => `M${index} ${row}h${length}v1h-${length}z`,
  ).join("");
}
