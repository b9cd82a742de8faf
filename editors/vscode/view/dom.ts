// Elements of the document.

import type { Html } from "./html";

/** An element that holds this HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  content: Html,
  className = "",
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), { innerHTML: content.text, className });
}

/** A part of an element that was built here, and so is known to have it. */
export function part<Kind extends Element>(whole: Element, selector: string, kind: new () => Kind): Kind {
  const found = whole.querySelector(selector);
  if (!(found instanceof kind)) {
    throw new Error(`there is no ${selector}`);
  }
  return found;
}
