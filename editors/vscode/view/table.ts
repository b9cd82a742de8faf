// A table of any length, of which only the rows in sight are in the document.

import { STATES, type Columns, type State } from "./data";
import { element, part } from "./dom";
import { markup, type Html } from "./html";
import { formatCount, formatReal } from "./numbers";
import { filterRows, hasEntries, sortRows, stateInWords, type Column, type Filter, type Kind } from "./rows";
import type { Link } from "./summary";

/** In pixels, as view.css has it. */
const ROW_HEIGHT = 22;
const ROWS_IN_SIGHT = 14;
/** Browsers cannot lay out an element much taller. Beyond it, a pixel of scrolling passes more rows. */
const MOST_HEIGHT = 8_000_000;
type Heading = [Column, string];
const HEADINGS: Heading[] = [
  ["name", "Name"],
  ["lower", "Lower"],
  ["value", "Value"],
  ["upper", "Upper"],
  ["state", "State"],
  ["multiplier", "Multiplier"],
];

export function table(kind: Kind, columns: Columns, link: Link): HTMLElement {
  const titles = HEADINGS.filter(([column]) => hasEntries(columns, column));
  const whole = element("details", frame(kind, columns, titles), "table");
  whole.open = true;
  const [scroller, body] = [part(whole, ".rows", HTMLElement), part(whole, "tbody", HTMLElement)];
  const query: Filter = { search: "" };
  let sorted = sortRows(columns);
  let rows: number[] = [];
  const drawn = new Map<number, HTMLElement>();

  const draw = (): void => {
    const hidden = Math.max(rows.length - ROWS_IN_SIGHT, 0);
    const first = Math.min(
      hidden * (scroller.scrollTop / Math.min(hidden * ROW_HEIGHT, MOST_HEIGHT) || 0),
      hidden,
    );
    const start = Math.max(Math.floor(first), 0);
    const shown = rows.slice(start, start + ROWS_IN_SIGHT + 1);
    // Rows that stay in sight stay in the document, and need no new layout.
    for (const [row, line] of drawn) {
      if (!shown.includes(row)) {
        line.remove();
        drawn.delete(row);
      }
    }
    shown.forEach((row, place) => {
      const line =
        drawn.get(row) ?? element("tr", cells(kind, columns, row, link, titles), columns.state[row]);
      drawn.set(row, line);
      if (body.children[place] !== line) {
        body.insertBefore(line, body.children[place] ?? null);
      }
    });
    body.style.transform = `translateY(${(start - first) * ROW_HEIGHT}px)`;
  };
  const select = (): void => {
    rows = filterRows(columns, sorted, query);
    const total = formatCount(columns.name.length);
    const count = rows.length < columns.name.length ? `${formatCount(rows.length)} of ${total}` : total;
    part(whole, ".count", HTMLElement).textContent = count;
    const inSight = Math.min(rows.length, ROWS_IN_SIGHT);
    const height = `${(inSight + 1) * ROW_HEIGHT}px`;
    part(whole, ".window", HTMLElement).style.height = scroller.style.height = height;
    part(whole, ".spacer", HTMLElement).style.height =
      `${Math.min((rows.length - inSight) * ROW_HEIGHT, MOST_HEIGHT)}px`;
    scroller.scrollTop = 0;
    draw();
  };

  const headings = [...whole.querySelectorAll("th")];
  scroller.addEventListener("scroll", () => {
    // Columns are as wide as the rows in sight need. While scrolling they only grow, so that they do not jump.
    const widths = headings.map((heading) => heading.getBoundingClientRect().width);
    headings.forEach((heading, index) => (heading.style.minWidth = `${Math.floor(widths[index] ?? 0)}px`));
    draw();
  });
  const search = part(whole, "input", HTMLInputElement);
  search.addEventListener("input", () => {
    query.search = search.value;
    select();
  });
  const filters = [...whole.querySelectorAll<HTMLButtonElement>(".filters button")];
  for (const filter of filters) {
    filter.addEventListener("click", () => {
      query.state = query.state === filter.value ? undefined : (filter.value as State);
      filters.forEach((other) => (other.ariaPressed = String(other.value === query.state)));
      select();
    });
  }
  headings.forEach((heading, index) => {
    heading.addEventListener("click", () => {
      // Up, down, and back to the first order.
      const [column, was] = [titles[index]?.[0] ?? "name", heading.ariaSort];
      const order = was === "descending" ? undefined : { column, isDescending: was === "ascending" };
      headings.forEach((other) => (other.ariaSort = null));
      heading.ariaSort = order ? (order.isDescending ? "descending" : "ascending") : null;
      sorted = sortRows(columns, order);
      select();
    });
  });
  select();
  return whole;
}

function frame(kind: Kind, columns: Columns, titles: Heading[]): Html {
  const filters = STATES.flatMap((state) => {
    const count = columns.state.filter((other) => other === state).length;
    const words = `${formatCount(count)} ${stateInWords(kind, state)}`;
    return count === 0
      ? []
      : [markup`<button value="${state}" class="${state}" aria-pressed="false">${words}</button>`];
  });
  const headings = titles.map(
    ([column, title]) => markup`<th class="of-${column}"><button>${title}</button></th>`,
  );
  return markup`<summary>${kind} <span class="faint count"></span></summary>
    <div class="filters">
      <input type="search" placeholder="Search" aria-label="Search the ${kind.toLowerCase()}">${filters}
    </div>
    <div class="sideways"><div class="rows" tabindex="0">
      <div class="window"><table><thead><tr>${headings}</tr></thead><tbody></tbody></table></div>
      <div class="spacer"></div>
    </div></div>`;
}

/** The three middle cells read as a formula: `0 ≤ 20 ≤ 10`. */
function cells(kind: Kind, columns: Columns, row: number, link: Link, titles: Heading[]): Html {
  const [name, line, state] = [
    columns.name[row] ?? "",
    columns.line[row] ?? null,
    columns.state[row] ?? "free",
  ];
  const [lower, upper] = [columns.lower[row] ?? null, columns.upper[row] ?? null];
  const below = lower === null || lower === upper ? "" : `${formatReal(lower)} ≤`;
  const above = upper === null ? "" : `${lower === upper ? "=" : "≤"} ${formatReal(upper)}`;
  const contents = {
    name: line === null ? name : link(name, line),
    lower: below,
    value: formatReal(columns.value[row] ?? null),
    upper: above,
    state: markup`<span>${state === "free" ? "" : stateInWords(kind, state)}</span>`,
    multiplier: formatReal(columns.multiplier[row] ?? null, 4),
  };
  return markup`${titles.map(([column]) => markup`<td class="of-${column}">${contents[column]}</td>`)}`;
}
