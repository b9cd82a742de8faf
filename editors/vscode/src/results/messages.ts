// What the extension and the results view's script say to each other.

/** HTML for the two parts of the page. */
export interface Content {
  header: string;
  body: string;
}

/** The page has loaded, or the element with these `data-` attributes has been clicked. */
export interface Request {
  command?: "ready" | "run" | "cancel";
  line?: string;
  file?: string;
}
