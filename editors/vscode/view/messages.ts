// What the extension and the scripts of its panels say to each other.

import type { Point, Remark } from "./data";
import type { Standing } from "./standing";

/** What only an editor knows of a result. */
export interface Extras {
  files: string[];
  /** What kept the problem from being solved. */
  errors: Remark[];
  /** The name of the problem's own file. */
  path: string;
  /** Where the solve started, unless that was the first vector. */
  start: string | null;
}

export type Content =
  | { kind: "running"; name: string; history: Point[] }
  /** `result` is JSON, which the extension passes on unread: it can have tens of megabytes. */
  | { kind: "ended"; result: string; extras: Extras; standing: Standing }
  | { kind: "edited"; standing: Standing };

/** A model for the typeset view, or why there is none. Lines count from 0. */
export type Typeset =
  | {
      name: string;
      statements: { heading: string; latex: string; text: string; line: number }[];
      omitted: number;
    }
  | { obstacle: string; line: number };

/** The page has loaded, or the element with these `data-` attributes has been clicked. */
export interface Request {
  command?: "ready" | "run" | "resume" | "cancel" | "write";
  /** Counted from 1. */
  line?: string;
  file?: string;
}
