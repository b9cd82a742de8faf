// Runs in VS Code's panel of a typeset model.

import katex from "katex";

import { element, part } from "./dom";
import { connect } from "./host";
import { Html, markup } from "./html";
import type { Typeset } from "./messages";

const [header, main] = [part(document.body, "header", HTMLElement), part(document.body, "main", HTMLElement)];
/** The statements on show, by their LaTeX. An edit changes few of them, and typesetting is slow. */
let drawn = new Map<string, Html>();

/** What KaTeX cannot render is shown in AMPL's notation. */
function typeset(latex: string, text: string): Html {
  try {
    return new Html(katex.renderToString(latex, { displayMode: true, fleqn: true, strict: false }));
  } catch {
    return markup`<pre>${text}</pre>`;
  }
}

connect((message) => {
  const model = message as Typeset;
  // The last model stays on show, but its lines have moved, so it leads nowhere.
  main.inert = "obstacle" in model;
  if ("obstacle" in model) {
    header.innerHTML = markup`<p role="status"><strong>${main.hasChildNodes() ? "Out of date." : ""}</strong>
      <a href="#" data-line="${model.line + 1}">${model.obstacle}</a></p>`.text;
    return;
  }
  header.innerHTML = markup`<h1>${model.name}</h1>`.text;
  drawn = new Map(
    model.statements.map(({ latex, text }) => [latex, drawn.get(latex) ?? typeset(latex, text)]),
  );
  const statements = model.statements.map(({ heading, latex, line }, index) => {
    const isFirst = heading !== (model.statements[index - 1]?.heading ?? "");
    return markup`${isFirst ? markup`<h2>${heading}</h2>` : ""}
      <a href="#" data-line="${line + 1}" title="Go to line ${line + 1}">${drawn.get(latex) ?? ""}</a>`;
  });
  const omitted = markup`<p>Statements not shown: ${model.omitted}. The lens Formulas has them.</p>`;
  main.replaceChildren(element("div", markup`${statements}${model.omitted > 0 ? omitted : ""}`));
});
