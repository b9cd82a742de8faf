// An array with two indices, as a heat map. Further indices choose the layer that is shown.

import { titleOf, valuesOfIndex, type Entry, type VariableArray } from "./arrays";
import { drawable } from "./axis";
import { STATES, type Columns, type State } from "./data";
import { element, part } from "./dom";
import { markup, type Html } from "./html";
import { extent, formatCount, formatReal } from "./numbers";
import { describeVariable, stateInWords } from "./rows";

type Colour = readonly number[];

/** From dark to light, so that it reads the same in either theme and without colour vision. As in view.css. */
const RAMP: Colour[] = [
  [45, 30, 110],
  [40, 95, 160],
  [30, 155, 150],
  [130, 205, 100],
  [250, 235, 90],
];
const STATE_COLOURS: Record<State, Colour> = {
  violated: [230, 60, 60],
  lower: [50, 120, 220],
  upper: [240, 160, 40],
  free: [200, 205, 212],
  fixed: [95, 100, 110],
};
/** More values of an index than this share cells. */
const MOST_CELLS = 1024;

export function heatMap(array: VariableArray, variables: Columns): HTMLElement {
  const layers = new Map<string, Entry[]>();
  for (const entry of array.entries) {
    const key = entry.indices.slice(2).join(",");
    const layer = layers.get(key) ?? [];
    layers.set(key, layer);
    layer.push(entry);
  }
  const [across, up] = [cellsOf(array, 0), cellsOf(array, 1)];
  const figure = element("figure", frame(array, [...layers.keys()], across, up), "map");
  const canvas = part(figure, "canvas", HTMLCanvasElement);
  const [shown, layer] = [
    part(figure, ".shown", HTMLSelectElement),
    part(figure, ".layer", HTMLSelectElement),
  ];
  /** The variable in each cell. */
  const rows = new Map<number, number>();

  const draw = (): void => {
    const { colourOf, legend } = colouring(array, variables, shown.value);
    const image = new ImageData(across.count, up.count);
    rows.clear();
    for (const { row, indices } of layers.get(layer.value) ?? []) {
      const cell = (up.count - 1 - up.cellOf(indices[1])) * across.count + across.cellOf(indices[0]);
      const colour = colourOf(row);
      rows.set(cell, row);
      image.data.set(colour ? [...colour, 255] : [], 4 * cell);
    }
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    part(figure, ".legend", HTMLElement).innerHTML = legend.text;
  };
  figure.addEventListener("change", draw);
  const readout = part(figure, "output", HTMLElement);
  canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
    const [x, y] = [
      (offsetX / canvas.clientWidth) * across.count,
      (offsetY / canvas.clientHeight) * up.count,
    ];
    const row = rows.get(Math.floor(y) * across.count + Math.floor(x));
    readout.textContent = row === undefined ? "" : describeVariable(variables, row);
  });
  canvas.addEventListener("pointerleave", () => (readout.textContent = ""));
  draw();
  return figure;
}

interface Cells {
  count: number;
  cellOf(index: number | undefined): number;
  /** The first value, the index's name, and the last value. */
  labels: Html;
}

function cellsOf({ entries, indexNames }: VariableArray, position: number): Cells {
  const values = valuesOfIndex(entries, position);
  const count = Math.min(values.length, MOST_CELLS);
  const cells = new Map(values.map((value, rank) => [value, Math.floor((rank * count) / values.length)]));
  const name = indexNames[position] ?? `index ${position + 1}`;
  const labels = [formatCount(values[0] ?? 0), name, formatCount(values.at(-1) ?? 0)];
  return {
    count,
    cellOf: (index) => cells.get(index ?? 0) ?? 0,
    labels: markup`${labels.map((label) => markup`<span>${label}</span>`)}`,
  };
}

function frame(array: VariableArray, layers: string[], across: Cells, up: Cells): Html {
  const further = array.indexNames.slice(2).join(",") || "layer";
  const options = layers.map((layer) => markup`<option value="${layer}">${further} = ${layer}</option>`);
  return markup`<figcaption>
      <span class="name">${titleOf(array)}</span>
      <select class="shown" aria-label="What the colours show">
        <option>value</option><option>state</option><option>multiplier</option>
      </select>
      <select class="layer" aria-label="Layer" ${array.rank > 2 ? "" : "hidden"}>${options}</select>
    </figcaption>
    <div class="grid">
      <div class="labels up">${up.labels}</div>
      <canvas width="${across.count}" height="${up.count}" role="img" aria-label="${array.name} by its indices"></canvas>
      <div class="labels across">${across.labels}</div>
    </div>
    <div class="legend"></div><output></output>`;
}

/** The scale is that of all layers, so that they can be compared. */
function colouring(
  { entries }: VariableArray,
  variables: Columns,
  shown: string,
): { colourOf: (row: number) => Colour | undefined; legend: Html } {
  if (shown === "state") {
    const present = STATES.filter((state) => entries.some(({ row }) => variables.state[row] === state));
    const swatch = (state: State): Html =>
      markup`<span><svg width="10" height="10"><rect width="10" height="10" fill="rgb(${STATE_COLOURS[state].join(" ")})"/></svg> ${stateInWords("Variables", state)}</span>`;
    return {
      colourOf: (row) => STATE_COLOURS[variables.state[row] ?? "free"],
      legend: markup`${present.map(swatch)}`,
    };
  }
  const values = shown === "value" ? variables.value : variables.multiplier;
  const [least, most] = extent(entries.map(({ row }) => values[row])) ?? [0, 0];
  const span = drawable(most) - drawable(least) || 1;
  return {
    colourOf: (row) => {
      const value = values[row] ?? null;
      return value === null ? undefined : onRamp((drawable(value) - drawable(least)) / span);
    },
    legend: markup`<span>${formatReal(least, 4)}</span><span class="ramp"></span><span>${formatReal(most, 4)}</span>`,
  };
}

function onRamp(fraction: number): Colour {
  const place = fraction * (RAMP.length - 1);
  const [from = [], to = from] = RAMP.slice(Math.floor(place));
  return from.map((channel, index) => channel + ((to[index] ?? 0) - channel) * (place % 1));
}
