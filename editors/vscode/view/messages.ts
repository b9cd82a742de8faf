// What the extension and the view's script say to each other.

import type { Point } from "./data";

export type Content =
  | { kind: "running"; name: string; history: Point[] }
  /** `result` is JSON, which the extension passes on unread: it can have tens of megabytes. */
  | { kind: "ended"; result: string; files: string[] };

/** The page has loaded, or the element with these `data-` attributes has been clicked. */
export interface Request {
  command?: "ready" | "run" | "cancel" | "write";
  /** Counted from 1. */
  line?: string;
  file?: string;
}
