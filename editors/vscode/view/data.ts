// What the view shows. The crate sif-page writes it.

/** `null` is infinite, or not a number. */
export type Real = number | null;

export interface Point {
  iteration: number;
  method: string;
  objective: Real;
  infeasibility: Real;
  optimality: Real;
}

export const STATES = ["violated", "lower", "upper", "free", "fixed"] as const;
export type State = (typeof STATES)[number];

/** Variables or constraints, one list for each property. Lines count from 1. */
export interface Columns {
  name: string[];
  value: Real[];
  lower: Real[];
  upper: Real[];
  multiplier: Real[];
  state: State[];
  line: (number | null)[];
}

export interface Remark {
  path: string;
  line: number;
  message: string;
}

export interface Explanation {
  message: string;
  help: string | null;
  sum_of_squares: Real;
  cards: Remark[];
}

/** Where a matrix has entries, on a grid of cells. */
export interface Pattern {
  rows: number;
  columns: number;
  entries: number;
  /** How many cells a row of the grid has. */
  width: number;
  /** The rows of the grid, four cells to a hexadecimal digit, the first in the highest bit. */
  cells: string[];
}

export interface Structure {
  /** The file that was solved. A remark may be about one of its companions. */
  path: string;
  is_mps: boolean;
  /** The array that the card on a line declares, as it is written there: `X(I,J)`. */
  arrays: Record<number, string>;
  /** The text of the lines that remarks point at. */
  lines: Record<number, string>;
  /** `null` if it has too many entries. */
  jacobian: Pattern | null;
  hessian: Pattern | null;
}

export interface Result {
  summary: {
    name: string;
    status: string;
    message: string | null;
    method: string | null;
    objective: Real;
    recorded_objective: Real;
    violation: Real;
    optimality: Real;
    iterations: number | null;
    seconds: number | null;
  };
  is_maximized: boolean;
  /** Whether formulas maximise, so that the objectives in `summary` are the negatives of theirs. */
  is_negated?: boolean;
  /** What kind of point a converged one is, as a name and in one line for people. */
  second_order?: string | null;
  point_kind?: string | null;
  /** How far the violations that remain may move the objective, if that is not small. */
  violation_effect: Real;
  parameters: [string, number][];
  warnings: (Remark & { code: string })[];
  explanation: Explanation | null;
  history: Point[];
  variables: Columns;
  constraints: Columns;
  structure: Structure;
}
